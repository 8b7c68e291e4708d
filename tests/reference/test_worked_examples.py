"""The plain versions give the papers' worked examples, so they can be trusted as references."""

from collections import Counter

import pytest

from tests.reference import ina, nei_gojobori, yang_nielsen
from tests.reference.genetics import codon_pairs


def test_ota_and_nei_sites_of_leucine():
    assert nei_gojobori.codon_sites("TTA", 1, "nonsynonymous") == pytest.approx((2 / 3, 7 / 3))


@pytest.mark.parametrize(
    ("codon", "sites"),
    [("TTT", 5 / 7), ("TAT", 1), ("TGT", 5 / 6), ("ATA", 2 / 7), ("CGA", 1 / 2 + 1), ("TGG", 0)],
)
def test_ina_table_1(codon, sites):
    assert ina.codon_sites(codon, 1, kappa=5) == pytest.approx(sites)


def test_ina_figure_1():
    found = ina.differences(Counter([("ATT", "ACG")]), 1)
    assert found == {("S", "tv"): 0.5, ("N", "ts"): 1, ("N", "tv"): 0.5}


def test_yang_and_nielsen_figure_1(shared_data):
    records = (shared_data / "human_orangutan_mt12.fasta").read_text().split(">")[1:]
    pairs = codon_pairs(*("".join(record.splitlines()[1:]) for record in records), 2)
    row = yang_nielsen.yn00(pairs, 2)
    t, omega = yang_nielsen.t_and_omega(row)
    fitted = t, row["kappa"], omega
    assert [round(x, n) for x, n in zip(fitted, (3, 2, 3), strict=True)] == [0.873, 10.61, 0.057]
    P = yang_nielsen.transition_probabilities(
        yang_nielsen.observed_frequencies(pairs, 2), 2, *fitted
    )
    # The text labels these as steps from TTA to CTC, but they are those from CTC to TTA. The
    # model is reversible, so the pathways' weights are the same either way.
    printed = {"TTC TTA": 0.00541, "CTC TTC": 0.04974, "CTA TTA": 0.29219, "CTC CTA": 0.08679}
    for step, probability in printed.items():
        i, j = (yang_nielsen.INDEX[codon] for codon in step.split())
        # The fifth decimal depends on digits of omega that the paper does not print.
        assert P[i, j] == pytest.approx(probability, abs=5e-5)
