"""The precision of every number in a table."""

import numpy as np

from dnds_tool.core.arrays import Floats

SIGNIFICANT_DIGITS = 10

NEARLY_ZERO = 1e-8
"""Below this a logarithm's argument counts as 0: it was computed from rounded counts."""

_EXACT_POWERS = np.array([float(10**power) for power in range(23)])


def rounded(values: Floats) -> Floats:
    """Return the numbers that writing ``values`` to a table and reading them back would give.

    ``run`` rounds between its stages with this, and so equals the chain of separate steps.
    Anything that is not finite becomes NaN.
    """
    if values.ndim > 1:
        # Vectors are mostly whole counts, which need no rounding.
        flat = values.flatten()
        fractions = np.flatnonzero((flat != np.rint(flat)) | (flat > 10**SIGNIFICANT_DIGITS))
        flat[fractions] = rounded(flat[fractions])
        return flat.reshape(values.shape)
    with np.errstate(all="ignore"):
        shift = SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        ordinary = (shift >= 0) & (shift < len(_EXACT_POWERS))
        scale = _EXACT_POWERS.take(np.where(ordinary, shift, 0).astype(np.intp))
        result: Floats = np.rint(values * scale) / scale + 0.0  # adding 0 turns -0 into 0
    extreme = np.flatnonzero(~ordinary & np.isfinite(shift))
    if len(extreme):
        digits = f".{SIGNIFICANT_DIGITS - 1}e"
        result[extreme] = [float(format(value, digits)) for value in values[extreme].tolist()]
    result[np.isinf(result)] = np.nan
    return result
