"""Ota & Nei (1994): covariances between the pairs of an alignment, and the errors of their means.

Two pairs covary because the same codon columns move both. No tree is needed.
"""

import math
from collections import Counter

from tests.reference.genetics import columns
from tests.reference.inference import z_test
from tests.reference.nei_gojobori import column_counts, deviations, from_columns

QUANTITIES = ("pS", "pN", "dS", "dN")


def estimate_with_terms(first, second, code, count=column_counts):
    """A pair's row, and how far each column moves each quantity. A missing codon moves nothing."""
    aligned = columns(first, second, code)
    pairs = Counter(column for column in aligned if column)
    counts = count(pairs, code)
    row, terms = from_columns(pairs, counts), {}
    for kind in "SN":
        z = deviations(pairs, counts, kind)
        terms[f"p{kind}"] = [z[column] if column else 0 for column in aligned]
        if row[f"d{kind}"] is not None:  # equations 12 and 14
            terms[f"d{kind}"] = [term / (1 - 4 * row[f"p{kind}"] / 3) for term in terms[f"p{kind}"]]
    return row, terms


def covariance(terms, other_terms):
    """Equations 13 and 15."""
    return sum(z * other for z, other in zip(terms, other_terms, strict=True))


def means(estimates):
    """Means over the pairs that have both distances, summing the whole matrix of covariances."""
    kept = [(row, terms) for row, terms in estimates if "dS" in terms and "dN" in terms]
    c = len(kept)

    def covariance_of_means(x, y):
        return sum(covariance(one[x], other[y]) for _, one in kept for _, other in kept) / c**2

    result = {"pairs": c, "pairs_left_out": len(estimates) - c}
    for name in QUANTITIES:
        result[name] = sum(row[name] for row, _ in kept) / c
        result[f"{name}_se"] = math.sqrt(covariance_of_means(name, name))
    variance = result["dS_se"] ** 2 + result["dN_se"] ** 2 - 2 * covariance_of_means("dS", "dN")
    return result | {"p_value": z_test(result["dN"] - result["dS"], variance)}
