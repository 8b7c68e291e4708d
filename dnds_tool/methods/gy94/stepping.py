"""One step of a search: its direction from gradient and information, and where it leads."""

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, ratio
from dnds_tool.methods.gy94.parameters import KAPPA, OMEGA, Bounds, T, factor_shares, kind_shares

LONG_STEP = 0.5
_LONGEST_STEP = 4.0
_LEAST_FACTOR = 0.01
_NEAR_BOUND = 1e-3
_SINGULAR = 1e-6


def _standardise(information: Floats, apart: Bools) -> tuple[Floats, Floats]:
    """Return the information scaled to a diagonal of size 1, and the scale of each parameter.

    Parameters marked ``apart`` are cut off from the others.
    """
    scale = ratio(1.0, np.sqrt(np.abs(np.diagonal(information, axis1=1, axis2=2))), 0.0)
    cut = (apart[:, :, None] | apart[:, None, :]) & ~np.eye(3, dtype=bool)
    return np.where(cut, 0.0, information * scale[:, :, None] * scale[:, None, :]), scale


def newton_step(points: Floats, gradient: Floats, information: Floats, bounds: Bounds) -> Floats:
    """Return Bertsekas's projected Newton step: a parameter against its bound moves by itself."""
    apart = bounds.block(points, gradient, _NEAR_BOUND)
    step = _solve(gradient, information, apart)
    for _ in range(2):
        blocked = bounds.block(points, step, _NEAR_BOUND)
        again = (blocked & ~apart).any(axis=1)
        apart |= blocked
        step[again] = _solve(gradient[again], information[again], apart[again])
    step[bounds.block(points, step)] = 0
    step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
    return step


def _solve(gradient: Floats, information: Floats, apart: Bools) -> Floats:
    """Solve for Newton's step. Where the surface curves upwards, take a long step uphill."""
    standard, scale = _standardise(information, apart)
    values, vectors = np.linalg.eigh(standard)
    along = (vectors * (gradient * scale)[:, :, None]).sum(axis=1)
    along /= np.maximum(np.maximum(values, -values / 4), 1e-9)
    step: Floats = (vectors * along[:, None, :]).sum(axis=2) * scale
    return step


def move(flux: Floats, points: Floats, step: Floats, bounds: Bounds) -> Floats:
    """Return where a step leads.

    A long step goes straight in the amounts of each class of change, not in their logarithms.
    So it is exact for a Poisson count, and takes a few rounds, not dozens, to bring a rate to 0.
    """
    shares = factor_shares(kind_shares(flux, points))
    long = np.abs(step).max(axis=1, keepdims=True) > LONG_STEP
    # Stop the whole step where t meets its bound, to stay on the ridge along which dN is constant.
    room = (bounds.upper - points)[:, T, None]
    room = np.where(long, np.expm1(room), room)
    overshoots = (step[:, T, None] > room) & (room > 2 * _NEAR_BOUND)
    step = step * np.where(overshoots, ratio(room, step[:, T, None]), 1.0)

    total = np.maximum(1 + step[:, T], 0.2)
    relative = np.stack([step[:, KAPPA], step[:, OMEGA] / total], axis=1)
    inside = np.maximum(1 + (1 - shares) * relative, _LEAST_FACTOR)
    outside = np.maximum(1 - shares * relative, _LEAST_FACTOR)
    straight = np.log(np.column_stack([total, inside / outside]))
    moved = points + np.where(long, straight, step)
    moved[:, T] = np.where(overshoots[:, 0], bounds.upper[:, T], moved[:, T])
    return bounds.clip(moved)


def inverse_information(information: Floats, held: Bools) -> Floats:
    """Return the covariance of the parameters that are not held, or NaN where there is none."""
    standard, scale = _standardise(information, held)
    values, vectors = np.linalg.eigh(np.where(held[:, :, None], np.eye(3), standard))
    vectors = vectors * np.where(held, 0.0, scale)[:, :, None]
    inverse: Floats = ratio(vectors, values[:, None, :]) @ vectors.swapaxes(1, 2)
    inverse[values[:, 0] < _SINGULAR] = np.nan
    return inverse
