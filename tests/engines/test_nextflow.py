"""The pipeline on real Nextflow, on the host and in the image. Needs .ci/install-nextflow."""

import json
import re
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

from dnds_tool.version import __version__
from tests.engines.nextflow_runs import (
    DATA,
    PIPELINE,
    GeneSet,
    assert_same_tables,
    awkward_gene_set,
    nextflow,
    run_pipeline,
    write_sheet,
)

MODULES = sorted(path.parent for path in PIPELINE.glob("modules/dnds/*/main.nf"))
STEPS = {"split", "align", "sites", "diffs", "distance", "variance", "merge", "report"}


def test_strict_syntax(tmp_path):
    scripts = [*PIPELINE.glob("[!.]*/**/*.nf"), PIPELINE / "main.nf"]
    configs = [*PIPELINE.glob("conf/*.config"), PIPELINE / "nextflow.config"]
    printed = nextflow(tmp_path, "lint", *scripts, *configs)
    assert f"{len(scripts) + len(configs)} files had no errors" in printed


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.name)
def test_module_describes_its_inputs_and_outputs(module):
    source = (module / "main.nf").read_text()
    described = yaml.safe_load((module / "meta.yml").read_text())
    inputs = re.findall(r"(?:val|path)[( ](\w+)", source.partition("output:")[0])
    channels = [entry if isinstance(entry, list) else [entry] for entry in described["input"]]
    assert [name for channel in channels for item in channel for name in item] == inputs
    assert list(described["output"]) == re.findall(r"emit: (\w+)", source)


