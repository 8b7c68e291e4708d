"""A window's row is what its columns give as an alignment of their own."""

import pytest

import dnds_tool
from tests.methods import CODON
from tests.reference import samples
from tests.reference.compare import assert_rows_equal, tolerance


@pytest.mark.parametrize("method", CODON)
def test_windows_equal_the_cut_out_sequences(tmp_path, method):
    alignment = samples.random_alignment(3, 150, t=0.4, gaps=0.05)
    genes = samples.write_fasta(tmp_path / "g.fa", alignment)
    dnds_tool.run([genes], tmp_path, method=method, window=60, window_step=45)
    windows = dnds_tool.read_table(tmp_path / "windows.tsv")
    by_span = windows.groupby(["start", "end"])
    assert list(by_span.groups) == [(1, 60), (46, 105), (91, 150)]
    for (start, end), rows in by_span:
        cut = {name: sequence[3 * (start - 1) : 3 * end] for name, sequence in alignment.items()}
        expected = dnds_tool.estimate(cut, method=method)
        assert list(rows.status) == list(expected.status)
        numbers = windows.loc[:, "codons":].columns
        assert_rows_equal(rows, expected[numbers].to_dict("records"), tolerance(method))
