"""The workflow through Snakemake's SLURM plugin, on a real two-node cluster."""

import getpass
import os
import signal
import subprocess

import pytest

from fibcode.audit.run import audit
from fibcode.sampling.collect import within
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.rows import from_csv
from fibcode.sampling.workers import drawn
from fibcode.study.load import load_study

SHORT = {"max_shots": 3000}
# Its pilot sees no failure, so the point looks endless, although it takes a few hundred shots.
ENDLESS = {"max_shots": 10**12, "failures": 50}


def ledger_of(results):
    (path,) = results.glob("ledgers/*.csv")
    return [(entry.chunks, entry.row) for entry in read_ledger(path)]


def assert_as_undisturbed(run):
    """One job on one core, in another folder, must draw the same chunks with the same counts."""
    (local := run.folder / "local").mkdir()
    command = ["fibcode", "run", "../my study.yaml", "results/my study/counts.csv", "--cores", "1"]
    subprocess.run(command, cwd=local, env=run.cluster.environment, check=True)
    results = local / "results" / "my study"
    assert ledger_of(run.results) == ledger_of(results)
    there, here = (from_csv((x / "counts.csv").read_text()) for x in (run.results, results))
    assert there == here


@pytest.mark.parametrize("study", ["test", "quantum-test"])
def test_a_miniature_gives_the_counts_of_a_local_run(cluster, project, tmp_path, study):
    for name in ("Snakefile", "workflow", "config", "slurm"):
        (tmp_path / name).symlink_to(project / name)
    command = ["snakemake", "--profile", "slurm", "--config", f"study={study}"]
    command += ["--slurm-init-seconds-before-status-checks", "1"]
    subprocess.run(command, cwd=tmp_path, env=cluster.environment, check=True, timeout=900)

    loaded, results = load_study(study), tmp_path / "results" / study
    tasks, rows = loaded.tasks(loaded.lead), from_csv((results / "counts.csv").read_text())
    assert [row.point.label for row in rows] == list(tasks)
    for row in rows:
        chunks = drawn(row.point, 0)
        assert row.counts == list(within(tasks[row.point.label].budgets, chunks))[-1]
    assert (results / "claims.txt").exists()
    states = [state for (state,) in cluster.jobs(tmp_path, "%T")]
    assert set(states) == {"COMPLETED"} and len(states) < len(rows) / (3 if study == "test" else 1)


@pytest.mark.parametrize("state", ["CANCELLED", "PREEMPTED", "NODE_FAIL"])
def test_a_lost_job_is_resubmitted_and_goes_on_from_its_ledger(cluster, submit, state):
    run = submit(cluster, SHORT, trap="stall")
    job = run.stalled_job()
    ((node,),) = run.jobs("%N")
    (ledger,) = run.results.glob("ledgers/*.csv")
    before = ledger.read_bytes()
    if state == "CANCELLED":
        cluster("scancel", job)
    elif state == "PREEMPTED":
        urgent = ["--partition=urgent", f"--nodelist={node}", "--cpus-per-task=4"]
        cluster("sbatch", *urgent, "--output=/dev/null", "--wrap=true")
    else:  # The job's processes live on, and hold the ledger, as on a node that is cut off.
        os.kill(int((cluster.folder / f"slurmd-{node}.pid").read_text()), signal.SIGKILL)
    try:
        run.until(lambda: run.jobs()[0] == [state])
        run.finish()
    finally:
        if state == "NODE_FAIL":
            cluster.restart(node)

    assert run.jobs() == [[state], ["COMPLETED"]]
    assert f"SLURM job {job} ended as {state}" in run.output and "warning" not in run.output
    assert ledger.read_bytes().startswith(before)
    drawn = (run.folder / "drawn").read_text().split()
    assert len(drawn) - len(set(drawn)) <= 1
    assert_as_undisturbed(run)


def test_a_long_point_keeps_to_its_qos_and_outlives_a_time_out(cluster, submit):
    run = submit(cluster, ENDLESS, trap="stall", SBATCH_QOS="brief")
    run.until(lambda: run.jobs()[:1] == [["TIMEOUT"]])
    run.finish()
    assert {limit for (limit,) in run.jobs("%l")} == {"1:00"}
    assert_as_undisturbed(run)


