"""What must hold in every row, whatever the input."""

import math

import pandas as pd

ESTIMATES = ("dS", "dN", "omega")


def faults(row):
    known = {name for name, value in row.items() if not pd.isna(value)}
    for name in known:
        value = row[name]
        if isinstance(value, float) and not math.isfinite(value):
            yield f"{name} is not finite"
        if isinstance(value, float) and name != "lnL" and math.copysign(1, value) < 0:
            yield f"{name} is negative"
    yield from (_nucleotide_faults if "d" in row else _codon_faults)(row, known)


def _nucleotide_faults(row, known):
    if ("d" in known) != (row["status"] in ("ok", "identical")):
        yield "the status does not say whether d is there"
    if ("d" in known) != ("d_se" in known):
        yield "d and its error do not come together"
    if row["status"] == "identical" and row["d"] != 0:
        yield "identical sequences are apart"


def _codon_faults(row, known):
    dS, dN, omega = (row[name] if name in known else None for name in ESTIMATES)
    fits = {
        "ok": None not in (dS, dN, omega),
        "identical": (dS, dN, omega) == (0, 0, None),
        "no_synonymous": dS == 0 and dN is not None and omega is None,
    }
    if not fits.get(row["status"], omega is None and None in (dS, dN)):
        yield "the status does not match what is missing"
    if omega is not None and not math.isclose(omega * dS, dN, rel_tol=1e-7):
        yield "omega is not dN / dS"
    for name in ("dS", "dN"):
        if f"{name}_se" in known and name not in known:
            yield f"{name} is missing but has an error"
        if name in known and f"{name}_se" not in known and row["method"] != "gy94":
            yield f"{name} has no error"
    if {"omega", "omega_low", "omega_high"} <= known and not (
        row["omega_low"] <= omega <= row["omega_high"]
    ):
        yield "omega is outside its interval"
    if "p_value" in known and (row["p_value"] > 1 or None in (dS, dN)):
        yield "p_value is out of place"
    if {"S", "N"} <= known and not math.isclose(
        row["S"] + row["N"], 3 * row["codons"], rel_tol=1e-7
    ):
        yield "the sites do not add up to 3 a codon"


def assert_sound(table):
    assert len(table) > 0
    wrong = [f"{fault}: {row}" for row in table.to_dict("records") for fault in faults(row)]
    assert not wrong, f"{len(wrong)} faults:\n" + "\n".join(wrong[:5])
