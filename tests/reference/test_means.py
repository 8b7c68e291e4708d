"""Covariances and means equal Ota & Nei's double sums."""

from functools import partial
from itertools import combinations

import pytest

import dnds_tool
from tests.peers.paml import miyata_distances
from tests.reference import nei_gojobori, ota_nei, samples
from tests.reference.compare import assert_rows_equal

GROUPS = {"s1": "x", "s2": "y", "s3": "x", "s4": "y", "s5": "x", "s6": "y"}


@pytest.fixture(params=["rescale", "per-position", "nonsynonymous", "my80"])
def counting(request):
    """The options of a run, and the plain counting that they stand for."""
    if request.param == "my80":
        return {"method": "my80"}, partial(nei_gojobori.my80_counts, distances=miyata_distances())
    options = {"method": "ng86", "stop_sites": request.param}
    return options, partial(nei_gojobori.column_counts, stop_sites=request.param)


def run(folder, alignment, counting, **more):
    """Write the tables into ``folder``, and return the plain estimate of each pair."""
    options, count = counting
    dnds_tool.run([samples.write_fasta(folder / "g.fa", alignment)], folder, **options, **more)
    return {
        (x, y): ota_nei.estimate_with_terms(alignment[x], alignment[y], 1, count)
        for x, y in combinations(alignment, 2)
    }


def test_covariances(tmp_path, counting):
    alignment = samples.random_alignment(5, 150, gaps=0.05)
    plain = run(tmp_path, alignment, counting, covariance=True)
    table = dnds_tool.read_table(tmp_path / "covariance.tsv")
    assert len(table) == 10 * 11 // 2
    expected = []
    for row in table.itertuples():
        (_, one), (_, other) = plain[row.seq1, row.seq2], plain[row.seq3, row.seq4]
        expected.append({f"{x}_cov": ota_nei.covariance(one[x], other[x]) for x in one})
    assert_rows_equal(table, expected)


def test_means_overall_and_by_group(tmp_path, counting):
    groups = tmp_path / "groups.txt"
    groups.write_text("".join(f"{name}\t{group}\n" for name, group in GROUPS.items()))
    alignment = samples.random_alignment(6, 150, gaps=0.05)
    plain = run(tmp_path, alignment, counting, means=True, groups=groups)
    table = dnds_tool.read_table(tmp_path / "means.tsv")
    wanted = [{row.group1, row.group2} for row in table.itertuples()]
    assert sorted(map(sorted, wanted)) == [["all"], ["x"], ["x", "y"], ["y"]]
    expected = [
        ota_nei.means([plain[x, y] for x, y in plain if names in ({"all"}, {GROUPS[x], GROUPS[y]})])
        for names in wanted
    ]
    assert_rows_equal(table, expected)


def test_a_saturated_pair_is_left_out_of_every_mean(tmp_path, counting):
    alignment = {
        "a": "GCT" * 20 + "GGT" * 20 + "AAA" * 5,
        "b": "GCT" * 20 + "GGC" * 20 + "AAA" * 4 + "GAA",
        "c": "GCC" * 20 + "GGC" * 20 + "AAA" * 3 + "ACA" * 2,
    }
    expected = ota_nei.means(list(run(tmp_path, alignment, counting, means=True).values()))
    assert (expected["pairs"], expected["pairs_left_out"]) == (2, 1)
    assert_rows_equal(dnds_tool.read_table(tmp_path / "means.tsv"), [expected])
