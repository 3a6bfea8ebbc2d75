"""Checks that edited code still gives a ledger's counts, before they are trusted or added to.

A fingerprint tries a few shots at fixed rates, so it can miss an edit that shows at the point's own
rate. This check draws some of the point's own shots again, failing ones among them. The cache notes
which source began or passed a ledger, so that an ordinary restart repeats nothing.
"""

import logging
from collections.abc import Callable
from pathlib import Path

from fibcode.cache import remembered
from fibcode.sampling.ledger import Entry, Ledger
from fibcode.sampling.point import Counts, digest
from fibcode.sampling.source import UNKNOWN, source_of
from fibcode.sampling.workers import build_sampler

LEAST_SHOTS = 50
"""So many are always checked. An edit that changes one shot in six then escapes once in 9,000."""

SHOTS, FAILURES, SECONDS = 1000, 20, 0.5
"""The check goes on to so many shots, and so many failures, while each has cost less than this."""

_log = logging.getLogger(__name__)


def mark_source_verified(book: Ledger) -> None:
    """Call this after adding a line. If that was the first, it notes that this source drew it."""
    if len(book.entries) == 1:
        remembered("ledgers", _key(book.entries), lambda: b"same")


def restart_if_drifted(book: Ledger, symmetry: Path | None = None) -> None:
    """Set a ledger's lines aside, and start it afresh, if this source gives other counts.

    Args:
        book: An open ledger.
        symmetry: A file of the probe decoder's plan, which saves building that.
    """
    if has_drifted(book.entries, symmetry):
        kept = book.start_afresh()
        _log.warning(
            "%s: the source has changed, and now gives other counts. The point is sampled afresh, "
            "and its old lines are in %s",
            *(book.path, kept.name),
        )


def has_drifted(entries: list[Entry], symmetry: Path | None = None) -> bool:
    """Whether this source gives other counts for some telling lines of a ledger."""
    if not entries:
        return False

    def compare() -> bytes:
        run = build_sampler(entries[0].row.point, symmetry).run
        same = (sum(map(run, x.chunks), Counts()) == x.row.counts for x in telling_lines(entries))
        return b"same" if all(same) else b"other"

    # Code that is in no file may have changed unseen, so it is checked every time.
    is_unseen = UNKNOWN in source_of(entries[0].row.point)
    return (compare() if is_unseen else remembered("ledgers", _key(entries), compare)) != b"same"


def telling_lines(entries: list[Entry]) -> list[Entry]:
    """The first lines, and then those that give the most failures for their time."""
    if entries[0].row.counts.runs:  # each of which rests on hundreds of failures
        return entries[:1]

    def until(lines: list[Entry], is_enough: Callable[[Counts], bool]) -> list[Entry]:
        total = Counts()
        for count, entry in enumerate(lines, 1):
            if is_enough(total := total + entry.row.counts):
                return lines[:count]
        return lines

    first = until(entries, lambda x: x.shots >= (LEAST_SHOTS if x.seconds > SECONDS else SHOTS))
    if sum(entry.row.counts.failures for entry in first) >= FAILURES:
        return first
    failing = [entry for entry in entries[len(first) :] if entry.row.counts.failures]
    failing.sort(key=lambda entry: entry.row.counts.seconds / entry.row.counts.failures)
    return first + until(failing, lambda x: x.failures >= FAILURES or x.seconds > SECONDS)


def _key(entries: list[Entry]) -> str:
    """The source at hand, and the first line, whose measured time tells ledgers apart."""
    first = entries[0].row
    return digest([source_of(first.point), *first.cells()])
