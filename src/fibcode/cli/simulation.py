"""What `fibcode simulate` does: samples points one by one, and prints each when it is done."""

import sys
from collections.abc import Sequence
from contextlib import closing

from fibcode.analysis.intervals import CONFIDENCE, binomial_interval
from fibcode.cli.progress import progress
from fibcode.sampling.collect import in_order, within
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.rows import COLUMNS, Row, line
from fibcode.sampling.sampler import Sampler

_LEVEL = f"{CONFIDENCE:.0%}"
_HEADINGS = ("L", "p", "shots", "failures", "heralded", "rate", f"{_LEVEL}_low", f"{_LEVEL}_high")
_WIDTHS = (4, 7, 11, 9, 9, 9, 9, 9)


def simulate(points: Sequence[Point], budget: Budget, threads: int, as_csv: bool) -> None:
    width = max(len("noise"), *(len(point.noise) for point in points))
    print(line(COLUMNS) if as_csv else _table_line("noise".ljust(width), _HEADINGS), end="")
    most = 0
    for point in points:
        counts = _sample(point, budget, threads)
        most = max(most, counts.shots)
        if as_csv:
            text = line(Row(point, fingerprint(point), counts).cells())
        else:
            rates = [f"{x:.3g}" for x in binomial_interval(counts.failures, counts.shots)]
            cells = [point.L, point.p, counts.shots, counts.failures, counts.heralded, *rates]
            text = _table_line(point.noise.ljust(width), cells)
        print(text, end="", flush=True)
    if most > budget.max_shots:
        print(
            f"fibcode: shots are drawn in whole chunks, so up to {most:,} were taken for "
            f"--shots {budget.max_shots}; each rate is of the shots in its row",
            file=sys.stderr,
        )


def _sample(point: Point, budget: Budget, threads: int) -> Counts:
    with progress() as show, closing(in_order(Sampler(point).run, threads=threads)) as chunks:
        for total in within([budget], chunks):
            text = f"L = {point.L}, p = {point.p}: {total.failures:,} of {total.shots:,} failed"
            show(text, _share(total, budget))
    return total


def _share(counts: Counts, budget: Budget) -> float:
    by_failures = counts.failures / budget.failures if budget.failures else 0
    early = min(by_failures, counts.shots / max(budget.min_shots, 1))
    return max(early, counts.shots / budget.max_shots)


def _table_line(first: str, cells: Sequence[object]) -> str:
    rest = (str(cell).rjust(width) for cell, width in zip(cells, _WIDTHS, strict=True))
    return " ".join([first, *rest]) + "\n"
