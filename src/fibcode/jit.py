"""Numba compilation, with an on-disk cache that is safe to share between jobs and machines."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys

from fibcode import sources
from fibcode.cache import folder


@cache
def target_cpu() -> tuple[str, str]:
    """Name and features of the CPU to compile for: this one, or what NUMBA_CPU_NAME says."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return (
        llvm.get_host_cpu_name() if name is None else name,
        get_host_cpu_features() if features is None else features,
    )


def jit(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile `function` on first use, releasing the GIL while it runs.

    Numba keeps all builds of a function behind one index, which it updates without a lock, so two
    unlike builds that race can be handed each other's code. Hence each kind of CPU gets its own
    folder, and a function must be called with one signature only.
    """
    build = hashlib.sha256(repr((numba.__version__, target_cpu())).encode()).hexdigest()[:16]
    ours, users = folder(f"numba-{build}"), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(ours or "")
    try:
        compiled = numba.njit(function, nogil=True, error_model="numpy", **options)
        if ours is not None and not numba.config.DISABLE_JIT:
            with suppress(RuntimeError):  # Numba's word for a folder that it cannot write to
                compiled._cache = _Cache(function)
        return compiled
    finally:
        numba.config.CACHE_DIR = users


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `jit`, for a function that allocates nothing, and that is copied into its callers.

    A call would otherwise copy each of its arrays' descriptions, and count a reference to each.
    """
    return jit(function, _nrt=False, forceinline=True)


def spliced(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `inlined`, for a short function that calls long ones, from one or two places.

    It is copied in before it is compiled. Otherwise all that it calls is optimised once more.
    """
    return jit(function, _nrt=False, inline="always")


class _Cache(FunctionCache):
    """Numba's cache, for which a file that cannot be read or written is a miss and no error."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba watches the function's own file only, but it compiles in what that imports.
        imported = sources.digest(*sources.with_imports(function.__module__))
        self._cache_file._source_stamp = (self._cache_file._source_stamp, imported)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that it can compile, which is half of a job's start-up.
        # Compiled code needs only the runtime, as long as it calls no BLAS or SciPy.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # a damaged index would stop the next build from being saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
