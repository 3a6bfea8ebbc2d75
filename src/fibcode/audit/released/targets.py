"""The table `beyond/targets.csv`, which only version 0.1.0 made."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fibcode.analysis.counts import default_rates
from fibcode.experiments.better_decoders.ratios import failure_ratio

OURS = "multiscale"

CEILINGS = (("iid", 64, 0.30, 0.04), ("iid", 64, 0.32, 0.25), ("spanning", 64, 0.18, 0.05))
"""Noise, L and p, and the most that may fail there."""

RIVALS = {
    "probe": (1, (8, 16, 32, 64)),
    "bp-osd": (1, (8, 16, 32, 64)),
    "maximum-likelihood": (1.25, (8, 16)),
}
"""Under bit-flip noise: the most that ours may fail for each failure of a rival, and at which L."""

SHAPE_SIZES = (16, 32, 64, 128)


class Check(NamedTuple):
    """A measured `value` that should be at most `limit`."""

    target: str
    L: int
    limit: float
    p: float = np.nan
    value: float = np.nan
    low: float = np.nan
    high: float = np.nan
    evidence: str = ""

    @property
    def verdict(self) -> str:
        if np.isnan(self.value):
            return "no data"
        side = "met" if self.value <= self.limit else "missed"
        return f"{side}, within noise" if self.low <= self.limit < self.high else side


def check_targets(*, counts: pd.DataFrame, shapes: pd.DataFrame) -> pd.DataFrame:
    """A row for each target, at each point that bears on it."""
    points = {
        (row["decoder"], row["noise"], row["L"], row["p"]): row
        for row in default_rates(counts).to_dict("records")
    }
    checks = [*_ceilings(points), *_times(points), *_rivals(points), *_shapes(shapes)]
    return pd.DataFrame(checks).assign(verdict=[check.verdict for check in checks])


def _ceilings(points: dict[Any, Any]) -> Iterator[Check]:
    for noise, size, p, limit in CEILINGS:
        check = Check(f"failure rate under {noise} noise", size, limit, p)
        if ours := points.get((OURS, noise, size, p)):
            bounds = {key: ours[key] for key in ("value", "low", "high")}
            check = check._replace(**bounds, evidence=_tally(ours))
        yield check


def _times(points: dict[Any, Any]) -> Iterator[Check]:
    for noise, size, p, _ in CEILINGS[:2]:
        check = Check("CPU time over probe's", size, 1, p)
        both = [points.get((decoder, noise, size, p), {}) for decoder in (OURS, "probe")]
        if all(both):
            ours, theirs = (1e6 * point["seconds"] / point["shots"] for point in both)
            evidence = f"{ours:.0f} and {theirs:.0f} µs a shot, sampling included"
            check = check._replace(value=ours / theirs, evidence=evidence)
        yield check


def _rivals(points: dict[Any, Any]) -> Iterator[Check]:
    for rival, (limit, sizes) in RIVALS.items():
        for size in sizes:
            check = Check(f"failure rate over {rival}'s", size, limit)
            ratios = [
                check._replace(p=key[-1], **_ratio(ours, theirs))
                for key, theirs in points.items()
                if key[:-1] == (rival, "iid", size) and (ours := points.get((OURS, *key[1:])))
            ]
            yield from ratios or [check]


def _ratio(ours: dict[str, Any], theirs: dict[str, Any]) -> dict[str, Any]:
    return failure_ratio(ours, theirs) | {"evidence": f"{_tally(ours)} against {_tally(theirs)}"}


def _shapes(shapes: pd.DataFrame) -> Iterator[Check]:
    for size in SHAPE_SIZES:
        check = Check("single rows, columns, crosses and diagonals that fail", size, 0)
        tried = shapes[(shapes["decoder"] == OURS) & (shapes["L"] == size)]
        if len(tried):
            evidence = f"{tried['tried'].sum()} of all {tried['positions'].sum()} tried"
            check = check._replace(
                p=tried["p"].iloc[0], value=tried["failures"].sum(), evidence=evidence
            )
        yield check


def _tally(point: dict[str, Any]) -> str:
    return f"{point['failures']}/{point['shots']}"
