"""Claims read straight from the counts: Section IV, Appendix A and the study's statistics."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from fibcode.analysis.claims.register import Claims, Evidence
from fibcode.analysis.claims.rules import (
    Estimate,
    Finding,
    matches,
    not_tested,
    reaches_budget,
    throughout,
)
from fibcode.analysis.fits import by_size, headline_sizes
from fibcode.analysis.intervals import (
    BOUNDS,
    differences,
    failure_rate,
    heralded_share,
    mean_iterations,
)
from fibcode.analysis.threshold import zero_crossing
from fibcode.analysis.uncertainty import estimate

CLAIMS = Claims[Evidence]()

NEAR_THRESHOLD = 0.1
"""A point is near the threshold if its p is less than this fraction below it."""

Measure = Callable[[pd.DataFrame, float], pd.DataFrame]


def points_of(evidence: Evidence, noise: str) -> pd.DataFrame:
    """The counts under one noise model, at the sizes that are compared with the paper."""
    sized = evidence.counts["L"].isin(headline_sizes(evidence.fits))
    return evidence.counts[sized & (evidence.counts["noise"] == noise)]


def _ordered(points: pd.DataFrame, measure: Measure, pairs: Sequence[tuple[int, int]]) -> Finding:
    """Test that the measure is greater at the first size of each pair, at every shared p."""
    return throughout("always", lambda confidence: differences(measure(points, confidence), pairs))


def _successive(evidence: Evidence) -> list[tuple[int, int]]:
    return list(pairwise(headline_sizes(evidence.fits)))


def _growing(evidence: Evidence) -> list[tuple[int, int]]:
    return [(large, small) for small, large in _successive(evidence)]


def _against_largest(evidence: Evidence) -> list[tuple[int, int]]:
    *others, largest = headline_sizes(evidence.fits)
    return [(size, largest) for size in others]


def _suppressed(evidence: Evidence, noise: str) -> Finding:
    # Up to where the largest size fails half its shots; nearer the crossing all curves merge.
    half = by_size(evidence.fits, "half", noise, "p_half").set_index("L")["value"]
    limit = half.get(max(headline_sizes(evidence.fits)), np.nan)
    points = points_of(evidence, noise)
    return _ordered(points[points["p"] < limit], failure_rate, _against_largest(evidence))


@CLAIMS.add("suppression_iid", "IV-A", "Under mild bit-flip noise, the largest size fails least")
def suppression_iid(evidence: Evidence) -> Finding:
    return _suppressed(evidence, "iid")


@CLAIMS.add(
    "suppression_spanning",
    "Abstract, IV-B",
    "Spanning noise has a threshold: when it is mild, the largest size fails least",
)
def suppression_spanning(evidence: Evidence) -> Finding:
    return _suppressed(evidence, "spanning")


@CLAIMS.add("heralded_dominate", "IV-A, Appendix A", "Most failures are heralded")
def heralded_dominate(evidence: Evidence) -> Finding:
    def margins(confidence: float) -> pd.DataFrame:
        share = heralded_share(points_of(evidence, "iid"), confidence)
        names = [f"L = {L} at p = {p:g}" for L, p in zip(share["L"], share["p"], strict=True)]
        return (share[BOUNDS] - 0.5).set_axis(names)

    return throughout("always", margins)


@CLAIMS.add("heralded_grow", "Fig. 13", "The heralded share of failures grows with L")
def heralded_grow(evidence: Evidence) -> Finding:
    return _ordered(points_of(evidence, "iid"), heralded_share, _growing(evidence))


@CLAIMS.add(
    "fewest_iterations",
    "Appendix A, Fig. 12",
    "Below the quoted crossover, the largest size needs the fewest iterations",
)
def fewest_iterations(evidence: Evidence) -> Finding:
    points = points_of(evidence, "iid")
    below = points[points["p"] < evidence.published["iterations_crossover"].value]
    return _ordered(below, mean_iterations, _against_largest(evidence))


@CLAIMS.add(
    "iterations_crossover",
    "Appendix A, Fig. 12",
    "The p above which the largest size no longer needs the fewest iterations",
)
def iterations_crossover(evidence: Evidence) -> Finding:
    means = mean_iterations(points_of(evidence, "iid"))
    first = np.full(3, np.nan)  # the least p at which any smaller size overtakes, and its bounds
    for pair in _against_largest(evidence):
        lead = differences(means, [pair]).sort_values("p")
        first = np.fmin(first, zero_crossing(lead["p"].to_numpy(), -lead[BOUNDS].to_numpy().T))
    value, low, high = first
    ours = Estimate(value, low, high, "interpolated between the sampled values of p")
    if np.isnan([value, low, high]).any():
        ours = Estimate(note="the sampled values of p do not bracket a crossover")
    return matches(evidence.published["iterations_crossover"], ours)


@CLAIMS.add("iterations_grow", "Appendix A", "Just below the threshold, iterations grow with L")
def iterations_grow(evidence: Evidence) -> Finding:
    crossing = estimate(evidence.fits, "crossing", "iid", "crossing").value
    points = points_of(evidence, "iid")
    near = points[points["p"].between((1 - NEAR_THRESHOLD) * crossing, crossing)]
    return _ordered(near, mean_iterations, _growing(evidence))


@CLAIMS.add("min_shots", "Fig. 9", "Fewest shots at a bit-flip point")
def min_shots(evidence: Evidence) -> Finding:
    return reaches_budget(
        evidence.published["min_shots"], points_of(evidence, "iid")["shots"].min()
    )


@CLAIMS.add("max_shots", "Fig. 9", "Most shots at a bit-flip point")
def max_shots(evidence: Evidence) -> Finding:
    return reaches_budget(
        evidence.published["max_shots"], points_of(evidence, "iid")["shots"].max()
    )


@CLAIMS.add("min_failures", "Fig. 9", "Fewest failures at a point of the low-noise fit")
def min_failures(evidence: Evidence) -> Finding:
    lines = by_size(evidence.fits, "line", "iid", "gradient")[["L", "p_min", "p_max"]]
    points = points_of(evidence, "iid").merge(lines, on="L")
    fitted = points[points["p"].between(points["p_min"], points["p_max"])]
    return reaches_budget(evidence.published["min_failures"], fitted["failures"].min())


@CLAIMS.add(
    "failures_heralded", "Fig. 13", "Failures behind a heralded share, at the size with the fewest"
)
def failures_heralded(evidence: Evidence) -> Finding:
    paper, most = (evidence.published[f"{end}_failures_heralded"] for end in ("min", "max"))
    result = reaches_budget(paper, points_of(evidence, "iid").groupby("L")["failures"].max().min())
    note = f"ours is that size's best point; the paper has up to {most.text}"
    return result._replace(note=note)


@CLAIMS.add("cpu_hours", "Appendix B", "CPU hours of sampling, at the paper's sizes")
def cpu_hours(evidence: Evidence) -> Finding:
    hours = sum(points_of(evidence, noise)["seconds"].sum() for noise in ("iid", "spanning")) / 3600
    return not_tested(evidence.published["cpu_hours"].text, "hardware and grids differ", hours)
