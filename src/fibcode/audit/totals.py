"""Adds up a point's ledger again."""

import csv
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

from fibcode.audit.chain import is_ledger
from fibcode.audit.folder import Finding, Folder
from fibcode.audit.schema import Record
from fibcode.sampling.collect import within
from fibcode.sampling.ledger import Entry, read_ledger
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.rows import Row, from_csv

_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, OverflowError, csv.Error)


@dataclass(frozen=True, eq=False)
class Sampled:
    """A point, and the chunks that its total is made of."""

    record: Record
    ledger: str
    point: Point
    fingerprint: str
    chunks: list[Counts]


def read_sampled(folder: Folder, record: Record) -> Sampled:
    """The chunks of a point, once its file is seen to hold their sum."""
    try:
        (link,) = (link for link in record.inputs if is_ledger(link, record))
        point, fingerprint = Point(**record.settings["point"]), record.settings["fingerprint"]
        budgets = [Budget(**budget) for budget in record.settings["budgets"]]
        if not record.path.endswith(f"/{point.label}-{point.strong_id(fingerprint)[:12]}.csv"):
            raise ValueError("its record describes another point")
        rows = [entry.row for entry in _entries(folder, link.path, link.bytes or 0)]
        if any((row.point, row.fingerprint) != (point, fingerprint) for row in rows):
            raise Finding(link.path, "differs", f"holds counts of another point than {record.path}")
        chunks = [row.counts for row in rows]
        totals = list(within(budgets, chunks))
        total = totals[-1] if totals else Counts()
        # Stopping where it suits would bias the rate.
        if len(totals) != len(chunks) or not all(budget.is_met(total) for budget in budgets):
            raise ValueError("its chunks do not end where its budget is first met")
        stated = from_csv(folder.file(record.path).read_text(encoding="utf-8"))
    except _MALFORMED as error:
        raise Finding(record.path, "differs", f"does not follow from a ledger: {error}") from None
    if stated != [Row(point, fingerprint, total)]:
        detail = f"is not the sum of {link.path}, which is {describe(total)}"
        raise Finding(record.path, "differs", detail)
    return Sampled(record, link.path, point, fingerprint, chunks)


def describe(counts: Counts) -> str:
    return (
        f"{counts.failures} failures in {counts.shots} shots ({counts.heralded} heralded, "
        f"{counts.iterations} iterations, {counts.iterations_squared} squared)"
    )


def _entries(folder: Folder, name: str, length: int) -> list[Entry]:
    """The lines in the first `length` bytes. What was appended since has no bearing on them."""
    with NamedTemporaryFile() as copy:
        copy.write(folder.file(name).read_bytes()[:length])
        copy.flush()
        try:
            entries = read_ledger(Path(copy.name))
        except _MALFORMED as error:
            detail = str(error).replace(copy.name, "its text")
            raise Finding(name, "changed", f"cannot be read: {detail}") from None
    for number, (row, _) in enumerate(entries):
        counts = row.counts
        possible = 0 <= counts.heralded <= counts.failures <= counts.shots < 2**53
        if not (possible and counts.shots and counts.seconds >= 0):
            raise Finding(name, "differs", f"has impossible counts in chunk {number}")
    return entries
