"""Nine distances between nucleotide sequences.

Each takes ``x``, the proportions of the ten unordered base pairs, and ``pi``, the base frequencies.
Variances hold ``pi`` fixed, except in tk81 and gin82, which work it out from ``x``.
"""

from collections import Counter

from tests.reference import corrections
from tests.reference.corrections import minus_log, with_error
from tests.reference.genetics import degeneracy

BASE_PAIRS = ["AA", "AT", "AC", "AG", "TT", "TC", "TG", "CC", "CG", "GG"]
UNLIKE = [pair for pair in BASE_PAIRS if pair[0] != pair[1]]


def transitions(x):
    return x["AG"] + x["TC"]


def transversions(x):
    return x["AT"] + x["AC"] + x["TG"] + x["CG"]


def base_frequencies(x):
    return {base: sum(x[pair] * pair.count(base) / 2 for pair in x) for base in "ATCG"}


def jc69(x, pi, gamma):
    return corrections.jukes_cantor(transitions(x) + transversions(x), gamma)


def k80(x, pi, gamma):
    return corrections.kimura(transitions(x), transversions(x), gamma)


def k3st(x, pi, gamma):
    """Kimura (1981): two kinds of transversion."""
    P, Q, R = transitions(x), x["AT"] + x["CG"], x["AC"] + x["TG"]
    return sum(minus_log(1 - 2 * both, gamma) for both in (P + Q, P + R, Q + R)) / 4


def t92(x, pi, gamma, h=None):
    """Tamura's equation 3. Another ``h`` makes it equation 4."""
    theta = pi["G"] + pi["C"]
    h = h or 2 * theta * (1 - theta)
    P, Q = transitions(x), transversions(x)
    return h * minus_log(1 - P / h - Q, gamma) + (1 - h) / 2 * minus_log(1 - 2 * Q, gamma)


def tn84(x, pi, gamma):
    """Tajima & Nei (1984). Their variance takes b as known, hence the real parts."""
    p = transitions(x) + transversions(x)
    h = sum(x[pair].real ** 2 / (2 * pi[pair[0]] * pi[pair[1]]) for pair in UNLIKE)
    b = (1 - sum(frequency**2 for frequency in pi.values()) + p.real**2 / h) / 2
    return b * minus_log(1 - p / b, gamma)


def f84(x, pi, gamma):
    return corrections.f84(transitions(x), transversions(x), pi, gamma)


def tn93(x, pi, gamma):
    """Tamura & Nei (1993): purines and pyrimidines each have their own rate of transition."""
    Q = transversions(x)
    R, Y = pi["A"] + pi["G"], pi["T"] + pi["C"]
    purines, pyrimidines = 2 * pi["A"] * pi["G"] / R, 2 * pi["T"] * pi["C"] / Y
    return (
        purines * minus_log(1 - x["AG"] / purines - Q / (2 * R), gamma)
        + pyrimidines * minus_log(1 - x["TC"] / pyrimidines - Q / (2 * Y), gamma)
        + (2 * R * Y - purines * Y - pyrimidines * R) * minus_log(1 - Q / (2 * R * Y), gamma)
    )


def tk81(x, pi, gamma):
    """Takahata & Kimura (1981)."""
    pi = base_frequencies(x)
    w = pi["A"] + pi["T"]
    v = w * (1 - w)
    P, R = transitions(x), x["AC"] + x["TG"]
    product = (x["AA"] + x["TT"] - x["AT"]) * (x["CC"] + x["GG"] - x["CG"]) - ((P - R) / 2) ** 2
    return (minus_log(product / v) + (8 * v - 1) * minus_log(1 - (P + R) / (2 * v))) / 4


def gin82(x, pi, gamma):
    """Gojobori, Ishii & Nei (1982)."""
    a, t, c, g = base_frequencies(x).values()
    p, q = a + t, c + g
    B = p * q - (x["AC"] + x["AG"] + x["TC"] + x["TG"]) / 2
    between = p * q * minus_log(B / (p * q))
    E1 = (a * q - (x["AC"] + x["AG"]) / 2) * (t * q - (x["TC"] + x["TG"]) / 2)
    E2 = (c * p - (x["AC"] + x["TC"]) / 2) * (g * p - (x["AG"] + x["TG"]) / 2)
    F1 = x["AA"] + x["TT"] - x["AT"] / 2 - p**2 + 3 * a * t
    F2 = x["CC"] + x["GG"] - x["CG"] / 2 - q**2 + 3 * c * g
    return (
        between
        + 2 * a * t / p * minus_log(p / (3 * a * t) * (F1 - B + 3 * E1 / B))
        + 2 * c * g / q * minus_log(q / (3 * c * g) * (F2 - B + 3 * E2 / B))
    )


FORMULAS = {f.__name__: f for f in (jc69, k80, k3st, t92, tn84, f84, tn93, tk81, gin82)}


def base_pairs(pairs, code, positions):
    """Count the ordered base pairs at the chosen positions of the codon pairs."""
    found = Counter()
    for (first, second), count in pairs.items():
        if positions == "4fold":
            same_family = first[:2] == second[:2]
            chosen = "3" if same_family and degeneracy(first, 2, code) == 4 else ""
        else:
            chosen = "123" if positions == "all" else positions
        for position in map(int, chosen):
            found[first[position - 1] + second[position - 1]] += count
    return found


def distance(method, ordered, gamma=None, bulmer=False):
    n = sum(ordered.values())
    x = {pair: sum(ordered[order] for order in {pair, pair[::-1]}) / n for pair in BASE_PAIRS}
    pi = base_frequencies(x)
    options = {}
    if bulmer:
        gc1, gc2 = (sum(ordered[pair] for pair in ordered if pair[i] in "GC") / n for i in (0, 1))
        options["h"] = gc1 + gc2 - 2 * gc1 * gc2

    def formula(*proportions):
        moved = dict(zip(BASE_PAIRS, proportions, strict=True))
        return FORMULAS[method](moved, pi, gamma, **options)

    d, d_se = with_error(formula, list(x.values()), n)
    return {"sites": n, "gc": pi["G"] + pi["C"], "d": d, "d_se": d_se}
