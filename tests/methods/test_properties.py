"""What every method must do on any pair, however short or far apart."""

import random
from collections import Counter
from itertools import combinations_with_replacement

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dnds_tool
from tests.methods import CODON, COUNTING, NUCLEOTIDE
from tests.methods.soundness import assert_sound
from tests.reference import samples
from tests.reference.compare import assert_rows_equal, tolerance
from tests.reference.genetics import CODES, changes, codon_pairs, sense_codons, split_codons

FAMILIES = pytest.mark.parametrize("methods", [CODON, NUCLEOTIDE], ids=["codon", "nucleotide"])


def awkward_pairs(code=1, count=12):
    """Ordinary pairs, short ones, and ones near or past saturation."""
    return [
        *samples.random_pairs(count, code),
        *samples.random_pairs(2 * count, code, codons=(2, 30), t=(0.1, 2)),
        *samples.random_pairs(count, code, codons=(30, 200), t=(2, 20)),
    ]


@st.composite
def codes_and_pairs(draw):
    """Few kinds of column, so that bases and classes of site are often absent."""
    code = draw(st.sampled_from(CODES))
    codons, columns = st.sampled_from(sense_codons(code)), []
    for first in draw(st.lists(codons, min_size=1, max_size=8)):
        near = [step.after for step in changes(first, code) if not step.to_stop]
        second = draw(st.just(first) | st.sampled_from(near) | codons)
        columns += [(first, second)] * draw(st.integers(1, 12))
    return code, ["".join(codons) for codons in zip(*columns, strict=True)]


def run(folder, pairs, methods):
    folder.mkdir()
    path = samples.write_axt(folder / "pairs.axt", pairs)
    return dnds_tool.run([path], folder, method=",".join(methods))


def assert_same(table, other):
    words = ["method", "status", "notes"]
    assert table[words].fillna("").to_dict("records") == other[words].fillna("").to_dict("records")
    for method, rows in table.groupby("method"):
        expected = other[other.method == method].select_dtypes("number").to_dict("records")
        assert_rows_equal(rows, expected, tolerance(method))


@FAMILIES
def test_swapping_the_sequences_changes_nothing(tmp_path, methods):
    pairs = awkward_pairs()
    swapped = [(second, first) for first, second in pairs]
    assert_same(run(tmp_path / "a", pairs, methods), run(tmp_path / "b", swapped, methods))


@FAMILIES
def test_shuffling_codon_columns_changes_nothing(tmp_path, methods):
    pairs, shuffled, rng = awkward_pairs(), [], random.Random(1)
    for pair in pairs:
        columns = list(zip(*map(split_codons, pair), strict=True))
        rng.shuffle(columns)
        shuffled.append(["".join(codons) for codons in zip(*columns, strict=True)])
    assert_same(run(tmp_path / "a", pairs, methods), run(tmp_path / "b", shuffled, methods))


@FAMILIES
def test_neighbours_in_the_file_change_no_digit(tmp_path, methods):
    pairs = awkward_pairs()
    chosen = random.Random(1).sample(range(len(pairs)), 15)
    among_all = run(tmp_path / "a", pairs, methods).set_index("gene")
    among_few = run(tmp_path / "b", [pairs[i] for i in chosen], methods)
    expected = among_all.loc[[f"pair{i}" for i in chosen], "method":]
    assert among_few.loc[:, "method":].to_csv(index=False) == expected.to_csv(index=False)


@FAMILIES
def test_other_sequences_in_the_alignment_change_no_digit(methods):
    alignment = samples.random_alignment(5, 120, t=0.3, gaps=0.05)
    table = dnds_tool.estimate(alignment, method=",".join(methods))
    for names, rows in table.groupby(["seq1", "seq2"]):
        alone = dnds_tool.estimate({n: alignment[n] for n in names}, method=",".join(methods))
        assert alone.to_csv(index=False) == rows.to_csv(index=False)


@FAMILIES
@given(codes_and_pairs())
def test_any_pair_gives_sound_rows_in_either_order(methods, code_and_pair):
    code, pair = code_and_pair
    counts = samples.as_array([codon_pairs(*pair, code), codon_pairs(*pair[::-1], code)])
    table = dnds_tool.from_counts(counts, method=",".join(methods), code=code)
    assert_sound(table)
    assert_same(table.drop_duplicates("method"), table.drop_duplicates("method", keep="last"))


@FAMILIES
def test_awkward_pairs_are_sound_and_written_plainly(tmp_path, methods):
    table = run(tmp_path / "out", awkward_pairs(), methods)
    assert_sound(table)
    assert {"ok", "saturated"} <= set(table.status)
    [written] = (tmp_path / "out").glob("*.tsv")
    assert not set(written.read_text().lower().split()) & {"nan", "inf", "-inf", "-0", "-0.0", "-1"}


@pytest.mark.parametrize("methods", [COUNTING, NUCLEOTIDE], ids=["counting", "nucleotide"])
def test_every_one_codon_pair_is_sound(methods):
    tables = [Counter([pair]) for pair in combinations_with_replacement(sense_codons(2), 2)]
    assert_sound(dnds_tool.from_counts(samples.as_array(tables), method=",".join(methods), code=2))


def test_ncbi_has_27_codes():
    assert len(CODES) == 27


@pytest.mark.parametrize("code", CODES)
def test_every_genetic_code_is_sound(code):
    counts = samples.as_array([codon_pairs(*pair, code) for pair in awkward_pairs(code, count=1)])
    assert_sound(dnds_tool.from_counts(counts, method=",".join(CODON), code=code))
    options = {"method": ",".join(NUCLEOTIDE), "positions": "4fold"}
    assert_sound(dnds_tool.from_counts(counts, code=code, **options))
