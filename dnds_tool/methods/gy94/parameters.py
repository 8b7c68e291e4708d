"""A *point* holds log t, log kappa and log omega. What follows from one, and its bounds."""

from dataclasses import dataclass

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints, ratio
from dnds_tool.core.codon_model import kind_rates

T, KAPPA, OMEGA = range(3)

LONGEST_T = 50.0
HIGHEST_KAPPA = 999.0
_SHORTEST_T = 1e-30
_NIL = 1e-9  # an omega this low stands for dN = 0, and its inverse for dS = 0

_IN_KIND: Floats = np.array([[1.0, 0, 1, 0], [0, 0, 1, 1]])
"""Whether kappa, and whether omega, is a factor in the rate of each kind of change."""


@dataclass(frozen=True)
class Bounds:
    """The lowest and the highest point of each search. A fixed parameter has both alike."""

    lower: Floats
    upper: Floats

    @staticmethod
    def of(kappa: Floats, lowest_kappa: float) -> "Bounds":
        """Return the bounds of pairs whose ``kappa`` is fixed, or else NaN."""
        lower = np.log([_SHORTEST_T, lowest_kappa, _NIL])
        upper = np.log([LONGEST_T, HIGHEST_KAPPA, 1 / _NIL])
        free = Bounds(np.tile(lower, (len(kappa), 1)), np.tile(upper, (len(kappa), 1)))
        return free.fixing(KAPPA, np.log(kappa))

    def __getitem__(self, which: Ints | Bools) -> "Bounds":
        return Bounds(self.lower[which], self.upper[which])

    @property
    def fixed(self) -> Bools:
        return self.lower >= self.upper

    def fixing(self, parameter: int, logs: Floats | float) -> "Bounds":
        """Return these bounds with one parameter fixed, wherever ``logs`` is not NaN."""
        values = np.full(self.lower.shape, np.nan)
        values[:, parameter] = logs
        kept = np.isnan(values)
        return Bounds(np.where(kept, self.lower, values), np.where(kept, self.upper, values))

    def clip(self, points: Floats) -> Floats:
        return np.clip(points, self.lower, self.upper)

    def reached(self, points: Floats) -> Bools:
        return (points <= self.lower) | (points >= self.upper)

    def block(self, points: Floats, direction: Floats, within: float = 0.0) -> Bools:
        """Return which parameters are at a bound that ``direction`` points out of."""
        return np.where(direction > 0, points >= self.upper - within, points <= self.lower + within)


def kind_shares(flux: Floats, points: Floats) -> Floats:
    """Return the share of each kind of change in all substitutions, shape (n, 4)."""
    values = np.exp(points)
    flow = flux * kind_rates(values[:, KAPPA], values[:, OMEGA])
    return ratio(flow, flow.sum(axis=1, keepdims=True), 0.0)


def factor_shares(shares: Floats) -> Floats:
    """Return the shares of transitions and of nonsynonymous changes, shape (n, 2)."""
    summed: Floats = (shares[:, None, :] * _IN_KIND).sum(axis=2)
    return summed


def share_slopes(shares: Floats) -> Floats:
    """Return the derivatives of the log of each share in log kappa and log omega, (n, 2, 4)."""
    # Reversing the kinds gives 1 - share without the loss of one that is nearly 0.
    inside, outside = factor_shares(shares), factor_shares(shares[:, ::-1])
    return np.where(_IN_KIND, outside[:, :, None], -inside[:, :, None])


def has_both_classes(flux: Floats) -> Bools:
    """Return where the frequencies allow synonymous and nonsynonymous changes."""
    return np.asarray((flux.reshape(-1, 2, 2).sum(axis=2) > 0).all(axis=1))


def has_both_types(flux: Floats) -> Bools:
    """Return where they allow transitions and transversions."""
    return np.asarray((flux.reshape(-1, 2, 2).sum(axis=1) > 0).all(axis=1))


def class_shares(flux: Floats, points: Floats) -> Floats:
    """Return the synonymous and nonsynonymous shares of substitutions (eq 7), shape (n, 2)."""
    shares: Floats = kind_shares(flux, points).reshape(-1, 2, 2).sum(axis=2)
    return shares


def site_shares(flux: Floats, points: Floats) -> Floats:
    """Return the same for sites, which are the substitutions that omega = 1 would give."""
    return class_shares(flux, _neutral(points))


def distances(flux: Floats, points: Floats) -> Floats:
    """Return dS and dN, shape (n, 2). A class without sites gets 0."""
    per_codon = np.exp(points)[:, T, None] * class_shares(flux, points)
    return ratio(per_codon, 3 * site_shares(flux, points), 0.0)


def distance_slopes(flux: Floats, points: Floats) -> Floats:
    """Return the derivatives of dS and dN in the three logarithms, shape (n, 2, 3)."""
    transitions, nonsynonymous = factor_shares(kind_shares(flux, points)).T
    slopes = np.ones((len(points), 2, 3))
    neutral_transitions = factor_shares(kind_shares(flux, _neutral(points)))[:, 0]
    slopes[:, :, KAPPA] = (neutral_transitions - transitions)[:, None]
    slopes[:, :, OMEGA] = (0, 1) - nonsynonymous[:, None]
    return slopes * distances(flux, points)[:, :, None]


def point_of(flux: Floats, log_kappa: Floats, dS_and_dN: Floats) -> Floats:
    """Return the point that has these distances."""
    points = np.zeros((len(flux), 3))
    points[:, KAPPA] = log_kappa
    t = 3 * (site_shares(flux, points) * dS_and_dN).sum(axis=1)
    omega = ratio(dS_and_dN[:, 1], dS_and_dN[:, 0], np.inf)
    points[:, T] = np.log(np.maximum(t, _SHORTEST_T))
    points[:, OMEGA] = np.log(np.clip(omega, _NIL, 1 / _NIL))
    return points


def _neutral(points: Floats) -> Floats:
    return points * (1, 1, 0)
