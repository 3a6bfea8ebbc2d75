"""The benchmarks that reach into a job still fit its insides. Nothing here judges a speed."""

import importlib

import pytest

from fibcode import FibonacciCode
from fibcode.decoders.pairing.plan import Plan
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler


@pytest.fixture
def jobs(project, monkeypatch):
    monkeypatch.syspath_prepend(project / "benchmarks")
    return importlib.import_module("jobs")


def test_the_decoding_that_is_timed_is_part_of_the_chunk(jobs):
    chunk, decoding = jobs._timed(Sampler(Point(8, 0.1)), 1000)
    assert 0 < decoding < chunk


def test_the_job_that_is_timed_samples_its_shots(jobs, tmp_path):
    Plan.build(FibonacciCode(8)).save(tmp_path / "symmetry.json")
    jobs._job(Point(8, 0.2), tmp_path)
    assert sum(entry.row.counts.shots for entry in read_ledger(tmp_path / "ledger.csv")) == 10
