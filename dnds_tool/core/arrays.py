"""Array types, and small array operations whose results do not depend on the batch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


def rowwise_product(rows: Floats, matrix: Floats) -> Floats:
    """Return ``rows @ matrix``, one row at a time.

    A single large product picks its kernel by the number of rows, and so its last bit would
    depend on a pair's neighbours in the batch.
    """
    product: Floats = np.matmul(np.ascontiguousarray(rows)[:, None, :], matrix)[:, 0, :]
    return product


def ratio(top: Floats | float, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """Divide where ``bottom`` is positive."""
    quotient = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    np.divide(top, bottom, out=quotient, where=bottom > 0)
    return quotient


def offsets_of(lengths: Ints) -> Ints:
    """Return where each of several runs starts when laid end to end, and where the last ends."""
    offsets = np.zeros(len(lengths) + 1, np.intp)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """Return ``range(start, start + length)`` for every run, laid end to end."""
    offsets = offsets_of(lengths)
    indices: Ints = np.repeat(starts - offsets[:-1], lengths)
    indices += np.arange(offsets[-1])
    return indices
