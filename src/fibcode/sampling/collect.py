"""Samples a point until its budget is met."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from fibcode.sampling.point import Budget, Counts


def within(budgets: Sequence[Budget], chunks: Iterable[Counts]) -> Iterator[Counts]:
    """The running total, up to the shortest prefix of `chunks` that meets every budget."""
    total = Counts()
    for counts in chunks:
        total += counts
        yield total
        if all(budget.is_met(total) for budget in budgets):
            return


def in_order(
    run: Callable[[int], Counts], first: int = 0, threads: int = 1
) -> Generator[Counts, None, None]:
    """`run(first)`, `run(first + 1)` and so on without end, with threads working ahead."""
    if threads == 1:
        yield from map(run, count(first))
    pool = ThreadPoolExecutor(threads)
    try:
        ahead = deque(pool.submit(run, first + i) for i in range(threads))
        for chunk in count(first + threads):
            ahead.append(pool.submit(run, chunk))
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
