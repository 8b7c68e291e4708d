"""Small related coding sequences."""

import random

from tests.align.indels import CODONS, evolve

NUMBERS = ["codons", "S", "N", "Sd", "Nd", "dS", "dN", "omega", "dS_se", "dN_se"]


def family(names=("human", "chimp", "mouse"), codons=90, seed=0):
    draw = random.Random(seed)
    ancestor = draw.choices(CODONS, k=codons)
    return {name: "".join(evolve(ancestor, 0.15, 0.3, draw)) for name in names}


def with_codon(sequence, number, text):
    return sequence[: 3 * number] + text + sequence[3 * number + 3 :]


def numbers(table):
    return table[NUMBERS].to_csv(index=False)


def keys(table, columns=("seq1", "seq2")):
    return list(table[list(columns)].itertuples(index=False, name=None))
