"""Pairs of coding sequences with insertions and deletions, whose true alignment is known."""

import random

from Bio.Data.CodonTable import standard_dna_table

AMINO_ACIDS = standard_dna_table.forward_table
CODONS = sorted(AMINO_ACIDS)
TRANSITIONS = {"A": "G", "G": "A", "C": "T", "T": "C"}


def evolve(codons, mutations, omega, draw):
    """Try ``mutations`` changes a base, with kappa 2. A change of amino acid passes with omega."""
    codons = list(codons)
    for _ in range(round(3 * len(codons) * mutations)):
        site, position = draw.randrange(len(codons)), draw.randrange(3)
        old = codons[site]
        base = draw.choice("ACGT".replace(old[position], "") + TRANSITIONS[old[position]])
        new = old[:position] + base + old[position + 1 :]
        if new in AMINO_ACIDS and (AMINO_ACIDS[new] == AMINO_ACIDS[old] or draw.random() < omega):
            codons[site] = new
    return codons


def true_alignment(seed, length=400, mutations=0.4, omega=0.2, indels=6):
    """Return two aligned sequences. Gaps have geometric lengths, with a mean of 3 codons."""
    draw = random.Random(seed)
    ancestor = draw.choices(CODONS, k=length)
    pair = [evolve(ancestor, mutations / 2, omega, draw) for _ in range(2)]
    for _ in range(indels):
        size = 1
        while draw.random() < 2 / 3:
            size += 1
        start = draw.randrange(length - size)
        draw.choice(pair)[start : start + size] = ["---"] * size
    return "".join(pair[0]), "".join(pair[1])
