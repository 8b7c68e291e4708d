"""Print the benchmark's tables as Markdown. Run it while nothing else does."""

import argparse
import compileall
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks import paml, workloads
from benchmarks.measure import TOOL, Command, in_turns, measure

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "build" / "bench"


def run(table: Path, method: str) -> Command:
    return [TOOL, "run", table, "-m", method, "-o", "out", "--no-report", "--quiet"]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def against_paml() -> None:
    if not (shutil.which("yn00") and shutil.which("codeml")):
        raise SystemExit("PAML's yn00 and codeml must be on the PATH: apt-get install paml")
    tables = {
        "scan": (workloads.scan(FOLDER, 20_000), 20_000),
        "scan, 2,000 pairs": (workloads.scan(FOLDER, 2_000), 2_000),
        "all pairs": (workloads.alignment(FOLDER, 1_000), 499_500),
    }
    heading("method", "workload", "pairs per CPU-second", "PAML", "its pairs", "times", "floor")
    for methods, workload, title, peer, every, rounds, floor in (
        (["ng86", "ina1", "pbl93", "yn00-equal"], "scan", "yn00", paml.YN00, 1, 9, 4),
        (["ng86"], "all pairs", "yn00", paml.YN00, 1, 3, 12),
        (["yn00"], "scan", "yn00, weighted", paml.YN00_WEIGHTED, 10, 5, 4),
        (["gy94"], "scan, 2,000 pairs", "codeml", paml.CODEML, 10, 5, 20),
    ):
        table, pairs = tables[workload]
        command, its_pairs = paml.prepare(peer, table, FOLDER / "paml", every)
        commands = [command, *(run(table, method) for method in methods)]
        its_cost, *costs = in_turns(commands, FOLDER / "paml", rounds)
        for method, cost in zip(methods, costs, strict=True):
            ours, theirs = pairs / cost.cpu, its_pairs / its_cost.cpu
            times = f"{ours / theirs:.1f}"
            row(f"`{method}`", workload, f"{ours:,.0f}", title, f"{theirs:,.0f}", times, floor)


def threads() -> None:
    scan = workloads.scan(FOLDER, 20_000)
    cds = workloads.unaligned(scan, FOLDER)
    estimate = ("-o", "out", "--no-report")
    heading("20,000 pairs of 400 codons", "1 thread, s", "2 threads, s", "speed-up", "cores used")
    for title, command in {
        "`gy94`": ("run", scan, "-m", "gy94", *estimate),
        "`yn00`": ("run", scan, "-m", "yn00", *estimate),
        "`align`": ("align", *cds, "-o", "aligned.tsv"),
        "CDS to `yn00` results and report": ("run", *cds, "-o", "out"),
    }.items():
        commands = [[TOOL, *command, "--quiet", "--threads", count] for count in "12"]
        one, two = in_turns(commands, FOLDER, 3)
        cores = f"{one.cpu / one.wall:.2f}, {two.cpu / two.wall:.2f}"
        row(title, f"{one.wall:.1f}", f"{two.wall:.1f}", f"{one.wall / two.wall:.2f}", cores)


def start_up() -> None:
    pair = next(workloads.genes(workloads.scan(FOLDER, 2_000)))
    (FOLDER / "pair.fa").write_text(f">a\n{pair[0]}\n>b\n{pair[1]}\n")
    commands = {
        "--version": "",
        "sites": "pair.fa -o sites.tsv --quiet",
        "diffs": "pair.fa -o diffs.tsv --quiet",
        "distance": "--sites sites.tsv --diffs diffs.tsv -o distance.tsv --quiet",
        "variance": "pair.fa --distance distance.tsv -o results.tsv --quiet",
        "run --no-report": "pair.fa -o out --quiet",
        "run": "pair.fa -o out --quiet",
    }
    costs = in_turns([[TOOL, *" ".join(words).split()] for words in commands.items()], FOLDER, 9)
    heading("command, on one pair", "s")
    for title, cost in zip(commands, costs, strict=True):
        row(f"`{title}`", f"{cost.wall:.2f}")


def scaling() -> None:
    heading("workload", "method", "pairs", "CPU s", "µs a pair", "peak MB")
    scans = [(workloads.scan(FOLDER, pairs), pairs) for pairs in (20_000, 200_000)]
    alignment = workloads.alignment(FOLDER, 1_000)
    alignments = [(workloads.repeated(alignment, n), n * (n - 1) // 2) for n in (1_000, 3_163)]
    for workload, method, tables in (
        ("scan", "ng86", scans),
        ("scan", "yn00", scans),
        ("scan", "gy94", [(workloads.scan(FOLDER, 2_000), 2_000), scans[0]]),
        ("all pairs", "ng86", alignments),
    ):
        for table, pairs in tables:
            cost = measure(run(table, method), FOLDER)
            each = f"{1e6 * cost.cpu / pairs:,.1f}"
            row(
                workload,
                f"`{method}`",
                f"{pairs:,}",
                f"{cost.cpu:.1f}",
                each,
                f"{cost.megabytes:.0f}",
            )
    shutil.rmtree(FOLDER / "out")


def main() -> None:
    parts = {"paml": against_paml, "threads": threads, "start-up": start_up, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - parts.keys():
        parser.error(f"there is no part named {unknown.pop()}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(ROOT / "dnds_tool", quiet=1)  # as pip does when it installs a wheel
    # In a process of its own: a child's peak memory starts from its parent's.
    kernel = "import numpy, threadpoolctl as t; print(numpy.__version__, t.threadpool_info())"
    subprocess.run([sys.executable, "-c", kernel], check=True)
    for name in chosen:
        parts[name]()


main()
