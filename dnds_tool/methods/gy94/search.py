"""Climbs many likelihoods at once, each within its own bounds."""

from dataclasses import dataclass

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints, ratio
from dnds_tool.methods.gy94.likelihood import Likelihood
from dnds_tool.methods.gy94.parameters import (
    OMEGA,
    Bounds,
    T,
    class_shares,
    distances,
    kind_shares,
    share_slopes,
)
from dnds_tool.methods.gy94.stepping import LONG_STEP, move, newton_step

_APPROACH_PRECISIONS = (0.0, 0.5, *[1.5] * 6)
_APPROACHED = 2e-3
_SETTLED = 3e-4  # Newton's method squares the error, so this last step leaves about 1e-7
_MAX_ROUNDS = 150
_VALUE_ERROR = 3e-8  # of an exact evaluation, per codon
_NO_GAIN = 1e-11  # per differing codon
_IDLE_ROUNDS = 3
_LOPSIDED = np.log(1e3)


@dataclass(frozen=True)
class Summit:
    """Where searches ended. The value is -inf if the model cannot give the data."""

    points: Floats
    value: Floats
    information: Floats
    converged: Bools

    def replace(self, rows: Ints, other: "Summit", which: Ints | Bools) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)[which]


def climb(likelihood: Likelihood, rows: Ints, start: Floats, bounds: Bounds) -> Summit:
    """Return the local maximum that each start leads to."""
    near = _approach(likelihood, rows, bounds.clip(start), bounds)
    return _newton(likelihood, rows, near, bounds)


def _approach(likelihood: Likelihood, rows: Ints, points: Floats, bounds: Bounds) -> Floats:
    """Get close by quasi-Newton steps: a rough gradient costs a sixth of an exact Hessian."""
    active = np.arange(len(rows))
    gradient, moved = np.zeros((len(rows), 3)), np.full((len(rows), 3), np.inf)
    information = np.zeros((len(rows), 3, 3))
    for precision in _APPROACH_PRECISIONS:
        here, flux = points[active], likelihood.models.flux[rows[active]]
        found = likelihood.evaluate(rows[active], here, precision, curvature=False)
        far = np.abs(moved).max(axis=1) > LONG_STEP
        information[far] = _rough_information(
            flux[far], likelihood.pairs.codons[rows[active[far]]], here[far]
        )
        information[~far] = _bfgs(information[~far], moved[~far], (gradient - found.gradient)[~far])
        step = newton_step(here, found.gradient, information, bounds[active])
        points[active] = move(flux, here, step, bounds[active])
        moved = points[active] - here
        going = (np.abs(moved).max(axis=1) > _APPROACHED) & np.isfinite(found.value)
        active, moved, information = active[going], moved[going], information[going]
        gradient = found.gradient[going]
        if not len(active):
            break
    return points


def _rough_information(flux: Floats, codons: Floats, points: Floats) -> Floats:
    """Treat the four kinds of change as Poisson counts that multiple hits make less telling."""
    shares = kind_shares(flux, points)
    t = np.exp(points)[:, T, None]
    within_class = ratio(shares, class_shares(flux, points).repeat(2, axis=1), 0.0)
    # Tuned on simulations. These numbers set the speed of a search, and not its result.
    hits = distances(flux, points).repeat(2, axis=1) * (0.25 + 2.1 * within_class) + 0.09 * t
    counts = codons[:, None] * t * shares / (1 + hits + hits**2 / 2)
    slopes = np.concatenate([np.ones((len(points), 1, 4)), share_slopes(shares)], axis=1)
    information: Floats = (slopes * counts[:, None, :]) @ slopes.swapaxes(1, 2)
    return information


def _bfgs(information: Floats, moved: Floats, fall: Floats) -> Floats:
    """Correct the information by how the gradient fell along the last move, if it did fall."""
    expected = (information * moved[:, None, :]).sum(axis=2)
    gained, lost = (
        ratio(side[:, :, None] * side[:, None, :], (side * moved).sum(axis=1)[:, None, None])
        for side in (fall, expected)
    )
    corrected = information + gained - lost
    return np.where(np.isnan(corrected), information, corrected)


def _newton(likelihood: Likelihood, rows: Ints, points: Floats, bounds: Bounds) -> Summit:
    """Take Newton steps on the exact Hessian, and shorten any that leads downhill."""
    count, pairs = len(rows), likelihood.pairs
    best = Summit(points, np.full(count, -np.inf), np.zeros((count, 3, 3)), np.zeros(count, bool))
    trial, gradient, step = points.copy(), np.zeros((count, 3)), np.zeros((count, 3))
    idle, active = np.zeros(count), np.arange(count)
    for _ in range(_MAX_ROUNDS):
        found = likelihood.evaluate(rows[active], trial[active])
        rose = found.value > best.value[active] - _VALUE_ERROR * pairs.codons[rows[active]]
        up = active[rose]
        best.points[up], best.value[up] = trial[up], found.value[rose]
        gradient[up], best.information[up] = found.gradient[rose], -found.hessian[rose]
        step[up] = newton_step(trial[up], gradient[up], best.information[up], bounds[up])
        step[active[~rose]] /= 3

        here, flux = best.points[active], likelihood.models.flux[rows[active]]
        trial[active] = move(flux, here, step[active], bounds[active])
        moved = trial[active] - here
        gain = (gradient[active] * moved).sum(axis=1) / 2
        no_gain = np.abs(gain) < _NO_GAIN * pairs.differing[rows[active]]
        # Next to dN = 0 or dS = 0 a search gains next to nothing, though it is getting somewhere.
        travelling = (np.abs(moved[:, OMEGA]) > LONG_STEP) & (np.abs(here[:, OMEGA]) > _LOPSIDED)
        idle[active] = np.where(no_gain, idle[active] + np.where(travelling, 0.2, 1), 0)

        settled = np.abs(moved).max(axis=1) < _SETTLED
        last = settled & rose
        best.points[active[last]] = trial[active[last]]
        best.value[active[last]] += gain[last]
        best.converged[active] = settled | (idle[active] >= _IDLE_ROUNDS)
        active = active[~best.converged[active]]
        if not len(active):
            break
    return best
