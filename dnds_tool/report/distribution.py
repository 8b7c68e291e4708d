"""Quantiles and histograms of any number of values, in bounded memory."""

import math
from typing import NamedTuple

import numpy as np

from dnds_tool.core.arrays import Floats, Ints

_DIGITS = 4
_SMALLEST = 1e-12
# 0.3 is stored just under 0.3, yet belongs to the bin that starts there.
_NUDGE = 1 + 1e-12


class Bins(NamedTuple):
    """``number`` bins from 0 upwards. Each holds its lower edge and not its upper."""

    width: float
    number: int

    @property
    def edges(self) -> Floats:
        return np.arange(self.number + 1.0) * self.width

    @property
    def end(self) -> float:
        return self.number * self.width

    @staticmethod
    def covering(highest: float, about: int) -> "Bins":
        """Return at most ``about`` + 1 bins of a round width, the last holding ``highest``."""
        least = (highest or 0.1) / about
        power = 10.0 ** math.floor(math.log10(least))
        width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= least)
        return Bins(width, int((highest or 0.1) * _NUDGE / width) + 1)


class Distribution:
    """Counts values by their first four digits, and lets the mean of each class stand for it.

    Digits are cut off and not rounded. So no class spans the edge of a bin, or a point where
    rounding to the report's three digits turns.
    """

    def __init__(self) -> None:
        self._values: Floats = np.empty(0)
        self._counts: Ints = np.empty(0, np.int64)
        self._sums: Floats = np.empty(0)

    def add(self, values: Floats) -> None:
        values = values[~np.isnan(values)]
        scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.maximum(values, _SMALLEST))))
        joined = np.concatenate([self._values, np.floor(values * _NUDGE * scale) / scale])
        weights = np.concatenate([self._counts, np.ones(len(values))])
        self._values, places = np.unique(joined, return_inverse=True)
        self._counts = np.bincount(places, weights).astype(np.int64)
        self._sums = np.bincount(places, np.concatenate([self._sums, values])).astype(np.float64)

    @property
    def size(self) -> int:
        return int(self._counts.sum())

    @property
    def median(self) -> float:
        return self.quantile(0.5)

    def quantile(self, share: float) -> float:
        """Interpolate between neighbours as R and numpy do by default. NaN without values."""
        if not self.size:
            return math.nan
        rank = share * (self.size - 1)
        ranks = [math.floor(rank), math.ceil(rank)]
        classes = np.searchsorted(self._counts.cumsum(), ranks, side="right")
        low, high = self._sums[classes] / self._counts[classes]
        return float(low + (high - low) * (rank % 1))

    def reach(self) -> float:
        """Return where an axis should end: at the largest value, unless that lies far out."""
        largest, bulk = self.quantile(1), self.quantile(0.99)
        return bulk if 0 < 1.5 * bulk < largest else largest

    def histogram(self, bins: Bins) -> tuple[Ints, int]:
        """Return the counts in the bins, and the count beyond the last."""
        places = np.minimum(self._values * _NUDGE / bins.width, bins.number).astype(np.int64)
        counts = np.bincount(places, self._counts, bins.number + 1).astype(np.int64)
        return counts[:-1], int(counts[-1])
