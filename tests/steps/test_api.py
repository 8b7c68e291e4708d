"""The Python functions give what the commands write."""

import numpy as np
import pandas as pd
import pytest

import dnds_tool


def test_the_steps_return_their_tables(here):
    whole = dnds_tool.run("big.fa", "out", method=["ng86", "yn00"], code="Standard")
    assert len(dnds_tool.sites("big.fa", "s.tsv", method="ng86,yn00")) == 132
    assert "Sd_ts" in dnds_tool.diffs([here / "big.fa"], "d.tsv", method="ng86,yn00")
    assert dnds_tool.distance("s.tsv", "d.tsv", "x.tsv")["dS"].equals(whole["dS"])
    pd.testing.assert_frame_equal(dnds_tool.variance("big.fa", "x.tsv", "r.tsv"), whole)
    plain = pd.read_csv("r.tsv", sep="\t")
    np.testing.assert_allclose(plain["omega"], whole["omega"], rtol=1e-12)


def test_sequences_in_memory_equal_a_file(here):
    words = (here / "big.fa").read_text().replace(">", "").split()
    options = {"method": "ina1,gy94", "kappa": "common", "reference": "s2"}
    in_memory = dnds_tool.estimate(dict(zip(words[::2], words[1::2], strict=True)), **options)
    from_file = dnds_tool.run("big.fa", "out", **options)
    pd.testing.assert_frame_equal(
        in_memory.drop(columns="gene"), from_file.drop(columns="gene"), check_exact=True
    )


def test_names_stay_text(here):
    (here / "1e5.fa").write_text(">NA\nATGAAACCC\n>007\nATGAAGCCC\n>=x\nATGAAACCA\n")
    table = dnds_tool.run("1e5.fa", "out")
    assert table[["gene", "seq1", "seq2"]].to_numpy().tolist()[:2] == [
        ["1e5", "NA", "007"],
        ["1e5", "NA", "=x"],
    ]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: dnds_tool.estimate(["ATG", "ATG"], metod="ng86"),
            dnds_tool.UsageError,
            "'method'",
        ),
        (
            lambda: dnds_tool.estimate(["ATG", "ATG"], means=True),
            dnds_tool.UsageError,
            "needs files",
        ),
        (lambda: dnds_tool.estimate("ATG"), dnds_tool.InputError, "as a list"),
        (lambda: dnds_tool.from_counts(np.ones((61, 61))), dnds_tool.InputError, "shape"),
        (lambda: dnds_tool.from_counts(-np.ones((64, 64))), dnds_tool.InputError, "not negative"),
    ],
)
def test_mistakes_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
