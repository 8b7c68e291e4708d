"""The F84 distance, and the simpler models that stand in where it does not apply."""

from typing import NamedTuple

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, ratio
from dnds_tool.core.digits import NEARLY_ZERO
from dnds_tool.core.estimates import Estimates
from dnds_tool.core.genetic_code import BASES
from dnds_tool.methods.corrections import Corrected, jukes_cantor, minus_log
from dnds_tool.methods.two_parameter import proportions

MAX_KAPPA = 999.0


class Fitted(NamedTuple):
    distance: Corrected
    """NaN where not even Jukes-Cantor applies."""
    kappa: Floats
    """NaN where the model has none."""
    by_k80: Bools
    by_jc69: Bools


def f84(P: Floats, Q: Floats, bases: Floats) -> Fitted:
    """Correct by the first of F84, K80 and Jukes-Cantor that applies; ``bases`` is (4, n), TCAG."""
    T, C, A, G = bases
    Y, R = T + C, A + G
    a, b, c = T * C / Y + A * G / R, T * C + A * G, Y * R
    x = 1 - P / (2 * a) - (a - b) * Q / (2 * a * c)
    y = 1 - Q / (2 * c)
    has_transversions = (Q > 0) & (P + Q <= 1)
    by_f84 = has_transversions & (b > 0) & (c > 0) & (x > NEARLY_ZERO) & (y > NEARLY_ZERO)
    # K80 is F84 with equal base frequencies.
    a, b, c = np.where(by_f84, a, 0.25), np.where(by_f84, b, 0.125), np.where(by_f84, c, 0.25)
    x, y = np.where(by_f84, x, 1 - 2 * P - Q), np.where(by_f84, y, 1 - 2 * Q)
    log_x, log_y = minus_log(x), minus_log(y)
    value = 2 * a * log_x - 2 * (a - b - c) * log_y
    by_Q = (a - b) / (c * x) - (a - b - c) / (c * y)
    applies = has_transversions & ~np.isnan(value)
    kappa = np.where(applies, 1 + a / b * (ratio(log_x, log_y) - 1), np.nan)
    simple, slope = jukes_cantor(P + Q)
    distance = Corrected(
        np.where(applies, value, simple),
        np.where(applies, 1 / x, slope),
        np.where(applies, by_Q, slope),
    )
    return Fitted(
        distance, np.minimum(kappa, MAX_KAPPA), applies & ~by_f84, ~applies & (simple > 0)
    )


def fit_sites(rows: Estimates, kind: str) -> Fitted:
    """Correct the synonymous (``S``) or nonsynonymous (``N``) sites of some pairs."""
    return f84(*proportions(rows, kind), np.array([rows[f"{kind}_{base}"] for base in BASES]))
