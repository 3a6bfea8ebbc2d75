"""Adds up the ledgers behind a total again."""

import csv
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

from fibcode.audit.folder import Fault, Folder
from fibcode.audit.older import rows_of, sweep_points
from fibcode.execution.provenance.schema import SIMULATE, Link, Record
from fibcode.files import gzipped
from fibcode.sampling.collect import within
from fibcode.sampling.ledger import Entry, read_ledger
from fibcode.sampling.point import DIGITS, Budget, Counts, Point
from fibcode.sampling.rows import Row

_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, csv.Error)


@dataclass(frozen=True, eq=False)
class Sampled:
    """A point, and the lines that its total is made of."""

    record: Record
    ledger: str
    point: Point
    fingerprint: str
    lines: list[Counts]
    """The counts on each line of its ledger."""
    spans: list[range]
    """The chunks that each line sums."""

    @property
    def total(self) -> Counts:
        return sum(self.lines, Counts())


def read_sampled(folder: Folder, record: Record) -> list[Sampled]:
    """The chunks of each point of a record, once its file is seen to hold their sums."""
    try:
        links = zip(record.ledgers, _asked_for(record), strict=True)
        points = [_read(folder, record, link, *asked) for link, asked in links]
        stated = folder.file(record.path).read_text(encoding="utf-8")
        same = rows_of(record, stated) == [Row(x.point, x.fingerprint, x.total) for x in points]
    except _MALFORMED as error:
        raise Fault(record.path, "differs", f"does not follow from a ledger: {error}") from None
    if not same:
        sums = f"{points[0].ledger}, which is {describe(points[0].total)}"
        detail = f"is not the sum of {sums if len(points) == 1 else 'its ledgers'}"
        raise Fault(record.path, "differs", detail)
    return points


def name_of(chunks: range) -> str:
    return f"chunk {chunks[0]}" if len(chunks) == 1 else f"chunks {chunks[0]} to {chunks[-1]}"


def describe(counts: Counts) -> str:
    if counts.runs:
        mean = counts.rates / counts.runs / 10**DIGITS
        return f"{counts.runs} runs with a mean of {mean:.6g}, in {counts.shots} decodes"
    shared = f", {counts.shared_failures} of the reference's {counts.reference_failures}"
    return (
        f"{counts.failures} failures in {counts.shots} shots ({counts.heralded} heralded, "
        f"{counts.iterations} iterations, {counts.iterations_squared} squared"
        f"{shared if counts.reference_failures else ''})"
    )


def _asked_for(record: Record) -> list[tuple[Point, str, list[Budget]]]:
    """The point, fingerprint and budgets of each ledger, by the record's settings."""
    settings = record.settings
    if record.step != SIMULATE:
        return sweep_points(record)
    point, mark = Point(**settings["point"]), settings["fingerprint"]
    if not record.path.endswith(f"/{point.file_name(mark)}"):
        raise ValueError("its record describes another point")
    return [(point, mark, list(map(point.budget, settings["budgets"])))]


def _read(
    folder: Folder,
    record: Record,
    link: Link,
    point: Point,
    fingerprint: str,
    budgets: list[Budget],
) -> Sampled:
    entries = _entries(folder, link.path, link.bytes or 0)
    rows, spans = [entry.row for entry in entries], [entry.chunks for entry in entries]
    if any((row.point, row.fingerprint) != (point, fingerprint) for row in rows):
        raise Fault(link.path, "differs", f"holds counts of another point than {record.path}")
    sampled = Sampled(record, link.path, point, fingerprint, [row.counts for row in rows], spans)
    # Stopping where it suits would bias the rate.
    used = len(list(within(budgets, sampled.lines)))
    if used != len(rows) or not all(budget.is_met(sampled.total) for budget in budgets):
        raise ValueError("its chunks do not end where its budget is first met")
    return sampled


def _entries(folder: Folder, name: str, length: int) -> list[Entry]:
    """The lines in the first `length` bytes. What was appended since has no bearing on them."""
    with NamedTemporaryFile() as copy:
        copy.write(gzipped.content(folder.file(name))[:length])
        copy.flush()
        try:
            entries = read_ledger(Path(copy.name))
        except _MALFORMED as error:
            detail = str(error).replace(copy.name, "its text")
            raise Fault(name, "changed", f"cannot be read: {detail}") from None
    for row, _, chunks in entries:
        counts = row.counts
        kept = counts.shots - counts.discards
        possible = 0 <= counts.heralded <= counts.failures <= kept <= counts.shots < 2**53
        if not (possible and counts.shots and counts.seconds >= 0):
            raise Fault(name, "differs", f"has impossible counts in {name_of(chunks)}")
    return entries
