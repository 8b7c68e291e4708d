"""Each nucleotide distance and its standard error equal the plain version's."""

import pytest

import dnds_tool
from tests.reference import samples
from tests.reference.compare import assert_rows_equal
from tests.reference.genetics import codon_pairs
from tests.reference.nucleotide import FORMULAS, base_pairs, distance

POSITIONS = ["all", "1", "2", "3", "12", "4fold"]


def check(tables, methods, code=1, positions="all", **options):
    table = dnds_tool.from_counts(
        samples.as_array(tables),
        method=",".join(methods),
        code=code,
        positions=positions,
        **options,
    )
    counts = [base_pairs(pairs, code, positions) for pairs in tables]
    for method in methods:
        expected = [distance(method, ordered, **options) for ordered in counts]
        assert_rows_equal(table[table.method == method], expected)


def random_tables():
    return [codon_pairs(*pair, 1) for pair in samples.random_pairs(30)]


@pytest.mark.parametrize("positions", POSITIONS)
def test_random_pairs(positions):
    check(random_tables(), FORMULAS, positions=positions)


@pytest.mark.parametrize(
    ("positions", "code"),
    [*((positions, 1) for positions in POSITIONS), ("4fold", 3), ("4fold", 5)],
)
def test_every_codon_pair(positions, code):
    check(samples.tables_of_every_codon_pair(code), FORMULAS, code, positions)


@pytest.mark.parametrize("gamma", [0.4, 2])
def test_gamma_forms(gamma):
    check(random_tables(), ["jc69", "k80", "k3st", "t92", "tn84", "f84", "tn93"], gamma=gamma)


@pytest.mark.parametrize("positions", ["all", "3"])
def test_bulmers_form(positions):
    check(random_tables(), ["t92"], positions=positions, bulmer=True)


@pytest.mark.parametrize("positions", POSITIONS)
def test_sequences_with_gaps(positions):
    pair = list(samples.random_alignment(2, 400, t=0.5, gaps=0.1).values())
    table = dnds_tool.estimate(pair, method=",".join(FORMULAS), positions=positions)
    ordered = base_pairs(codon_pairs(*pair, 1), 1, positions)
    assert_rows_equal(table, [distance(method, ordered) for method in table.method])
