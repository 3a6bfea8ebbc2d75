"""Where a study stands: each point's progress, the CPU time spent, and what is left."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from fibcode.sampling.collect import progress
from fibcode.sampling.ledger import LedgerError, in_use
from fibcode.sampling.point import Counts
from fibcode.study.cost import Cost, Costs
from fibcode.study.layout import Layout


class Standing(NamedTuple):
    label: str
    part: str
    """The first part of the study that holds the point."""
    state: str
    """done, running, stopped, waiting or damaged."""
    fraction: float
    cost: Cost
    damage: str = ""


def standings(layout: Layout, track: Callable[[list[str]], Iterable[str]] = iter) -> list[Standing]:
    """Every point of the study. It only reads the results, so it is safe beside a run."""
    study, costs = layout.study, Costs(layout, negligible=1)
    parts = {label: part for part in reversed(study.parts) for label in study.tasks(part)}

    def standing(label: str) -> Standing:
        try:
            cost = costs.of(label)
        except LedgerError as damage:
            return Standing(label, parts[label], "damaged", 0, Cost(Counts(), False), str(damage))
        if cost.finished:
            state = "done"
        elif in_use(Path(layout.ledger(label))):
            state = "running"
        else:
            state = "stopped" if cost.drawn.shots else "waiting"
        fraction = progress(layout.tasks[label].budgets, cost.drawn)
        return Standing(label, parts[label], state, fraction, cost)

    return list(map(standing, track(list(layout.tasks))))


def point_table(points: list[Standing]) -> str:
    rows = [
        (
            point.label,
            point.state,
            f"{int(100 * point.fraction)}%",
            f"{point.cost.drawn.shots:,}",
            f"{point.cost.drawn.failures:,}",
            *_times([point]),
        )
        for point in points
    ]
    head = ("point", "state", "drawn", "shots", "failures", "CPU spent", "CPU left")
    return _table([head, *rows], words=2)


def part_table(points: list[Standing], cores: int) -> str:
    parts = {part: [x for x in points if x.part == part] for part in (x.part for x in points)}
    if len(parts) > 1:
        parts["everything"] = points
    rows = [
        (
            part,
            f"{sum(point.state == 'done' for point in held)} of {len(held)}",
            str(sum(point.state == "running" for point in held)),
            *_times(held),
            _left(held, cores),
        )
        for part, held in parts.items()
    ]
    wall = f"on {cores:,} core{'s' * (cores > 1)}"
    return _table([("part", "points done", "running", "CPU spent", "CPU left", wall), *rows], 1)


def duration(seconds: float) -> str:
    """A time, no more exactly than it is known.

    >>> [duration(seconds) for seconds in (0.02, 42.3, 200, 6500, 400_000)]
    ['<0.1 s', '42 s', '3.3 min', '1.8 h', '111 h']
    """
    if 0 < seconds < 0.1:
        return "<0.1 s"
    unit, length = ("s", 1) if seconds < 100 else ("min", 60) if seconds < 6000 else ("h", 3600)
    value = seconds / length
    return f"{value:,.{int(0 < value < 10)}f} {unit}"


def _times(points: list[Standing]) -> tuple[str, str]:
    return duration(sum(point.cost.drawn.seconds for point in points)), _left(points)


def _left(points: list[Standing], cores: int = 1) -> str:
    if any(point.damage for point in points):
        return "?"
    least = duration(sum(point.cost.least for point in points) / cores)
    most = duration(sum(point.cost.most for point in points) / cores)
    return most if least == most else f"{least} to {most}"


def _table(rows: list[tuple[str, ...]], words: int) -> str:
    """Columns of text: the first `words` flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < words else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
