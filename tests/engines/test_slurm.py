"""The pipeline's `slurm` profile on a real one-node cluster. Needs root and .ci/install-slurm."""

from pathlib import Path

from tests.engines.nextflow_runs import awkward_gene_set, run_pipeline, write_sheet

WITH_SLURM = Path(__file__).with_name("with-slurm")
OPTIONS = ("--method", "ng86,yn00")
CANCEL_FIRST_ATTEMPT = """
process {
    withName: DNDS_MERGE {
        beforeScript = { task.attempt == 1 ? 'scancel $SLURM_JOB_ID; sleep 60' : '' }
    }
}
"""


def test_jobs_give_the_tables_of_run_and_a_killed_one_is_retried(cli, tmp_path):
    gene_set = awkward_gene_set(tmp_path)
    write_sheet(tmp_path, [gene_set])
    tasks = run_pipeline(
        tmp_path,
        *("-profile", "slurm", "--input", "samples.csv", "--shards", 2, *OPTIONS),
        config=CANCEL_FIRST_ATTEMPT,
        parser="v1",
        under=[WITH_SLURM, "jobs.txt"],
    )
    gene_set.assert_equals_run(cli, tmp_path, *OPTIONS)

    lines = (tmp_path / "jobs.txt").read_text().splitlines()
    jobs = [dict(field.split("=", 1) for field in line.split() if "=" in field) for line in lines]
    assert len(jobs) == 1 + 2 * 5 + 2 + 1
    assert {job["JobId"]: job["JobState"] for job in jobs} == {
        task["native_id"]: "COMPLETED" if task["status"] == "COMPLETED" else "CANCELLED"
        for task in tasks
    }
    merges = [(task["status"], task["memory"]) for task in tasks if task["step"] == "merge"]
    assert merges == [("FAILED", "2 GB"), ("COMPLETED", "4 GB")]
