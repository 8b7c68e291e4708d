"""Input past a limit is refused under caps on memory and CPU; a broken run leaves nothing."""

import gzip
import resource
import signal
import subprocess
import sys
import time

import pytest

import dnds_tool
from tests.formats import writers as w
from tests.inputs.samples import family

PAIR = family("ab")


def capped():
    """A run that does not refuse at once is killed by the kernel, or runs out of memory."""
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 28, 1 << 28))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def repeated(start, text, times):
    """Gzip members can be joined, which makes a huge file at no cost."""
    return gzip.compress(start) + gzip.compress(text, 1) * times


def many(count):
    return "".join(f">s{i}\nAAACCC\n" for i in range(count))


ROWS = (b"ACGT" * 15 + b"\n") * 20_000


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: gzip.compress(b"\n" * 10**7) * 1000, [], "500 times its size"),
        (lambda: repeated(b">a\n", b"ACGT" * 10**6, 500), [], "line over the limit"),
        (lambda: repeated(b">a\n", ROWS, 1000), [], "10,000,000 codons"),
        (lambda: repeated(b"pair\n", ROWS, 1000), [], "10,000,000 codons"),
        (lambda: repeated(b"CLUSTAL\n", ROWS.replace(b"\n", b"\na "), 1000), [], "twice"),
        (lambda: repeated(b"#NEXUS\n", ROWS, 1000), [], "over the limit"),
        (lambda: "2 999999999999\na  ACG\n", [], "10,000,000 codons"),
        (lambda: "999999999999 3\na  ACG\n", [], "5,000,000 sequences"),
        (lambda: "2 3 P\na  ACG\nb  ACT\n999999999\n", [], "10,000,000 codons"),
        (lambda: many(100_001), [], "limit of 100,000"),
        (lambda: many(100), ["--covariance"], "limit of 10,000,000"),
        (lambda: f">a\n{'AAA' * 60_000}\n>b\n{'CCC' * 50_000}\n", ["--align", "always"], "cells"),
        (lambda: repeated(b"", b"s0 s1\n" * 10**6, 11), ["--pairs", "x", "y"], "lines for a list"),
        (lambda: many(2), ["/dev/zero"], "line over the limit"),
        (lambda: many(2), ["--config", "/dev/zero"], "over the limit"),
    ],
    ids=range(15),
)
def test_refused_at_once(tmp_path, put, cli, make, options, message):
    put("x", make())
    put("y", many(2))
    arguments = options if "x" in options else ["x", *options]
    assert message in cli("run", *arguments, "-o", "out", code=1, preexec_fn=capped).stderr
    assert not (tmp_path / "out").exists()


def test_a_million_codons_are_within_the_limits(tmp_path, put, cli):
    put("x.fa", w.fasta_wrapped({name: s * 11_112 for name, s in PAIR.items()}))
    cli("run", "x.fa", "-o", "out", "--no-report", preexec_fn=capped)
    assert dnds_tool.read_table(tmp_path / "out/results.tsv").codons[0] == 1_000_080


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "command", [["run", "-o", "out"], ["split", "-o", "out"], ["align", "-o", "out/results.tsv"]]
)
def test_a_full_disk_leaves_earlier_output_as_it_was(tmp_path, put, run, cli, command):
    run(put("x.axt", w.axt(PAIR)))
    before = contents(tmp_path / "out")
    put("x.axt", w.axt(PAIR) * 500)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert "disk is full" in cli(*command, "x.axt", code=1, preexec_fn=small_disk).stderr
    assert contents(tmp_path / "out") == before
    assert len(list((tmp_path / "out").iterdir())) == len(before)


@pytest.mark.parametrize(
    ("how", "code"), [(signal.SIGKILL, -9), (signal.SIGTERM, 143), (signal.SIGINT, 130)]
)
def test_a_killed_run_leaves_nothing_that_looks_complete(tmp_path, put, how, code):
    put("x.fa", w.fasta(family(range(1500), codons=30)))
    command = [sys.executable, "-m", "dnds_tool", "run", "x.fa", "-o", "out"]

    def interruptible():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def has_rows():
        return any(path.stat().st_size > 10_000 for path in tmp_path.glob("out/**/*"))

    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=interruptible) as process:
        while process.poll() is None and not has_rows():
            time.sleep(0.02)
        process.send_signal(how)
    assert process.returncode == code
    left = [path for path in tmp_path.glob("out/**/*") if path.is_file()]
    assert all(path.name.startswith(".") and path.suffix == ".part" for path in left)
    assert how == signal.SIGKILL or not left
