"""The steps that sample points and gather their counts."""

import logging
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from fibcode.cache import write_atomically
from fibcode.provenance.record import link, record_path
from fibcode.sampling.collect import in_order, progress, within
from fibcode.sampling.ledger import Ledger, LedgerError, naming, open_ledger
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.rows import Row, from_csv, to_csv
from fibcode.steps.job import Notes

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
) -> dict[Path, Notes]:
    """Extend the point's ledger until every budget is met, and write the total."""
    target, used, reported = Point(**point), 0, time.monotonic()
    goals = [Budget(**budget) for budget in budgets]
    with (
        open_ledger(root / ledger, target, fingerprint) as book,
        closing(_chunks(book, target, symmetry, threads)) as chunks,
    ):
        _log.info(
            "%s: %d chunks in the ledger, %d threads", target.label, len(book.entries), threads
        )
        for total in within(goals, chunks):
            used += 1
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                _log.info("%s", _report(goals, total))
        book.sync()
        with naming(counts):
            write_atomically(counts, to_csv([Row(target, fingerprint, total)]).encode())
    _log.info("%s", _report(goals, total))
    prefix = {"name": "ledger", **link(root, root / ledger, book.entries[used - 1].end)}
    details = {"seed": target.seed, "chunks": used}
    return {record_path(counts): Notes(links=(prefix,), cpu_seconds=total.seconds, details=details)}


def _report(goals: list[Budget], total: Counts) -> str:
    return (
        f"{progress(goals, total):.0%}: {total.failures:,} failures in {total.shots:,} shots, "
        f"{total.seconds:.1f} CPU seconds"
    )


def _chunks(
    book: Ledger, point: Point, symmetry: list[Path], threads: int
) -> Generator[Counts, None, None]:
    """The ledger's chunks, and then new ones, each recorded before it is counted."""
    yield from [entry.row.counts for entry in book.entries]
    # Imported late: a point that is already complete has no need of the compiler.
    from fibcode.pairing.plan import Plan
    from fibcode.sampling.sampler import Sampler

    sampler = Sampler(point, plan=Plan.load(symmetry[0])) if symmetry else Sampler(point)
    with closing(in_order(sampler.run, len(book.entries), threads)) as fresh:
        yield from map(book.append, fresh)


def aggregate(*, points: list[Path], counts: Path, sweeps: list[list[str]]) -> None:
    """One row for each point, marked with the sweeps that hold it."""
    rows = [
        replace(_total(path), sweeps=tuple(names))
        for path, names in zip(points, sweeps, strict=True)
    ]
    with naming(counts):
        write_atomically(counts, to_csv(rows).encode())


def _total(path: Path) -> Row:
    try:
        (row,) = from_csv(path.read_text(encoding="utf-8"))
    except (ValueError, KeyError, TypeError):
        raise LedgerError(f"{path} is damaged. The next run restores it from its ledger.") from None
    return row
