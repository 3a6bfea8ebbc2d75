"""Following jobs, with a stand-in for `squeue` that answers as its manual says."""

import os

import pytest

from fibcode.execution.slurm.queue import PATIENCE, NeverStarts, Queue, check_accepted


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("SBATCH_CLUSTERS", raising=False)
    monkeypatch.delenv("SLURM_CLUSTERS", raising=False)

    def write(program, script):
        (tmp_path / program).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / program).chmod(0o755)

    return write


@pytest.fixture
def squeue(stand_in):
    """Takes what `squeue` prints for each flag. The first that it is given counts."""

    def answer(answers):
        cases = "".join(f"*'{flag}'*) printf '{text}';; " for flag, text in answers.items())
        stand_in("squeue", f'case "$*" in {cases}esac')

    return answer


def test_waiting_tasks_of_an_array_have_not_ended(squeue):
    squeue({"--array": r"7_1 TIMEOUT TimeLimit\n7_2 PENDING None\n", "": "7_[2] PENDING None"})
    jobs = dict.fromkeys(["7_1", "7_2", "8"], "sbatch")
    assert Queue().ended("run", jobs) == {"7_1": "TIMEOUT", "8": "FORGOTTEN"}


def test_a_job_on_another_cluster_is_sought_there(squeue, monkeypatch):
    squeue({"--clusters=far": r"CLUSTER: far\n7 RUNNING None\n", "": r"8 COMPLETED None\n"})
    assert Queue().ended("run", {"7": "sbatch --clusters far", "8": "sbatch"}) == {"8": "COMPLETED"}
    monkeypatch.setenv("SBATCH_CLUSTERS", "far")
    assert Queue().ended("run", {"7": "sbatch"}) == {}
    monkeypatch.setenv("SLURM_CLUSTERS", "near")  # which `sbatch` prefers
    assert Queue().ended("run", {"8": "sbatch"}) == {"8": "COMPLETED"}


def test_jobs_are_cancelled_by_name_where_they_were_submitted(stand_in, tmp_path, monkeypatch):
    stand_in("scancel", f'echo "$*$SCANCEL_PARTITION" >> "{tmp_path}/calls"')
    monkeypatch.setenv("SBATCH_CLUSTERS", "far")
    monkeypatch.setenv("SCANCEL_PARTITION", "debug")
    Queue().cancel("run", ["sbatch", "sbatch -c 2", "sbatch -M a,b"])
    calls = sorted((tmp_path / "calls").read_text().splitlines())
    assert calls == ["--clusters=a,b --name=run", "--clusters=far --name=run"]


def test_a_failure_to_cancel_is_mentioned(stand_in):
    stand_in("scancel", "echo no controller >&2; exit 1")
    told = []
    Queue(told.append).cancel("run", ["sbatch"])
    assert len(told) == 1 and "no controller" in told[0]


def test_drained_nodes_are_sought_on_the_jobs_cluster_and_in_hidden_partitions(stand_in):
    stand_in("sbatch", "echo Requested node configuration is not available >&2; exit 1")
    stand_in("sinfo", 'case "$*" in *--clusters=far*--all*) echo repairs;; esac')
    check_accepted(["sbatch -M far"])
    with pytest.raises(SystemExit, match="node configuration"):
        check_accepted(["sbatch"])


@pytest.mark.parametrize(
    ("origin", "sibling", "ended"),
    [
        ("REVOKED None", "RUNNING None", {}),
        ("REVOKED None", "REVOKED None", {}),
        ("REVOKED None", "TIMEOUT TimeLimit", {"7": "TIMEOUT"}),
        ("COMPLETED None", "REVOKED None", {"7": "COMPLETED"}),
        ("PENDING PartitionTimeLimit", "PENDING Priority", {}),
        ("PENDING PartitionTimeLimit", "RUNNING None", {}),
    ],
)
def test_in_a_federation_every_copy_of_a_job_counts(squeue, origin, sibling, ended):
    squeue({"--sibling": rf"7 {origin}\n7 {sibling}\n", "": f"7 {origin}"})
    assert Queue().ended("run", {"7": "sbatch"}) == ended


@pytest.mark.parametrize(
    "reason",
    ["QOSMaxMemoryPerJob", "QOSMaxCpuPerNode", "PartitionTimeLimit", "QOSMaxCpuMinutesPerJobLimit"],
)
def test_a_hopeless_job_stops_the_run_at_once(squeue, reason):
    squeue({"": f"7 PENDING {reason}"})
    with pytest.raises(NeverStarts, match=f"job 7 can never start: {reason}"):
        Queue().ended("run", {"7": "sbatch"})


@pytest.mark.parametrize(
    ("reason", "said"),
    [
        ("Priority", 0),
        ("QOSMaxCpuPerUserLimit", 0),
        ("MaxCpuRunMinsPerUser", 0),
        ("QOSGrpCpuLimit", 1),
        ("ReqNodeNotAvail, UnavailableNodes:one", 1),
    ],
)
def test_a_job_that_others_hold_up_is_waited_for(squeue, reason, said):
    squeue({"--user": "3 RUNNING None", "": f"7 PENDING {reason}"})
    told = []
    queue = Queue(told.append)
    assert not any(queue.ended("run", {"7": "sbatch"}) for _ in range(PATIENCE + 1))
    assert told == [f"SLURM job 7 is waiting: {reason}"] * said


@pytest.mark.parametrize(
    "row",
    [
        "PENDING AssocGrpCPUMinutesLimit",
        "PENDING AssocGrpCPURunMinutesLimit",
        "PENDING QOSGrpBillingMinutes",
        "PENDING QOSGrpWallLimit",
        "PENDING MaxCpuRunMinsPerAccount",
        "PENDING InvalidAccount",
        "PENDING SomeFutureReason",
        "RESV_DEL_HOLD ReservationDeleted",
        "REQUEUE_HOLD launch failed requeued held",
    ],
)
def test_any_other_reason_is_mentioned_once_and_waited_for_even_if_nothing_runs(squeue, row):
    squeue({"--user": "", "": f"7 {row}"})
    told = []
    queue = Queue(told.append)
    assert not any(queue.ended("run", {"7": "sbatch"}) for _ in range(PATIENCE + 1))
    assert told == [f"SLURM job 7 is waiting: {row.partition(' ')[2]}"]


@pytest.mark.parametrize("reason", ["QOSMaxCpuPerUserLimit", "MaxCpuRunMinsPerUser"])
def test_a_limit_on_a_user_who_runs_nothing_is_hopeless(squeue, reason):
    squeue({"--user": "", "": f"7 PENDING {reason}"})
    queue = Queue()
    assert not any(queue.ended("run", {"7": "sbatch"}) for _ in range(PATIENCE - 1))
    with pytest.raises(NeverStarts, match=reason):
        queue.ended("run", {"7": "sbatch"})
