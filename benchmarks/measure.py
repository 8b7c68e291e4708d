"""Times whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

TOOL = str(Path(sys.executable).with_name("dnds-tool"))


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float
    """Peak resident memory of the largest process."""


def measure(command: Sequence[str | Path], folder: Path, repeats: int = 1) -> Cost:
    """Return the cost of the quickest of several runs, which other work disturbed least."""
    return min((_once(command, folder) for _ in range(repeats)), key=lambda cost: cost.wall)


def _once(command: Sequence[str | Path], folder: Path) -> Cost:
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
