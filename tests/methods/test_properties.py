"""What every method must do on any pair, however short or far apart."""

import random
from collections import Counter
from itertools import combinations_with_replacement

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dnds_tool
from tests.methods import CODON, COUNTING, NUCLEOTIDE
from tests.methods.soundness import assert_sound
from tests.reference import samples
from tests.reference.compare import assert_rows_equal, tolerance
from tests.reference.genetics import CODES, changes, codon_pairs, sense_codons, split_codons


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
    path = samples.write_axt(folder / "pairs.axt", pairs)
    return dnds_tool.run([path], folder, method=",".join(methods))


@pytest.fixture(scope="module", params=[CODON, NUCLEOTIDE], ids=["codon", "nucleotide"])
def methods(request):
    return request.param


@pytest.fixture(scope="module")
def folder(tmp_path_factory, methods):
    return tmp_path_factory.mktemp("awkward")


@pytest.fixture(scope="module")
def baseline(folder, methods):
    return run(folder, awkward_pairs(), methods)


def assert_same(table, other):
    words = ["method", "status", "notes"]
    assert table[words].fillna("").to_dict("records") == other[words].fillna("").to_dict("records")
    for method, rows in table.groupby("method"):
        expected = other[other.method == method].select_dtypes("number").to_dict("records")
        assert_rows_equal(rows, expected, tolerance(method))


def test_swapping_the_sequences_changes_nothing(tmp_path, methods, baseline):
    swapped = [(second, first) for first, second in awkward_pairs()]
    assert_same(baseline, run(tmp_path, swapped, methods))


def test_shuffling_codon_columns_changes_nothing(tmp_path, methods, baseline):
    shuffled, rng = [], random.Random(1)
    for pair in awkward_pairs():
        columns = list(zip(*map(split_codons, pair), strict=True))
        rng.shuffle(columns)
        shuffled.append(["".join(codons) for codons in zip(*columns, strict=True)])
    assert_same(baseline, run(tmp_path, shuffled, methods))


def test_neighbours_in_the_file_change_no_digit(tmp_path, methods, baseline):
    pairs = awkward_pairs()
    chosen = random.Random(1).sample(range(len(pairs)), 15)
    among_all = baseline.set_index("gene")
    among_few = run(tmp_path, [pairs[i] for i in chosen], methods)
    expected = among_all.loc[[f"pair{i}" for i in chosen], "method":]
    assert among_few.loc[:, "method":].to_csv(index=False) == expected.to_csv(index=False)


def test_other_sequences_in_the_alignment_change_no_digit(methods):
    alignment = samples.random_alignment(5, 120, t=0.3, gaps=0.05)
    table = dnds_tool.estimate(alignment, method=",".join(methods))
    for names, rows in table.groupby(["seq1", "seq2"]):
        alone = dnds_tool.estimate({n: alignment[n] for n in names}, method=",".join(methods))
        assert alone.to_csv(index=False) == rows.to_csv(index=False)


@settings(max_examples=20)
@given(codes_and_pairs())
def test_any_pair_gives_sound_rows_in_either_order(methods, code_and_pair):
    code, pair = code_and_pair
    counts = samples.as_array([codon_pairs(*pair, code), codon_pairs(*pair[::-1], code)])
    table = dnds_tool.from_counts(counts, method=",".join(methods), code=code)
    assert_sound(table)
    assert_same(table.drop_duplicates("method"), table.drop_duplicates("method", keep="last"))


def test_awkward_pairs_are_sound_and_written_plainly(folder, baseline):
    assert_sound(baseline)
    assert {"ok", "saturated"} <= set(baseline.status)
    [written] = folder.glob("*.tsv")
    assert not set(written.read_text().lower().split()) & {"nan", "inf", "-inf", "-0", "-0.0", "-1"}


def test_every_one_codon_pair_is_sound():
    tables = [Counter([pair]) for pair in combinations_with_replacement(sense_codons(2), 2)]
    assert_sound(dnds_tool.from_counts(samples.as_array(tables), method=",".join(COUNTING), code=2))


def test_ncbi_has_27_codes():
    assert len(CODES) == 27


@pytest.mark.parametrize("code", CODES)
def test_every_genetic_code_is_sound(code):
    counts = samples.as_array([codon_pairs(*pair, code) for pair in awkward_pairs(code, count=1)])
    assert_sound(dnds_tool.from_counts(counts, method=",".join(CODON), code=code))
    options = {"method": ",".join(NUCLEOTIDE), "positions": "4fold"}
    assert_sound(dnds_tool.from_counts(counts, code=code, **options))
