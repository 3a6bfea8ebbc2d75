"""Compares settings of BP+OSD on the same errors. docs/decoders.md has the outcome.

    python benchmarks/tune_bp_osd.py messages

Each round has a seed of its own, and none has seed 1, which the published results use.
"""

import argparse
import time
from itertools import product
from typing import NamedTuple

import numpy as np
import stim

from fibcode import BpOsdDecoder, FibonacciCode, Problem, make_problem
from fibcode.analysis.intervals import binomial_interval
from fibcode.noise.detectors import DetectorProblem


class Setting(NamedTuple):
    """The options of `BpOsdDecoder`."""

    method: str
    scaling: float
    schedule: str
    sweeps: int
    order: int


class Case(NamedTuple):
    """The errors on which settings are compared."""

    noise: str
    """A noise model on the Fibonacci code, or one of `CIRCUITS`."""
    size: int
    p: float
    shots: int


class Round(NamedTuple):
    seed: int
    settings: list[Setting]
    cases: list[Case]


CASES = [
    Case("iid", 8, 0.15, 1000),
    Case("iid", 16, 0.22, 500),
    Case("iid", 32, 0.27, 150),
    Case("spanning", 8, 0.05, 1000),
    Case("spanning", 16, 0.08, 500),
    Case("spanning", 32, 0.10, 150),
]
"""Error rates at which a good setting fails often enough to measure, but not on most shots."""

CIRCUITS = {"surface": "surface_code:rotated_memory_z", "colour": "color_code:memory_xyz"}

SCHEDULES = ("parallel", "serial")

ROUNDS = {
    "messages": Round(
        2,
        [
            Setting("minimum_sum", scaling, schedule, 50, 7)
            for schedule, scaling in product(SCHEDULES, (0, 0.5, 0.625, 0.75, 0.875, 1))
        ]
        # With few sweeps, product-sum stops before it overflows.
        + [
            Setting("product_sum", 1, schedule, sweeps, 7)
            for schedule, sweeps in product(SCHEDULES, (5, 10, 15))
        ],
        CASES,
    ),
    "effort": Round(
        3,
        [Setting("minimum_sum", 0.75, "serial", sweeps, 7) for sweeps in (3, 10, 50, 200, 1000)]
        + [Setting("minimum_sum", 0.75, "serial", 50, order) for order in (0, 16, 32)]
        + [Setting("minimum_sum", scaling, "serial", 200, 32) for scaling in (0.625, 0.7, 0.75)]
        + [Setting("product_sum", 1, "parallel", sweeps, 32) for sweeps in (2, 5)],
        CASES,
    ),
    # The best of those rounds on fresh errors, since the winner of a round is partly lucky.
    "final": Round(
        4,
        [
            Setting("minimum_sum", 0.7, "serial", 200, 32),
            Setting("minimum_sum", 0.7, "serial", 1000, 32),
            Setting("minimum_sum", 0.625, "parallel", 50, 7),
            Setting("product_sum", 1, "parallel", 5, 32),
            Setting("product_sum", 1, "parallel", 50, 7),
        ],
        [
            *(case._replace(shots=400 if case.size == 32 else 2000) for case in CASES),
            Case("iid", 64, 0.28, 30),
            Case("spanning", 64, 0.12, 30),
        ],
    ),
    "circuits": Round(
        5,
        [
            Setting("minimum_sum", 0.5, "parallel", 30, 7),
            Setting("minimum_sum", 0.7, "serial", 200, 32),
        ],
        [Case("surface", 5, 0.008, 1000), Case("colour", 5, 0.003, 1000)],
    ),
}


def problem_of(case: Case) -> Problem:
    if case.noise not in CIRCUITS:
        return make_problem(FibonacciCode(case.size), case.p, case.noise)
    kinds = ("after_clifford_depolarization", "before_round_data_depolarization")
    kinds += ("before_measure_flip_probability", "after_reset_flip_probability")
    sizes = {"distance": case.size, "rounds": case.size}
    return DetectorProblem(
        stim.Circuit.generated(CIRCUITS[case.noise], **sizes, **dict.fromkeys(kinds, case.p))
    )


def measure(setting: Setting, case: Case, seed: int) -> str:
    """The percentage of shots that fail, its 95% interval, and the CPU time of a shot."""
    code = (problem := problem_of(case)).code
    rng = np.random.default_rng([seed, case.size, case.noise == "spanning"])
    errors = problem.draw(rng, case.shots).errors
    syndromes = code.syndrome(errors)
    decoder = BpOsdDecoder(code, problem=problem, **setting._asdict())
    decoder.decode(syndromes[0])  # so that setting up is not timed
    start = time.process_time()
    corrections = decoder.decode_batch(syndromes).correction
    milliseconds = 1e3 * (time.process_time() - start) / case.shots
    failures = code.fails(errors, corrections).sum()
    value, low, high = 100 * np.array(binomial_interval(failures, case.shots))
    return f"{value:.1f} [{low:.1f}, {high:.1f}], {milliseconds:.2f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare settings of BP+OSD on the same errors.")
    parser.add_argument("round", choices=ROUNDS)
    seed, settings, cases = ROUNDS[parser.parse_args().round]
    titles = [f"{case.noise}, L = {case.size}, p = {case.p}, {case.shots} shots" for case in cases]
    print("|", " | ".join([", ".join(Setting._fields), *titles]), "|")
    print("|---" * (1 + len(cases)) + "|")
    for setting in settings:
        cells = [measure(setting, case, seed) for case in cases]
        print("|", " | ".join([", ".join(map(str, setting)), *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
