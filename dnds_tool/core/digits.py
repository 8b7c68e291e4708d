"""The precision of every number in a table."""

import numpy as np

from dnds_tool.core.arrays import Floats

SIGNIFICANT_DIGITS = 10

NEARLY_ZERO = 1e-8
"""Below this a logarithm's argument counts as 0: it was computed from rounded counts."""

_SCALES = np.array([np.nan, *(float(10**power) for power in range(23)), np.nan])
"""The powers of ten that a float holds exactly, between marks for those that it does not."""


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
        place = np.ceil(SIGNIFICANT_DIGITS - np.log10(np.abs(values))).astype(np.intp)
        scale = _SCALES.take(place, mode="clip")
        result: Floats = np.rint(values * scale) / scale
    others = np.flatnonzero(np.isnan(result))
    if len(others):
        result[others[values[others] == 0]] = 0.0
        extreme = others[np.isfinite(values[others]) & (values[others] != 0)]
        text = f"%.{SIGNIFICANT_DIGITS - 1}e " * len(extreme) % tuple(values[extreme].tolist())
        result[extreme] = list(map(float, text.split()))
    return result
