"""Seeded test data, made without the package's own simulators."""

import random
from collections import Counter
from functools import cache
from itertools import product

import numpy as np

from tests.reference.genetics import BASES, CODONS, changes, sense_codons, split_codons
from tests.reference.yang_nielsen import INDEX, codon_frequencies, transition_probabilities


def draw_frequencies(rng, code):
    return codon_frequencies([{b: rng.uniform(1, 3) for b in BASES} for _ in range(3)], code)


def draw_sequence(rng, pi, codons):
    return "".join(rng.choices(list(pi), list(pi.values()), k=codons))


def evolve(rng, sequence, P):
    cumulative = np.maximum(P, 0).cumsum(axis=1).tolist()
    return "".join(
        rng.choices(CODONS, cum_weights=cumulative[INDEX[codon]])[0]
        for codon in split_codons(sequence)
    )


@cache
def random_pairs(count, code=1, codons=(100, 500), t=(0.05, 1.5), seed=1):
    """Pairs under Yang & Nielsen's model, each with parameters and a length of its own."""
    rng = random.Random(f"{seed} {code}")
    pairs = []
    for _ in range(count):
        pi = draw_frequencies(rng, code)
        kappa, omega = 10 ** rng.uniform(0, 1), 10 ** rng.uniform(-1.3, 0.4)
        P = transition_probabilities(pi, code, rng.uniform(*t), kappa, omega)
        first = draw_sequence(rng, pi, rng.randint(*codons))
        pairs.append((first, evolve(rng, first, P)))
    return pairs


def random_alignment(sequences, codons, code=1, t=0.15, gaps=0.0, seed=1):
    """Each sequence descends from an earlier one, so that pairs share branches."""
    rng = random.Random(seed)
    pi = draw_frequencies(rng, code)
    P = transition_probabilities(pi, code, t, kappa=2.5, omega=0.5)
    family = [draw_sequence(rng, pi, codons)]
    while len(family) < sequences:
        family.append(evolve(rng, rng.choice(family), P))
    return {
        f"s{number}": "".join("---" if rng.random() < gaps else c for c in split_codons(sequence))
        for number, sequence in enumerate(family, 1)
    }


@cache
def tables_of_every_codon_pair(code):
    """Four tables that between them hold every codon pair, each on a background of close pairs.

    The background keeps every method short of saturation. The counts are fractional and all
    differ, so that two wrong entries cannot cancel.
    """
    rng = random.Random(code)
    tables = {base: Counter() for base in BASES}
    for first, second in product(sense_codons(code), repeat=2):
        tables[first[0]][first, second] += rng.uniform(0.05, 0.15)
    for table, codon in product(tables.values(), sense_codons(code)):
        table[codon, codon] += rng.uniform(10, 20)
        step = rng.choice([step for step in changes(codon, code) if not step.to_stop])
        table[codon, step.after] += rng.uniform(1, 2) * (3 if step.transition else 1)
    return list(tables.values())


def as_array(tables):
    """The (n, 64, 64) array that ``from_counts`` takes."""
    counts = np.zeros((len(tables), 64, 64))
    for number, table in enumerate(tables):
        for (first, second), count in table.items():
            counts[number, INDEX[first], INDEX[second]] = count
    return counts


def write_fasta(path, sequences):
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in sequences.items()))
    return path


def write_axt(path, pairs):
    """One gene for each pair, named by its place in the list."""
    path.write_text("".join(f"pair{i}\n{x}\n{y}\n\n" for i, (x, y) in enumerate(pairs)))
    return path