def test_only_progress_earns_more_attempts(cluster, submit):
    run = submit(cluster, SHORT, "--retries", "1", trap="spare one", SBATCH_ACCOUNT="brief")
    for attempt in range(3):
        job = run.stalled_job()
        if attempt == 2:
            (run.folder / "trap").write_text("stall")
        cluster("scancel", job)
    cluster("scancel", run.stalled_job())
    assert run.process.wait(100) == 1
    assert run.jobs("%T|%a") == [["CANCELLED", "brief"]] * 4
    assert len(ledger_of(run.results)) == 13


@pytest.mark.parametrize(
    ("variables", "limits"),
    [
        ({}, "60 100"),
        ({"SBATCH_ACCOUNT": "brief"}, "7 5"),
        ({"SBATCH_ACCOUNT": "brief", "SBATCH_QOS": "brief"}, "1 5"),
    ],
)
def test_the_limits_are_those_of_the_partition_association_and_qos(cluster, variables, limits):
    script = (
        "from fibcode.execution.slurm.site import *; s = query_slurm(); print(s.minutes, s.jobs)"
    )
    settings = [f"{name}={value}" for name, value in variables.items()]
    assert cluster("env", *settings, "python", "-c", script).strip() == limits


@pytest.mark.parametrize(
    ("flags", "variables", "reason"),
    [
        ([], {"SBATCH_ACCOUNT": "nobody"}, "Invalid account"),
        (["--slurm-qos", "none"], {}, "Invalid qos"),
    ],
)
def test_a_refusal_is_shown_once_before_anything_runs(cluster, submit, flags, variables, reason):
    run = submit(cluster, SHORT, *flags, **variables)
    assert run.process.wait(100) != 0
    assert run.output.count(reason) == 1 and "did not finish" not in run.output
    assert not run.jobs() and not (run.results / "codewords").exists()


def test_without_accounting_a_job_that_slurm_has_forgotten_is_not_lost(
    cluster_without_accounting, submit
):
    run = submit(cluster_without_accounting, SHORT, trap="stall")
    run.stalled_job()
    run.process.send_signal(signal.SIGSTOP)  # so it never sees the job end
    (run.folder / "trap").unlink()
    run.until(lambda: not run.jobs())
    run.process.send_signal(signal.SIGCONT)
    run.finish()
    (log,) = run.folder.glob(".snakemake/log/*.log")
    assert log.read_text().count("submitted with SLURM jobid") == 1
    assert "did not finish" not in run.output
    assert_as_undisturbed(run)


def test_a_point_split_over_both_nodes_is_that_of_one_local_job(cluster, submit):
    budget = {"max_shots": 10**9, "failures": 400}
    # Jobs so short that even a fast CPU needs several at once.
    run = submit(cluster, budget, sweep={"p": 0.02, "noise": "iid"}, FIBCODE_JOB_MINUTES="0.00015")
    running = run.until(lambda: [job for job, state in run.jobs("%i|%T") if state == "RUNNING"])
    cluster("scancel", running[0])
    run.finish()

    done = [node for state, node in run.jobs("%T|%N") if state == "COMPLETED"]
    assert len(done) > 3 and set(done) == {"one", "two"} and ["CANCELLED"] in run.jobs()
    assert_as_undisturbed(run)
    planned = [log.stem.split("-") for log in run.results.glob("logs/simulate/*/*/round*/*.log")]
    assert max(int(last) for _, last in planned) <= 1.1 * len(ledger_of(run.results))
    assert not any((run.results / "progress").iterdir())
    assert audit(run.results).chain.findings == []


def test_a_refusal_in_mid_run_is_shown_once_too(cluster, submit):
    run = submit(cluster, SHORT, trap="stall")
    job = run.stalled_job()
    cluster("scontrol", "update", "PartitionName=main", "State=DRAIN")
    try:
        cluster("scancel", job)
        assert run.process.wait(100) == 1
    finally:
        cluster("scontrol", "update", "PartitionName=main", "State=UP")
    assert run.output.count("Required partition not available") == 1


def limited(cluster, limit):
    """The name of a new QOS with this limit."""
    name = "".join(filter(str.isalnum, limit)).lower()
    cluster("sacctmgr", "--immediate", "add", "qos", name, limit)
    cluster("sacctmgr", "--immediate", "modify", "user", getpass.getuser(), "set", f"qos+={name}")
    return name


