"""gy94 through the commands, where its vectors travel as text."""

import pandas as pd

from tests.gy94.samples import sequences_of, simulated
from tests.reference.samples import random_alignment, write_axt, write_fasta


def test_the_steps_give_the_bytes_of_run(cli, tmp_path):
    tables = simulated(12, codons=(5, 300), t=(0.005, 10))
    write_axt(tmp_path / "pairs.axt", [*map(sequences_of, tables), ("---AAA", "TTT---")])
    write_fasta(tmp_path / "family.fasta", random_alignment(4, 120, gaps=0.03))
    inputs = ("pairs.axt", "family.fasta")
    options = ("-m", "gy94", "--kappa", "common", "--test", "lrt", "--means")
    cli("run", *inputs, *options, "-o", "whole", "--no-report")
    cli("sites", *inputs, *options, "-o", "s.tsv")
    cli("diffs", *inputs, *options, "-o", "d.tsv")
    cli("distance", "--sites", "s.tsv", "--diffs", "d.tsv", "-o", "x.tsv")
    cli("variance", *inputs, *options, "--distance", "x.tsv", "-o", "steps/results.tsv")
    for name in ("results.tsv", "means.tsv"):
        assert (tmp_path / "steps" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()

    results = pd.read_csv(tmp_path / "whole" / "results.tsv", sep="\t")
    assert {"ok", "no_overlap"} < set(results.status)
    family = results[results.gene == "family"]
    assert (len(family), family.kappa.nunique()) == (6, 1)
    assert family.p_value.notna().all()