def test_schema_has_the_parameters_and_their_defaults(tmp_path):
    schema = json.loads((PIPELINE / "nextflow_schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    defaults = {
        name: rule.get("default")
        for group in schema["$defs"].values()
        for name, rule in group["properties"].items()
    }
    printed = nextflow(tmp_path, "config", "-flat", "-profile", "apptainer", PIPELINE)
    configured = re.findall(r"^params\.(\w+) = (.*)", printed, re.MULTILINE)
    assert {name: yaml.safe_load(value) for name, value in configured} == defaults
    assert "apptainer.enabled = true" in printed


def test_tables_equal_those_of_run_and_resume_reruns_only_what_changed(cli, tmp_path):
    awkward = awkward_gene_set(tmp_path)
    # Two files of one name, which must not meet in a task's folder.
    species = [tmp_path / name / "cds.fasta" for name in ("species_a", "species_b")]
    for path in species:
        path.parent.mkdir()
        shutil.copy(DATA / f"{path.parent.name}.fasta", path)
    orthologs = GeneSet("orthologs", species, {"pairs": DATA / "orthologs.tsv"})
    write_sheet(tmp_path, [awkward, orthologs])
    options = ("--method", "yn00,gy94,k80")

    def rerun(*more):
        arguments = ("--input", "samples.csv", "--pairs_per_shard", 3, *options, *more)
        tasks = run_pipeline(tmp_path, "-resume", *arguments, parser="v1")
        return [task for task in tasks if task["status"] != "CACHED"]

    assert len(rerun()) == (3 + 2 * 5) + (3 + 5)
    awkward.assert_equals_run(cli, tmp_path, *options)
    orthologs.assert_equals_run(cli, tmp_path, *options)
    versions = yaml.safe_load((tmp_path / "results/pipeline_info/versions.yml").read_text())
    assert list(versions.values()) == [{"dnds-tool": __version__}] * len(STEPS)

    species[0].write_text(species[0].read_text().replace("GC", "CC", 1))
    tasks = rerun()
    assert {task["tag"].partition(".")[0] for task in tasks} == {"orthologs"}
    assert {task["step"] for task in tasks} == STEPS
    orthologs.assert_equals_run(cli, tmp_path, *options)

    assert {task["step"] for task in rerun("--fdr")} == {"merge", "report"}
    awkward.assert_equals_run(cli, tmp_path, *options, "--fdr")


def test_resume_sees_another_method_under_the_strict_parser(tmp_path):
    write_sheet(tmp_path, [GeneSet("genes", [DATA / "fourfold.fasta"])])
    arguments = ("-stub", "-resume", "--input", "samples.csv", "--method")
    for method, status in (("ng86", "COMPLETED"), ("ng86", "CACHED"), ("yn00", "COMPLETED")):
        tasks = run_pipeline(tmp_path, *arguments, method)
        assert {task["status"] for task in tasks} == {status}


def test_test_profile_in_the_image_equals_run_on_the_host(cli, image, tmp_path):
    # The strict parser of 25.04 knows only the profiles of the last configuration file.
    profiles = ("-c", PIPELINE / "nextflow.config", "-profile", f"test,{image.engine}")
    tasks = run_pipeline(tmp_path, *profiles, env=image.env)
    assert {task["container"] for task in tasks} == {image.tag}
    side_files = {"groups": "groups.tsv", "proteins": "proteins.fasta", "settings": "means.yaml"}
    for gene_set in (
        GeneSet("aligned", [DATA / "fourfold.fasta"], {k: DATA / v for k, v in side_files.items()}),
        GeneSet("mitochondrial", [DATA / "mito.fasta"], {"code": 2}),
        GeneSet("orthologs", sorted(DATA.glob("species_*")), {"pairs": DATA / "orthologs.tsv"}),
    ):
        gene_set.assert_equals_run(cli, tmp_path, "--method", "ng86,yn00")


def test_study_in_parts_equals_the_commands_in_one_piece(cli, tmp_path):
    scenario = tmp_path / "the $tudy's.yaml"
    scenario.write_text((DATA / "scenario.yaml").read_text() + "code: 2\n")
    options = ("--method", "ng86,yn00")
    tasks = run_pipeline(tmp_path, "--scenario", scenario, "--parts", 2, "--seed", 0, *options)
    assert [task["step"] for task in tasks].count("simulate") == 2

    cli("simulate", scenario, "--seed", 0, "-o", "simulated")
    cli("run", "simulated/alignments.tsv", *options, "--no-report", "-o", "run")
    tables = ("--truth", "simulated/truth.tsv", "--results", "run/results.tsv")
    cli("evaluate", *tables, "-o", "expected/evaluation.tsv")
    published = tmp_path / "results" / scenario.stem
    assert_same_tables(published, tmp_path / "expected")
    assert "</html>" in (published / "report.html").read_text(encoding="utf-8")


def test_one_module_in_another_pipeline(cli, tmp_path):
    example = PIPELINE / "examples" / "own_pipeline.nf"
    assert example.read_text() in (PIPELINE.parent / "docs" / "pipelines.md").read_text()
    printed = nextflow(tmp_path, "run", example, "--alignments", DATA / "fourfold.fasta")
    exported = Path(re.search(r"^fourfold: (.*)", printed, re.MULTILINE)[1])
    cli("export", DATA / "fourfold.fasta", "--format", "axt", "-o", "expected.axt")
    assert exported.read_bytes() == (tmp_path / "expected.axt").read_bytes()


def test_bad_sequences_fail_once_with_the_message_of_the_tool(tmp_path):
    write_sheet(tmp_path, [GeneSet("bad", [DATA / "not_sequences.fasta"])])
    tasks = run_pipeline(tmp_path, "--input", "samples.csv", code=1)
    assert [(task["step"], task["exit"]) for task in tasks] == [("split", "1")]
    assert not (tmp_path / "results" / "bad").exists()
    assert "not_sequences.fasta, line 1" in (tmp_path / ".nextflow.log").read_text()


@pytest.mark.parametrize(
    ("sheet", "faults"),
    [
        (
            "sample;Files;files\na;b;c\n",
            [
                "line 1: the column 'gene_set' is missing",
                "line 1: 'sample' is not a column",
                "line 1: the column 'files' stands twice",
            ],
        ),
        (
            "gene_set,files,code,pairs\n\n,a.fasta\n../up,a.fasta\nb,\nc,absent*.fasta\nd,.\n"
            "e,a.fasta,1,absent.tsv\ne,*.fasta,2\nf,a.fasta,1,,surplus\n",
            [
                "line 3: 'gene_set' is empty",
                "line 4: '../up' cannot name a gene set",
                "line 5: 'files' is empty",
                "line 6: 'files' matches no file",
                "line 7: 'files' is a folder",
                "line 8: 'pairs' names no file",
                "line 9: 'code' is '2', but '1' on line 8",
                "line 9: 'files' repeats a file from line 8",
                "line 10: a cell has no column",
            ],
        ),
    ],
    ids=["header", "rows"],
)
def test_every_fault_of_a_sheet_is_named_before_any_task(tmp_path, sheet, faults):
    shutil.copy(DATA / "fourfold.fasta", tmp_path / "a.fasta")
    (tmp_path / "samples.csv").write_text(sheet)
    printed = nextflow(tmp_path, "run", PIPELINE, "--input", "samples.csv", code=1)
    named = re.findall(r"^  (line .*)", printed, re.MULTILINE)
    assert [line[: len(fault)] for line, fault in zip(named, faults, strict=True)] == faults
    assert "Submitted" not in printed


def test_every_bad_parameter_is_named(tmp_path):
    arguments = ("--imput", "x", "--shards", 0, "--settings", "absent.yaml", "--method")
    printed = nextflow(tmp_path, "run", PIPELINE, "-profile", "apptainer", *arguments, code=1)
    for fault in (
        "--imput is not a parameter",
        "--shards must be a whole number from 1, not '0'",
        "--settings names no file: absent.yaml",
        "--method needs a value",
        "Give either --input",
        "--container FILE.sif",
    ):
        assert fault in printed
