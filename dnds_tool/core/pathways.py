"""The pathways between two codons, and the differences counted along them."""

from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints, ratio
from dnds_tool.core.codon_model import DIFFERS, IS_TRANSITION, change_kinds
from dnds_tool.core.genetic_code import GeneticCode

KINDS = ("Sd_ts", "Sd_tv", "Nd_ts", "Nd_tv")
"""The columns that hold the four kinds of change."""
ORDERS: Ints = np.array(list(permutations(range(3))))
"""The six orders in which the three positions can change."""


@dataclass(frozen=True)
class Pathways:
    """Six pathways of three steps for every codon pair.

    A step at a position where the codons agree changes nothing. Codons that differ twice
    thus have each of their two pathways three times, which leaves averages as they are.
    """

    source: Ints
    target: Ints
    """The codon before and after each step, shape (64, 64, 6, 3)."""
    is_open: Bools
    """Whether a pathway avoids stop codons, shape (64, 64, 6)."""
    kinds: Floats
    """The steps of each kind along each pathway, shape (64, 64, 6, 4)."""

    @property
    def is_blocked(self) -> Bools:
        """Whether every pathway meets a stop, shape (64, 64)."""
        return np.asarray(~self.is_open.any(axis=2))

    def average(self, values: Floats, weights: Floats | None = None) -> Floats:
        """Average (64, 64, 6, k) values over the open pathways. A blocked pair gets 0."""
        open_weights = self.is_open * (1.0 if weights is None else weights)
        total = (values * open_weights[..., None]).sum(axis=2)
        means = ratio(total, open_weights.sum(axis=2)[..., None], 0.0)
        # Exactly symmetric, so that swapping the sequences cannot change a bit.
        return (means + means.transpose(1, 0, 2)) / 2


@cache
def pathways(code: GeneticCode) -> Pathways:
    first, second = np.indices((64, 64))[..., None, None]
    position_bits = np.array([48, 12, 3])[ORDERS]
    changed = np.cumsum(position_bits, axis=1)
    target = first & ~changed | second & changed
    source = first & ~(changed - position_bits) | second & (changed - position_bits)
    is_open = code.sense[target].all(axis=3) & code.sense[:, None, None]
    kinds = change_kinds(code).reshape(4, -1).T.astype(np.uint8).take(source * 64 + target, axis=0)
    along = kinds[..., 0, :] + kinds[..., 1, :] + kinds[..., 2, :]
    return Pathways(source, target, is_open, along.astype(float))


def differences(code: GeneticCode, acceptance: Floats | None = None) -> dict[str, Floats]:
    """Return each codon pair's differences of the four kinds, and ``no_pathway``.

    Pathways weigh the same, or the product of their steps' ``acceptance``. Where all are blocked,
    two differences are nonsynonymous, and one of three is synonymous, as in PAML.
    """
    paths = pathways(code)
    weights = None if acceptance is None else acceptance[paths.source, paths.target].prod(axis=3)
    counts = paths.average(paths.kinds, weights)
    steps, transitions = DIFFERS.sum(axis=2), IS_TRANSITION.sum(axis=2)
    changes = np.stack([transitions, steps - transitions], axis=2)
    synonymous = changes * (steps == 3)[..., None] / 3
    blocked = paths.is_blocked
    counts[blocked] = np.concatenate([synonymous, changes - synonymous], axis=2)[blocked]
    return dict(zip(KINDS, np.moveaxis(counts, 2, 0), strict=True)) | {"no_pathway": blocked * 1.0}


@cache
def neighbours(code: GeneticCode) -> Ints:
    """Count each codon's sense neighbours by kind of change and position, shape (4, 64, 3)."""
    counts: Ints = (change_kinds(code)[..., None] & DIFFERS).sum(axis=2)
    return counts


def synonymous_alternatives(code: GeneticCode) -> Ints:
    """Return 0 for a nondegenerate position up to 3 for a fourfold one, shape (64, 3)."""
    counts: Ints = neighbours(code)[:2].sum(axis=0)
    return counts
