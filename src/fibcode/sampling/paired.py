"""Runs several decoders on the very same errors, and counts the shots that they fail together."""

import time
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.sampler import Sampler


class Paired(NamedTuple):
    counts: Counts
    """Its seconds are those of decoding alone."""
    shared: int
    """How many of its failures the first decoder failed too."""


def sample_together(points: Sequence[Point], budget: Budget) -> list[Paired]:
    """Sample points that differ only in the decoder, until the first has met the budget.

    The chunks are the usual ones, so each point gets the counts that it would get alone.
    """
    if len({point.stream(0) for point in points}) != 1:
        raise ValueError("points that are sampled together may differ only in the decoder")
    samplers = [Sampler(point) for point in points]
    for sampler in samplers:  # so that no time is counted for loading compiled code
        sampler.decode(next(sampler.errors(0, shots=1)))

    totals, shared = [Counts()] * len(points), [0] * len(points)
    chunks = count()
    while not budget.is_met(totals[0]):
        for errors in samplers[0].errors(next(chunks)):
            outcomes = [_decode(sampler, errors) for sampler in samplers]
            for index, (counts, failed) in enumerate(outcomes):
                totals[index] += counts
                shared[index] += int(np.count_nonzero(failed & outcomes[0][1]))
    return list(map(Paired, totals, shared))


def _decode(sampler: Sampler, errors: Bits) -> tuple[Counts, NDArray[np.bool_]]:
    start = time.thread_time()
    (_, heralded, iterations), failed = sampler.decode(errors)
    seconds = time.thread_time() - start
    failures, stops, total, squares = (
        int(part.sum()) for part in (failed, heralded, iterations, iterations**2)
    )
    return Counts(len(errors), failures, stops, total, squares, seconds), failed
