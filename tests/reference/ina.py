"""Ina (1995): Nei & Gojobori's scheme with transitions and transversions told apart.

Sites depend on kappa = alpha / beta. Method 1 reads it from third positions, method 2 from the
synonymous differences. Kimura's formula corrects for multiple hits.
"""

import math
from collections import Counter
from functools import partial

from tests.reference.corrections import Saturated, kimura, kimura_kappa, with_error
from tests.reference.genetics import (
    changes_at,
    degeneracy,
    differing_positions,
    is_transition,
    pathways,
    weighted_steps,
)
from tests.reference.nei_gojobori import differences_without_pathway


def codon_sites(codon, code, kappa):
    """Table 1: at each position, the synonymous share of the mutations that make no stop."""
    sites = 0
    for position in range(3):
        allowed = [step for step in changes_at(codon, position, code) if not step.to_stop]
        # A lone change is the whole site whatever its rate, even at kappa = 0.
        rates = [kappa if step.transition and len(allowed) > 1 else 1 for step in allowed]
        for step, rate in zip(allowed, rates, strict=True):
            sites += step.synonymous * rate / sum(rates)
    return sites


def codon_usage(pairs):
    """How often each codon occurs, averaged over the two sequences."""
    usage = Counter()
    for pair, count in pairs.items():
        for codon in pair:
            usage[codon] += count / 2
    return usage


def synonymous_sites(pairs, code, kappa):
    usage = codon_usage(pairs)
    return sum(usage[codon] * codon_sites(codon, code, kappa) for codon in usage)


def split_without_pathway(first, second):
    """Ina's totals are always Nei & Gojobori's, so take theirs, with transitions in proportion."""
    changed = [is_transition(first[i], second[i]) for i in differing_positions(first, second)]
    share = sum(changed) / len(changed)
    split = {}
    for kind, total in differences_without_pathway(first, second).items():
        split[kind, "ts"], split[kind, "tv"] = total * share, total * (1 - share)
    return split


def differences(pairs, code, weight_of_step=lambda step: 1, fixed_split=split_without_pathway):
    """Differences keyed by kind, "S" or "N", and by "ts" or "tv" (figure 1)."""
    found = Counter()
    for (first, second), count in pairs.items():
        if not pathways(first, second, code):
            found.update({key: count * n for key, n in fixed_split(first, second).items()})
        for step, share in weighted_steps(first, second, code, weight_of_step):
            kind = "S" if step.synonymous else "N"
            found[kind, "ts" if step.transition else "tv"] += count * share
    return found


def rate_ratio(transitions, transversions, sites):
    """Equations 14 and 15, or 20 and 21. A negative rate of transitions is held at 0."""
    if transversions == 0 or sites == 0:
        return None
    try:
        return max(kimura_kappa(transitions / sites, transversions / sites), 0)
    except Saturated:
        return None


def third_position_kappa(pairs):
    transitions = transversions = 0
    for (first, second), count in pairs.items():
        if is_transition(first[2], second[2]):
            transitions += count
        elif first[2] != second[2]:
            transversions += count
    return rate_ratio(transitions, transversions, sum(pairs.values()))


def fourfold_weight(usage, code):
    """W of equation 22: only at fourfold sites is a transversion synonymous."""
    q = Counter()
    for codon, count in usage.items():
        q[degeneracy(codon, 2, code)] += count
    return q[4] / (q[2] + q[4])


def synonymous_kappa(pairs, code):
    """Equations 20 to 23: kappa needs S and S needs kappa, so iterate from one site a codon."""
    found = differences(pairs, code)
    S = sum(pairs.values())
    for _ in range(1000):
        ratio = rate_ratio(found["S", "ts"], found["S", "tv"], S)
        if ratio is None:
            return None
        kappa = fourfold_weight(codon_usage(pairs), code) * ratio
        previous, S = S, synonymous_sites(pairs, code, kappa)
        if math.isclose(S, previous, rel_tol=1e-13):
            return kappa
    raise AssertionError("the plain iteration did not settle")


def with_kappa(pairs, code, kappa, gamma=None):
    """Equations 16 to 19, which are also 24 to 26. Without a kappa the method does not apply."""
    if kappa is None:
        return None
    found = differences(pairs, code)
    row = {f"{kind}d": found[kind, "ts"] + found[kind, "tv"] for kind in "SN"}
    S = synonymous_sites(pairs, code, kappa)
    row |= {"kappa": kappa, "S": S, "N": 3 * sum(pairs.values()) - S}
    for kind, shape in (("S", None), ("N", gamma)):
        n = row[kind]
        row[f"p{kind}"] = row[f"{kind}d"] / n
        P, Q = found[kind, "ts"] / n, found[kind, "tv"] / n
        row[f"d{kind}"], row[f"d{kind}_se"] = with_error(partial(kimura, gamma=shape), [P, Q], n)
    return row


def ina1(pairs, code, kappa=None, gamma=None):
    return with_kappa(pairs, code, kappa or third_position_kappa(pairs), gamma)


def ina2(pairs, code, kappa=None, gamma=None):
    return with_kappa(pairs, code, kappa or synonymous_kappa(pairs, code), gamma)


def common_kappa(all_pairs, code):
    """One kappa for an alignment: W times the geometric mean of method 1's alpha_S / beta_S."""
    logs, usage = [], Counter()
    for pairs in all_pairs:
        usage.update(codon_usage(pairs))
        found, row = differences(pairs, code), ina1(pairs, code)
        if row and (ratio := rate_ratio(found["S", "ts"], found["S", "tv"], row["S"])):
            logs.append(math.log(ratio))
    return fourfold_weight(usage, code) * math.exp(sum(logs) / len(logs))
