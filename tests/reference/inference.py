"""What follows from dS, dN and their errors: omega, its interval, and the test of dN = dS."""

import math
from statistics import NormalDist


def z_test(difference, variance):
    return math.erfc(abs(difference) / math.sqrt(2 * variance))


def with_inference(row):
    row = dict(row)
    covariance = row.pop("covariance", 0)
    dS, dN = row["dS"], row["dN"]
    if dS is None or dN is None:
        return row | dict.fromkeys(["omega", "omega_low", "omega_high", "p_value", "t"])
    if "S" in row:
        row["t"] = 3 * (row["S"] * dS + row["N"] * dN) / (row["S"] + row["N"])
    row["omega"] = dN / dS if dS else None
    if dS and dN:
        V_S, V_N = row["dS_se"] ** 2, row["dN_se"] ** 2
        row["p_value"] = z_test(dN - dS, V_S + V_N - 2 * covariance)
        log_variance = V_S / dS**2 + V_N / dN**2 - 2 * covariance / (dS * dN)
        margin = NormalDist().inv_cdf(0.975) * math.sqrt(log_variance)
        row["omega_low"] = row["omega"] * math.exp(-margin)
        row["omega_high"] = row["omega"] * math.exp(margin)
    return row
