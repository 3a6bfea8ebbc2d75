"""Checks that edited code still gives a ledger's counts, before more are added to it.

A fingerprint tries a few shots at fixed rates, so it can miss an edit that shows only at the
point's own rate. This check keeps the shots of two decoders out of one total even then. The cache
notes which source began or passed a ledger, so that an ordinary restart repeats nothing.
"""

from contextlib import suppress
from inspect import getmodule, getsource
from pathlib import Path

from fibcode.cache import remembered
from fibcode.decoders import is_portable
from fibcode.registry import import_own, is_own
from fibcode.sampling.fingerprint import simulation_source
from fibcode.sampling.ledger import Ledger, LedgerError
from fibcode.sampling.point import digest
from fibcode.sampling.workers import drawn


def vouch(book: Ledger) -> None:
    """Call this after adding a line. If that was the first, it notes that this source drew it."""
    if len(book.entries) == 1:
        remembered("ledgers", _key(book), bytes)


def refuse_drift(book: Ledger, symmetry: Path | None = None) -> None:
    """Unless this source is known to agree with the ledger, draw a chunk again and compare.

    Args:
        book: An open ledger.
        symmetry: A file of the probe decoder's plan, which saves building that.
    """
    entry = next((one for one in reversed(book.entries) if len(one.chunks) == 1), None)
    if entry is None or not all(is_portable(one.decoder) for one in entry.row.point.alone()):
        return

    def compare() -> bytes:
        chunk = entry.chunks.start
        if list(drawn(entry.row.point, chunk, chunk + 1, symmetry=symmetry)) != [entry.row.counts]:
            raise LedgerError(
                f"{book.path}: chunk {chunk} now gives other counts, so the decoder or the noise "
                "has changed since it was drawn. Nothing was added. Move the file away, and the "
                "next run samples the point afresh."
            )
        return b""

    remembered("ledgers", _key(book), compare)


def _key(book: Ledger) -> str:
    """The source at hand, and the first line, whose measured time tells ledgers apart."""
    first = book.entries[0].row
    names = [name for one in first.point.alone() for name in (one.code, one.noise, one.decoder)]
    return digest([simulation_source(), *map(_own_source, filter(is_own, names)), *first.cells()])


def _own_source(name: str) -> str:
    """The text of the module that holds a user's `module:object`, if it is in a file."""
    with suppress(OSError, TypeError):
        return getsource(getmodule(import_own("object", name)))  # type: ignore[arg-type]
    return ""
