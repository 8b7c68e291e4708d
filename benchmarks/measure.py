"""Times whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

TOOL = str(Path(sys.executable).with_name("dnds-tool"))
Command = Sequence[str | Path]


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float
    """Peak resident memory of the largest process."""


def in_turns(commands: Sequence[Command], folder: Path, rounds: int) -> list[Cost]:
    """Return each command's median cost. Taking turns spreads a machine's slow spells over all."""
    costs = [[measure(command, folder) for command in commands] for _ in range(rounds)]
    return [Cost(*map(median, zip(*runs, strict=True))) for runs in zip(*costs, strict=True)]


def measure(command: Command, folder: Path) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen(
        command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} exited with {child.returncode}")
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, megabytes)
