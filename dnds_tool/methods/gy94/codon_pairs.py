"""Sparse counts of unordered codon pairs: all that the likelihood needs of two sequences."""

from functools import cache

import numpy as np

from dnds_tool.core.arrays import Floats, Ints, offsets_of, ranges, rowwise_product
from dnds_tool.core.cells import HIGH_CODON, LOW_CODON
from dnds_tool.core.genetic_code import GeneticCode
from dnds_tool.core.pathways import KINDS, differences


@cache
def pathway_kinds(code: GeneticCode) -> Floats:
    """Return each unordered pair's differences of the four kinds, shape (2080, 4)."""
    counted = differences(code)
    return np.stack([counted[kind][LOW_CODON, HIGH_CODON] for kind in KINDS], axis=1)


class CodonPairs:
    """The non-zero *cells* of counts (n, 2080), laid end to end in the order of their rows."""

    def __init__(self, code: GeneticCode, counts: Floats) -> None:
        self.rows = len(counts)
        seen = (counts > 0) & code.sense[LOW_CODON] & code.sense[HIGH_CODON]
        self.owners, self.numbers = np.divmod(np.flatnonzero(seen), len(LOW_CODON))
        self.counts: Floats = counts[self.owners, self.numbers]
        self.low, self.high = LOW_CODON.take(self.numbers), HIGH_CODON.take(self.numbers)
        self._sizes = np.bincount(self.owners, minlength=self.rows)
        self._offsets = offsets_of(self._sizes)
        self.codons = self.totals(1.0)
        self.differing = self.totals(1.0 * (self.low != self.high))
        self.differences = rowwise_product(counts, pathway_kinds(code))

    def cells_of(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return the cells of the rows, and for each cell the position of its row in ``rows``."""
        sizes = self._sizes[rows]
        return ranges(self._offsets[rows], sizes), np.repeat(np.arange(len(rows)), sizes)

    def totals(self, values: Floats | float) -> Floats:
        """Sum a value of each cell over the codons of each row."""
        return np.bincount(self.owners, self.counts * values, self.rows).astype(float)
