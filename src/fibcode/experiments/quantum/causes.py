"""Whose fault a failure is: a point's own shots are decoded again, and wrong answers weighed."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.counts import noise_rate, where
from fibcode.analysis.intervals import binomial_interval
from fibcode.execution.steps.tabulate import Piece
from fibcode.experiments.quantum.tables import described
from fibcode.noise.base import Shots
from fibcode.noise.weights import weights_of
from fibcode.sampling.chunks import chunks_for, sizes_of
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler
from fibcode.sampling.spelling import noise_key, stored

CAUSES = ("likelier", "as_likely", "missed")
"""A wrong correction beside the true error. It "missed" if it is less likely, or leaves defects."""

TYPICAL = 0.3

_MOST_BITS = 2**25
"""The shots that are decoded again hold about so many bits at most, as large ones take seconds."""


def weigh_failures(*, counts: pd.DataFrame, seed: int, most_shots: int) -> Iterator[Piece]:
    rows = where(described(counts), code="cubic", decoder="belief", basis="z", best=True)
    rows = rows[rows["failures"] > 0]
    nearest = (rows["value"] - TYPICAL).abs().groupby([rows["title"], rows["L"]], sort=False)
    chosen = rows.loc[nearest.idxmin()].to_dict("records")
    return (partial(_causes, row, seed, most_shots) for row in chosen)


def _causes(row: dict[Any, Any], seed: int, most_shots: int) -> Iterator[dict[str, Any]]:
    shots, found = _decoded_again(_point(row, seed), min(row["shots"], most_shots))
    share = binomial_interval(found[0], sum(found))
    yield (
        {key: row[key] for key in ("title", "L", "p")}
        | {"shots": shots, "failures": sum(found)}
        | dict(zip(CAUSES, found, strict=True))
        | {"likelier_low": float(share.low), "likelier_high": float(share.high)}
    )


def _decoded_again(point: Point, shots: int) -> tuple[int, list[int]]:
    sampler = Sampler(point)
    chunks = range(chunks_for(min(shots, _MOST_BITS / sampler.code.n), sizes_of(sampler.code.n)))
    drawn = Shots.joined([batch for chunk in chunks for batch in sampler.draws(chunk)])
    result, failed = sampler.decode(drawn)
    left = sampler.code.syndrome(drawn.errors ^ result.correction).reshape(len(failed), -1)
    if sampler.code.needed_checks is not None:
        left &= sampler.code.needed_checks
    wrong, signs = failed & ~left.any(axis=1), np.empty(0)
    if wrong.any():
        truth, ours = (weights_of(sampler.problem, x[wrong]) for x in (drawn.errors, result[0]))
        signs = np.sign((ours - truth).round(6))
    likelier, as_likely = (int((signs == x).sum()) for x in (-1, 0))
    return len(failed), [likelier, as_likely, int(failed.sum()) - likelier - as_likely]


def _point(row: dict[Any, Any], seed: int) -> Point:
    return Point(
        *(row["L"], row["p"], row["noise"], seed, "cubic", {}, row["decoder"], row["options"]),
        rounds=row["rounds"] or None,
        q=row["q"] if row["rounds"] and row["q"] != noise_rate(row) else None,
        noise_options=stored(noise_key(row["noise"], "cubic"), row.get("noise_options", {}))
        or None,
    )
