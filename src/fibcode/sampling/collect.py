"""Samples a point until its budget is met."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, count
from pathlib import Path

from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.threads import thread_pool

_log = logging.getLogger(__name__)


def running_totals(
    point: Point,
    budgets: Sequence[Budget],
    threads: int = 1,
    ledger: Path | None = None,
    fingerprint: str = "",
    symmetry: Path | None = None,
) -> Generator[Counts, None, None]:
    """Sample a point until every budget is met, and yield the total after each chunk.

    Args:
        ledger: A file that keeps every chunk. Those already in it are not drawn again.
        fingerprint: The point's, which its ledger must hold.
        symmetry: A file of the probe decoder's plan, which saves building that.
    """
    if ledger is None:
        with closing(_new_chunks(point, 0, threads, symmetry)) as chunks:
            yield from within(budgets, chunks)
        return
    with open_ledger(ledger, point, fingerprint) as book:
        _log.info(
            "%s: %d chunks in the ledger, %d threads", point.label, len(book.entries), threads
        )
        with closing(_new_chunks(point, len(book.entries), threads, symmetry)) as chunks:
            stored = [entry.row.counts for entry in book.entries]
            yield from within(budgets, chain(stored, map(book.append, chunks)))
        book.sync()


def _new_chunks(
    point: Point, first: int, threads: int, symmetry: Path | None
) -> Generator[Counts, None, None]:
    # Imported late: a point that is already complete has no need of the compiler.
    from fibcode.pairing.plan import Plan
    from fibcode.sampling.sampler import Sampler

    sampler = Sampler(point, plan=Plan.load(symmetry)) if symmetry else Sampler(point)
    sampler.warm_up()
    yield from in_order(sampler.run, first, threads)


def within(budgets: Sequence[Budget], chunks: Iterable[Counts]) -> Iterator[Counts]:
    """The running total, up to the shortest prefix of `chunks` that meets every budget."""
    total = Counts()
    for counts in chunks:
        total += counts
        yield total
        if all(budget.is_met(total) for budget in budgets):
            return


def shots_needed(budgets: Sequence[Budget], counts: Counts, rate: float) -> float:
    """How many shots in all will meet every budget, if those after `counts` fail at `rate`.

    >>> shots_needed([Budget(10**6, failures=100)], Counts(shots=1000, failures=20), 0.02)
    5000.0
    """

    def needed(budget: Budget) -> float:
        if budget.failures is None:
            return budget.max_shots
        lacking = max(0, budget.failures - budget.counted(counts))
        more = 0 if not lacking else lacking / rate if rate else budget.max_shots
        return min(budget.max_shots, max(budget.min_shots, counts.shots + more))

    return max(counts.shots, *map(needed, budgets))


def progress(budgets: Sequence[Budget], counts: Counts) -> float:
    """The fraction of the shots that are drawn, if the failure rate stays as it is."""
    if not counts.shots:
        return 0
    return counts.shots / shots_needed(budgets, counts, counts.failures / counts.shots)


def in_order(
    run: Callable[[int], Counts], first: int = 0, threads: int = 1
) -> Generator[Counts, None, None]:
    """`run(first)`, `run(first + 1)` and so on without end, with threads working ahead."""
    if threads == 1:
        yield from map(run, count(first))
    with thread_pool(threads) as pool:
        ahead = deque(pool.submit(run, first + i) for i in range(threads))
        for chunk in count(first + threads):
            ahead.append(pool.submit(run, chunk))
            yield ahead.popleft().result()
