"""The codon substitution model of Yang & Nielsen (2000), eqs 1-7, for many pairs at once."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints, ratio, rowwise_product
from dnds_tool.core.genetic_code import CODON_BASES, GeneticCode

DIFFERS: Bools = CODON_BASES[:, None, :] != CODON_BASES[None, :, :]
"""Whether two codons differ at each position, shape (64, 64, 3)."""
IS_TRANSITION: Bools = (CODON_BASES[:, None, :] ^ CODON_BASES[None, :, :]) == 1
"""Whether that difference is a transition: T and C are 0 and 1, A and G are 2 and 3."""
ONE_STEP: Bools = DIFFERS.sum(axis=2) == 1
BASE_AT_POSITION: Floats = np.eye(4)[CODON_BASES].reshape(64, 12)
"""Maps codon counts to base counts at the three positions."""

SYN_TS, SYN_TV, NON_TS, NON_TV = range(4)
"""The four kinds of change, in the order that every array of them uses."""


@cache
def change_kinds(code: GeneticCode) -> Bools:
    """Return which one-step changes between sense codons are of each kind, shape (4, 64, 64)."""
    allowed = ONE_STEP & code.sense & code.sense[:, None]
    transition = IS_TRANSITION.any(axis=2)
    return np.array(
        [
            allowed & (code.synonymous == synonymous) & (transition == is_transition)
            for synonymous in (True, False)
            for is_transition in (True, False)
        ]
    )


def frequencies_from_bases(code: GeneticCode, bases: Floats) -> Floats:
    """Return codon frequencies (n, 64) as products of base frequencies (n, 3, 4), without stops."""
    product = bases[:, 0, :, None, None] * bases[:, 1, None, :, None] * bases[:, 2, None, None, :]
    return _normalised(product.reshape(-1, 64) * code.sense)


def codon_frequencies(code: GeneticCode, counts: Floats, model: str) -> Floats:
    """Return ``equal``, ``f1x4``, ``f3x4`` or ``f61`` frequencies from codon counts (n, 64)."""
    if model == "equal":
        return _normalised(np.ones_like(counts) * code.sense)
    if model == "f61":
        return _normalised(counts)
    bases = rowwise_product(counts, BASE_AT_POSITION).reshape(-1, 3, 4)
    if model == "f1x4":
        bases = np.repeat(bases.sum(axis=1, keepdims=True), 3, axis=1)
    return frequencies_from_bases(code, bases)


def _normalised(weights: Floats) -> Floats:
    return ratio(weights, weights.sum(axis=1, keepdims=True), 0.0)


def kind_rates(kappa: Floats, omega: Floats) -> Floats:
    """Return the factor of eq 1 for each kind of change, shape (n, 4)."""
    return np.stack([kappa, np.ones_like(kappa), kappa * omega, omega], axis=1)


@dataclass(frozen=True)
class CodonGraph:
    """The sense codons of a code, renumbered from 0, and the one-step changes between them."""

    codons: Ints
    number_of: Ints
    """The new number of each of the 64 codons."""
    low: Ints
    high: Ints
    kind: Ints
    """``low``, ``high`` and ``kind`` list each change once, whichever its direction."""
    neighbours: Floats
    """Shape (size, 4 * size): maps frequencies to each codon's neighbours' total, by kind."""

    @property
    def size(self) -> int:
        return len(self.codons)


@cache
def codon_graph(code: GeneticCode) -> CodonGraph:
    codons = np.flatnonzero(code.sense)
    kinds = change_kinds(code)[:, codons][:, :, codons]
    kind, low, high = np.nonzero(np.triu(kinds))
    neighbours = np.concatenate(list(kinds), axis=1).astype(float)
    return CodonGraph(codons, np.cumsum(code.sense) - 1, low, high, kind, neighbours)


class CodonModels:
    """One model for each pair, fixed in its codon frequencies and free in its rates.

    Rate matrices come in the symmetric form ``sqrt(pi_i) q_ij / sqrt(pi_j)``, whose exponential
    is the same transform of P(t).
    """

    def __init__(self, code: GeneticCode, frequencies: Floats) -> None:
        graph = self.graph = codon_graph(code)
        self.pi = np.ascontiguousarray(frequencies[:, graph.codons])
        self.outflow = rowwise_product(self.pi, graph.neighbours).reshape(-1, 4, graph.size)
        """The summed frequency of each codon's neighbours, by kind of change."""
        self.flux: Floats = (self.outflow * self.pi[:, None, :]).sum(axis=2)
        """Substitutions per codon of each kind, at unit rates."""
        root = np.sqrt(self.pi)
        self.edge_weights = root.take(graph.low, axis=1) * root.take(graph.high, axis=1)

    def symmetric_entries(self, rows: Ints, rates: Floats) -> tuple[Floats, Floats]:
        """Return the entries at the graph's changes and on the diagonal, for rates by kind."""
        edges = self.edge_weights[rows] * rates.take(self.graph.kind, axis=1)
        diagonal = -np.matmul(rates[:, None, :], self.outflow[rows])[:, 0, :]
        # A codon of frequency 0 is never reached, and its rate would only widen the spectrum.
        return edges, diagonal * (self.pi[rows] > 0)

    def fill(self, matrices: Floats, edges: Floats, diagonal: Floats) -> None:
        """Write entries into matrices that are zero elsewhere, and may be padded."""
        graph, width = self.graph, matrices.shape[-1]
        flat = matrices.reshape(len(matrices), -1)
        flat[:, graph.low * width + graph.high] = edges
        flat[:, graph.high * width + graph.low] = edges
        flat[:, : graph.size * (width + 1) : width + 1] = diagonal
