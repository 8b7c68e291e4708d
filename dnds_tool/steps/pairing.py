"""Chooses the pairs: all, adjacent records, a reference against the rest, or a list."""

import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from dnds_tool.core import limits
from dnds_tool.core.arrays import Ints
from dnds_tool.core.errors import InputError
from dnds_tool.core.faults import letter_fault, unequal_fault
from dnds_tool.core.gene import Fault, Gene
from dnds_tool.core.pair_plan import PairPlan
from dnds_tool.core.status import Status
from dnds_tool.formats.columns import MISSING

_ROWS_OF_ONE_FAULT = 100_000
"""Past this, an unaligned gene is an error at once, and not that many rows that all say so."""
# In gene_12 the number is no version, as it is in gene12_1 and in gene.1.
_VERSION = re.compile(r"(\.|(?<=\d)[_-])([tp]|mRNA|R|P)?(\d{1,2}|[A-Z])$")
_Pair = tuple[str, str]


def every_pair(gene: Gene) -> Gene:
    if gene.pairs is None and len(gene.names) > 2:
        if PairPlan.every_pair(len(gene.names)).size > _ROWS_OF_ONE_FAULT and not is_even(gene):
            fault = letter_fault(gene.names[0], gene.sequences[0])
            fault = fault or unequal_fault(_sound_lengths(gene))
            raise InputError(f"{gene.name} is not an alignment: {fault.message if fault else ''}.")
        if len(gene.names) > limits.SEQUENCES_IN_ALIGNMENT:
            raise InputError(
                f"{gene.name} has {len(gene.names):,} sequences, over the limit of "
                f"{limits.SEQUENCES_IN_ALIGNMENT:,} for all pairs. Choose pairs with --pairs."
            )
    return with_partner(gene)


def with_partner(gene: Gene) -> Gene:
    """Give a lone sequence a row that says so."""
    if len(gene.names) > 1 or gene.pairs:
        return gene
    fault = Fault(Status.SINGLE_SEQUENCE, f"{gene.names[0]} is one sequence, and a pair needs two")
    return _extended(gene, {MISSING: (gene.faults or {}).get(0, fault)})


def empty_gene(name: str, file: str) -> Gene:
    """Stand in for an empty file, such as a failed aligner leaves among many good ones."""
    return Gene(
        name, [MISSING], [b""], faults={0: Fault(Status.MISSING_SEQUENCE, f"{file} is empty")}
    )


def against_reference(gene: Gene, reference: str) -> Gene:
    if reference not in gene.names:
        gene = _extended(
            gene,
            {
                reference: NameIndex(
                    gene.names, f"{gene.name}, whose first name is {gene.names[0]}"
                ).fault(reference)
            },
        )
    at = gene.names.index(reference)
    others = np.delete(np.arange(len(gene.names)), at)
    return _planned(gene, np.stack([np.full_like(others, at), others], axis=1))


def rejoined(pairs: Iterable[Gene]) -> Iterator[Gene]:
    """Put adjacent pairs back into their alignment, for settings that draw on all of it."""
    for name, group in groupby(map(with_partner, pairs), lambda gene: gene.name):
        parts = list(group)
        whole = Gene(
            name,
            [name for part in parts for name in part.names],
            [letters for part in parts for letters in part.sequences],
            PairPlan.of(2 * len(parts), np.arange(2 * len(parts)).reshape(-1, 2)),
            {2 * n + i: f for n, part in enumerate(parts) for i, f in (part.faults or {}).items()},
        )
        yield from [whole] if len(parts) > 1 and is_even(whole) else parts


def separate_pairs(gene: Gene) -> Iterator[Gene]:
    """Yield each pair as a gene of its own, to be aligned."""
    plan = gene.plan
    for start in range(0, plan.size, 10_000):
        first, second = plan.part(start, start + 10_000).indices()
        for i, j in zip(first.tolist(), second.tolist(), strict=True):
            yield _pair_gene(gene.name, (gene, i), (gene, j))


def is_even(*genes: Gene) -> bool:
    """Whether all the sound sequences have one length."""
    return len({length for gene in genes for _, length in _sound_lengths(gene)}) <= 1


