"""Worker threads that stop soon after their caller does, as on Ctrl-C."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager

_worker = threading.local()


@contextmanager
def thread_pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """A pool whose unfinished work is abandoned when the `with` block ends."""
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_worker, "stop", abandoned))
    interrupted = False
    try:
        yield pool
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        abandoned.set()
        pool.shutdown(wait=not interrupted, cancel_futures=True)


def stop_if_abandoned() -> None:
    """In a worker whose result is no longer wanted, raise. Long loops call this as they go."""
    if hasattr(_worker, "stop") and _worker.stop.is_set():
        raise CancelledError
