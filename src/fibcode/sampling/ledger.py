"""The append-only file of a point's finished chunks.

It is sinter's CSV with two more columns: the chunk's number, and a checksum of the line.
"""

import csv
import fcntl
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import COLUMNS, Row, line

_COLUMNS = (*COLUMNS, "chunk", "crc32")
_HEADER = line(_COLUMNS).encode()


class LedgerError(ValueError):
    """A ledger is damaged."""


class Entry(NamedTuple):
    row: Row
    end: int
    """The length of the file up to the end of this chunk's line."""


def read_ledger(path: Path) -> list[Entry]:
    """Chunks 0, 1, 2 ... of a ledger. A last line that was cut short does not count."""
    entries: list[Entry] = []
    end = 0
    with path.open("rb") as file:
        for number, text in enumerate(file, 1):
            if not text.endswith(b"\n"):
                break
            end += len(text)
            try:
                if number > 1:
                    entries.append(Entry(_parse(text, len(entries)), end))
                elif text != _HEADER:
                    raise ValueError("this is not a ledger's header")
            except (ValueError, KeyError, csv.Error) as error:
                raise LedgerError(
                    f"{path}, line {number}: damaged ({error}). Delete that line and all after "
                    "it, and the next run draws those chunks again."
                ) from None
    return entries


def _parse(text: bytes, chunk: int) -> Row:
    body, _, checksum = text.rpartition(b",")
    if checksum != _seal(body):
        raise ValueError("it does not match its checksum")
    cells = dict(zip(_COLUMNS, next(csv.reader([text.decode()])), strict=True))
    if int(cells["chunk"]) != chunk:
        raise ValueError(f"it holds chunk {cells['chunk']}, where {chunk} belongs")
    return Row.parse(cells)


def _seal(body: bytes) -> bytes:
    return b"%08x\n" % zlib.crc32(body)


class Ledger:
    """A ledger that is open for writing."""

    def __init__(self, path: Path, file: BinaryIO, point: Point, fingerprint: str) -> None:
        self._file, self._point, self._fingerprint = file, point, fingerprint
        self.entries = read_ledger(path)
        for number, (row, _) in enumerate(self.entries, 2):
            if (row.point, row.fingerprint) != (point, fingerprint):
                raise LedgerError(f"{path}, line {number}: these counts are another point's")
        file.truncate(self.entries[-1].end if self.entries else 0)

    def append(self, counts: Counts) -> None:
        """Record the next chunk."""
        row = Row(self._point, self._fingerprint, counts)
        body = line([*row.cells(), str(len(self.entries))]).encode()[:-1]
        text = body + b"," + _seal(body)
        stored = _parse(text, len(self.entries))
        text = text if self.entries else _HEADER + text
        self._file.write(text)
        self._file.flush()
        start = self.entries[-1].end if self.entries else 0
        self.entries.append(Entry(stored, start + len(text)))


@contextmanager
def open_ledger(path: Path, point: Point, fingerprint: str) -> Iterator[Ledger]:
    """Open or start a ledger. If another process has it open, wait until that one is done."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield Ledger(path, file, point, fingerprint)
