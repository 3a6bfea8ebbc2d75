"""Where a study stands: each point's progress, the CPU time spent, and what is left."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from tabulate import tabulate

from fibcode.execution.cost import Cost, Costs
from fibcode.execution.planning.freshness import Freshness, State
from fibcode.execution.planning.layout import Layout
from fibcode.sampling.collect import progress
from fibcode.sampling.lease import is_leased
from fibcode.sampling.ledger import LedgerError
from fibcode.sampling.point import Budget, Counts, Point


class Standing(NamedTuple):
    label: str
    experiment: str
    """The first experiment of the study that holds the point."""
    state: str
    """done, running, stopped, waiting or damaged."""
    fraction: float
    cost: Cost
    damage: str = ""


def standings(layout: Layout, track: Callable[[list[Any]], Iterable[Any]] = iter) -> list[Standing]:
    """Every point of the study. It only reads the results, so it is safe beside a run."""
    study, costs = layout.study, Costs(layout, 1)
    owners = {key: name for name in reversed(study.chosen) for key in study.tasks(name)}
    points = [(owners[key], task.point, task.budgets) for key, task in layout.tasks.items()]

    def standing(experiment: str, point: Point, budgets: tuple[Budget, ...]) -> Standing:
        try:
            cost = costs.of(point, budgets)
        except LedgerError as damage:
            return Standing(
                point.label, experiment, "damaged", 0, Cost(Counts(), False), str(damage)
            )
        if cost.finished:
            state = "done"
        elif _is_running(layout, point):
            state = "running"
        else:
            state = "stopped" if cost.drawn.shots else "waiting"
        return Standing(point.label, experiment, state, progress(budgets, cost.drawn), cost)

    return [standing(*point) for point in track(points)]


def _is_running(layout: Layout, point: Point) -> bool:
    ledgers = [Path(layout.ledger(point)), *layout.parts(point).rglob("*.csv")]
    return any(map(is_leased, ledgers))


def steps_left(layout: Layout) -> dict[str, int]:
    """For each experiment, how many of its tables and figures are out of date."""
    freshness = Freshness(layout)
    return {
        name: sum(freshness.state(job) is not State.CURRENT for job in one.jobs)
        for name, one in freshness.jobs.experiments.items()
    }


def point_table(points: list[Standing]) -> str:
    rows = [
        (
            point.label,
            point.state,
            f"{int(100 * point.fraction)}%",
            f"{runs:,} runs" if (runs := point.cost.drawn.runs) else f"{point.cost.drawn.shots:,}",
            "-" if runs else f"{point.cost.drawn.failures:,}",
            *_times([point]),
        )
        for point in points
    ]
    head = ("point", "state", "drawn", "shots", "failures", "CPU spent", "CPU left")
    return _table([head, *rows], words=2)


def experiment_table(points: list[Standing], steps: dict[str, int], cores: int) -> str:
    lots = {name: [x for x in points if x.experiment == name] for name in steps}
    if len(lots) > 1:
        lots["everything"] = points
    rows = [
        (
            name,
            f"{sum(point.state == 'done' for point in held)} of {len(held)}",
            str(sum(point.state == "running" for point in held)),
            *_times(held),
            _left(held, cores),
            str(steps.get(name, sum(steps.values()))),
        )
        for name, held in lots.items()
    ]
    wall = f"on {cores:,} core{'s' * (cores > 1)}"
    head = (
        "experiment",
        "points done",
        "running",
        "CPU spent",
        "CPU left",
        wall,
        "other steps left",
    )
    return _table([head, *rows], words=1)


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
    alignments = ["left"] * words + ["right"] * (len(rows[0]) - words)
    return tabulate(rows, tablefmt="plain", disable_numparse=True, colalign=alignments)
