"""Inputs for the tests of the steps, and the command run inside the test's own process."""

import random
import shlex
import shutil
from pathlib import Path

import pytest

from dnds_tool.cli.main import build_app
from dnds_tool.core.genetic_code import CODONS, genetic_code

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SENSE = [codon for codon, sense in zip(CODONS, genetic_code(1).sense, strict=True) if sense]


def family(seed, sequences, codons):
    """Return FASTA of related sequences with gaps, unknown bases and final stops."""
    chance = random.Random(seed)
    root = chance.choices(SENSE, k=codons)

    def descendant(codon):
        if chance.random() < 0.02:
            return chance.choice(["---", "---", "ANT"])
        at = chance.choice([0, 1, 2, 2, 2])
        changed = codon[:at] + chance.choice("TCAG") + codon[at + 1 :]
        return changed if chance.random() < 0.35 and changed in SENSE else codon

    return "".join(f">s{n}\n{''.join(map(descendant, root))}TAA\n" for n in range(sequences))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with the examples, big.fa, and genes/, where some genes are bad."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "big.fa").write_text(family(0, 12, 90))
    (tmp_path / "genes").mkdir()
    for number in range(1, 7):
        (tmp_path / "genes" / f"g{number}.fa").write_text(
            family(number, 2 + number % 3, 20 * number)
        )
    (tmp_path / "genes" / "g2b.fa").write_text(">s0\nATGAAA\n>s1\nATGAAACCC\n")
    (tmp_path / "genes" / "g4b.fa").write_text(">s0\nATGAAA\n>s1\nATGAAA\n>=s2\nATGA!J\n")
    (tmp_path / "genes" / "g5b.fa").write_text(">alone\nATGAAA\n")
    (tmp_path / "groups.tsv").write_text("s0\tx\ns1\tx\ns2\ty\ns3\ty\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def command():
    from typer.main import get_command

    return get_command(build_app())


@pytest.fixture
def tool(here, command):
    """Run a command line without starting a process. Errors arrive as exceptions."""

    def run(line):
        assert not command.main([*shlex.split(line), "--quiet"], standalone_mode=False)

    return run


@pytest.fixture
def chain(tool):
    """Run the four steps on an input, into a folder."""

    def run(inputs, folder, options=""):
        tool(f"sites {inputs} {options} -o {folder}/steps/sites.tsv")
        tool(f"diffs {inputs} {options} -o {folder}/steps/diffs.tsv")
        tables = f"--sites {folder}/steps/sites.tsv --diffs {folder}/steps/diffs.tsv"
        tool(f"distance {tables} -o {folder}/steps/distance.tsv")
        tool(
            f"variance {inputs} {options} --distance {folder}/steps/distance.tsv "
            f"-o {folder}/results.tsv"
        )

    return run


@pytest.fixture
def tables():
    def read(folder):
        found = {path.name: path.read_bytes() for path in Path(folder).glob("*.tsv")}
        assert found
        return found

    return read
