"""A cache of what is slow to compile, which any number of jobs and machines may share.

Nothing depends on it: with no writable folder, or a damaged entry, the work is done afresh.
"""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from fibcode.environment import runtime
from fibcode.errors import naming


@cache
def folder(name: str) -> Path | None:
    """A folder called `name`, in the first of the usual places that is writable."""
    for parent in (
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(__file__).parent / "__pycache__",
        user_cache_path("fibcode"),
    ):
        if parent and Path(parent).is_absolute():
            with contextlib.suppress(OSError):
                (Path(parent) / name).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=Path(parent) / name).close()
                return Path(parent) / name
    return None


def remembered(kind: str, key: str, compute: Callable[[], bytes]) -> bytes:
    """`compute()`, or what it returned before for this key, Python, CPU and set of libraries."""
    if (parent := folder(kind)) is None:
        return compute()
    path = parent / hashlib.sha256(f"{runtime()} {key}".encode()).hexdigest()
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(stored[32:]).digest():
            return stored[32:]
    value = compute()
    with contextlib.suppress(OSError):
        write_atomically(path, hashlib.sha256(value).digest() + value)
    return value


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with naming(path):
            draft.write_bytes(content)
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