class PairList:
    """A list of pairs, which refers either to a pool of sequences or into alignments."""

    def __init__(
        self, genes: Sequence[Gene], read: Callable[[Container[str]], list[_Pair]]
    ) -> None:
        self.genes = genes
        self._homes: dict[str, dict[int, int]] = {}
        """For each name, the genes that have it and its number in each."""
        for home, gene in enumerate(genes):
            for number, name in enumerate(gene.names):
                self._homes.setdefault(name, {})[home] = number
        self.pairs = read(self._homes)

    @cached_property
    def is_within_alignments(self) -> bool:
        if 2 * sum(map(is_even, self.genes)) <= len(self.genes):
            return False
        found = [(a, b) for a, b in self.pairs if a in self._homes and b in self._homes]
        together = ((a, b) for a, b in found if self._homes[a].keys() & self._homes[b].keys())
        if not self._names_recur:
            return len(self.genes) == 1 or 0 < len(found) == len(list(together))
        if len(self.genes) == 2:
            return all(a != b for a, b in found) and _are_two_loci(*self.genes)
        return any(a != b for a, b in together)

    @property
    def needs_aligning(self) -> bool:
        """Equal lengths are chance in a pool of unaligned CDS, so then every pair is aligned."""
        return not self.is_within_alignments and not is_even(*self.genes)

    def __iter__(self) -> Iterator[Gene]:
        if not self.is_within_alignments:
            return self._from_pool()
        if self._names_recur:  # the names are of species, and each pair is wanted for each gene
            return (_with_pairs(gene, self.pairs) for gene in self.genes)
        by_home: dict[int, list[_Pair]] = {}
        for a, b in self.pairs:
            home = min(self._homes.get(a) or self._homes.get(b) or [0])
            by_home.setdefault(home, []).append((a, b))
        return (_with_pairs(self.genes[home], by_home[home]) for home in sorted(by_home))

    @cached_property
    def _names_recur(self) -> bool:
        return any(len(self._homes.get(name, ())) > 1 for pair in self.pairs for name in pair)

    def _from_pool(self) -> Iterator[Gene]:
        index = NameIndex(self._homes, "the input")

        def find(name: str, column: int) -> tuple[Gene, int]:
            if name not in self._homes:
                return Gene("", [name], [b""], faults={0: index.fault(name)}), 0
            found = list(self._homes[name])
            if len(found) > 1 and len(self.genes) > 2:
                raise InputError(
                    f"The listed name '{name}' is in both {self.genes[found[0]].name} and "
                    f"{self.genes[found[1]].name}. A name may recur only in two CDS files, where "
                    "each column of the list has its own file."
                )
            home = found[column if len(found) > 1 else 0]
            return self.genes[home], self._homes[name][home]

        for a, b in self.pairs:
            yield _pair_gene(f"{a}-{b}", find(a, 0), find(b, 1))


class NameIndex:
    """Finds the name that a user most likely meant."""

    def __init__(self, names: Iterable[str], where: str) -> None:
        self._names, self._where = names, where

    @cached_property
    def _by_form(self) -> dict[str, str]:
        loose = {form: name for name in self._names for form in _forms(name)[1:]}
        return loose | {_plain(name): name for name in self._names}

    def fault(self, name: str) -> Fault:
        near = next(filter(None, map(self._by_form.get, _forms(name))), None)
        hint = f"; did you mean {near}?" if near else ""
        return Fault(Status.MISSING_SEQUENCE, f"{name} is not in {self._where}{hint}")


def _forms(name: str) -> list[str]:
    """Spell a name plainly; then as each identifier in it, with and without a version suffix."""
    parts = re.split(r"[|:]", name)
    parts = [part for part in parts if re.search(r"\d", part) and not part.isdigit()] or parts[-1:]
    return [_plain(form) for form in (name, *parts, *(_VERSION.sub("", x) for x in parts)) if form]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def _are_two_loci(one: Gene, other: Gene) -> bool:
    """Tell two alignments of the same taxa from two species' CDS, which have no gaps."""
    lengths = sorted(max(map(len, gene.sequences)) for gene in (one, other))
    has_gaps = any(b"-" in letters for gene in (one, other) for letters in gene.sequences)
    return has_gaps or lengths[0] < 0.9 * lengths[1]


def _with_pairs(gene: Gene, pairs: Sequence[_Pair]) -> Gene:
    present, index = set(gene.names), NameIndex(gene.names, gene.name)
    absent = dict.fromkeys(name for pair in pairs for name in pair if name not in present)
    gene = _extended(gene, {name: index.fault(name) for name in absent})
    place = {name: number for number, name in enumerate(gene.names)}
    return _planned(gene, np.array([(place[a], place[b]) for a, b in pairs]))


def _sound_lengths(gene: Gene) -> list[tuple[str, int]]:
    faults = gene.faults or {}
    named = enumerate(zip(gene.names, gene.sequences, strict=True))
    return [(name, len(letters)) for number, (name, letters) in named if number not in faults]


def _planned(gene: Gene, listed: Ints) -> Gene:
    if not len(listed):
        return with_partner(gene)
    return replace(gene, pairs=PairPlan.of(len(gene.names), listed))


def _extended(gene: Gene, absent: Mapping[str, Fault]) -> Gene:
    faults = (gene.faults or {}) | dict(enumerate(absent.values(), len(gene.names)))
    sequences = gene.sequences + [b""] * len(absent)
    return Gene(gene.name, [*gene.names, *absent], sequences, None, faults or None)


def _pair_gene(name: str, *members: tuple[Gene, int]) -> Gene:
    faults = {
        side: gene.faults[number]
        for side, (gene, number) in enumerate(members)
        if gene.faults and number in gene.faults
    }
    names = [gene.names[number] for gene, number in members]
    return Gene(name, names, [gene.sequences[n] for gene, n in members], None, faults or None)
