"""Numba compilation, with an on-disk cache that is safe to share between jobs and machines."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import get_host_cpu_features


@cache
def target_cpu() -> tuple[str, str]:
    """Name and features of the CPU to compile for: this one, unless NUMBA_CPU_NAME says otherwise."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return (
        llvm.get_host_cpu_name() if name is None else name,
        get_host_cpu_features() if features is None else features,
    )


@cache
def cache_folder() -> Path | None:
    """The first writable cache folder, or None.

    Numba keeps all builds of a function behind one index, which it updates without a lock. Two
    unlike CPUs that race there can be handed each other's code, so each kind gets its own folder.
    """
    build = hashlib.sha256(repr((numba.__version__, target_cpu())).encode()).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in (
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(__file__).parent / "__pycache__",
        Path(user_cache) / "fibcode",
    ):
        if parent:
            folder = Path(parent) / f"numba-{build}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, releasing the GIL while it runs.

    Call it with one signature only (see `cache_folder`), and keep the compiled functions that it
    calls in its own file: Numba's cache does not notice edits elsewhere.
    """
    folder = cache_folder()
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return numba.njit(function, nogil=True, cache=folder is not None, error_model="numpy")
    finally:
        numba.config.CACHE_DIR = users_folder
