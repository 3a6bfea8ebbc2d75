"""Faults that strike the whole workflow, and changes to the study between runs."""

import os
import shutil
import signal

import pytest


@pytest.mark.parametrize(
    "blow", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)]
)
def test_an_interrupted_run_says_so_and_goes_on(lab, blow):
    lab.set_trap()
    lab.wait_for_stall(run := lab.fibcode())
    os.killpg(run.pid, blow)
    output = lab.finish(run, 1)
    assert "the same command goes on" in output
    assert "Traceback" not in output
    lab.clear_trap()
    lab.finish(lab.fibcode())
    lab.check_counts()
    assert lab.repeats() == 1


@pytest.mark.slow
def test_a_live_runs_lock_holds_and_a_killed_runs_lock_does_not(lab):
    lab.set_trap()
    lab.wait_for_stall(run := lab.snakemake())
    assert "cannot be locked" in lab.finish(lab.fibcode(), 1)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert any(lab.folder.glob(".snakemake/locks/*"))
    lab.clear_trap()
    lab.finish(lab.fibcode())
    lab.check_counts()
    assert lab.repeats() == 1


def test_plain_snakemake_goes_on_after_a_job_outlived_it(lab):
    lab.set_trap()
    lab.wait_for_stall(run := lab.snakemake())
    run.kill()
    run.wait()
    lab.clear_trap()
    # The orphan finishes a point that Snakemake has marked as incomplete.
    lab.wait_for(lambda: any(lab.folder.glob("results/study/points/*.provenance.json")))
    lab.finish(lab.snakemake())
    lab.check_counts()
    assert lab.repeats() == 0


@pytest.mark.slow
def test_a_failure_outlives_the_retry_and_changed_budgets_repeat_nothing(lab):
    lab.set_trap("raise once")
    assert "simulate failed: ZeroDivisionError" in lab.finish(lab.fibcode("--retries", "1"))
    (kept,) = lab.folder.glob("results/study/logs/simulate/*.failed.log")
    assert "Traceback" in kept.read_text()
    assert "faulty.py" in kept.read_text()
    lab.check_counts()
    assert (len(lab.draws()), lab.repeats()) == (14, 1)

    (first,) = lab.folder.glob("results/study/points/*.csv")
    written = first.stat().st_mtime_ns
    lab.write_study(p=[0.1, 0.2])
    assert "2 of 2 steps done" in lab.finish(lab.fibcode())
    assert len(lab.check_counts()) == 2
    assert first.stat().st_mtime_ns == written
    assert (len(lab.draws()), lab.repeats()) == (28, 1)

    shutil.rmtree(lab.folder / ".snakemake")  # as in a clone, or a copy of the results
    lab.write_study(max_shots=800)
    lab.finish(lab.fibcode())
    lab.check_counts(800)
    assert (len(lab.draws()), lab.repeats()) == (31, 1)

    ledgers = {path: path.read_bytes() for path in lab.folder.glob("results/study/ledgers/*")}
    lab.write_study(max_shots=200)
    lab.finish(lab.fibcode())
    lab.check_counts(200)
    assert (len(lab.draws()), lab.repeats(), len(ledgers)) == (31, 1, 2)
    assert {path: path.read_bytes() for path in ledgers} == ledgers
