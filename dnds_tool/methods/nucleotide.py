"""Nucleotide distances: base pairs counted at chosen sites, a model, and the delta method."""

from collections.abc import Callable
from functools import cache

import numpy as np

from dnds_tool.core.arrays import Bools, Floats
from dnds_tool.core.batch import Batch
from dnds_tool.core.cells import CellTable, cell_table
from dnds_tool.core.estimates import Estimates
from dnds_tool.core.genetic_code import BASES, CODON_BASES, GeneticCode
from dnds_tool.core.pathways import synonymous_alternatives
from dnds_tool.core.settings import Settings
from dnds_tool.core.status import Note, Status
from dnds_tool.methods.base import NucleotideMethod
from dnds_tool.methods.corrections import minus_log, steepness
from dnds_tool.methods.nucleotide_models import BASE_PAIRS, Numbers, Pattern, Terms

_COUNTS = tuple(f"n_{pair}" for pair in BASE_PAIRS)
_IMAGINARY_STEP = 1e-30
"""f(x + ih) has the imaginary part h f'(x), exactly so for a step this small."""


class Nucleotide(NucleotideMethod):
    site_columns = ("sites", "gc", "gc1", "gc2")
    diff_columns = _COUNTS
    distance_columns = ("d",)

    def __init__(
        self,
        model: Callable[[Pattern], Terms],
        title: str,
        *citations: str,
        has_gamma: bool = True,
        uses_base_frequencies: bool = True,
        options: tuple[str, ...] = (),
    ) -> None:
        self.model, self.name, self.title, self.citations = model, model.__name__, title, citations
        self.has_gamma, self.uses_base_frequencies = has_gamma, uses_base_frequencies
        self.options = ("positions", *options)

    def needs_frame(self, settings: Settings) -> bool:
        return settings.positions != "all"

    def table(self, settings: Settings) -> CellTable:
        return _table(settings.genetic_code, settings.positions)

    def sites(self, batch: Batch, settings: Settings) -> Estimates:
        sums = batch.tally(self.table(settings))
        sites = sums["sites"]
        gc1, gc2 = sums["gc1"] / sites, sums["gc2"] / sites
        rows = Estimates.of(sites=sites, gc=(gc1 + gc2) / 2, gc1=gc1, gc2=gc2)
        rows.mark(sites == 0, Status.NO_SITES)
        return rows

    def diffs(self, batch: Batch, settings: Settings) -> Estimates:
        sums = batch.tally(self.table(settings))
        return Estimates.of(**{name: sums[name] for name in _COUNTS})

    def distance(self, counts: Estimates, settings: Settings) -> Estimates:
        proportions = _proportions(counts)
        pattern = Pattern(proportions, _gc_mismatch(counts, settings))
        terms = self.model(pattern)
        d = sum(np.where(w == 0, 0, w * minus_log(x, settings.gamma)) for w, x in terms)
        rows = Estimates.of(d=np.maximum(d, 0.0))
        identical = pattern.P + pattern.Q == 0
        rows.mark(identical, Status.IDENTICAL)
        rows.put(identical, 0.0, "d")
        rows.note(np.less(d, 0) & ~identical, Note.NEGATIVE_DISTANCE)
        lacks_base: Bools = np.any(np.equal(pattern.frequencies, 0), axis=0)
        undefined: Bools = np.any([~np.isfinite(x) for _, x in terms], axis=0)
        rows.mark(np.isnan(rows["d"]) & undefined & lacks_base, Status.NO_SITES)
        rows.mark(np.isnan(rows["d"]), Status.SATURATED)
        return rows

    def variance(self, rows: Estimates, settings: Settings) -> Floats:
        proportions, gamma = _proportions(rows), settings.gamma
        mean, mean_square = np.zeros(len(rows)), np.zeros(len(rows))
        for number in range(len(proportions)):
            proportion: Floats = proportions[number]
            moved: Numbers = proportions.astype(complex)
            moved[number] += _IMAGINARY_STEP * 1j
            slope = np.zeros(len(rows))
            for w, x in self.model(Pattern(moved, _gc_mismatch(rows, settings))):
                weight = np.asarray(w)
                change = weight.imag * minus_log(x.real, gamma)
                change -= weight.real * steepness(x.real, gamma) * x.imag
                slope += np.where((w == 0) | (proportion == 0), 0, change / _IMAGINARY_STEP)
            mean += proportion * slope
            mean_square += proportion * slope**2
        return np.where(rows["d"] == 0, 0.0, (mean_square - mean**2) / rows["sites"])


def _proportions(rows: Estimates) -> Floats:
    return np.array([rows[name] for name in _COUNTS]) / rows["sites"]


def _gc_mismatch(rows: Estimates, settings: Settings) -> Floats | None:
    return rows["gc1"] + rows["gc2"] - 2 * rows["gc1"] * rows["gc2"] if settings.bulmer else None


def _chosen(code: GeneticCode, positions: str) -> Bools:
    """Return which positions of each codon pair count, shape (64, 64, 3)."""
    third = np.arange(3) == 2
    if positions == "4fold":
        fourfold = (synonymous_alternatives(code) == 3) & third
        same_family = (CODON_BASES[:, None, :2] == CODON_BASES[:, :2]).all(axis=2)
        return np.asarray(fourfold[:, None] & same_family[..., None])
    chosen = np.array([digit in positions for digit in "123"])
    return np.broadcast_to(chosen, (64, 64, 3))


@cache
def _table(code: GeneticCode, positions: str) -> CellTable:
    framed = positions != "all"
    # Without a frame a symbol is one base, which is the third base of codons 0 to 3.
    chosen = _chosen(code, positions if framed else "3")
    first, second = CODON_BASES[:, None, :], CODON_BASES[None, :, :]
    low, high = np.minimum(first, second), np.maximum(first, second)
    features = {
        "sites": chosen,
        "gc1": chosen & (first % 2 == 1),
        "gc2": chosen & (second % 2 == 1),
        **{
            name: chosen & (low == BASES.index(x)) & (high == BASES.index(y))
            for name, (x, y) in zip(_COUNTS, map(list, BASE_PAIRS), strict=True)
        },
    }
    usable = code.sense if framed else np.ones(64, bool)
    return cell_table(usable, {name: where.sum(axis=2) for name, where in features.items()})
