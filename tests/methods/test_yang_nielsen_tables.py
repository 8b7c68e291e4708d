"""The counting methods' figures in Yang & Nielsen (2000)."""

import numpy as np
import pytest

import dnds_tool
from tests.reference.genetics import BASES, CODONS
from tests.reference.yang_nielsen import codon_frequencies, transition_probabilities

TABLE_2 = {
    "equal": [[0.25] * 4] * 3,
    "mito": [
        [0.205, 0.283, 0.308, 0.204],
        [0.410, 0.279, 0.190, 0.121],
        [0.151, 0.433, 0.371, 0.045],
    ],
    "hiv": [
        [0.190, 0.162, 0.367, 0.281],
        [0.289, 0.188, 0.302, 0.221],
        [0.249, 0.169, 0.368, 0.214],
    ],
}
# S%, dN, dS and omega. The table prints 25.3 for NG's first S%; the text has 25.5, which is right.
TABLE_3 = [
    ("equal", 1, (25.5, 0.277, 0.413, 0.669), (32.6, 0.332, 0.329, 1.009)),
    ("equal", 0.3, (25.5, 0.166, 0.771, 0.216), (32.6, 0.190, 0.642, 0.295)),
    ("equal", 3, (25.5, 0.340, 0.188, 1.812), (32.6, 0.423, 0.141, 3.001)),
    ("mito", 1, (26.7, 0.291, 0.253, 1.151), (23.7, 0.291, 0.316, 0.922)),
    ("mito", 0.3, (26.7, 0.204, 0.463, 0.439), (23.7, 0.198, 0.665, 0.298)),
    ("mito", 3, (26.7, 0.330, 0.115, 2.878), (23.7, 0.336, 0.129, 2.592)),
    ("hiv", 1, (24.0, 0.272, 0.370, 0.735), (28.6, 0.312, 0.320, 0.974)),
    ("hiv", 0.3, (24.0, 0.176, 0.699, 0.252), (28.6, 0.193, 0.659, 0.293)),
    ("hiv", 3, (24.0, 0.321, 0.170, 1.884), (28.6, 0.378, 0.135, 2.799)),
]


def figures(row):
    return 100 * row.S / (row.S + row.N), row.dN, row.dS, row.omega


@pytest.mark.parametrize(("frequencies", "omega", "ng", "yn"), TABLE_3)
def test_table_3_from_infinitely_long_sequences(frequencies, omega, ng, yn):
    pi = codon_frequencies([dict(zip(BASES, row, strict=True)) for row in TABLE_2[frequencies]], 1)
    P = transition_probabilities(pi, 1, t=1, kappa=10, omega=omega)
    expected_counts = 1e6 * np.array([[pi[codon]] for codon in CODONS]) * P  # equation 5
    table = dnds_tool.from_counts(expected_counts, method="ng86,yn00").set_index("method")
    assert figures(table.loc["ng86"]) == pytest.approx(ng, rel=0.015)
    assert figures(table.loc["yn00"]) == pytest.approx(yn, rel=0.015)


def test_table_5_to_its_last_digit(cli, shared_data, tmp_path):
    genes = shared_data / "human_orangutan_mt12.fasta"
    cli("run", genes, "--code", 2, "-m", "ng86,yn00", "--no-report", "-o", "out")
    table = dnds_tool.read_table(tmp_path / "out" / "results.tsv").set_index("method")
    printed = "{:.1f}% {:.3f} {:.3f} {:.3f}".format
    assert printed(*figures(table.loc["ng86"])) == "25.7% 0.060 0.668 0.090"
    assert printed(*figures(table.loc["yn00"])) == "24.5% 0.058 1.010 0.057"
    assert f"{table.kappa['yn00']:.2f} {table.t['yn00']:.3f}" == "10.61 0.873"  # figure 1
