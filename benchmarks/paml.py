"""PAML at its best: one process, all pairs as data sets of one file, least output."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from benchmarks.measure import Command
from benchmarks.workloads import genes

_COMMON = {"seqfile": "in.phy", "outfile": "out.txt", "noisy": 0, "verbose": 0, "icode": 0}
Peer = tuple[str, Mapping[str, object]]
YN00: Peer = ("yn00", {"weighting": 0, "commonf3x4": 0})
YN00_WEIGHTED: Peer = ("yn00", {"weighting": 1, "commonf3x4": 0})
CODEML: Peer = (
    "codeml",
    {"runmode": -2, "seqtype": 1, "CodonFreq": 2, "model": 0, "NSsites": 0, "getSE": 0}
    | {"fix_kappa": 0, "kappa": 2, "fix_omega": 0, "omega": 0.4},
)


def prepare(peer: Peer, table: Path, folder: Path, every: int) -> tuple[Command, int]:
    """Write the input for every so many of a table's genes. Return the command and its pairs."""
    program, options = peer
    folder.mkdir(exist_ok=True)
    data_sets = pairs = 0
    with (folder / "in.phy").open("w") as file:
        for sequences in islice(genes(table), 0, None, every):
            file.write(f"{len(sequences)} {len(sequences[0])}\n")
            file.writelines(f"s{number}  {letters}\n" for number, letters in enumerate(sequences))
            data_sets += 1
            pairs += len(sequences) * (len(sequences) - 1) // 2
    settings = {**_COMMON, **options, "ndata": data_sets}
    (folder / "run.ctl").write_text(
        "".join(f"{key} = {value}\n" for key, value in settings.items())
    )
    return [program, "run.ctl"], pairs
