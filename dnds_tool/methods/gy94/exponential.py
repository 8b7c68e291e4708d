"""The exponential of symmetric rate matrices, with derivatives, by matrix squarings alone.

With B = A / 2^s, Taylor's polynomial of degree 4 is (((B + 1)^2 + 3)^2 + 8 (B + 1)) / 24, and s
more squarings give exp(A). Derivatives along given directions go forward through that chain, and
the gradient of a weighted sum of entries comes back through it. This costs no more than an
eigendecomposition. It has no trouble with repeated eigenvalues, and as all terms are positive,
the tiny probabilities of several changes in one codon keep their relative precision.
"""

import numpy as np

from dnds_tool.core.arrays import Floats

_POLYNOMIAL_SQUARINGS = 2


def diagonals(matrices: Floats) -> Floats:
    """Return a writable view of the diagonal of each matrix."""
    view: Floats = np.einsum("...ii->...i", matrices)
    return view


def inner_products(left: Floats, right: Floats) -> Floats:
    """Return sums of entrywise products, (n, a, b), of stacks (n, a, m, m) and (n, b, m, m)."""
    entries = left.shape[-1] ** 2
    products: Floats = np.vecdot(
        left.reshape(len(left), left.shape[1], 1, entries),
        right.reshape(len(right), 1, right.shape[1], entries),
    )
    return products


class SquaringChain:
    """Computes on stacks (n, 1 + d, m, m): a matrix, then its derivatives in d directions.

    The memory is kept from call to call, so a result lasts until the next ``forward``.
    """

    def __init__(self) -> None:
        self._memory: Floats = np.empty(0)

    def forward(self, generators: Floats, halvings: int, centre: Floats) -> Floats:
        """Return the stack of exp(A) for the stack of A.

        The polynomial is expanded about the eigenvalue ``-centre``, and is exact at 0.
        """
        levels = halvings + _POLYNOMIAL_SQUARINGS + 1
        needed = (levels + 1) * generators.size
        if len(self._memory) < needed:
            self._memory = np.empty(needed)
        stacks = self._memory[:needed].reshape(levels + 1, *generators.shape)
        tape, scratch = self._tape, self._scratch = stacks[:-1], stacks[-1]

        shifted = 1 + centre / 2**halvings
        unit = ((shifted**2 + 3) ** 2 + 8 * shifted) ** -0.25
        self._scale = (unit / 2**halvings)[:, None, None, None]
        self._link = (8 * unit**3)[:, None, None, None]

        np.multiply(generators, self._scale, out=tape[0])
        diagonals(tape[0, :, 0])[:] += (unit * shifted)[:, None]
        self._square(0)
        diagonals(tape[1, :, 0])[:] += (3 * unit**2)[:, None]
        self._square(1)
        tape[2] += np.multiply(tape[0], self._link, out=scratch)
        for level in range(_POLYNOMIAL_SQUARINGS, levels - 1):
            self._square(level)
        exponentials: Floats = tape[-1]
        return exponentials

    def _square(self, level: int) -> None:
        stack, square, halves = self._tape[level], self._tape[level + 1], self._scratch[:, 1:]
        np.matmul(stack[:, 0], stack[:, 0], out=square[:, 0])
        if halves.size:
            np.matmul(stack[:, 1:], stack[:, :1], out=halves)
            np.add(halves, halves.swapaxes(2, 3), out=square[:, 1:])

    def backward(self, weights: Floats) -> tuple[Floats, Floats]:
        """Differentiate the sum of symmetric ``weights`` (n, 1, m, m) times exp(A).

        Returns its gradient in A (n, 1, m, m), and its second derivatives in the d directions.
        """
        tape, products = self._tape, self._scratch
        directions = products.shape[1] - 1
        second = np.zeros((len(weights), directions, directions))
        adjoint = weights.copy()
        for level in reversed(range(len(tape) - 1)):
            if level == _POLYNOMIAL_SQUARINGS - 1:
                linked = adjoint * self._link
            np.matmul(tape[level], adjoint, out=products)
            if directions:
                second += inner_products(products[:, 1:], tape[level, :, 1:])
            np.add(products[:, :1], products[:, :1].swapaxes(2, 3), out=adjoint)
        adjoint += linked
        adjoint *= self._scale
        return adjoint, second + second.swapaxes(1, 2)
