"""Lets the same command go on after a run was killed, whatever that run left behind.

Snakemake's lock does not say whose it is. So each run signs in with a lease of its own. A lock is
cleared only if a run is known to have died, and none may live.
"""

import atexit
import os
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from platformdirs import user_cache_path

from fibcode.sampling.lease import holder_is_dead, is_leased, lease, lease_file
from fibcode.sampling.point import digest

STATE = Path(".snakemake")
_SILENCE_SECONDS = 3600
"""A run that is silent for this long is over. It allows for a pause, and for another's clock."""


def keep_caches_writable() -> None:
    """If the home folder is read-only, cache in the working folder, here and in every job."""
    try:
        tempfile.TemporaryFile(dir=user_cache_path(ensure_exists=True)).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(STATE.absolute() / "cache")
        os.environ.setdefault("MPLCONFIGDIR", str(STATE.absolute() / "cache" / "matplotlib"))


def sign_in(root: str) -> None:
    """Note that this process works on the results in `root`, and clear the locks of dead runs."""
    mine = _folder(root) / os.urandom(8).hex()
    with suppress(OSError):  # on a read-only or full disk, Snakemake's own message applies
        mine.parent.mkdir(parents=True, exist_ok=True)
        until_exit = ExitStack()
        until_exit.enter_context(lease(mine))
        atexit.register(until_exit.close)

        # Locks first: whoever holds one of these has signed in by now.
        locks = [lock for lock in STATE.glob("locks/*.lock") if _guards(lock, root)]
        others = [run for run in _runs(root) if run != mine]
        if not locks:  # as after a kill and `--unlock`
            for run in others:
                if not is_leased(run, _SILENCE_SECONDS):
                    lease_file(run).unlink(missing_ok=True)
        elif others and all(map(holder_is_dead, others)):
            for path in [*locks, *map(lease_file, others)]:
                path.unlink(missing_ok=True)


def others_running(root: str) -> bool:
    """Whether another run may be working on the results in `root`."""
    return sum(is_leased(run, _SILENCE_SECONDS) for run in _runs(root)) > 1


def _folder(root: str) -> Path:
    return STATE / "runs" / digest(root)[:16]


def _runs(root: str) -> list[Path]:
    """What each run that signed in has leased."""
    return [file.with_name(file.stem[1:]) for file in _folder(root).glob(".*.lease")]


def _guards(lock: Path, root: str) -> bool:
    return any(Path(line).is_relative_to(root) for line in lock.read_text().splitlines())
