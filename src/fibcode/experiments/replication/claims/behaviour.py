"""Claims read straight from the counts: Section IV and Appendix A."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from fibcode.analysis.claims.register import Claims, Evidence
from fibcode.analysis.claims.rules import Estimate, Finding, case_by_case, exceeds, throughout
from fibcode.analysis.fits import by_size, headline_sizes
from fibcode.analysis.intervals import (
    BOUNDS,
    differences,
    failure_rate,
    heralded_share,
    mean_iterations,
)
from fibcode.analysis.pages import listed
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


def _by_pair(points: pd.DataFrame, measure: Measure, pairs: dict[str, tuple[int, int]]) -> Finding:
    """As `_ordered`, but a statement that holds for only some of the named pairs says which."""
    each = {name: _ordered(points, measure, [pair]) for name, pair in pairs.items()}
    return case_by_case(each, _ordered(points, measure, list(pairs.values())))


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
    points = points_of(evidence, "iid")
    each = {f"at L = {size}": _mostly_heralded(own) for size, own in points.groupby("L")}
    return case_by_case(each, _mostly_heralded(points))


def _mostly_heralded(points: pd.DataFrame) -> Finding:
    def margins(confidence: float) -> pd.DataFrame:
        share = heralded_share(points, confidence)
        names = [f"L = {L} at p = {p:g}" for L, p in zip(share["L"], share["p"], strict=True)]
        return (share[BOUNDS] - 0.5).set_axis(names)

    return throughout("always", margins)


@CLAIMS.add("heralded_grow", "Fig. 13", "The heralded share of failures grows with L")
def heralded_grow(evidence: Evidence) -> Finding:
    points, pairs = points_of(evidence, "iid"), _growing(evidence)
    return _by_pair(points, heralded_share, {f"from L = {b} to {a}": (a, b) for a, b in pairs})


@CLAIMS.add(
    "fewest_iterations",
    "Appendix A, Fig. 12",
    "Below the quoted crossover, the largest size needs the fewest iterations",
)
def fewest_iterations(evidence: Evidence) -> Finding:
    points = points_of(evidence, "iid")
    below = points[points["p"] < evidence.published["iterations_crossover"].value]
    pairs = {f"against L = {pair[0]}": pair for pair in _against_largest(evidence)}
    return _by_pair(below, mean_iterations, pairs)


@CLAIMS.add(
    "iterations_crossover",
    "Appendix A, Fig. 12",
    "The p above which the largest size needs more iterations than the next",
)
def iterations_crossover(evidence: Evidence) -> Finding:
    means = mean_iterations(points_of(evidence, "iid"))
    found = {pair[0]: _overtaken(means, pair) for pair in _against_largest(evidence)}
    ours = Estimate(note="the sampled values of p do not bracket a crossover")
    if found and not np.isnan((next_largest := found[max(found)]).value):
        each = [f"{x.value:.2f} for L = {size}" for size, x in found.items() if x.value > 0]
        note = "the interval reaches to the sampled values of p on either side"
        ours = next_largest._replace(note=f"{note}; the crossover is near {listed(each)}")
    # The paper gives the rates at which the largest size is best as p ≲ 0.25, which is a bound.
    return exceeds(evidence.published["iterations_crossover"].value, ours)


def _overtaken(means: pd.DataFrame, pair: tuple[int, int]) -> Estimate:
    """The p from which the second size needs more iterations than the first."""
    lead = differences(means, [pair]).sort_values("p")
    # Above the threshold the larger size gives up sooner, and so takes the lead again.
    lead = lead.head(int(lead["value"].to_numpy().argmin()) + 1 if len(lead) else 0)
    p = lead["p"].to_numpy()
    value, low, high = zero_crossing(p, -lead[BOUNDS].to_numpy().T)
    if np.isnan([value, low, high]).any():
        return Estimate()
    return Estimate(value, p[p <= low].max(), p[p >= high].min())


@CLAIMS.add("iterations_grow", "Appendix A", "Just below the threshold, iterations grow with L")
def iterations_grow(evidence: Evidence) -> Finding:
    crossing = estimate(evidence.fits, "crossing", "iid", "crossing").value
    points = points_of(evidence, "iid")
    near = points[points["p"].between((1 - NEAR_THRESHOLD) * crossing, crossing)]
    return _ordered(near, mean_iterations, _growing(evidence))
