"""The log likelihood of Yang & Nielsen's eq 6, and its derivatives in log t, kappa and omega."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dnds_tool.core.arrays import Floats, Ints, ratio
from dnds_tool.core.codon_model import CodonModels
from dnds_tool.core.genetic_code import GeneticCode
from dnds_tool.methods.gy94.codon_pairs import CodonPairs
from dnds_tool.methods.gy94.exponential import SquaringChain, diagonals, inner_products
from dnds_tool.methods.gy94.parameters import KAPPA, T, kind_shares, share_slopes

EXACT = 4.0
"""A precision at which estimates err by about 1e-7. Each unit more divides that by 16."""

_CHUNK = 30  # matrices that are worked on together, few enough to stay in the cache
_FARTHEST_CENTRE = 1.5  # eigenvalues far below this leave no trace in exp(A)


@dataclass(frozen=True)
class Evaluation:
    """The log likelihood is -inf, and the rest is meaningless, where the data are impossible."""

    value: Floats
    gradient: Floats
    hessian: Floats


def _halvings(fastest: Floats, precision: float) -> Ints:
    """Return how often to halve Qt, given the highest rate of leaving a codon."""
    # Below 1, cells with several changes set the error, and it falls slowly. Fast terms die out.
    accurate = np.log2(np.maximum(fastest, np.sqrt(fastest)).clip(0.25, 6.0)) + precision
    positive = np.log2(np.maximum(fastest, 1.0))
    halvings: Ints = np.ceil(np.maximum(accurate, positive)).astype(np.intp)
    return halvings


class Likelihood:
    """The likelihoods of a batch of pairs. ``rows`` picks pairs, and may name one many times."""

    def __init__(self, code: GeneticCode, frequencies: Floats, counts: Floats) -> None:
        self.models = models = CodonModels(code, frequencies)
        self.pairs = pairs = CodonPairs(code, counts)
        graph = models.graph
        low, high = graph.number_of.take(pairs.low), graph.number_of.take(pairs.high)
        self._cells = low * graph.size + high
        self._mirrored_cells = high * graph.size + low
        self._edge_kinds = np.eye(4)[graph.kind]
        with np.errstate(divide="ignore"):
            log_roots = np.log(frequencies) / 2
        owners = pairs.owners
        self.stationary = pairs.totals(log_roots[owners, pairs.low] + log_roots[owners, pairs.high])
        """The part of the log likelihood that no parameter enters: all of it at t = 0."""
        self._chain = SquaringChain()
        self._generators: Floats = np.zeros((_CHUNK, graph.size, graph.size))

    def evaluate(
        self, rows: Ints, points: Floats, precision: float = EXACT, *, curvature: bool = True
    ) -> Evaluation:
        """Return values and derivatives. Without ``curvature`` the Hessian is left at 0."""
        rates, shares, slopes = self._rates(rows, points)
        value, by_kind = np.empty(len(rows)), np.empty((len(rows), 4))
        hessian = np.zeros((len(rows), 3, 3))
        stack_rates = rates if curvature else rates[:, :1]
        for chunk, generators, stack in self._exponentials(rows, stack_rates, precision):
            value[chunk], by_kind[chunk], hessian[chunk] = self._sum(rows[chunk], generators, stack)

        by_kind *= rates[:, 0]
        gradient = np.empty((len(rows), 3))
        gradient[:, T] = by_kind.sum(axis=1)
        gradient[:, KAPPA:] = (slopes * by_kind[:, None, :]).sum(axis=2)
        if curvature:
            # The rates are themselves curved in the parameters.
            products = slopes[:, :, None, :] * slopes[:, None, :, :]
            spread = (products * shares[:, None, None, :]).sum(axis=3, keepdims=True)
            hessian[:, 1:, 1:] += ((products - spread) * by_kind[:, None, None, :]).sum(axis=3)
            hessian[:, T, T] += gradient[:, T]
        return Evaluation(value + self.stationary[rows], gradient, hessian)

    def scores(self, rows: Ints, points: Floats) -> Floats:
        """Return the gradient that one observation of each cell gives; 0 outside ``rows``."""
        scores = np.zeros((len(self.pairs.counts), 3))
        rates = self._rates(rows, points)[0]
        for chunk, generators, stack in self._exponentials(rows, rates, EXACT):
            cells, owners = self.pairs.cells_of(rows[chunk])
            observed = self._observed(stack, cells, owners)
            along_t = self._observed(generators[:, :1] @ stack[:, :1], cells, owners)
            scores[cells] = ratio(np.vstack([along_t, observed[1:]]), observed[0], 0.0).T
        return scores

    def _rates(self, rows: Ints, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Return t times each kind's rate with its two derivatives (n, 3, 4); shares; slopes."""
        flux = self.models.flux[rows]
        shares = kind_shares(flux, points)
        slopes = share_slopes(shares)
        rates = ratio(shares * np.exp(points)[:, T, None], flux, 0.0)[:, None, :]
        return np.concatenate([rates, rates * slopes], axis=1), shares, slopes

    def _exponentials(
        self, rows: Ints, rates: Floats, precision: float
    ) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Yield positions in ``rows``, with their stacks of Qt and of P(t) in symmetric form."""
        models, depth = self.models, rates.shape[1]
        exits = np.matmul(rates[:, :1], models.outflow[rows])[:, 0] * (models.pi[rows] > 0)
        halvings = _halvings(exits.max(axis=1), precision)
        centre = np.minimum((exits * models.pi[rows]).sum(axis=1), _FARTHEST_CENTRE)
        for count in np.unique(halvings).tolist():
            alike = np.flatnonzero(halvings == count)
            for start in range(0, len(alike), _CHUNK // depth):
                chunk = alike[start : start + _CHUNK // depth]
                used = self._generators[: len(chunk) * depth]
                entries = models.symmetric_entries(
                    rows[chunk].repeat(depth), rates[chunk].reshape(-1, 4)
                )
                models.fill(used, *entries)
                generators = used.reshape(len(chunk), depth, *used.shape[1:])
                yield chunk, generators, self._chain.forward(generators, count, centre[chunk])

    def _observed(self, stack: Floats, cells: Ints, owners: Ints) -> Floats:
        """Return a stack's entries at the observed codon pairs, shape (depth, cells)."""
        depth, area = stack.shape[1], stack.shape[2] * stack.shape[3]
        first = owners * (depth * area) + self._cells[cells]
        observed: Floats = stack.take(first + np.arange(depth)[:, None] * area)
        return observed

    def _sum(self, rows: Ints, generators: Floats, stack: Floats) -> tuple[Floats, Floats, Floats]:
        """Sum over codon pairs: the value, the gradient in the four rates, the Hessian's bulk."""
        cells, owners = self.pairs.cells_of(rows)
        starts = np.searchsorted(owners, np.arange(len(rows)))
        counts = self.pairs.counts[cells]
        observed = self._observed(stack, cells, owners)
        possible = observed[0] > 0
        probability = np.where(possible, observed[0], 1.0)
        value = np.add.reduceat(np.where(possible, counts * np.log(probability), -np.inf), starts)

        weights = np.zeros_like(stack[:, :1])
        flat, base, half = weights.reshape(-1), owners * weights[0].size, counts / probability / 2
        flat[base + self._cells[cells]] = half
        flat[base + self._mirrored_cells[cells]] += half
        adjoint, second = self._chain.backward(weights)
        hessian = np.zeros((len(rows), 3, 3))
        if stack.shape[1] > 1:
            # In log t no chain is needed: the derivative of exp(A) is A exp(A).
            along_t = generators[:, :1] @ stack[:, :1]
            weighted = weights @ generators[:, :1]
            cross = inner_products(weighted, stack[:, 1:])
            cross += inner_products(weights @ stack[:, :1], generators[:, 1:])
            hessian[:, :1, :1] = inner_products(weighted, along_t)
            hessian[:, 0, 1:] = hessian[:, 1:, 0] = cross[:, 0]
            hessian[:, 1:, 1:] = second
            scores = np.vstack([self._observed(along_t, cells, owners), observed[1:]]) / probability
            outer = scores[:, None] * scores * counts
            hessian -= np.add.reduceat(outer, starts, axis=2).transpose(2, 0, 1)
        return value, self._by_kind(rows, adjoint[:, 0]), hessian

    def _by_kind(self, rows: Ints, adjoint: Floats) -> Floats:
        """Turn a gradient in the entries of Qt into one in the four rates."""
        models, graph = self.models, self.models.graph
        edges = adjoint.reshape(len(rows), -1).take(graph.low * graph.size + graph.high, axis=1)
        edges *= 2 * models.edge_weights[rows]
        gains = np.matmul(edges[:, None, :], self._edge_kinds)[:, 0]
        by_kind: Floats = gains - (models.outflow[rows] * diagonals(adjoint)[:, None]).sum(axis=2)
        return by_kind
