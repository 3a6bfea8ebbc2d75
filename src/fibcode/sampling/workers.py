"""Draws a point's chunks in order, with threads or processes working ahead."""

import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from fibcode.sampling.chunks import Sizes, chunks_for, groups_of, sizes_of
from fibcode.sampling.point import Counts, Point
from fibcode.threads import thread_pool

if TYPE_CHECKING:
    from fibcode.sampling.sampler import Sampler

T = TypeVar("T")
R = TypeVar("R")

_NO_END = 10**15

MOST_THREADS = 2
"""A job with more cores uses processes, since threads would queue for the interpreter's lock."""

_sampler: "Sampler"
"""That of a worker process."""


def drawn(
    point: Point,
    first: int,
    stop: int | None = None,
    *,
    most_shots: float = inf,
    cores: int = 1,
    processes: bool = False,
    symmetry: Path | None = None,
) -> Generator[Counts, None, None]:
    """The counts of a point's chunks from `first` on.

    Args:
        most_shots: It stops at the chunk that brings the point to so many shots.
        processes: Whether the cores may be used by processes. They import the main module afresh.
        symmetry: A file of the probe decoder's plan, which saves building that.
    """

    def groups(sizes: Sizes, batch: int) -> Iterator[range]:
        end = min(_NO_END if stop is None else stop, chunks_for(most_shots, sizes))
        return groups_of(range(first, end), sizes, batch)

    with ExitStack() as stack:
        if not processes or cores <= MOST_THREADS:
            sampler = build_sampler(point, symmetry)
            results = _mapped(sampler.run_group, groups(*_sizes(sampler)), cores)
        else:
            context = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
            pool = ProcessPoolExecutor(cores, context, partial(_start_worker, point, symmetry))
            stack.callback(pool.shutdown, cancel_futures=True)
            # Each request starts a worker, and they take a while to be ready.
            sizes = next(iter([pool.submit(_sizes) for _ in range(cores)])).result()
            results = _ahead(pool, _run_group, groups(*sizes), cores)
        for counts in stack.enter_context(closing(results)):
            yield from counts


def _mapped(run: Callable[[T], R], work: Iterable[T], threads: int) -> Generator[R, None, None]:
    if threads == 1:
        yield from map(run, work)
        return
    with thread_pool(threads) as pool:
        yield from _ahead(pool, run, work, threads)


def _ahead(
    pool: Executor, run: Callable[[T], R], work: Iterable[T], workers: int
) -> Generator[R, None, None]:
    # With many workers, a longer queue keeps them busy while one slow chunk is awaited.
    ahead, most = deque(), workers if workers <= 4 else 2 * workers  # type: ignore[var-annotated]
    for piece in work:
        ahead.append(pool.submit(run, piece))
        if len(ahead) > most:
            yield ahead.popleft().result()
    yield from (future.result() for future in ahead)


def build_sampler(point: Point, symmetry: Path | None) -> "Sampler":
    """A point's sampler, warmed up. `symmetry` is a file of the probe decoder's plan."""
    # Imported late: a point that is already complete has no need of the compiler.
    from fibcode.decoders.pairing.plan import Plan
    from fibcode.sampling.sampler import Sampler

    sampler = Sampler(point, plan=Plan.load(symmetry)) if symmetry else Sampler(point)
    sampler.warm_up()
    return sampler


def _start_worker(point: Point, symmetry: Path | None) -> None:
    def die_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    global _sampler
    threading.Thread(target=die_with_parent, daemon=True).start()
    _sampler = build_sampler(point, symmetry)


def _sizes(sampler: "Sampler | None" = None) -> tuple[Sizes, int]:
    """The least shots of the chunks, and the shots that the decoder wants at once."""
    sampler = sampler or _sampler
    return ((1,), 1) if sampler.ladder else (sizes_of(sampler.code.n), sampler.decoder.least_shots)


def _run_group(chunks: range) -> list[Counts]:
    return _sampler.run_group(chunks)
