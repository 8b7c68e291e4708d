"""The two columns that hold a vector for each pair, as compact text."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dnds_tool.core.arrays import Floats
from dnds_tool.core.cells import HIGH_CODON, LOW_CODON
from dnds_tool.core.digits import SIGNIFICANT_DIGITS
from dnds_tool.core.genetic_code import CODONS
from dnds_tool.formats.columns import MISSING

_NUMBER = f"%.{SIGNIFICANT_DIGITS}g"


@cache
def _pair_names() -> list[str]:
    return [f"{CODONS[i]}/{CODONS[j]}" for i, j in zip(LOW_CODON, HIGH_CODON, strict=True)]


@cache
def _pair_numbers() -> dict[str, int]:
    return {name: number for number, name in enumerate(_pair_names())}


def _write_dense(vector: Floats) -> str:
    return ",".join([_NUMBER] * len(vector)) % tuple(vector.tolist())


def _read_dense(text: str, vector: Floats) -> None:
    vector[:] = np.array(text.split(","), float).reshape(len(vector))


def _write_sparse(vector: Floats) -> str:
    names, present = _pair_names(), np.flatnonzero(vector)
    entries = zip(present.tolist(), vector[present].tolist(), strict=True)
    return ",".join([f"{names[number]}:{_NUMBER % count}" for number, count in entries])


def _read_sparse(text: str, vector: Floats) -> None:
    numbers, words = _pair_numbers(), text.replace(":", ",").split(",")
    vector[:] = 0
    vector[[numbers[name] for name in words[::2]]] = np.array(words[1::2], float)


class VectorColumn(NamedTuple):
    width: int
    write: Callable[[Floats], str]
    read: Callable[[str, Floats], None]

    def encode(self, vectors: Floats) -> list[str]:
        return [MISSING if np.isnan(vector[0]) else self.write(vector) for vector in vectors]

    def decode(self, texts: Sequence[str]) -> Floats:
        """Raise ValueError or KeyError for text that ``encode`` could not have written."""
        vectors = np.full((len(texts), self.width), np.nan)
        for text, vector in zip(texts, vectors, strict=True):
            if text != MISSING:
                self.read(text, vector)
                if not (np.isfinite(vector) & (vector >= 0)).all():
                    raise ValueError(text)
        return vectors


VECTOR_COLUMNS = {
    "frequencies": VectorColumn(64, _write_dense, _read_dense),
    "codon_pairs": VectorColumn(len(LOW_CODON), _write_sparse, _read_sparse),
}
