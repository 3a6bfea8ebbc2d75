"""Reads flat shots of a known length, such as Stim's detection events."""

from collections.abc import Iterator
from pathlib import Path

from fibcode.codes.bits import Bits
from fibcode.errors import InputError
from fibcode.files import Format
from fibcode.files.rows import read_rows
from fibcode.files.shots import array_batches, format_of, in_batches, open_array
from fibcode.files.stim_shots import FORMATS, read_stim
from fibcode.files.text import name_of

RAW = "raw measurements, which `stim m2d` turns into events"
APPENDED = "events with the observables appended, which must be left out"


def read_events(
    path: Path, count: int, form: Format | None = None, observables: int = 0, measurements: int = 0
) -> Iterator[Bits]:
    """Batches `(shots, count)`. A circuit's other numbers help to say what a wrong file holds."""
    if not count:
        raise InputError("there are no detectors, and so no events to read")
    mistakes = {measurements: RAW, count + observables: APPENDED}
    if measurements == count + observables:
        mistakes[measurements] = f"{RAW}, or {APPENDED}"
    mistakes = {bits: cause for bits, cause in mistakes.items() if bits not in (0, count)}
    form = form or format_of(path)
    if form in FORMATS:
        return read_stim(path, form, count, mistakes)

    def check(place: str, bits: int) -> None:
        if bits != count:
            packed = "bits that are packed in bytes; save those as .b8, with `tofile`"
            cause = mistakes.get(bits, packed * (form == "npy" and bits == -(-count // 8)))
            cure = f"it seems to hold {cause}" if cause else "give each shot a row of its own"
            raise InputError(f"{place}: {bits} bits, where a shot has {count}; {cure}")

    if form == "npy":
        check(name_of(path), (array := open_array(path)).shape[-1])
        return array_batches(path, array.reshape(-1, count), (count,))

    def rows() -> Iterator[str]:
        for row in read_rows(path):
            check(f"{name_of(path)}, line {row.line}", len(row.bits))
            yield row.bits

    return in_batches(rows(), (count,))
