"""The figures in Tamura (1992)."""

import numpy as np
import pytest
from scipy.linalg import expm

import dnds_tool
from tests.reference import samples
from tests.reference.nucleotide import BASE_PAIRS

# Third positions of Drosophila simulans against three other species.
TABLE_2 = {
    "mauritiana": [120, 1, 0, 5, 113, 9, 0, 4, 0, 2],
    "melanogaster": [116, 4, 0, 6, 114, 9, 0, 2, 0, 3],
    "yakuba": [111, 12, 2, 9, 101, 13, 1, 3, 0, 2],
}
TABLE_3_METHODS = ["jc69", "k80", "tn84", "tk81", "gin82", "t92"]
TABLE_3 = {
    "mauritiana": [0.062, 0.063, 0.066, 0.084, 0.079, 0.086],
    "melanogaster": [0.079, 0.080, 0.086, 0.102, 0.103, 0.112],
    "yakuba": [0.162, 0.164, 0.186, 0.201, 0.216, 0.225],
}
TABLE_6_DISTANCES = [0.05, 0.10, 0.25, 0.50, 1.00]
TABLE_6 = [
    (0.5, 1, [0.0073, 0.0105, 0.0181, 0.0297, 0.0597]),
    (0.1, 1, [0.0074, 0.0108, 0.0195, 0.0349, 0.0862]),
    (0.5, 10, [0.0074, 0.0109, 0.0196, 0.0356, 0.0913]),
    (0.1, 10, [0.0078, 0.0121, 0.0270, 0.0762, 0.5322]),
]


def against_simulans(species, method):
    """254 sites: with no reading frame, a length need not be a multiple of 3."""
    counts = dict(zip(BASE_PAIRS, TABLE_2[species], strict=True))
    sequences = ["".join(pair[i] * count for pair, count in counts.items()) for i in (0, 1)]
    return dnds_tool.estimate(sequences, method=method).set_index("method")


@pytest.mark.parametrize("species", TABLE_3)
def test_table_3(species):
    table = against_simulans(species, ",".join(TABLE_3_METHODS))
    assert set(table.sites) == {254}
    assert list(table.d[TABLE_3_METHODS]) == pytest.approx(TABLE_3[species], abs=0.001)


def test_numerical_example():
    row = against_simulans("yakuba", "t92").loc["t92"]
    assert f"{row.gc:.4f} {row.d:.3f} {row.d_se**2:.5f}" == "0.0689 0.225 0.00466"
    errors = [f"{against_simulans(species, 't92').d_se['t92']:.3f}" for species in TABLE_2]
    assert errors == ["0.034", "0.043", "0.068"]


def expected_third_positions(theta, kappa, d, sites):
    """Expected counts under table 1, as the third positions of alanine codons."""
    pi = np.array([1 - theta, 1 - theta, theta, theta]) / 2  # A, T, C, G
    rates = pi * np.array([[0, 1, 1, kappa], [1, 0, kappa, 1], [1, kappa, 0, 1], [kappa, 1, 1, 0]])
    leaving = rates.sum(axis=1)
    P = expm((rates - np.diag(leaving)) * d / (pi @ leaving))
    return {
        (f"GC{x}", f"GC{y}"): sites * pi[i] * P[i, j]
        for i, x in enumerate("ATCG")
        for j, y in enumerate("ATCG")
    }


@pytest.mark.parametrize(("theta", "kappa", "deviations"), TABLE_6)
def test_table_6(theta, kappa, deviations):
    tables = [expected_third_positions(theta, kappa, d, sites=1000) for d in TABLE_6_DISTANCES]
    table = dnds_tool.from_counts(samples.as_array(tables), method="t92", positions="3")
    assert list(table.d) == pytest.approx(TABLE_6_DISTANCES, rel=1e-7)
    assert list(table.d_se) == pytest.approx(deviations, rel=0.01, abs=0.0001)
