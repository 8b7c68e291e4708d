"""How far aligning moves mean dS and dN. ``python -m tests.align.accuracy`` prints the table."""

import tempfile
from pathlib import Path

import dnds_tool
from tests.align.indels import true_alignment
from tests.formats.writers import axt

CASES = [
    (0.05, 0.2, 2),
    (0.1, 0.2, 6),
    (0.4, 0.2, 6),
    (0.8, 0.2, 6),
    (0.8, 0.5, 6),
    (1.5, 0.15, 10),
]
"""Mutations tried at each base, omega, and indels in a pair. The last is close to saturation."""


def means(folder, pairs, mutations, omega, indels):
    """Return the mean yn00 estimates from the true alignments, and from our own."""
    truths = (true_alignment(seed, 400, mutations, omega, indels) for seed in range(pairs))
    path = folder / "pairs.axt"
    path.write_text("".join(axt(dict(enumerate(truth))) for truth in truths))
    tables = (dnds_tool.run(path, folder / "out", align=align) for align in ("never", "always"))
    return [table[["dS", "dN"]].mean() for table in tables]


if __name__ == "__main__":
    print("| true dS | omega | indels in a pair | change in mean dS | change in mean dN |")
    print("| --- | --- | --- | --- | --- |")
    for mutations, omega, indels in CASES:
        with tempfile.TemporaryDirectory() as folder:
            true, found = means(Path(folder), 2000, mutations, omega, indels)
        change = found / true - 1
        print(f"| {true.dS:.2f} | {omega} | {indels} | {change.dS:+.2%} | {change.dN:+.2%} |")
