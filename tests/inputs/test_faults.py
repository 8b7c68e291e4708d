"""What happens to each kind of odd or bad sequence."""

import gzip
import random

import pandas as pd
import pytest

from dnds_tool.core.errors import InputError
from tests.formats import writers as w
from tests.inputs.samples import family, numbers, with_codon

A, B = family("ab").values()
GOOD = w.axt({"a": A, "b": B}, name="good")


@pytest.fixture
def pair(put, run):
    """Return the one-row table of two sequences, which lie between two good genes."""

    def table_of(first, second, **options):
        table = run(put("x.axt", GOOD + w.axt({"a": first, "b": second}) + GOOD), **options)
        assert table.status[0] == table.status[2] == "ok"
        return table[1:2].reset_index()

    return table_of


@pytest.mark.parametrize(
    ("first", "second"),
    [("TAA", "TGA"), ("tag", "---"), ("UAA------", "---------"), ("TAA---", "AAATGA")],
)
def test_a_final_stop_is_dropped(pair, first, second):
    table = pair(A + first, B + second)
    assert numbers(table) == numbers(pair(A, B))
    assert "stop_codons" not in str(table.notes[0])


@pytest.mark.parametrize(
    ("codon", "note"),
    [
        *((codon, "stop_codons") for codon in ("TAA", "tga")),
        *((f"A{letter}G", "ambiguous_codons") for letter in "NRYSWKMBDHVXn?!-~"),
        *((codon, "ambiguous_codons") for codon in ("--G", "A--", "!!A", "???")),
        *((codon, "gaps") for codon in ("---", "~~~")),
    ],
)
def test_an_unusable_codon_is_left_out(pair, codon, note):
    table = pair(A, with_codon(B, 10, codon))
    assert (table.codons[0], table.notes[0]) == (89, note)
    assert numbers(table) == numbers(pair(with_codon(A, 10, ""), with_codon(B, 10, "")))


def test_a_code_that_would_remove_the_stops_is_named(put, cli):
    put("mt.fa", w.fasta({"a": "TGA" * 8 + A, "b": "TGA" * 8 + B}))
    assert "--code 2" in cli("run", "mt.fa", "-o", "out", "--no-report").stderr


NOISE = "".join(random.Random(1).choices("ACGT", k=900))
PROTEIN = "MAFTLTNKNVVFVAGLGGIGLDTSKELVKRDLKNLVILDRIENPAAIAELKAINPKVTVT"


@pytest.mark.parametrize(
    ("first", "second", "status", "words"),
    [
        (A[:31] + "-" + A[31:], B + "-", "frameshift", ["codon-aware", "column 32", "--align"]),
        (A + "---", B[:30] + "-" + B[30:200] + "--" + B[200:], "frameshift", ["column 31"]),
        (A + "AC", B + "AC", "partial_codon", ["seq1", "remainder 2", "--trim"]),
        (A, B[:-3], "unequal_lengths", ["270", "267", "--align always"]),
        (PROTEIN, PROTEIN, "not_dna", ["looks like protein"]),
        (A, with_codon(B, 1, "AéG")[:-1], "not_dna", ["seq2", "'é'", "position 5"]),
        (A, with_codon(B, 1, "A5G"), "not_dna", ["'5'", "position 5"]),
        (A, with_codon(B, 1, "..."), "not_dna", ["dot"]),
        (NOISE, NOISE, "not_coding", ["stop codons", "frame"]),
        (A[:135] + "-" * 135, "-" * 135 + B[135:], "no_overlap", []),
    ],
    ids=range(10),
)
def test_a_bad_gene_gets_a_row_that_says_why(pair, first, second, status, words):
    row = pair(first, second).iloc[0]
    assert row.status == status
    assert all(word in row.notes for word in words), row.notes
    assert row[["dS", "dN", "omega"]].isna().all()


def test_the_remedies_work(pair):
    clean = numbers(pair(A, B))
    assert numbers(pair(A + "AC", B + "AC", trim=True)) == clean
    assert numbers(pair(A[:31] + "-" + A[31:], B + "-", align="always")) == clean
    assert numbers(pair(A + "TAA", B, align="always")) == clean


def test_zeros_and_saturation(pair):
    same = pair(A, A).iloc[0]
    assert (same.status, same.dS, same.dN, pd.isna(same.omega)) == ("identical", 0, 0, True)
    replaced = pair(A + "AAA", A + "GAA").iloc[0]
    assert (replaced.status, replaced.dS, pd.isna(replaced.omega)) == ("no_synonymous", 0, True)
    silent = pair(A + "CCA", A + "CCG").iloc[0]
    assert (silent.status, silent.omega) == ("ok", 0)
    far = pair("CCAGGT" * 50, "CCGGGC" * 50, method="ng86").iloc[0]
    assert (far.status, pd.isna(far.dS), far.Sd, far.pS) == ("saturated", True, 100, 1)


def test_one_bad_sequence_costs_only_its_own_pairs(put, run):
    records = family("abcd")
    results = run(put("x.fa", w.fasta(records | {"b": with_codon(records["b"], 3, "AJA")})))
    assert results.status.tolist() == ["not_dna", "ok", "ok", "not_dna", "not_dna", "ok"]


def test_an_empty_file_in_a_folder_gets_a_row(tmp_path, put, run):
    put("a.axt", GOOD)
    empty = put("b.axt", "")
    assert run(tmp_path).notes[1] == "b.axt is empty"
    with pytest.raises(InputError, match=r"b\.axt is empty"):
        run(tmp_path / "a.axt", empty)


def test_a_table_out_of_order_is_refused(put, run):
    rows = (f"{gene}\t{name}\t{A}" for gene, name in ("xa", "xb", "ya", "yb", "xc"))
    with pytest.raises(InputError, match="line 6: the gene 'x' starts again"):
        run(put("x.tsv", w.lines("gene\tname\tsequence", *rows)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (f">a\n{A}\n", "a pair needs two"),
        (f">a\n{A}\n>b\n{B}\n>a\n{A}\n", "'a' occurs twice"),
        (">a\nAAA---\n>b\n---AAA\n", "no codon"),
        (gzip.compress(GOOD.encode() * 600)[:-20], "truncated gzip"),
        (w.fasta({f"p{i}": PROTEIN for i in range(20)}), "looks like protein"),
        (w.fasta({f"p{i}": PROTEIN[: 30 + i % 9] for i in range(500)}), "looks like protein"),
        (w.fasta({f"n{i}": NOISE for i in range(20)}), "check its frame"),
    ],
    ids=range(8),
)
def test_unusable_input_is_explained_once_and_leaves_nothing(tmp_path, put, cli, content, message):
    put("x.fa", content)
    assert cli("run", "x.fa", "-o", "out", code=1).stderr.count(message) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["x.fa"]
