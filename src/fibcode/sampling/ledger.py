"""The append-only file of a point's finished chunks.

It is sinter's CSV with two more columns: the chunk's number, and a checksum of the line.
"""

import csv
import errno
import fcntl
import logging
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from fibcode.errors import InputError
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import COLUMNS, Row, line

_COLUMNS = (*COLUMNS, "chunk", "crc32")
_HEADER = line(_COLUMNS).encode()
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_SYNC_SECONDS = 1
"""A power cut can take this much work. To sync each of the first, tiny chunks would cost more."""

_log = logging.getLogger(__name__)


class LedgerError(InputError):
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
            # After a power cut, bytes that never reached the disk read as zeros.
            if not text.endswith(b"\n") or (b"\0" in text and not file.peek(1)):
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
    """A ledger that is open for writing.

    Some shared file systems have no locks, or locks that other nodes do not see. So a chunk is
    written at its own place and not at the file's end, and one that is there already is kept:
    every process draws the same chunks, and none is counted twice.
    """

    def __init__(self, path: Path, file: BinaryIO, point: Point, fingerprint: str) -> None:
        self._path, self._file, self._point, self._fingerprint = path, file, point, fingerprint
        self._read()
        self._next = len(self.entries)
        self._synced = time.monotonic()

    def append(self, counts: Counts) -> Counts:
        """Record the next chunk, and return its counts as the file has them."""
        if self._size() != self._end():
            self._read()
        if self._next > len(self.entries):
            raise LedgerError(f"{self._path} was cut short while in use; run again")
        if self._next == len(self.entries):
            self._write(Row(self._point, self._fingerprint, counts))
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            self.sync()
        self._next += 1
        return self.entries[self._next - 1].row.counts

    def sync(self) -> None:
        """Wait until every chunk is on the disk."""
        with naming(self._path):
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    def _read(self) -> None:
        size = self._size()
        self.entries = read_ledger(self._path)
        self._torn = size > self._end()
        for number, (row, _) in enumerate(self.entries, 2):
            if (row.point, row.fingerprint) != (self._point, self._fingerprint):
                raise LedgerError(f"{self._path}, line {number}: these counts are another point's")

    def _write(self, row: Row) -> None:
        body = line([*row.cells(), str(self._next)]).encode()[:-1]
        text = body + b"," + _seal(body)
        stored, end = _parse(text, self._next), self._end()
        text = text if self.entries else _HEADER + text
        with naming(self._path):
            if self._torn:
                self._file.truncate(end)
                self._torn = False
            self._file.seek(end)
            while text:  # a disk that fills up takes part of a line without complaint
                text = text[self._file.write(text) :]
        self.entries.append(Entry(stored, self._file.tell()))

    def _end(self) -> int:
        return self.entries[-1].end if self.entries else 0

    def _size(self) -> int:
        return os.fstat(self._file.fileno()).st_size


@contextmanager
def open_ledger(path: Path, point: Point, fingerprint: str) -> Iterator[Ledger]:
    """Open or start a ledger. If another process has it open, wait until that one is done."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _log.warning("waiting for the process that has %s open", path)
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
        yield Ledger(path, file, point, fingerprint)


def in_use(path: Path) -> bool:
    """Whether a process has this ledger open for writing, as far as locks can tell."""
    with suppress(OSError), path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Adds the file to the error of a failed write, which names none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
