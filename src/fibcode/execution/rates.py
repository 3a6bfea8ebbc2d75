"""Failure rates as lines of text, for the end of a run and for `fibcode simulate`."""

from collections.abc import Sequence
from itertools import zip_longest

from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row

HEADINGS = ("L", "p", "shots", "failures", "heralded", "rate", "95%_low", "95%_high")
_WIDTHS = (4, 7, 11, 9, 9, 9, 9, 9)


def rate_cells(point: Point, counts: Counts) -> list[object]:
    """A cell for each heading, and then a remark if it has discards or runs."""
    from fibcode.analysis.intervals import binomial_interval  # SciPy is slow to import
    from fibcode.analysis.runs import worth_of

    method, failures, shots = worth_of(counts)
    rates = [f"{x:.3g}" if shots else "-" for x in binomial_interval(failures, shots)]
    if counts.runs:
        return [point.L, point.p, "-", "-", "-", *rates, f"{counts.runs} runs of {method}"]
    remark = [f"{counts.discards} discarded"] * bool(counts.discards)
    return [point.L, point.p, counts.shots, counts.failures, counts.heralded, *rates, *remark]


def rate_line(first: str, cells: Sequence[object]) -> str:
    rest = (str(cell).rjust(width) for cell, width in zip_longest(cells, _WIDTHS, fillvalue=0))
    return " ".join([first, *rest])


def rate_table(rows: Sequence[Row]) -> str:
    lines: list[tuple[str, Sequence[object]]] = [("", HEADINGS)]
    lines += [(row.point.system, rate_cells(row.point, row.counts)) for row in rows]
    width = max(len(first) for first, _ in lines)
    return "\n".join(rate_line(first.ljust(width), cells) for first, cells in lines)
