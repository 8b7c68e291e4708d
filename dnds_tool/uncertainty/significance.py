"""The normal test, and the false discovery rate."""

import math

import numpy as np

from dnds_tool.core.arrays import Floats, ratio
from dnds_tool.uncertainty.fisher import SMALLEST_P

Z_95 = 1.959963984540054


def normal_test(difference: Floats, variance: Floats) -> Floats:
    """Return the two-sided p-value that a difference is 0. NaN without a positive variance."""
    z = ratio(np.abs(difference), np.sqrt(2 * np.maximum(variance, 0)))
    tails = np.fromiter(map(math.erfc, z.tolist()), float, len(z))
    return np.asarray(np.maximum(tails, SMALLEST_P))


def benjamini_hochberg(p_values: Floats) -> Floats:
    """Return the q-value of each p-value. Those that are NaN are no tests, and stay NaN."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_values
