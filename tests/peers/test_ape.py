"""Nucleotide distances and their variances equal those of R's ape (written against 5.7)."""

import io
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import dnds_tool
from tests.reference import samples
from tests.reference.genetics import codon_pairs

MODELS = {"jc69": "JC69", "k80": "K80", "k3st": "K81", "t92": "T92", "f84": "F84", "tn93": "TN93"}
CASES = [*((method, 0) for method in MODELS), ("jc69", 0.7), ("k80", 0.7), ("tn93", 0.7)]


@pytest.fixture(scope="module")
def pairs():
    return samples.random_pairs(100)


@pytest.fixture(scope="module")
def ape(pairs, tmp_path_factory):
    probe = ["Rscript", "-e", "library(ape)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("R's ape is not installed (Debian: r-cran-ape)")
    path = tmp_path_factory.mktemp("ape") / "pairs.tsv"
    path.write_text("".join(f"{first}\t{second}\n" for first, second in pairs))
    cases = [f"{MODELS[method]}:{gamma}" for method, gamma in CASES]
    script = Path(__file__).with_name("dist_dna.R")
    printed = subprocess.check_output(["Rscript", script, path, *cases], text=True)
    return pd.read_csv(io.StringIO(printed), sep="\t")


def both(ape, pairs, method, gamma):
    counts = samples.as_array([codon_pairs(*pair, 1) for pair in pairs])
    ours = dnds_tool.from_counts(counts, method=method, **({"gamma": gamma} if gamma else {}))
    return ours, ape[ape.case == f"{MODELS[method]}:{gamma}"].reset_index()


@pytest.mark.parametrize(("method", "gamma"), CASES)
def test_distances(ape, pairs, record_property, method, gamma):
    ours, theirs = both(ape, pairs, method, gamma)
    record_property(method, f"{len(ours)} pairs, within {(ours.d - theirs.d).abs().max():.1e}")
    assert list(ours.d) == pytest.approx(list(theirs.d), rel=1e-7)


# ape 5.7 has two variances wrong. That of K81 is divided by 2 in place of the number of sites, and
# that of JC69 with gamma rates has the exponent 2/(a + 1) for -2(1/a + 1). tests/reference checks
# ours for those two by numerical differentiation.
@pytest.mark.parametrize(
    ("method", "gamma"), [case for case in CASES if case not in [("k3st", 0), ("jc69", 0.7)]]
)
def test_variances(ape, pairs, record_property, method, gamma):
    ours, theirs = both(ape, pairs, method, gamma)
    largest = (ours.d_se - theirs.variance**0.5).abs().max()
    record_property(method, f"{len(ours)} pairs, within {largest:.1e}")
    assert list(ours.d_se**2) == pytest.approx(list(theirs.variance), rel=1e-7)
