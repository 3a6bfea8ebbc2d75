"""One writer at a time for a file, on any shared file system.

`flock` will not do: some systems lack it, some show it to one node only, and on SMB it locks
readers out. A lease is a file that is created exclusively, which works on all of them. The holder
touches that file as it works, so that others can tell when it has died on another node.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import SoftFileLease, Timeout
from filelock._identity import owner_is_stale

from fibcode.errors import naming

EXPIRY_SECONDS = 60.0
"""A lease that is not touched for this long is taken over."""

_log = logging.getLogger(__name__)


@contextmanager
def lease(path: Path) -> Iterator[Callable[[], bool]]:
    """Wait until no other process holds `path`. Yields a function that says if we still hold it."""
    lock = _lock(path)
    with naming(lease_file(path)):
        if not _acquired(lock, 0):
            _log.warning("waiting for the process that holds %s", lock.lock_file)
        while not lock.is_locked and not _acquired(lock, EXPIRY_SECONDS):
            if _is_empty(lease_file(path)):  # as after a power cut; filelock would wait for ever
                lock.force_break()
    try:
        yield lambda: (owner := lock.owner) is not None and owner.token == lock.token
    finally:
        lock.release()


def is_leased(path: Path, expiry: float | None = None) -> bool:
    """Whether some process seems to hold `path`: one that was heard of in the last `expiry` s."""
    with suppress(OSError):
        silence = time.time() - lease_file(path).stat().st_mtime
        return silence < (expiry or EXPIRY_SECONDS) and not holder_is_dead(path)
    return False


def holder_is_dead(path: Path) -> bool:
    """Whether a process of this machine took the lease on `path`, and has ended."""
    owner = _lock(path).owner
    return owner is not None and owner_is_stale(owner.pid, owner.hostname, owner.start)


def lease_file(path: Path) -> Path:
    return path.with_name(f".{path.name}.lease")


def _lock(path: Path) -> SoftFileLease:
    return SoftFileLease(
        lease_file(path),
        lease_duration=EXPIRY_SECONDS,
        heartbeat_interval=EXPIRY_SECONDS / 12,
        thread_local=False,
    )


def _acquired(lock: SoftFileLease, seconds: float) -> bool:
    with suppress(Timeout):
        lock.acquire(seconds, poll_interval=EXPIRY_SECONDS / 300)
    return lock.is_locked


def _is_empty(file: Path) -> bool:
    with suppress(OSError):
        return not file.read_bytes()
    return False
