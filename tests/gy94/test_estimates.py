"""The estimates, against the paper, the true parameters and the plain version."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.gy94.plain import BASE_FREQUENCIES, Model, observed_frequencies
from tests.gy94.samples import fitted, model, read_alignment, simulated, table_of
from tests.reference.genetics import CODES


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ({"codon_freq": "equal", "kappa": 1.0}, (1.0, 25.2, 0.057, 0.614, 0.093, -18744.7)),
        ({"codon_freq": "equal"}, (6.1, 32.8, 0.065, 0.497, 0.130, -18344.6)),
        ({"codon_freq": "f1x4"}, (8.0, 33.1, 0.064, 0.784, 0.082, -17647.5)),
        ({"codon_freq": "f3x4"}, (12.6, 23.2, 0.060, 1.457, 0.041, -16844.2)),
        ({"codon_freq": "f61"}, (14.0, 27.7, 0.062, 1.388, 0.045, -16447.0)),
    ],
)
def test_yang_and_nielsen_table_5(shared_data, options, published):
    table = table_of(*read_alignment(shared_data / "human_orangutan_mt12.fasta"), code=2)
    row = fitted([table], code=2, **options).iloc[0]
    found = (row.kappa, 100 * row.S / (row.S + row.N), row.dN, row.dS, row.omega, row.lnL)
    assert tuple(map(round, found, (1, 1, 3, 3, 3, 1))) == published


@pytest.mark.parametrize("name", BASE_FREQUENCIES)
def test_infinite_data_give_the_true_parameters(name):
    truths = list(product((1e-4, 0.1, 1, 2.5), (0.5, 2, 20), (0.05, 1, 5)))
    tables = [1e6 * model(name).pair_frequencies(*truth) for truth in truths]
    rows = fitted(tables, codon_freq="f61")
    assert set(rows.status) == {"ok"}
    assert rows[["t", "kappa", "omega"]].to_numpy() == pytest.approx(np.array(truths), rel=1e-6)


@pytest.mark.parametrize("code", CODES)
def test_every_genetic_code(code):
    truth = model("hiv", code)
    row = fitted([1000 * truth.pair_frequencies(0.8, 3, 0.2)], code=code, codon_freq="f61").iloc[0]
    assert [row.dS, row.dN] == pytest.approx(truth.distances(0.8, 3, 0.2), rel=1e-6)


@pytest.mark.parametrize("kappa", [None, 2.5])
@pytest.mark.parametrize(
    ("code", "frequencies"), [(1, "f3x4"), (1, "equal"), (2, "f1x4"), (5, "f61")]
)
def test_the_plain_version_agrees(code, frequencies, kappa):
    tables = simulated(3, seed=4, code=code)
    rows = fitted(tables, code=code, codon_freq=frequencies, kappa=kappa or "pair")
    plain = pd.DataFrame(
        Model(observed_frequencies(table, code, frequencies), code).fit(table, kappa)
        for table in tables
    )
    for name in ("t", "kappa", "omega", "dS", "dN", "S", "N", "lnL"):
        assert rows[name].to_numpy() == pytest.approx(plain[name], rel=1e-6)
    # The Hessian is that of the last point but one, within 3e-4 of the maximum.
    for name in ("dS_var", "dN_var"):
        assert rows[name].to_numpy() == pytest.approx(plain[name], rel=1e-3)
    scale = np.sqrt(plain.dS_var * plain.dN_var)
    assert (rows.dS_dN_cov / scale).to_numpy() == pytest.approx(plain.dS_dN_cov / scale, abs=1e-3)


def test_a_row_depends_on_its_pair_alone():
    tables = np.concatenate(
        [
            simulated(25, t=(0.002, 2)),
            simulated(12, codons=(2, 60), t=(0.3, 20)),
            np.zeros((1, 64, 64)),
        ]
    )
    together = fitted(tables)
    assert together.status.nunique() >= 4
    alone = pd.concat([fitted([table]) for table in tables], ignore_index=True)
    backwards = fitted(tables[::-1]).iloc[::-1].reset_index(drop=True)
    for other in (alone, backwards, fitted(tables.swapaxes(1, 2))):
        pd.testing.assert_frame_equal(other, together, check_exact=True)
