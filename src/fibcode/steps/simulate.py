"""The steps that sample points and gather their counts."""

import logging
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from fibcode.provenance.record import link, record_path
from fibcode.sampling.collect import in_order, within
from fibcode.sampling.ledger import Ledger, open_ledger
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
    with (
        open_ledger(root / ledger, target, fingerprint) as book,
        closing(_chunks(book, target, symmetry, threads)) as chunks,
    ):
        _log.info("%s: %d chunks in the ledger", target.label, len(book.entries))
        for total in within([Budget(**budget) for budget in budgets], chunks):
            used += 1
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                _log.info("%d failures in %d shots so far", total.failures, total.shots)
    _log.info("done: %d failures in %d shots", total.failures, total.shots)
    counts.write_text(to_csv([Row(target, fingerprint, total)]), encoding="utf-8")
    prefix = {"name": "ledger", **link(root, root / ledger, book.entries[used - 1].end)}
    details = {"seed": target.seed, "chunks": used}
    return {record_path(counts): Notes(links=(prefix,), cpu_seconds=total.seconds, details=details)}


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
        for counts in fresh:
            book.append(counts)
            yield book.entries[-1].row.counts


def aggregate(*, points: list[Path], counts: Path, sweeps: list[list[str]]) -> None:
    """One row for each point, marked with the sweeps that hold it."""
    rows = [
        replace(row, sweeps=tuple(names))
        for path, names in zip(points, sweeps, strict=True)
        for row in from_csv(path.read_text(encoding="utf-8"))
    ]
    counts.write_text(to_csv(rows), encoding="utf-8")
