"""Checks that today's code still gives a ledger's counts, before more are added to it.

A fingerprint tries a few shots at fixed rates, so it can miss an edit that shows only at the
point's own rate. This check keeps the shots of two decoders out of one total even then.
"""

from pathlib import Path

from fibcode.decoders import is_portable
from fibcode.sampling.ledger import Ledger, LedgerError
from fibcode.sampling.workers import drawn


def refuse_drift(book: Ledger, symmetry: Path | None = None) -> None:
    """Draw the ledger's last line of one chunk again, and raise if the counts have changed.

    Args:
        book: An open ledger.
        symmetry: A file of the probe decoder's plan, which saves building that.
    """
    entry = next((one for one in reversed(book.entries) if len(one.chunks) == 1), None)
    if entry is None or not all(is_portable(one.decoder) for one in entry.row.point.alone()):
        return
    (counts,) = drawn(entry.row.point, entry.chunks.start, entry.chunks.stop, symmetry=symmetry)
    if counts != entry.row.counts:
        raise LedgerError(
            f"{book.path}: chunk {entry.chunks.start} now gives other counts, so the decoder or "
            "the noise has changed since it was drawn. Nothing was added. Move the file away, "
            "and the next run samples the point afresh."
        )
