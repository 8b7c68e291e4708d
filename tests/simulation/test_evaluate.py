"""``evaluate``, against a plain calculation."""

import csv
import math
import statistics
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dnds_tool
from dnds_tool.core.errors import InputError
from dnds_tool.simulation.scores import Replicates, score
from dnds_tool.steps.evaluate import evaluate
from dnds_tool.steps.simulate import simulate
from tests.simulation.scenarios import GY94, TAMURA, TREE, changed, write

# Short and far apart, so that some replicates are inapplicable. NA and 007 must stay names.
STUDY = (
    changed(GY94, codons=40, replicates=30, t=[0.1, 2.5]),
    changed(GY94, name="007", t=None, tree=TREE.replace("a:", "NA:"), replicates=5),
)
METHODS = "ng86,yn00,k80"


def read(path):
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def number(cell):
    return None if cell in ("NA", None) else float(cell)


def analysed(folder, documents, method=METHODS, part=(1, 1), seed=None, **options):
    folder.mkdir()
    simulate(write(folder / "s.yaml", *documents), folder / "sim", part, seed)
    dnds_tool.run([folder / "sim/alignments.tsv"], folder / "out", method=method, **options)
    return folder / "sim", folder / "out"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evaluate")
    sim, out = analysed(folder / "whole", STUDY)
    assert not evaluate([sim], [out], folder / "evaluation.tsv").warnings
    return sim, out, folder / "evaluation.tsv"


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    return [analysed(folder / str(i), STUDY, part=(i, 3)) for i in (1, 2, 3)]


def plain_scores(rows, quantity, true):
    def mean(values):
        return statistics.fmean(values) if values else None

    def column(name):
        return [number(row[name]) for row in rows if number(row.get(name)) is not None]

    values, errors = column(quantity), column(f"{quantity}_se")
    if quantity == "omega":
        intervals = list(zip(column("omega_low"), column("omega_high"), strict=True))
    else:
        z = statistics.NormalDist().inv_cdf(0.975)
        pairs = [(number(row[quantity]), number(row.get(f"{quantity}_se"))) for row in rows]
        intervals = [(x - z * se, x + z * se) for x, se in pairs if se is not None]
    p_values = column("p_value") if quantity == "omega" else []
    return {
        "replicates": len(rows),
        "inapplicable": len(rows) - len(values),
        "true": true,
        "mean": mean(values),
        "bias": mean([x - true for x in values]),
        "sd": statistics.stdev(values) if len(values) > 1 else None,
        "rmse": math.sqrt(mean([(x - true) ** 2 for x in values])) if values else None,
        "mean_se": mean(errors),
        "rms_se": math.sqrt(mean([se**2 for se in errors])) if errors else None,
        "intervals": len(intervals),
        "coverage": mean([low <= true <= high for low, high in intervals]),
        "tests": len(p_values),
        "rejection_rate": mean([p < 0.05 for p in p_values]),
    }


def test_every_cell_is_the_plain_one(whole):
    sim, out, evaluation = whole
    truth = {(row["gene"], row["seq1"], row["seq2"]): row for row in read(sim / "truth.tsv")}
    groups, facts = defaultdict(list), {}
    for table, quantities in (("results", ["dS", "dN", "omega", "S", "N"]), ("nucleotide", ["d"])):
        for row in read(out / f"{table}.tsv"):
            known = truth[row["gene"], row["seq1"], row["seq2"]]
            for quantity in quantities:
                key = known["scenario"], row["seq1"], row["seq2"], row["method"], quantity
                groups[key].append(row)
                facts[key] = known

    found = read(evaluation)
    assert len(found) == len(groups) == (2 + 6) * (2 * 5 + 1)
    for row in found:
        key = tuple(row.values())[:5]
        expected = plain_scores(groups[key], key[-1], float(facts[key][key[-1]]))
        cells = np.array([number(row[name]) for name in expected], float)
        np.testing.assert_allclose(cells, np.array([*expected.values()], float), 1e-8, 1e-12)
        assert all(row[name] == facts[key][name] for name in row.keys() & facts[key].keys())
    assert any(int(row["inapplicable"]) for row in found)
    assert list(dict.fromkeys(r["scenario"] for r in found)) == ["gy94 t=0.1", "gy94 t=2.5", "007"]


