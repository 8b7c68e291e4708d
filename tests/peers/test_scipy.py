"""Fisher's exact test and the false discovery rate equal scipy's."""

import pytest
from scipy import stats

import dnds_tool
from tests.reference import samples


@pytest.mark.parametrize("method", ["ng86", "my80", "ina1", "yn00", "lwl85"])
def test_fishers_test(tmp_path, record_property, method):
    pairs = samples.random_pairs(60) + samples.random_pairs(60, codons=(10, 60), t=(0.05, 0.6))
    path = samples.write_axt(tmp_path / "pairs.axt", pairs)
    table = dnds_tool.run([path], tmp_path, method=method, test="fisher")
    table = table[table.status.isin(["ok", "no_synonymous"])]
    assert len(table) > 75
    expected = []
    for row in table.itertuples():
        S, N, Sd, Nd = (round(count) for count in (row.S, row.N, row.Sd, row.Nd))
        expected.append(stats.fisher_exact([[Sd, S - Sd], [Nd, N - Nd]]).pvalue)
    largest = (table.p_value / expected - 1).abs().max()
    record_property(method, f"{len(table)} pairs, within {largest:.1e} relative")
    assert list(table.p_value) == pytest.approx(expected, rel=1e-7, abs=0)


def test_q_values_are_benjamini_hochberg_within_each_method(cli, tmp_path, record_property):
    pairs = samples.random_pairs(60)
    untestable = [("GCTAAA", "GCTAAA"), ("GCT" * 9, "GCA" * 9)]
    samples.write_axt(tmp_path / "pairs.axt", [*pairs, *untestable, *pairs[:5]])  # with ties
    cli("run", "pairs.axt", "-m", "ng86,yn00", "--fdr", "--no-report", "-o", "out")
    table = dnds_tool.read_table(tmp_path / "out" / "results.tsv")
    assert table.p_value.isna().any()
    assert list(table.q_value.isna()) == list(table.p_value.isna())
    for method in ("ng86", "yn00"):
        tested = table[table.method == method].dropna(subset="p_value")
        expected = stats.false_discovery_control(tested.p_value)
        largest = (tested.q_value / expected - 1).abs().max()
        record_property(method, f"{len(tested)} pairs, within {largest:.1e} relative")
        assert list(tested.q_value) == pytest.approx(list(expected), rel=1e-7, abs=0)
