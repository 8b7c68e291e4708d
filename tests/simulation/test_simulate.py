"""``simulate`` as users meet it."""

import hashlib

import pandas as pd
import pytest
import yaml

from dnds_tool.steps import simulate as step
from dnds_tool.steps.simulate import simulate
from tests.simulation.scenarios import GY94, INA, TAMURA, TREE, changed, write

TABLES = ("alignments.tsv", "truth.tsv")
STUDY = (
    changed(GY94, omega=[0.3, 1]),
    changed(INA, codons=20, t=None, tree=TREE, branch_unit="dS", mutation=5, selection=1.2),
    TAMURA,
)


def simulated(folder, *documents, **options):
    folder.mkdir()
    simulate(write(folder / "s.yaml", *documents), folder, **options)
    return folder


def rows(folder, table):
    return (folder / table).read_text().splitlines()[1:]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_truth_describes_each_pair_of_the_alignments(cli, tmp_path):
    write(tmp_path / "s.yaml", *STUDY)
    assert "Wrote 48 pairs" in cli("simulate", "s.yaml", "-o", "sim").stderr
    sequences, truth = (pd.read_csv(tmp_path / "sim" / name, sep="\t") for name in TABLES)
    assert list(truth["gene"].unique()) == list(sequences["gene"].unique())
    assert list(sequences["sequence"].str.len()) == [180] * 28 + [60] * 20 + [100] * 8
    assert list(truth["replicate"][:14]) == [*range(1, 8)] * 2

    pair = truth.iloc[0]
    assert list(pair[["scenario", "seq1", "seq2", "t", "kappa", "omega", "d", "codons"]]) == [
        *("gy94 omega=0.3", "a", "b", 0.6, 2, 0.3, 0.2, 60)
    ]
    tree = truth[14:20]
    assert list(tree["seq1"] + tree["seq2"]) == ["ab", "ac", "ad", "bc", "bd", "cd"]
    assert list(tree["dS"]) == [0.3, 0.6, 0.8, 0.7, 0.9, 0.8]
    assert list(tree.iloc[0][["mutation", "kappa", "selection", "tree"]]) == ["kappa", 5, 1.2, 1]
    last = truth.iloc[-1]
    assert list(last[["d", "d3", "gc", "sites"]]) == [0.5, 0.5, 0.1, 100]
    assert last[["S", "dS", "omega", "t", "code", "codons"]].isna().all()
    cli("validate", "s.yaml", *(f"sim/{name}" for name in TABLES))


def test_threads_and_batches_do_not_change_a_byte(tmp_path, monkeypatch):
    whole = simulated(tmp_path / "one", *STUDY)
    monkeypatch.setattr(step, "_LETTERS_IN_BATCH", 800)
    monkeypatch.setattr(step, "_PAIRS_IN_BATCH", 4)
    assert contents(simulated(tmp_path / "two", *STUDY, threads=2)) == contents(whole)


@pytest.mark.parametrize("count", [2, 5, 23])
def test_parts_laid_end_to_end_are_the_whole(tmp_path, count):
    whole = simulated(tmp_path / "whole", *STUDY)
    parts = [simulated(tmp_path / str(i), *STUDY, part=(i + 1, count)) for i in range(count)]
    for table in TABLES:
        assert all(rows(part, table) for part in parts)
        assert [row for part in parts for row in rows(part, table)] == rows(whole, table)


def test_a_replicate_does_not_depend_on_the_rest_of_the_study(tmp_path):
    alone = rows(simulated(tmp_path / "alone", GY94), "alignments.tsv")
    grid = dict(reversed(changed(GY94, replicates=20, omega=[2, 0.3], t=[0.1, 0.6]).items()))
    among = rows(simulated(tmp_path / "among", TAMURA, grid), "alignments.tsv")
    assert among[-40:][:14] == alone
    assert len({row.split("\t")[2] for row in among}) == len(among)


def test_the_seed_option_is_the_seed_key(tmp_path):
    first = rows(simulated(tmp_path / "a", GY94), "alignments.tsv")
    by_option = rows(simulated(tmp_path / "b", GY94, seed=0), "alignments.tsv")
    assert by_option == rows(simulated(tmp_path / "c", GY94 | {"seed": 0}), "alignments.tsv")
    for column in (0, 2):
        assert {row.split("\t")[column] for row in first}.isdisjoint(
            row.split("\t")[column] for row in by_option
        )


def test_a_seed_keeps_giving_the_same_sequences(tmp_path):
    """A snapshot: a change to the random streams would break every user's published seed."""
    alignments = (simulated(tmp_path / "sim", *STUDY) / "alignments.tsv").read_bytes()
    assert hashlib.sha256(alignments).hexdigest()[:16] == "5770e3b2e266805a"


def test_the_analysis_inherits_the_genetic_code(cli, tmp_path):
    simulated(tmp_path / "sim", changed(GY94, code=2, codons=500))
    cli("run", "sim/alignments.tsv", "-m", "ng86", "--no-report", "-o", "out")
    assert yaml.safe_load((tmp_path / "out/results.yaml").read_text())["settings"]["code"] == 2
    assert set(pd.read_csv(tmp_path / "out/results.tsv", sep="\t")["codons"]) == {500}


def test_several_genetic_codes_get_a_warning(tmp_path):
    done = simulate(write(tmp_path / "s.yaml", changed(GY94, code=[1, 2])), tmp_path)
    assert "differ in genetic code" in done.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 2, "Give a scenario file"),
        (["absent.yaml"], 1, "does not exist"),
        (["bad.yaml"], 1, "Did you mean 'kappa'"),
        (["s.yaml", "--part", "2"], 2, "takes I/N"),
        (["s.yaml", "--part", "0/2"], 2, "from 1 to N"),
        (["s.yaml", "--part", "1/8"], 2, "only 7 replicates"),
        (["s.yaml", "--seed", "-1"], 2, "--seed must be"),
        (["s.yaml", "--code", "2"], 2, "--code goes with --like"),
    ],
)
def test_a_mistake_is_explained_and_leaves_nothing(cli, tmp_path, arguments, code, message):
    write(tmp_path / "s.yaml", GY94)
    write(tmp_path / "bad.yaml", changed(GY94, kapa=2))
    assert message in cli("simulate", *arguments, "-o", "sim", code=code).stderr
    assert not (tmp_path / "sim").exists()


def test_a_scenario_is_not_written_over(cli, tmp_path):
    before = write(tmp_path / "truth.yaml", GY94).read_bytes()
    cli("simulate", "truth.yaml", "-o", ".", code=2)
    assert contents(tmp_path) == {"truth.yaml": before}
