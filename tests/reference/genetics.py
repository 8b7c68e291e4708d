"""Codons, their neighbours, and the pathways between two of them."""

from collections import Counter
from functools import cache
from itertools import permutations
from typing import NamedTuple

from Bio.Data.CodonTable import unambiguous_dna_by_id

BASES = "TCAG"
CODONS = [x + y + z for x in BASES for y in BASES for z in BASES]
CODES = sorted(unambiguous_dna_by_id)


class Change(NamedTuple):
    """One base replaced in a codon."""

    before: str
    after: str
    position: int
    transition: bool
    synonymous: bool
    to_stop: bool


def amino_acid(codon, code):
    return unambiguous_dna_by_id[code].forward_table.get(codon, "*")


def sense_codons(code):
    return [codon for codon in CODONS if amino_acid(codon, code) != "*"]


def is_transition(x, y):
    return {x, y} in ({"T", "C"}, {"A", "G"})


def change(codon, position, base, code):
    after = codon[:position] + base + codon[position + 1 :]
    return Change(
        before=codon,
        after=after,
        position=position,
        transition=is_transition(codon[position], base),
        synonymous=amino_acid(codon, code) == amino_acid(after, code),
        to_stop=amino_acid(after, code) == "*",
    )


@cache
def changes_at(codon, position, code):
    """The three changes that one position of a codon can undergo."""
    return [change(codon, position, base, code) for base in BASES if base != codon[position]]


@cache
def changes(codon, code):
    """All nine changes to a codon."""
    return [step for position in range(3) for step in changes_at(codon, position, code)]


@cache
def degeneracy(codon, position, code):
    """0, 2 or 4. A threefold site counts as twofold."""
    synonymous = sum(step.synonymous for step in changes_at(codon, position, code))
    return {0: 0, 1: 2, 2: 2, 3: 4}[synonymous]


def differing_positions(first, second):
    return [position for position in range(3) if first[position] != second[position]]


@cache
def pathways(first, second, code):
    """Each order in which the differences can be made one at a time without meeting a stop."""
    found = []
    for order in permutations(differing_positions(first, second)):
        pathway, codon = [], first
        for position in order:
            pathway.append(change(codon, position, second[position], code))
            codon = pathway[-1].after
        if not any(step.to_stop for step in pathway):
            found.append(pathway)
    return found


def weighted_steps(first, second, code, weight_of_step=lambda step: 1):
    """Yield each step of each pathway, with that pathway's share of the total weight."""
    routes = pathways(first, second, code)
    weights = []
    for pathway in routes:
        weights.append(1)
        for step in pathway:
            weights[-1] *= weight_of_step(step)
    for pathway, weight in zip(routes, weights, strict=True):
        for step in pathway:
            yield step, weight / sum(weights)


def split_codons(sequence):
    return [sequence[start : start + 3] for start in range(0, len(sequence), 3)]


def columns(first, second, code):
    """The two codons of each column, or None where either is a gap, unknown or a stop."""
    sense = set(sense_codons(code))
    both = zip(split_codons(first), split_codons(second), strict=True)
    return [(x, y) if x in sense and y in sense else None for x, y in both]


def codon_pairs(first, second, code):
    return Counter(column for column in columns(first, second, code) if column)
