"""The steps that sample points and gather their counts."""

import logging
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from fibcode.cache import write_atomically
from fibcode.execution.provenance.record import link
from fibcode.execution.steps.job import Notes
from fibcode.sampling.collect import progress, running_totals
from fibcode.sampling.ledger import LedgerError, read_ledger
from fibcode.sampling.point import Point
from fibcode.sampling.rows import Row, from_csv, to_csv

_log = logging.getLogger(__name__)
_REPORT_SECONDS = 10


def simulate(
    *,
    symmetry: list[Path],
    counts: Path,
    point: dict[str, Any],
    fingerprint: str,
    budgets: list[dict[str, Any]],
    ledger: str,
    root: Path,
    threads: int,
) -> Notes:
    """Extend the point's ledger until every budget is met, and write the total."""
    target, lines, reported = Point(**point), 0, time.monotonic()
    goals = list(map(target.budget, budgets))

    def report() -> None:
        _log.info("%s", f"{progress(goals, total):.0%}: {total}, {total.seconds:.1f} CPU s")

    workers = {"symmetry": next(iter(symmetry), None), "processes": True}
    totals = running_totals(target, goals, threads, root / ledger, fingerprint, **workers)
    with closing(totals):
        for total in totals:  # noqa: B007 (`report` reads it)
            lines += 1
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                report()
    report()
    _write(counts, to_csv([Row(target, fingerprint, total)]))
    last = read_ledger(root / ledger)[lines - 1]
    used = {"name": "ledger", **link(root, root / ledger, last.end)}
    return Notes((used,), total.seconds, {"seed": target.seed, "chunks": last.chunks.stop})


def aggregate(*, points: list[Path], counts: Path, sweeps: list[list[str]]) -> None:
    """One row for each point, marked with the sweeps that hold it."""
    rows = [
        replace(_total(path), sweeps=tuple(names))
        for path, names in zip(points, sweeps, strict=True)
    ]
    _write(counts, to_csv(rows))


def merge(*, counts: list[Path], merged: Path) -> None:
    """Each point of several tables once. Without their sweeps, sinter takes all as they are.

    Runs of splitting are no shots, and are left out.
    """
    rows = (row for path in counts for row in from_csv(path.read_text(encoding="utf-8")))
    points = {row.point.strong_id(row.fingerprint): replace(row, sweeps=()) for row in rows}
    _write(merged, to_csv(row for row in points.values() if not row.counts.runs))


def _write(path: Path, text: str) -> None:
    write_atomically(path, text.encode())


def _total(path: Path) -> Row:
    try:
        (row,) = from_csv(path.read_text(encoding="utf-8"))
    except (ValueError, KeyError, TypeError):
        raise LedgerError(f"{path} is damaged. The next run restores it from its ledger.") from None
    return row
