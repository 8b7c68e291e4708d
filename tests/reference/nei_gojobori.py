"""Nei & Gojobori (1986), and Miyata & Yasunaga (1980), which it simplifies.

Count synonymous and nonsynonymous sites, count the differences of each kind, and correct their
ratios by Jukes and Cantor's formula. Equations are numbered as in Ota & Nei (1994).
"""

import math
from typing import NamedTuple

from tests.reference.corrections import Saturated, gradient, jukes_cantor
from tests.reference.genetics import (
    amino_acid,
    changes,
    changes_at,
    differing_positions,
    pathways,
    weighted_steps,
)


class Counts(NamedTuple):
    """What one column adds to the sites and differences, by kind: "S" or "N"."""

    sites: dict
    differences: dict


def codon_sites(codon, code, stop_sites):
    """Synonymous and nonsynonymous sites. The rules differ in what a change to a stop is."""
    synonymous = sum(step.synonymous for step in changes(codon, code))
    if stop_sites == "nonsynonymous":
        return synonymous / 3, 3 - synonymous / 3
    if stop_sites == "rescale":  # it is no site at all; column_counts restores the total
        allowed = sum(not step.to_stop for step in changes(codon, code))
        return synonymous / 3, (allowed - synonymous) / 3
    s = 0  # per-position: each position is one site, shared among the changes that it allows
    for position in range(3):
        allowed = [step for step in changes_at(codon, position, code) if not step.to_stop]
        s += sum(step.synonymous / len(allowed) for step in allowed)
    return s, 3 - s


def differences_without_pathway(first, second):
    """PAML's split, for when every pathway meets a stop: AAA or AAG and TGA or TGG in code 2."""
    return {"S": len(differing_positions(first, second)) - 2, "N": 2}


def codon_differences(first, second, code, weight_of_step):
    if not pathways(first, second, code):
        return differences_without_pathway(first, second)
    differences = {"S": 0, "N": 0}
    for step, share in weighted_steps(first, second, code, weight_of_step):
        differences["S" if step.synonymous else "N"] += share
    return differences


def column_counts(pairs, code, stop_sites="rescale", weight_of_step=lambda step: 1):
    """s_i, n_i, sd_i and nd_i of each codon pair, with S + N brought to 3 a codon."""
    sites = {}
    for first, second in pairs:
        s1, n1 = codon_sites(first, code, stop_sites)
        s2, n2 = codon_sites(second, code, stop_sites)
        sites[first, second] = (s1 + s2) / 2, (n1 + n2) / 2
    scale = 3 * sum(pairs.values()) / sum(pairs[pair] * sum(sites[pair]) for pair in pairs)
    return {
        pair: Counts(
            {"S": s * scale, "N": n * scale}, codon_differences(*pair, code, weight_of_step)
        )
        for pair, (s, n) in sites.items()
    }


def totals(pairs, counts, kind):
    """Sites and differences of one kind (equations 1 and 2)."""
    sites = sum(pairs[pair] * counts[pair].sites[kind] for pair in pairs)
    differences = sum(pairs[pair] * counts[pair].differences[kind] for pair in pairs)
    return sites, differences


def deviations(pairs, counts, kind):
    """z_i = (sd_i - pS s_i) / S: how far each codon pair moves pS, or likewise pN."""
    sites, differences = totals(pairs, counts, kind)
    p = differences / sites
    return {
        pair: (counts[pair].differences[kind] - p * counts[pair].sites[kind]) / sites
        for pair in pairs
    }


def from_columns(pairs, counts, gamma=None, variance_form="ota-nei"):
    row, moves = {}, {}
    for kind, shape in (("S", None), ("N", gamma)):
        sites, differences = totals(pairs, counts, kind)
        row |= {kind: sites, f"{kind}d": differences, f"d{kind}": None, f"d{kind}_se": None}
        if sites == 0:
            continue
        p = row[f"p{kind}"] = differences / sites  # equation 3
        try:
            row[f"d{kind}"] = jukes_cantor(p, shape)  # equation 4
        except Saturated:
            continue
        [slope] = gradient(lambda x, shape=shape: jukes_cantor(x, shape), [p])  # equation 5
        moves[kind] = {pair: slope * z for pair, z in deviations(pairs, counts, kind).items()}
        if variance_form == "binomial":
            variance = slope**2 * p * (1 - p) / sites  # equation 6
        else:
            variance = sum(pairs[pair] * moves[kind][pair] ** 2 for pair in pairs)  # 10 and 11
        row[f"d{kind}_se"] = math.sqrt(variance)
    if len(moves) == 2 and variance_form == "ota-nei":
        row["covariance"] = sum(pairs[pair] * moves["S"][pair] * moves["N"][pair] for pair in pairs)
    return row


def ng86(pairs, code, stop_sites="rescale", **options):
    return from_columns(pairs, column_counts(pairs, code, stop_sites), **options)


def my80_counts(pairs, code, distances):
    """``distances`` maps two amino acids to their distance by Miyata et al. (1979)."""

    def acceptance(step):
        if step.synonymous:
            return 1
        distance = distances[amino_acid(step.before, code), amino_acid(step.after, code)]
        return 1 - distance / 3.5 if distance < 3.465 else 0.01

    return column_counts(pairs, code, "nonsynonymous", acceptance)


def my80(pairs, code, distances, **options):
    """As ng86, but a pathway through similar amino acids weighs more."""
    return from_columns(pairs, my80_counts(pairs, code, distances), **options)