@pytest.mark.parametrize(
    ("limit", "shape"),
    [
        ("MaxTRESPerUser=cpu=2", "2 8000 100"),
        ("MaxTRESPerNode=cpu=2", "2 8000 100"),
        ("GrpTRES=cpu=3", "3 8000 100"),
        ("MaxTRESPerJob=mem=2G", "2 2048 100"),
        ("MaxSubmitJobsPerAccount=3", "4 8000 3"),
        ("GrpSubmitJobs=3", "4 8000 3"),
    ],
)
def test_jobs_shrink_to_fit_a_qos(cluster, limit, shape):
    script = "from fibcode.execution.slurm.site import *; s = query_slurm(); print(*s[1:3], s.jobs)"
    setting = f"SBATCH_QOS={limited(cluster, limit)}"
    assert cluster("env", setting, "python", "-c", script).strip() == shape


def test_a_job_that_can_never_start_stops_the_run_with_slurms_reason(cluster, submit):
    run = submit(cluster, SHORT, SBATCH_QOS=limited(cluster, "MaxTRESPerUser=node=0"))
    assert run.process.wait(300) != 0
    assert run.output.count("can never start: QOSMaxNodePerUserLimit") == 1, run.output
    assert run.jobs() == [["CANCELLED"]]


def test_drained_nodes_are_waited_for(cluster, submit):
    cluster("scontrol", "update", "NodeName=one,two", "State=DRAIN", "Reason=repairs")
    try:
        run = submit(cluster, SHORT)
        run.until(lambda: "is waiting: " in run.output)
    finally:
        cluster("scontrol", "update", "NodeName=one,two", "State=RESUME")
    run.finish()
    assert run.jobs() == [["COMPLETED"]]


def test_minutes_that_another_job_has_set_aside_are_waited_for(cluster, submit):
    qos = limited(cluster, "GrpTRESMins=cpu=240")
    flags = [f"--qos={qos}", "--time=60", "--cpus-per-task=4", "--mem=1", "--output=/dev/null"]
    other = cluster("sbatch", "--parsable", *flags, "--wrap=sleep 600").strip()
    try:
        run = submit(cluster, SHORT, SBATCH_QOS=qos)
        run.until(lambda: "is waiting: QOSGrpCPUMinutesLimit" in run.output)
    finally:
        cluster("scancel", other)
    run.finish()
    assert run.jobs() == [["COMPLETED"]]


def test_on_another_cluster_jobs_fit_run_and_are_cancelled_there(two_clusters, submit):
    near, far = two_clusters
    script = (
        "from fibcode.execution.slurm.site import *; s = query_slurm(); print(s.minutes, s.jobs)"
    )
    for names in ("far", "fibcode,far", "all"):
        assert near("env", f"SLURM_CLUSTERS={names}", "python", "-c", script).strip() == "30 9"
    # A job on the near cluster must outlive ours, whatever id ours is given.
    for _ in range(10):
        near("sbatch", "--hold", "--output=/dev/null", "--wrap=true")

    run = submit(near, SHORT, trap="stall", SBATCH_CLUSTERS="far", SBATCH_ACCOUNT="guest")
    assert run.stalled_job() in near("squeue", "--noheader", "--format=%i").split()
    run.process.send_signal(signal.SIGINT)
    assert run.process.wait(100) != 0
    assert far.jobs(run.folder, "%T") in ([["CANCELLED"]], [["COMPLETING"]])
    assert near("squeue", "--noheader", "--format=%T").split() == ["PENDING"] * 10

    submit(near, SHORT, "--default-resources", "clusters=far").finish()
    assert far.jobs(run.folder, "%T|%P") == [["CANCELLED", "remote"], ["COMPLETED", "remote"]]


def test_in_a_federation_a_job_is_followed_to_the_cluster_that_runs_it(two_clusters, submit):
    near, far = two_clusters
    near("sacctmgr", "--immediate", "add", "federation", "both", "clusters=fibcode,far")
    near("scontrol", "update", "NodeName=one,two", "State=DRAIN", "Reason=repairs")
    run = submit(near, SHORT, trap="stall")
    far("scancel", job := run.stalled_job())
    run.finish()
    assert f"SLURM job {job} ended as CANCELLED" in run.output
    assert far.jobs(run.folder, "%T") == [["CANCELLED"], ["COMPLETED"]]
