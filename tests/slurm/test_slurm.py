"""The workflow through Snakemake's SLURM plugin, on a real one-node cluster."""

import json
import subprocess
import time

from snakemake.utils import available_cpu_count

from fibcode.sampling.collect import in_order, within
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.rows import from_csv
from fibcode.sampling.sampler import Sampler
from fibcode.study.load import load_study

EAGER = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]


def jobs(environment, folder):
    """The state, cores, memory and time limit of each job that was submitted from `folder`."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%Z|%T|%C|%m|%l"]
    listed = subprocess.check_output(command, env=environment, text=True)
    rows = [line.split("|") for line in listed.splitlines()]
    return [row[1:] for row in rows if row[0] == str(folder)]


def test_the_miniature_gives_the_counts_of_a_local_run(environment, project, tmp_path):
    for name in ("Snakefile", "workflow", "config", "slurm"):
        (tmp_path / name).symlink_to(project / name)
    command = ["snakemake", "--profile", "slurm", *EAGER, "--config", "study=test"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=900)

    tasks = load_study("test").tasks("replication")
    rows = from_csv((tmp_path / "results/test/counts.csv").read_text())
    assert [row.point.label for row in rows] == list(tasks)
    for row in rows:
        chunks = in_order(Sampler(row.point).run)
        assert row.counts == list(within(tasks[row.point.label].budgets, chunks))[-1]
    assert (tmp_path / "results/test/claims.txt").exists()
    submitted = jobs(environment, tmp_path)
    assert {state for state, *_ in submitted} == {"COMPLETED"}
    assert len(submitted) < len(rows) / 3


def test_a_cancelled_job_is_resubmitted_and_goes_on_from_its_ledger(environment, project, tmp_path):
    folder = tmp_path / "no slurm folder"
    folder.mkdir()
    # Its pilot sees no failure, so the point looks long, although it takes a few hundred shots.
    sweep = {"sizes": 8, "p": 0.1, "noise": "faulty:noise"}
    study = {"budget": {"max_shots": 10**12, "failures": 50}, "sweeps": {"one": sweep}}
    (folder / "my study.yaml").write_text(json.dumps(study))
    (folder / "trap").write_text("stall")
    environment = environment | {
        "PYTHONPATH": str(project / "tests" / "faults"),
        "SBATCH_PARTITION": "main",
    }
    target = "results/my study/counts.csv"
    command = ["fibcode", "run", "my study.yaml", target, "--profile", "slurm", *EAGER]
    run = subprocess.Popen(command, cwd=folder, env=environment)
    try:
        while not (folder / "stalled").exists():
            assert run.poll() is None
            time.sleep(0.1)
        (ledger,) = folder.glob("results/*/ledgers/*.csv")
        while len(read_ledger(ledger)) < 10:
            assert run.poll() is None
            time.sleep(0.1)
        before = ledger.read_bytes()
        subprocess.run(["scancel", (folder / "stalled").read_text()], env=environment, check=True)
        while jobs(environment, folder)[0][0] != "CANCELLED":
            time.sleep(0.2)
        (folder / "trap").unlink()
        assert run.wait(600) == 0
    finally:
        run.kill()

    first, second = jobs(environment, folder)
    assert (first[:2], second[:2]) == (["CANCELLED", "4"], ["COMPLETED", "4"])
    assert int(second[2].rstrip("M")) > int(first[2].rstrip("M"))
    assert first[3] == second[3] == "1:00:00"  # the partition's limit
    assert ledger.read_bytes().startswith(before)
    drawn = (folder / "drawn").read_text().split()
    assert len(drawn) - len(set(drawn)) <= 4
    # The node claims four cores, but Snakemake gives a job no more than there really are.
    log, threads = next(folder.rglob("simulate/*.log")).read_text(), min(4, available_cpu_count())
    assert f"10 chunks in the ledger, {threads} threads" in log

    (row,) = from_csv((folder / target).read_text())
    local = [*command[:3], "local/counts.csv", "--config", "results=local"]
    subprocess.run(local, cwd=folder, env=environment, check=True)
    assert from_csv((folder / "local/counts.csv").read_text()) == [row]
