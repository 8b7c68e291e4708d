"""A wheel and a git URL each install into a fresh environment and do the main job there."""

import csv
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dnds_tool.version import __version__

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "cwl" / "tests" / "data"
JOB = ["run", DATA / "cds.fasta", "--pairs", DATA / "orthologs.tsv", "-m", "ng86,yn00,gy94"]
PIP = [sys.executable, "-m", "pip"]
PYTHON, TOOL = "fresh/bin/python", "fresh/bin/dnds-tool"


def call(*command, cwd):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(*PIP, "wheel", "--no-deps", ROOT, cwd=folder)
    return folder / f"dnds_tool-{__version__}-py3-none-any.whl"


def install_and_run(requirement, folder):
    call(sys.executable, "-m", "venv", "--without-pip", "fresh", cwd=folder)
    call(*PIP, "--python", folder / PYTHON, "install", "--no-compile", requirement, cwd=folder)
    call(folder / TOOL, *JOB, "-o", "out", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def installs(wheel, tmp_path_factory):
    """The URL installs the last commit, so it also finds a file that was never added to git."""
    sources = {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}
    folders = {name: tmp_path_factory.mktemp(name) for name in sources}
    with ThreadPoolExecutor() as pool:
        runs = {
            name: pool.submit(install_and_run, sources[name], folders[name]) for name in sources
        }
    yield runs
    for folder in folders.values():
        shutil.rmtree(folder / "fresh")  # half a gigabyte, which pytest would keep for three runs


def test_the_wheel_holds_every_file_of_the_package_and_no_other(wheel):
    tracked = call("git", "ls-files", "-co", "--exclude-standard", "dnds_tool", cwd=ROOT)
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == {name for name in tracked.splitlines() if (ROOT / name).exists()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_runs_the_main_job(source, installs, tmp_path, cli):
    folder = installs[source].result()
    found = call(folder / PYTHON, "-c", "import dnds_tool; print(dnds_tool.__file__)", cwd=folder)
    assert Path(found.strip()).is_relative_to(folder)
    assert call(folder / TOOL, "--version", cwd=folder).split() == ["dnds-tool", __version__]

    out = folder / "out"
    call(folder / TOOL, "validate", out / "results.tsv", cwd=folder)
    with (out / "results.tsv").open() as table:
        assert [row["status"] for row in csv.DictReader(table, delimiter="\t")] == ["ok"] * 12
    assert "</html>" in (out / "report.html").read_text(encoding="utf-8")
    assert {path.suffix for path in (out / "plots").iterdir()} == {".png", ".svg"}

    cli(*JOB, "-o", "checkout", "--no-report")
    assert (out / "results.tsv").read_bytes() == (tmp_path / "checkout/results.tsv").read_bytes()
