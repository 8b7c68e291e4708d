"""The one-step entries of P(t) = exp(Qt), for many models at once.

A polynomial in the symmetric form of Q takes five matrix products, a tenth of the cost of an
eigendecomposition.
"""

from functools import cache

import numpy as np

from dnds_tool.core.arrays import Floats, Ints
from dnds_tool.core.codon_model import CodonModels, kind_rates

_REACH = 2.0
"""The polynomial is within 1e-9 of exp(x) from -_REACH to _REACH."""
_DEGREE = 12
_WIDTH = 64
_MODELS_AT_ONCE = 4
"""Few enough that all their matrices stay in the processor's cache."""


def one_step_entries(
    models: CodonModels, rows: Ints, t: Floats, kappa: Floats, omega: Floats
) -> Floats:
    """Return exp(Qt) in symmetric form at the graph's changes, times some factor for each model.

    Neither the form nor the factor matters to the relative weights of a codon pair's pathways.
    """
    rates = kind_rates(kappa, omega)
    rates *= (t / (models.flux[rows] * rates).sum(axis=1))[:, None]
    edges, diagonal = models.symmetric_entries(rows, rates)
    # Shifted by its fastest rate, the matrix has eigenvalues within that rate of 0.
    fastest = -diagonal.min(axis=1)
    squarings = np.ceil(np.log2(np.maximum(fastest / _REACH, 1))).astype(np.intp)
    scale = np.exp2(-squarings)[:, None]
    edges *= scale
    diagonal = (diagonal + fastest[:, None]) * scale
    places = models.graph.low * _WIDTH + models.graph.high
    entries = np.empty_like(edges)
    work = _Workspace()
    for count in np.unique(squarings).tolist():
        alike = np.flatnonzero(squarings == count)
        for start in range(0, len(alike), _MODELS_AT_ONCE):
            chosen = alike[start : start + _MODELS_AT_ONCE]
            models.fill(work.powers[0, : len(chosen)], edges[chosen], diagonal[chosen])
            result = work.exponential(len(chosen), count, fastest[chosen] * scale[chosen, 0])
            entries[chosen] = result.reshape(len(chosen), -1).take(places, axis=1)
    return entries


class _Workspace:
    def __init__(self) -> None:
        self.powers = np.zeros((4, _MODELS_AT_ONCE, _WIDTH, _WIDTH))
        self.blocks = np.empty((_MODELS_AT_ONCE, 3, _WIDTH * _WIDTH))
        self.product = np.empty((_MODELS_AT_ONCE, _WIDTH, _WIDTH))

    def exponential(self, size: int, squarings: int, shift: Floats) -> Floats:
        """Evaluate the polynomial at ``powers[0]`` as three blocks in X^4, then square it."""
        powers, blocks, product = self.powers[:, :size], self.blocks[:size], self.product[:size]
        x, x2, x3, x4 = powers
        np.matmul(x, x, out=x2)
        np.matmul(x2, x, out=x3)
        np.matmul(x2, x2, out=x4)
        constants, factors = _coefficients()
        np.matmul(factors, powers.reshape(4, size, -1).transpose(1, 0, 2), out=blocks)
        blocks[:, :, :: _WIDTH + 1] += constants
        low, middle, high = blocks.reshape(size, 3, _WIDTH, _WIDTH).transpose(1, 0, 2, 3)
        middle += np.matmul(high, x4, out=product)
        low += np.matmul(middle, x4, out=product)
        result, spare = low, product
        if squarings:
            result *= np.exp(-shift)[:, None, None]  # or the squares would overflow
        for _ in range(squarings):
            result, spare = np.matmul(result, result, out=spare), result
        return np.asarray(result)


@cache
def _coefficients() -> tuple[Floats, Floats]:
    """Interpolate exp at Chebyshev points, which is nearly the best polynomial of its degree."""
    nodes = _REACH * np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
    terms = np.linalg.solve(np.vander(nodes, increasing=True), np.exp(nodes))
    return np.array([[terms[0]], [0.0], [0.0]]), terms[1:].reshape(3, 4)
