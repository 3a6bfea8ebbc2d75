import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from fibcode import Shots
from fibcode.sampling.collect import within
from fibcode.sampling.fingerprint import measure
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.sampler import Sampler, chunk_shots
from fibcode.sampling.workers import drawn

POINT = Point(16, 0.2, seed=5)


def total(point, budget, threads=1):
    return list(within([budget], drawn(point, 0, cores=threads)))[-1]


def test_the_failure_rate_matches_the_sum_over_all_errors():
    sampler = Sampler(Point(4, 0.1))
    errors = np.array(list(itertools.product([0, 1], repeat=8)), np.uint8).reshape(-1, 2, 4)
    flips = errors.sum(axis=(1, 2))[sampler.decode(Shots(errors))[1]]
    counts = total(sampler.point, Budget(100_000))
    exact = (0.1**flips * 0.9 ** (8 - flips)).sum()
    assert binomtest(counts.failures, counts.shots, exact).pvalue > 1e-4


def test_counts_are_the_same_for_any_number_of_threads():
    budget = Budget(10**6, failures=700)
    assert total(POINT, budget) == total(POINT, budget, 2) == total(POINT, budget, 7)


@pytest.mark.parametrize(
    ("budget", "shots"), [(Budget(95), 100), (Budget(999, 3), 30), (Budget(999, 3, 50), 50)]
)
def test_the_result_is_the_shortest_prefix_that_meets_the_budget(budget, shots):
    assert list(within([budget], itertools.repeat(Counts(10, 1))))[-1].shots == shots


def test_round_budgets_are_met_exactly():
    totals = set(itertools.accumulate(chunk_shots(chunk, 2048) for chunk in range(1100)))
    assert {10, 300, 2000, 10**4, 25 * 10**4, 10**7} <= totals


def test_decoders_face_the_same_errors_and_all_else_draws_anew():
    def first(point, chunk=0):
        return next(Sampler(point).draws(chunk)).errors

    assert np.array_equal(first(POINT), first(replace(POINT, options={"stop": "rise"})))
    assert not np.array_equal(first(POINT), first(replace(POINT, seed=6)))
    assert not np.array_equal(first(POINT), first(POINT, 1))


def test_memory_does_not_grow_with_the_chunk():
    sampler = Sampler(Point(8, 0.02))
    sampler.run(0)
    tracemalloc.start()
    assert sampler.run(0, shots=10**6).shots == 10**6
    assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    tracemalloc.stop()


def test_the_fingerprint_tells_every_option_apart():
    changes = [
        {},
        {"stop": "rise"},
        {"ties": "flip"},
        {"preference": "HVD"},
        {"weights": "uniform"},
        {"four_defects": "strings"},
    ]
    prints = [measure(replace(POINT, options=options)) for options in changes]
    assert len(set(prints)) == len(changes)
    assert measure(replace(POINT, options={"engine": "pymatching", "ties": "no_flip"})) == prints[0]