def test_parts_in_any_order_give_the_same_bytes(cli, tmp_path, whole, parts):
    arguments = []
    for i, j in ((2, 1), (0, 2), (1, 0)):
        arguments += ["--truth", parts[i][0] / "truth.tsv"]
        for table in ("nucleotide.tsv", "results.tsv"):
            arguments += ["--results", parts[j][1] / table]
    assert cli("evaluate", *arguments, "-o", "e.tsv", "--quiet").stderr == ""
    assert (tmp_path / "e.tsv").read_bytes() == whole[2].read_bytes()
    cli("validate", "e.tsv")


def test_a_missing_part_of_the_results_gets_a_warning(tmp_path, whole, parts):
    done = evaluate([whole[0]], [parts[1][1], parts[2][1]], tmp_path / "e.tsv")
    assert "k80 has no row for 21 of the 90 simulated pairs" in done.warnings[0]
    assert read(tmp_path / "e.tsv")[0]["replicates"] == "9"


def test_results_of_another_seed_are_refused(cli, tmp_path, whole):
    _, other = analysed(tmp_path / "other", STUDY, "ng86", seed=2)
    done = cli("evaluate", "--truth", whole[0], "--results", other, "-o", "e.tsv", code=1)
    assert "does not belong to this truth" in done.stderr
    assert not (tmp_path / "e.tsv").exists()


def test_tables_that_do_not_fit_together_are_refused(tmp_path, whole, parts):
    sim, out, _ = whole
    _, other = analysed(tmp_path / "o", STUDY, "ng86", (2, 3), stop_sites="per-position")
    for truth, results, message in (
        ([parts[0][0]], [out], "does not belong to this truth"),
        ([sim, parts[0][0]], [out], "The truth holds .* twice"),
        ([sim], [out, parts[0][1]], "repeats the .* result"),
        ([sim], [parts[0][1], other], "--stop-sites is rescale in one and per-position"),
        ([out], [out], "holds no truth table"),
        ([sim], [sim / "alignments.tsv"], "alignments"),
    ):
        with pytest.raises(InputError, match=message):
            evaluate(truth, results, tmp_path / "e.tsv")


def test_a_pair_may_come_in_either_order(tmp_path):
    sim, out = analysed(tmp_path / "x", [GY94], "ng86", reference="b")
    assert read(out / "results.tsv")[0]["seq1"] == "b"
    assert not evaluate([sim], [out], tmp_path / "e.tsv").warnings
    assert read(tmp_path / "e.tsv")[0]["replicates"] == "7"


@pytest.mark.parametrize(
    ("positions", "columns"), [("3", ["d3"]), ("12", ["d1", "d2"]), ("4fold", ["d4"])]
)
def test_nucleotide_methods_are_scored_at_their_positions(tmp_path, positions, columns):
    study = [changed(GY94, codons=3000, t=0.2, replicates=20)]
    sim, out = analysed(tmp_path / "x", study, "tn93", positions=positions)
    evaluate([sim], [out], tmp_path / "e.tsv")
    (row,), truth = read(tmp_path / "e.tsv"), read(sim / "truth.tsv")[0]
    assert float(row["true"]) == pytest.approx(np.mean([float(truth[name]) for name in columns]))
    assert abs(float(row["bias"])) < 4 * float(row["sd"]) / math.sqrt(20)


def test_codon_methods_have_no_truth_in_the_nucleotide_model(tmp_path):
    sim, out = analysed(tmp_path / "x", [changed(TAMURA, sites=30, gc=0.9)], "ng86")
    with pytest.raises(InputError, match="need a nucleotide method"):
        evaluate([sim], [out], tmp_path / "e.tsv")


@given(st.lists(st.tuples(st.integers(0, 2), st.floats(0, 100) | st.just(math.nan)), max_size=30))
def test_squared_error_is_squared_bias_plus_variance(entries):
    groups = np.array([group for group, _ in entries], int)
    values = np.array([value for _, value in entries], float)
    scores = score(Replicates.with_normal_interval(values, values / 2), groups, np.arange(3.0))
    n = scores["replicates"] - scores["inapplicable"]
    assert scores["replicates"].sum() == len(entries)
    assert (np.isnan(scores["mean"]) == (n == 0)).all()
    assert (np.isnan(scores["sd"]) == (n < 2)).all()
    for i in np.flatnonzero(n > 1):
        variance = scores["sd"][i] ** 2 * (n[i] - 1) / n[i]
        assert scores["rmse"][i] ** 2 == pytest.approx(scores["bias"][i] ** 2 + variance)
