"""What each point has cost so far, and what it will cost yet.

Any decoder may be in a study, so speeds are measured and not tabulated: on the point's own ledger
once that is long enough, and before then on a small pilot, which is cached.
"""

import json
from collections import deque
from dataclasses import astuple, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple

from fibcode import sources
from fibcode.cache import remembered
from fibcode.execution.planning.layout import Layout
from fibcode.files import gzipped
from fibcode.sampling.collect import shots_needed, within
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.point import TRUSTED_SECONDS, Budget, Counts, Point, canonical
from fibcode.sampling.source import source_of

_TIMED_SECONDS = 0.01
_LONGEST_PILOT = 0.5
_PILOT_SHARE = 1 / 300
"""A point's pilot takes about this share of its cost, at most."""
_ENOUGH_FAILURES = 20
_DECODES_A_FAILURE = 20_000


class Cost(NamedTuple):
    drawn: Counts
    """What the ledger holds, as far as the budget asks for it."""
    finished: bool
    least: float = 0
    """The CPU seconds left, at the high end of the failure rate's interval."""
    most: float = 0
    """And at its low end."""


class Costs:
    """The costs of a study's points. Those below `negligible` seconds get no pilot of their own."""

    def __init__(self, layout: Layout, negligible: float) -> None:
        self._layout, self._negligible = layout, negligible
        self._speeds: dict[str, Counts] = {}

    def of(self, point: Point, budgets: tuple[Budget, ...]) -> Cost:
        drawn = _drawn(Path(self._layout.ledger(point)), budgets)
        if all(budget.is_met(drawn) for budget in budgets):
            return Cost(drawn, True)
        if point.rare and not drawn.runs:
            budgets = tuple(_as_if_split(budget, drawn) for budget in budgets)
        if drawn.seconds >= TRUSTED_SECONDS or drawn.runs:
            return Cost(drawn, False, *seconds_left(budgets, drawn, drawn, drawn))
        speed = self._speed(point)
        least, most = seconds_left(budgets, drawn, speed, drawn)
        if most > max(self._negligible, speed.seconds / _PILOT_SHARE):
            sample = _pilot(point, budgets)
            least, most = seconds_left(budgets, drawn, sample, sample + drawn)
        return Cost(drawn, False, least, most)

    def seconds_a_shot(self, point: Point, budgets: tuple[Budget, ...]) -> float:
        pilot = _pilot(point, budgets)
        return pilot.seconds / pilot.shots

    def _speed(self, point: Point) -> Counts:
        """A timing at the highest p of this point's curve, where decoding tends to be slowest."""
        if (curve := _curve(point)) not in self._speeds:
            self._speeds[curve] = _pilot(replace(point, p=self._highest[curve]), ())
        return self._speeds[curve]

    @cached_property
    def _highest(self) -> dict[str, float]:
        points = (task.point for task in self._layout.tasks.values())
        return {_curve(point): point.p for point in sorted(points, key=lambda x: x.p)}


def seconds_left(
    budgets: tuple[Budget, ...], drawn: Counts, speed: Counts, seen: Counts
) -> tuple[float, float]:
    """The least and most CPU time to go, at the pace of `speed` and the failure rate of `seen`."""
    least, most = (
        (shots_needed(budgets, drawn, rate) - drawn.shots) * speed.seconds / speed.shots
        for rate in reversed(seen.worth_a_shot)
    )
    return least, most


def _as_if_split(budget: Budget, drawn: Counts) -> Budget:
    """No more shots than splitting would about take, since that is chosen where it is cheaper."""
    most = 2 * drawn.shots + _DECODES_A_FAILURE * (budget.failures or 0)
    return replace(budget, max_shots=min(budget.max_shots, max(most, budget.min_shots)))


def _drawn(ledger: Path, budgets: tuple[Budget, ...]) -> Counts:
    entries = read_ledger(ledger) if gzipped.stored(ledger).exists() else []
    chunks = [entry.row.counts for entry in entries]
    return deque(within(budgets, chunks or [Counts()]), maxlen=1).pop()


def _curve(point: Point) -> str:
    return canonical(replace(point, p=0).as_dict())


def _pilot(point: Point, budgets: tuple[Budget, ...]) -> Counts:
    source = source_of(point) + sources.digest("execution.cost", "sampling.collect")
    key = f"{source} {point.strong_id(fingerprint(point))} {budgets}"
    stored = remembered(
        "pilots", key, lambda: canonical(astuple(run_pilot(point, budgets))).encode()
    )
    return Counts(*json.loads(stored))


def run_pilot(point: Point, budgets: tuple[Budget, ...]) -> Counts:
    """Doubling batches, until the speed is known and the failure rate is, or costs too much."""
    from fibcode.sampling.sampler import Sampler

    sampler, total = Sampler(point), Counts()
    sampler.warm_up()
    for doubling in count():
        batch = sampler.run(-2 - doubling, 2**doubling)
        total += batch
        if batch.seconds < _TIMED_SECONDS:
            continue
        least, most = seconds_left(budgets, Counts(), batch, total) if budgets else (0, 0)
        known = least == most or total.failures >= _ENOUGH_FAILURES
        if known or 2 * total.seconds > min(_LONGEST_PILOT, most * _PILOT_SHARE):
            break
    # Small batches leave the decoder's lanes idle, so only the last one tells the speed.
    return replace(total, seconds=total.shots * batch.seconds / batch.shots)
