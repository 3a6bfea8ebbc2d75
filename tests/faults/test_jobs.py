"""Faults that strike one job."""

import json
import resource
import signal
import subprocess
from dataclasses import asdict

import pytest

from fibcode.execution.steps.simulate import aggregate
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.point import Point

POINT = Point(8, 0.1, noise="faulty:noise")


def start_job(lab, threads=1, log="job.log", **options):
    settings = {
        "point": asdict(POINT),
        "fingerprint": "0",
        "budgets": [{"max_shots": 500}],
        "ledger": "ledger.csv",
    }
    job = {
        "rule": "simulate",
        "step": "fibcode.execution.steps.simulate:simulate",
        "root": ".",
        "inputs": {"symmetry": []},
        "outputs": {"counts": "point.csv"},
        "settings": settings,
    }
    process = lab.start("fibcode.execution.steps", threads, log, stdin=subprocess.PIPE, **options)
    with process.stdin:
        process.stdin.write(json.dumps(job).encode())
    return process


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_killed_job_repeats_only_the_chunk_in_flight(lab, blow):
    lab.set_trap()
    lab.wait_for_stall(job := start_job(lab))
    job.send_signal(blow)
    assert lab.finish(job, -blow) == ""
    assert len(read_ledger(lab.folder / "ledger.csv")) == 10
    lab.clear_trap()
    lab.finish(start_job(lab, threads=3))
    lab.check_counts(path="point.csv")
    assert lab.repeats() == 1


def test_a_second_process_waits_and_draws_nothing_again(lab):
    lab.set_trap()
    lab.wait_for_stall(first := start_job(lab))
    second, log = start_job(lab, log="second.log"), lab.folder / "second.log"
    lab.wait_for(lambda: log.exists() and "waiting for the process" in log.read_text())
    lab.clear_trap()
    lab.finish(first)
    lab.finish(second)
    lab.check_counts(path="point.csv")
    assert lab.repeats() == 0
    assert "100%" in log.read_text()


def test_a_full_disk_is_named_and_loses_one_chunk(lab):
    # A limit on file size fails a write as a full disk does, in mid-line, and needs no root.
    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    assert "File too large: 'ledger.csv'" in lab.finish(start_job(lab, preexec_fn=fill_up), 1)
    assert not (lab.folder / "ledger.csv").read_bytes().endswith(b"\n")
    assert not (lab.folder / "point.csv").exists()
    lab.finish(start_job(lab))
    lab.check_counts(path="point.csv")
    assert lab.repeats() == 1


@pytest.mark.parametrize("content", ["", "shots,errors\n", "shots,errors\n10,1\n", "\0" * 300])
def test_a_damaged_total_is_never_left_out_of_the_counts(tmp_path, content):
    (tmp_path / "point.csv").write_text(content)
    with pytest.raises(ValueError, match=r"point\.csv is damaged"):
        aggregate(points=[tmp_path / "point.csv"], counts=tmp_path / "counts.csv", sweeps=[[]])
