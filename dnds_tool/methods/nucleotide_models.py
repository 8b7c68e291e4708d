"""Nucleotide distances, each a sum of terms -w ln x that is undefined unless every x is positive.

The proportions may be complex, which is how ``nucleotide`` differentiates these formulas. A real
part is thus a constant: base frequencies are taken as known, as in the published variances.
"""

from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dnds_tool.core.genetic_code import BASES

Numbers = NDArray[Any]
Terms = list[tuple[Numbers | float, Numbers]]
BASE_PAIRS = tuple(x + y for i, x in enumerate(BASES) for y in BASES[i:])


class Pattern:
    """The proportion of sites with each unordered base pair, as in ``pattern["AG"]``."""

    def __init__(self, proportions: Numbers, gc_mismatch: Numbers | None = None) -> None:
        self._of = dict(zip(BASE_PAIRS, proportions, strict=True))
        self.gc_mismatch = gc_mismatch
        """Bulmer's replacement for 2 theta (1 - theta), if it is to be used."""
        self.P = self["TC"] + self["AG"]
        self.Q = self["TA"] + self["TG"] + self["CA"] + self["CG"]

    def __getitem__(self, pair: str) -> Numbers:
        proportion: Numbers = self._of[pair if pair in self._of else pair[::-1]]
        return proportion

    @cached_property
    def frequencies(self) -> list[Numbers]:
        """Of T, C, A and G, over both sequences."""
        return [(self[x + x] + sum(self[x + y] for y in BASES)) / 2 for x in BASES]

    @cached_property
    def known_frequencies(self) -> list[Numbers]:
        return [frequency.real for frequency in self.frequencies]


def _over(top: Numbers, bottom: Numbers) -> Numbers:
    """Divide, where 0 / 0 is 0: there are no changes between bases that are absent."""
    return top / np.where((top.real == 0) & (bottom.real == 0), 1, bottom)


def jc69(x: Pattern) -> Terms:
    return [(0.75, 1 - 4 * (x.P + x.Q) / 3)]


def k80(x: Pattern) -> Terms:
    return [(0.5, 1 - 2 * x.P - x.Q), (0.25, 1 - 2 * x.Q)]


def k3st(x: Pattern) -> Terms:
    P, Q, R = x.P, x["TA"] + x["CG"], x["TG"] + x["CA"]
    return [(0.25, 1 - 2 * P - 2 * Q), (0.25, 1 - 2 * P - 2 * R), (0.25, 1 - 2 * Q - 2 * R)]


def t92(x: Pattern) -> Terms:
    """Tamura's eq 3, or with Bulmer's term his eq 4."""
    _, c, _, g = x.known_frequencies
    h = 2 * (c + g) * (1 - c - g) if x.gc_mismatch is None else x.gc_mismatch
    return [(h, 1 - _over(x.P, h) - x.Q), ((1 - h) / 2, 1 - 2 * x.Q)]


def tn84(x: Pattern) -> Terms:
    p, frequency = x.P + x.Q, dict(zip(BASES, x.known_frequencies, strict=True))
    h = np.zeros(p.shape)
    for i, j in combinations(BASES, 2):
        h = h + _over(x[i + j].real ** 2, 2 * frequency[i] * frequency[j])
    b = (1 - sum(f * f for f in frequency.values()) + _over(p.real**2, h)) / 2
    return [(b, 1 - _over(p, b))]


def f84(x: Pattern) -> Terms:
    T, C, A, G = x.known_frequencies
    a, b, c = _over(T * C, T + C) + _over(A * G, A + G), T * C + A * G, (T + C) * (A + G)
    first = 1 - _over(x.P, 2 * a) - _over((a - b) * x.Q, 2 * a * c)
    return [(2 * a, first), (2 * (b + c - a), 1 - _over(x.Q, 2 * c))]


def tn93(x: Pattern) -> Terms:
    T, C, A, G = x.known_frequencies
    Y, R = T + C, A + G
    pyrimidines, purines = _over(2 * T * C, Y), _over(2 * A * G, R)
    return [
        (pyrimidines, 1 - _over(x["TC"], pyrimidines) - _over(x.Q, 2 * Y)),
        (purines, 1 - _over(x["AG"], purines) - _over(x.Q, 2 * R)),
        (2 * Y * R - pyrimidines * R - purines * Y, 1 - _over(x.Q, 2 * Y * R)),
    ]


def tk81(x: Pattern) -> Terms:
    t, c, a, g = x.frequencies
    mixed, R = (a + t) * (c + g), x["AC"] + x["TG"]
    weak, strong = x["AA"] + x["TT"] - x["AT"], x["CC"] + x["GG"] - x["CG"]
    return [
        (0.25, (weak * strong - ((x.P - R) / 2) ** 2) / mixed),
        (2 * mixed - 0.25, 1 - (x.P + R) / (2 * mixed)),
    ]


def gin82(x: Pattern) -> Terms:
    t, c, a, g = x.frequencies
    p, q = a + t, c + g
    B = p * q - (x["AC"] + x["AG"] + x["TC"] + x["TG"]) / 2
    E1 = (a * q - (x["AC"] + x["AG"]) / 2) * (t * q - (x["TC"] + x["TG"]) / 2)
    E2 = (c * p - (x["AC"] + x["TC"]) / 2) * (g * p - (x["AG"] + x["TG"]) / 2)
    F1 = x["AA"] + x["TT"] - x["AT"] / 2 - p * p + 3 * a * t
    F2 = x["CC"] + x["GG"] - x["CG"] / 2 - q * q + 3 * c * g
    return [
        (p * q, B / (p * q)),
        (2 * a * t / p, p / (3 * a * t) * (F1 - B + 3 * E1 / B)),
        (2 * c * g / q, q / (3 * c * g) * (F2 - B + 3 * E2 / B)),
    ]
