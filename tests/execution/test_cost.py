"""Estimates of cost, and the resources that follow from them."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from scipy.stats import poisson

from fibcode.execution import resources
from fibcode.execution.cost import Costs, seconds_left
from fibcode.execution.planning.freshness import Freshness
from fibcode.execution.planning.layout import Layout
from fibcode.execution.resources import Resources
from fibcode.execution.slurm.site import JobLimits
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.sampler import Sampler
from fibcode.study.load import load_study

POINT = Point(8, 0.1, seed=1, options={"stop": "rise"})
LABEL = POINT.label
WILDCARDS = SimpleNamespace(label=LABEL, id=POINT.strong_id(fingerprint(POINT))[:12])


@pytest.fixture
def layout(tmp_path, monkeypatch):
    """Makes a study of one point, on a machine where a shot takes exactly 10 µs."""
    run = Sampler.run

    def timed(*arguments):
        counts = run(*arguments)
        return replace(counts, seconds=counts.shots * 1e-5)

    monkeypatch.setattr(Sampler, "run", timed)
    monkeypatch.setattr("fibcode.execution.cost.remembered", lambda kind, key, compute: compute())

    def make(**budget):
        sweeps = {"one": {"sizes": 8, "p": 0.1, "budget": budget}}
        alone = {"sweeps": sweeps, "experiments": {}}
        return Layout(load_study("test", alone | {"results": str(tmp_path)}))

    return make


def record(layout, counts):
    point = layout.tasks[LABEL].point
    with open_ledger(Path(layout.ledger(point)), point, fingerprint(point)) as ledger:
        ledger.append(counts)


def needs(layout, monkeypatch, site=None, targets=None):
    """`site` for a run on SLURM, and `targets` for a job of it."""
    monkeypatch.setattr(resources, "query_slurm", lambda: site)
    monkeypatch.setattr(resources.plugin, "choices", lambda _: {})
    snakemake = SimpleNamespace(
        is_main=targets is None,
        is_local=site is None,
        submits_to_slurm=site and not targets,
        jobs_in_group=targets or 0,
        run_side_by_side=lambda group: None,
        cores=32,
        workflow=None,
    )
    return Resources(snakemake, layout)


def cost_of(layout):
    return Costs(layout, negligible=1).of(*layout.tasks[LABEL][:2])


@pytest.mark.parametrize("mean", [0.5, 3, 20, 200])
def test_the_interval_covers_the_true_cost(mean):
    budgets, speed = (Budget(10**12, failures=1000),), Counts(1, seconds=1)
    truth = 1000 / (mean / 10**6)
    covered = 0
    for failures in range(400):
        least, most = seconds_left(budgets, Counts(), speed, Counts(10**6, failures))
        covered += poisson.pmf(failures, mean) * (least <= truth <= most)
    assert covered > 0.94


def test_a_fixed_number_of_shots_costs_their_time(layout):
    cost = cost_of(layout(max_shots=10**7))
    assert (cost.least, cost.most) == pytest.approx((100, 100))


def test_a_pilot_finds_when_the_failures_will_be_in(layout):
    study = layout(max_shots=10**12, failures=10**5)
    cost = cost_of(study)
    sample = Sampler(study.tasks[LABEL].point).run(0, 10**5)
    assert cost.least < 1e-5 * 10**5 * sample.shots / sample.failures < cost.most < 2 * cost.least


def test_a_long_ledger_replaces_the_pilot(layout, monkeypatch):
    study = layout(max_shots=4000)
    record(study, Counts(1000, seconds=50))
    monkeypatch.setattr(Sampler, "run", None)
    assert cost_of(study) == (Counts(1000), False, 150, 150)


def test_short_points_share_a_job_on_a_cluster_only(layout, monkeypatch):
    study = layout(max_shots=10**6)
    on_cluster = needs(study, monkeypatch, JobLimits(None, 8, 64_000, 600, True))
    assert (on_cluster.threads(WILDCARDS), on_cluster.group(WILDCARDS)) == (1, "short")
    assert needs(study, monkeypatch).group(WILDCARDS) is None


def test_a_long_point_gets_threads_and_more_of_everything_on_retry(layout, monkeypatch):
    long = needs(layout(max_shots=15 * 10**7), monkeypatch, JobLimits(None, 32, 64_000, 600, True))
    assert (long.threads(WILDCARDS), long.group(WILDCARDS)) == (13, None)
    for resource in (long.runtime, long.mem_mb):
        assert resource(WILDCARDS, 13, 1) < resource(WILDCARDS, 13, 2) < resource(WILDCARDS, 13, 3)
    assert long.runtime(WILDCARDS, 4, 1) > 1500 / 60 / 4


def test_no_job_outgrows_the_partition(layout, monkeypatch):
    site = JobLimits(None, 4, 4000, 30, False)
    short = needs(layout(max_shots=10**7), monkeypatch, site)
    assert short.mem_mb(WILDCARDS, 1, 4) * site.cores <= site.mem_mb
    assert short.runtime(WILDCARDS, 1, 4) * site.group_size / site.cores <= site.minutes
    long = needs(layout(max_shots=10**10), monkeypatch, site)
    assert long.runtime(WILDCARDS, 4, 4) == site.minutes


def test_a_large_circuit_asks_for_the_memory_that_it_takes(monkeypatch):
    point = Point(16, 0.002, "circuit", code="cubic", decoder="belief", rounds=16)
    study = SimpleNamespace(task=lambda stem: SimpleNamespace(point=point))
    assert 3000 < needs(study, monkeypatch).mem_mb(WILDCARDS, 1, 1) < 6000


def test_on_one_machine_pilots_stop_once_they_have_taken_long(layout, monkeypatch):
    study = layout(max_shots=15 * 10**7)
    assert needs(study, monkeypatch).threads(WILDCARDS) == 13
    monkeypatch.setattr(resources, "_LOCAL_PILOT_SECONDS", -1)
    assert needs(study, monkeypatch).threads(WILDCARDS) == 1


def test_a_cluster_job_uses_what_it_was_given_and_runs_no_pilot(layout, monkeypatch):
    study, site = layout(max_shots=10**10), JobLimits(None, 8, 64_000, 600, True)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "6")
    monkeypatch.setattr(Costs, "of", lambda *_: pytest.fail("a pilot ran"))
    alone, grouped = (needs(study, monkeypatch, site, targets) for targets in (1, 16))
    assert (alone.threads(WILDCARDS), grouped.threads(WILDCARDS)) == (6, 1)
    assert alone.runtime(WILDCARDS, 6, 1) > 0


def test_a_job_refuses_a_point_that_changed_since_it_was_submitted(layout):
    study = layout(max_shots=10)
    jobs = Freshness(study).jobs
    assert jobs.maker(study.total(study.tasks[LABEL].point)).rule == "simulate"
    for label in (LABEL, "gone"):
        with pytest.raises(ValueError, match="edited during this run"):
            jobs.maker(f"{study.root}/points/{label}-{'0' * 12}.csv")
