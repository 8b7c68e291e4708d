"""The table of KaKs_Calculator 2, for scripts that were written to read it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dnds_tool.core.arrays import Floats
from dnds_tool.formats.cells import escape_text
from dnds_tool.formats.columns import MISSING
from dnds_tool.formats.exports.names import pair_name
from dnds_tool.uncertainty.fisher import fisher_exact

if TYPE_CHECKING:
    import pandas as pd

_RATE_RATIO = "Substitution-Rate-Ratio(rTC:rAG:rTA:rCG:rTG:rCA/rCA)"
_COLUMNS = (
    *("Sequence", "Method", "Ka", "Ks", "Ka/Ks", "P-Value(Fisher)", "Length"),
    *("S-Sites", "N-Sites", "Fold-Sites(0:2:4)"),
    *("Substitutions", "S-Substitutions", "N-Substitutions"),
    *("Fold-S-Substitutions(0:2:4)", "Fold-N-Substitutions(0:2:4)"),
    *("Divergence-Time", _RATE_RATIO, "GC(1:2:3)", "ML-Score", "AICc", "Akaike-Weight", "Model"),
)
HEADER = "\t".join(_COLUMNS).encode() + b"\n"

_THEIR_NAMES = {"ng86": "NG", "lwl85": "LWL", "pbl93": "LPB", "yn00": "YN", "gy94": "GY-HKY"}
_NUMBERS = ("codons", "S", "N", "Sd", "Nd", "dS", "dN", "omega", "kappa", "t", "lnL")
NEEDED = ("gene", "seq1", "seq2", "method", *_NUMBERS)
"""The columns of a results table that ``encode_rows`` reads."""


def encode_rows(frame: "pd.DataFrame", several_genes: bool) -> bytes:
    ours = {name: frame[name].to_numpy(np.float64, na_value=np.nan) for name in _NUMBERS}
    pairs = zip(*(frame[name].tolist() for name in NEEDED[:3]), strict=True)
    cells = {
        "Sequence": [escape_text(pair_name(gene, a, b, several_genes)) for gene, a, b in pairs],
        "Method": [escape_text(_THEIR_NAMES.get(m, str(m))) for m in frame["method"].tolist()],
        "Ka": _texts(ours["dN"]),
        "Ks": _texts(ours["dS"]),
        "Ka/Ks": _texts(ours["omega"]),
        "P-Value(Fisher)": _texts(fisher_exact(ours["Sd"], ours["Nd"], ours["S"], ours["N"])),
        "Length": _texts(3 * ours["codons"], ".0f"),
        "S-Sites": _texts(ours["S"]),
        "N-Sites": _texts(ours["N"]),
        "Substitutions": _texts(ours["Sd"] + ours["Nd"]),
        "S-Substitutions": _texts(ours["Sd"]),
        "N-Substitutions": _texts(ours["Nd"]),
        "Divergence-Time": _texts(ours["t"] / 3),  # theirs is per site, and t is per codon
        _RATE_RATIO: [k if k == MISSING else f"{k}:{k}:1:1:1:1" for k in _texts(ours["kappa"])],
        "ML-Score": _texts(ours["lnL"]),
    }
    absent = [MISSING] * len(frame)
    rows = zip(*(cells.get(column, absent) for column in _COLUMNS), strict=True)
    return "".join("\t".join(row) + "\n" for row in rows).encode()


def _texts(values: Floats, form: str = ".6g") -> list[str]:
    return [format(value, form) if math.isfinite(value) else MISSING for value in values.tolist()]
