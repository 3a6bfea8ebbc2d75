"""Samples a point until its budget is met."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import count

from fibcode.sampling.point import Budget, Counts
from fibcode.threads import thread_pool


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
        lacking = max(0, budget.failures - counts.failures)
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
