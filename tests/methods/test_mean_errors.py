"""The error of a mean follows from the covariances, and is close to the bootstrap's."""

import pandas as pd
import pytest

import dnds_tool
from tests.methods import CODON, COUNTING
from tests.reference import samples

GROUPS = {f"s{number}": "odd" if number % 2 else "even" for number in range(1, 7)}


@pytest.fixture
def run(tmp_path):
    """Run on one alignment, and return a reader of the tables that were written."""
    genes = samples.write_fasta(tmp_path / "g.fa", samples.random_alignment(6, 400, gaps=0.03))
    groups = tmp_path / "groups.txt"
    groups.write_text("".join(f"{name}\t{group}\n" for name, group in GROUPS.items()))

    def run(folder, **options):
        dnds_tool.run([genes], tmp_path / folder, means=True, groups=groups, **options)
        return lambda name: dnds_tool.read_table(tmp_path / folder / f"{name}.tsv")

    return run


def belongs(mean, firsts, seconds):
    wanted = {mean["group1"], mean["group2"]}
    both = zip(firsts, seconds, strict=True)
    return pd.Series([wanted in ({"all"}, {GROUPS[x], GROUPS[y]}) for x, y in both])


@pytest.mark.parametrize("method", CODON)
def test_variance_of_a_mean_is_the_sum_over_the_covariance_matrix(run, method):
    read = run("out", method=method, covariance=True)
    results, covariances, means = read("results"), read("covariance"), read("means")
    assert sorted(means.pairs) == [3, 3, 9, 15]
    # The table holds half of the matrix, so what is off the diagonal counts twice.
    times = 2 - ((covariances.seq1 == covariances.seq3) & (covariances.seq2 == covariances.seq4))
    for mean in means.to_dict("records"):
        members = results[belongs(mean, results.seq1, results.seq2)]
        inside = belongs(mean, covariances.seq1, covariances.seq2)
        inside &= belongs(mean, covariances.seq3, covariances.seq4)
        for name in ("dS", "dN", "pS", "pN"):
            total = (times * covariances[f"{name}_cov"])[inside].sum(skipna=False)
            assert mean[name] == pytest.approx(members[name].mean(), rel=1e-7)
            assert mean[f"{name}_se"] ** 2 == pytest.approx(total / len(members) ** 2, rel=1e-7)


# A pair's own error is its paper's formula, which for most methods treats sites as independent.
# Only Ota & Nei's is over codons, as the bootstrap is.
@pytest.mark.parametrize(
    ("method", "table"), [*((method, "means") for method in COUNTING), ("ng86", "results")]
)
def test_errors_are_close_to_the_bootstraps(run, method, table):
    formula = run("a", method=method)(table)
    bootstrap = run("b", method=method, bootstrap=500, seed=1)(table)
    for name in ("dS", "dN"):
        assert list(bootstrap[name]) == list(formula[name])
        ratios = bootstrap[f"{name}_se"] / formula[f"{name}_se"]
        assert (ratios != 1).all()
        # An SD from 500 replicates has a relative error of 1/sqrt(1000); allow four times that.
        assert list(ratios) == pytest.approx([1] * len(ratios), abs=4 / 1000**0.5)
