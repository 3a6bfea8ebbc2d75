"""What independent runs of splitting say, and whether they pass their own checks."""

from math import sqrt
from typing import NamedTuple

from scipy import special

from fibcode.analysis.intervals import CONFIDENCE
from fibcode.sampling.point import DIGITS, Counts, squared_t

MOST_GAP = 4.5
"""Runs give no number if their second rungs lie this many standard errors from direct sampling."""


class Worth(NamedTuple):
    """How a rate was found, and the direct sample that would give the same rate and interval."""

    method: str
    effective_failures: float
    effective_shots: float


def worth_of(counts: Counts) -> Worth:
    """The effective counts of Korn and Graubard (1998), which allow for Student's t.

    >>> runs = sum((Counts.of_run(x, 0) for x in [1e-9, 3e-9] * 10), Counts())
    >>> method, failures, shots = worth_of(runs)
    >>> method, round(failures), round(1e9 * failures / shots, 6)
    ('splitting', 67, 2.0)
    """
    if not counts.runs:
        return Worth("direct", counts.failures, counts.shots - counts.discards)
    if fault := _fault(counts):
        return Worth(f"splitting failed its check: {fault}", 0, 0)
    tail = (1 + CONFIDENCE) / 2
    failures = counts.worth * (special.ndtri(tail) / special.stdtrit(counts.runs - 1, tail)) ** 2
    rate = min(1, counts.rates / (counts.runs * 10**DIGITS))
    return Worth("splitting", float(failures), float(failures / rate))


def _fault(counts: Counts) -> str | None:
    if counts.lost:
        return "more noise cures the failures"
    if counts.runs < counts.runs_needed:
        return "max_shots allowed too few runs for their spread"
    if sqrt(squared_t(counts.runs, counts.gaps, counts.gaps_squared)) > MOST_GAP:
        return "it disagrees with direct sampling"
    return None
