"""Run Debian's PAML and read what yn00 prints."""

import re
import shutil
import subprocess
from functools import cache
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

ICODE = {1: 0, 2: 1, 3: 2, 4: 3, 5: 4, 6: 5, 9: 6, 10: 7, 12: 8, 13: 9, 15: 10}
"""PAML's number for each NCBI table that it has."""

NUMBER = r"-?(?:\d+\.\d+|nan|inf)"


def write_data_sets(path, alignments):
    """Write each alignment, a list of sequences, as a data set of its own."""
    with path.open("w") as file:
        for sequences in alignments:
            file.write(f"{len(sequences)} {len(sequences[0])}\n")
            file.writelines(f"s{i}  {sequence}\n" for i, sequence in enumerate(sequences, 1))
    return path


def run_paml(program, folder, **settings):
    """Run yn00 or codeml in ``folder`` and return the text of its main output."""
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed (Debian: paml)")
    # PAML needs the spaces around "=".
    lines = [f"{key} = {value}\n" for key, value in {"outfile": "paml.out", **settings}.items()]
    (folder / "paml.ctl").write_text("".join(lines))
    subprocess.run(
        [program, "paml.ctl"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=True
    )
    return (folder / "paml.out").read_text()


def yn00(sequence_file, folder, code=1, data_sets=1, weighting=0):
    """One frame for each method, indexed by data set and the two sequences' places, from 0."""
    shutil.copyfile(sequence_file, folder / "paml.nuc")  # PAML cuts a long path short
    settings = {"seqfile": "paml.nuc", "icode": ICODE[code], "ndata": data_sets, "verbose": 0}
    output = run_paml("yn00", folder, weighting=weighting, **settings)
    if weighting:
        return {"yn00": _frame(output, _read_yn00)}
    return {
        "ng86": _frame(output, _read_ng86),
        "yn00-equal": _frame(output, _read_yn00),
        "lwl85": _frame(output, lambda text: _read_li(text, "LWL85")),
        "pbl93": _frame(output, lambda text: _read_li(text, "LPB93")),
    }


def _frame(output, read):
    rows = {}
    for number, text in enumerate(output.split("(A) Nei-Gojobori")[1:]):
        order = ((number, i, j) for j in count() for i in range(j))  # (2, 1), (3, 1), (3, 2), ...
        rows |= zip(order, read(text), strict=False)
    return pd.DataFrame.from_dict(rows, orient="index").astype(float).sort_index()


def _read_ng86(text):
    found = re.findall(rf"\(\s*({NUMBER})\s*({NUMBER})\)", text.partition("(B) Yang")[0])
    return [{"dN": dN, "dS": dS} for dN, dS in found]


def _read_yn00(text):
    names = ["S", "N", "t", "kappa", "omega", "dN", "dN_se", "dS", "dS_se"]
    lines = [line for line in text.splitlines() if "+-" in line and "SE" not in line]
    # Wide numbers run together, so they are told apart by their decimals.
    numbers = r"-?(?:\d+\.\d{4}|\d+\.\d|nan|inf)"
    return [dict(zip(names, re.findall(numbers, line), strict=True)) for line in lines]


def _read_li(text, label):
    lines = [line for line in text.splitlines() if line.startswith(f"{label}:")]
    return [dict(re.findall(rf"\b(dS|dN|S|N) =\s*({NUMBER})", line)) for line in lines]


@cache
def miyata_distances():
    """Miyata, Miyazawa & Yasunaga's (1979) table, from the copy that PAML ships."""
    path = Path("/usr/lib/paml/data/dat/miyata.dat")
    if not path.exists():
        pytest.skip("miyata.dat is not installed (Debian: paml)")
    order, numbers = "ARNDCQEGHILKMFPSTWYV", iter(path.read_text().split())
    distances = {}
    for i, x in enumerate(order):
        for y in order[:i]:
            distances[x, y] = distances[y, x] = float(next(numbers))
    return distances
