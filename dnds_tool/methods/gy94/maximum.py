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
    distance_slopes,
    distances,
    point_of,
    site_shares,
)
from dnds_tool.methods.gy94.search import Summit, climb
from dnds_tool.methods.gy94.stepping import inverse_information

_DOUBTFUL_ERRORS = np.array([0.3, 0.15])  # of dS and dN; second peaks were seen above these
_TIE = 1e-4
_LONGEST = np.log(LONGEST_T)


def maximise(likelihood: Likelihood, rows: Ints, bounds: Bounds) -> Summit:
    """Return the maximum for pairs that differ.

    Where dS or dN is poorly known the likelihood can have a second peak, or a plateau, at which
    one kind of change is saturated. There the search starts again from the bound of t.
    """
    flux = likelihood.models.flux[rows]
    best = climb(likelihood, rows, _counted(likelihood, rows, bounds), bounds)
    slopes = distance_slopes(flux, best.points)
    inverse = inverse_information(best.information, bounds.reached(best.points))
    doubtful = ~(((slopes @ inverse) * slopes).sum(axis=2) < _DOUBTFUL_ERRORS**2)
    doubtful &= np.isfinite(best.value)[:, None]

    by_transitions = np.tile(np.log([LONGEST_T, 100, 1]), (len(rows), 1))
    for start, where in (
        (_saturating(flux, best.points, 0), doubtful.any(axis=1) & (best.points[:, T] < _LONGEST)),
        (_saturating(flux, best.points, 1), doubtful[:, 1] & ~bounds.fixed[:, OMEGA]),
        (by_transitions, doubtful[:, 1] & ~bounds.fixed[:, KAPPA]),
    ):
        again = np.flatnonzero(where)
        if len(again):
            floor = best.value[again] + np.where(best.points[again, T] < _LONGEST, -_TIE, _TIE)
            other = _from_saturation(likelihood, rows[again], start[again], bounds[again], floor)
            better = other.value > floor
            best.replace(again[better], other, better)
    return best


def _saturating(flux: Floats, points: Floats, saturated: int) -> Floats:
    """Return the points with dS (0) or dN (1) raised until t is near its bound."""
    raised = distances(flux, points)
    raised[:, 0] = 0.5  # far from both 0 and saturation, which a search is slow to leave
    raised[:, saturated] = ratio(LONGEST_T / 3, site_shares(flux, points)[:, saturated], 0.0)
    return point_of(flux, points[:, KAPPA], raised)


def _from_saturation(
    likelihood: Likelihood, rows: Ints, start: Floats, bounds: Bounds, floor: Floats
) -> Summit:
    """Climb with t at its bound. If that passes ``floor``, see whether leaving the bound pays."""
    summit = climb(likelihood, rows, start, bounds.fixing(T, _LONGEST))
    promising = np.flatnonzero(summit.value > floor)
    if len(promising):
        freed = climb(likelihood, rows[promising], summit.points[promising], bounds[promising])
        better = freed.value > summit.value[promising] + _TIE
        summit.replace(promising[better], freed, better)
    return summit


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
