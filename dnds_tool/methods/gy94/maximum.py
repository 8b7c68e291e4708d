"""The highest point of each pair's likelihood: where the searches start, and which one wins."""

import numpy as np

from dnds_tool.core.arrays import Floats, Ints, ratio
from dnds_tool.methods.gy94.likelihood import Likelihood
from dnds_tool.methods.gy94.parameters import (
    KAPPA,
    LONGEST_T,
    OMEGA,
    Bounds,
    T,
    distances,
    point_of,
    site_shares,
)
from dnds_tool.methods.gy94.search import Summit, climb

_DOUBTFUL_DISTANCE = 1.5
_TIE = 1e-4


def maximise(likelihood: Likelihood, rows: Ints, bounds: Bounds) -> Summit:
    """Return the maximum for pairs that differ."""
    flux = likelihood.models.flux[rows]
    best = climb(likelihood, rows, _counted(likelihood, rows, bounds), bounds)

    found = distances(flux, best.points)
    doubtful = np.flatnonzero((found.max(axis=1) > _DOUBTFUL_DISTANCE) & np.isfinite(best.value))
    if len(doubtful):
        start = best.points[doubtful]
        start[:, OMEGA] -= np.log(LONGEST_T) - start[:, T]
        start[:, T] = np.log(LONGEST_T)
        other = climb(likelihood, rows[doubtful], start, bounds[doubtful])
        better = other.value > best.value[doubtful] + _TIE
        best.replace(doubtful[better], other, better)
    return best


def _counted(likelihood: Likelihood, rows: Ints, bounds: Bounds) -> Floats:
    """Estimate from the differences along pathways, typically to within a tenth."""
    flux, pairs = likelihood.models.flux[rows], likelihood.pairs
    seen = (pairs.differences[rows] / pairs.codons[rows, None]).reshape(-1, 2, 2)
    transitions, transversions = seen[:, :, 0], seen[:, :, 1]
    unbiased = (transversions * ratio(flux[:, ::2], flux[:, 1::2], 1.0)).sum(axis=1)
    # Transitions saturate first. This allowance, and the 0.6 below, were tuned on simulations.
    kappa = ratio(transitions.sum(axis=1), unbiased, np.inf) * (1 + 0.35 * seen.sum(axis=(1, 2)))
    points: Floats = np.zeros((len(rows), 3))
    with np.errstate(divide="ignore"):
        points[:, KAPPA] = np.log(kappa)
    points = bounds.clip(points)
    proportions = ratio(seen.sum(axis=2), 3 * site_shares(flux, points), 0.0)
    corrected = -0.6 * np.log1p(-np.minimum(proportions / 0.6, 0.9))
    return point_of(flux, points[:, KAPPA], corrected)
