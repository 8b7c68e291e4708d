"""Ota & Nei (1994), tables 1 to 3: estimated against observed variances and covariances."""

from collections.abc import Iterator

import pandas as pd

from validation.cells import Cell, read_cells
from validation.comparison import Comparison, Statistic, covariance, mean, sampled
from validation.experiment import Simulation, Workspace

NG86 = ("-m", "ng86", "--stop-sites", "per-position")
REPLICATES = 30_000
FEWER_REPLICATES = 1_000
"""Enough for the mean of an estimated variance, which varies far less than an observed one."""


def variances(workspace: Workspace) -> Iterator[Comparison]:
    full = Simulation(workspace, "ota-nei-pairs")
    few = Simulation(workspace, "ota-nei-pairs", replicates=FEWER_REPLICATES)
    binomial = few.read(few.run(*NG86, "--variance-form", "binomial") / "results.tsv")
    samples = full.samples(
        full.read(full.run(*NG86) / "results.tsv"), binomial.assign(method="binomial")
    )
    for cell in read_cells("ota-nei-1", "ota-nei-2"):
        method = "binomial" if cell.column == "binomial" else "ng86"
        rows = samples.of(cell.settings, method).dropna(subset=["dS", "dN"])
        values = rows[cell.quantity].to_numpy()
        if cell.column == "mean":
            yield sampled(cell, mean(values), REPLICATES).within_percent(5)
        elif cell.column == "observed":
            yield _compare(cell, covariance(values, values))
        else:
            yield _compare(cell, mean(_estimated_variance(rows, cell.quantity).to_numpy()))


def _estimated_variance(rows: pd.DataFrame, quantity: str) -> "pd.Series[float]":
    """Return V(d) as the results give it, or V(p) by undoing eq 5."""
    error = rows[f"d{quantity[1]}_se"]
    return (error if quantity.startswith("d") else error * (1 - 4 / 3 * rows[quantity])) ** 2


def covariances(workspace: Workspace) -> Iterator[Comparison]:
    full = Simulation(workspace, "ota-nei-trees")
    results = full.samples(full.read(full.run(*NG86) / "results.tsv"))
    few = Simulation(workspace, "ota-nei-trees", replicates=FEWER_REPLICATES)
    output = few.run(*NG86, "--means", "--covariance")
    means, between = (
        few.samples(few.read(output / f"{name}.tsv")) for name in ("means", "covariance")
    )
    for cell in read_cells("ota-nei-3"):
        name, _, pairs = cell.quantity.removesuffix(")").partition("(")
        if cell.column == "observed":
            ours = _observed(results.of(cell.settings, "ng86"), name, pairs)
        elif pairs == "mean":
            ours = mean(means.of(cell.settings, "ng86")[f"{name}_se"].to_numpy() ** 2)
        else:
            rows = between.of(cell.settings, "ng86")
            wanted = rows["seq1"] + rows["seq2"] + "," + rows["seq3"] + rows["seq4"] == pairs
            ours = mean(rows[wanted][f"{name}_cov"].to_numpy())
        yield _compare(cell, ours)


def _observed(rows: pd.DataFrame, name: str, pairs: str) -> Statistic:
    """Return the covariance of two pairs, named like ``12,13``, or the variance of the ``mean``."""
    table = rows.assign(pair=rows["seq1"] + rows["seq2"]).pivot(
        index="gene", columns="pair", values=name
    )
    if pairs == "mean":
        means = table.mean(axis=1).to_numpy()
        return covariance(means, means)
    return covariance(*(table[pair].to_numpy() for pair in pairs.split(",")))


def _compare(cell: Cell, variance: Statistic) -> Comparison:
    as_printed = Statistic(variance.value * 1e4, variance.spread * 1e4, variance.replicates)
    return sampled(cell, as_printed, REPLICATES).within_percent(5)
