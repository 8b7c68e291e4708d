"""Gathers the pairs of a single alignment into square matrices."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dnds_tool.core.arrays import Floats
from dnds_tool.report.tally import numbers

MOST_SEQUENCES = 1_000
"""A heat map has fewer pixels than this on a side."""


class PairMatrix:
    """Keeps the first method's values, and gives up on meeting a second gene."""

    def __init__(self, quantities: Sequence[str]) -> None:
        self.quantities = quantities
        self.gene = self.method = ""
        self.names: list[str] = []
        self.is_cut = False
        self.is_one_gene = True
        self._values = np.empty((len(quantities), 0, 0), np.float32)
        self._seen = np.empty((0, 0), bool)

    def add(self, frame: pd.DataFrame) -> None:
        if not self.names:
            self.gene, self.method = frame["gene"].iloc[0], frame["method"].iloc[0]
        self.is_one_gene &= bool((frame["gene"] == self.gene).all())
        if not self.is_one_gene:
            return
        frame = frame[frame["method"] == self.method]
        self._admit(pd.unique(frame[["seq1", "seq2"]].to_numpy(object).ravel()).tolist())
        index = pd.Index(self.names)
        first, second = (index.get_indexer(pd.Index(frame[name])) for name in ("seq1", "seq2"))
        known = (first >= 0) & (second >= 0)
        values = np.stack([numbers(frame, name)[known] for name in self.quantities])
        for rows, columns in ((first[known], second[known]), (second[known], first[known])):
            self._values[:, rows, columns] = values
            self._seen[rows, columns] = True

    def _admit(self, names: list[str]) -> None:
        everyone = list(dict.fromkeys(self.names + names))
        self.is_cut |= len(everyone) > MOST_SEQUENCES
        self.names = everyone[:MOST_SEQUENCES]
        if more := len(self.names) - len(self._seen):
            self._seen = np.pad(self._seen, (0, more))
            padding = ((0, 0), (0, more), (0, more))
            self._values = np.pad(self._values, padding, constant_values=np.nan)

    @property
    def applies(self) -> bool:
        """Whether there is a picture: a list of pairs leaves most of a matrix empty."""
        size = len(self.names)
        return bool(
            self.is_one_gene
            and size >= 3
            and self._seen.sum() > size * (size - 1) * 2 / 3
            and not np.isnan(self._values).all()
        )

    def values(self, quantity: str) -> Floats:
        square: Floats = self._values[self.quantities.index(quantity)]
        return square
