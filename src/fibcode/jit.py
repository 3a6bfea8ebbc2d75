"""Numba compilation, with an on-disk cache that is safe to share between jobs and machines."""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys

from fibcode.cache import folder


@cache
def target_cpu() -> tuple[str, str]:
    """Name and features of the CPU to compile for: this one, or what NUMBA_CPU_NAME says."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return (
        llvm.get_host_cpu_name() if name is None else name,
        get_host_cpu_features() if features is None else features,
    )


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, releasing the GIL while it runs.

    Numba keeps all builds of a function behind one index, which it updates without a lock, so two
    unlike builds that race can be handed each other's code. Hence each kind of CPU gets its own
    folder, and a function must be called with one signature only. Keep the compiled functions that
    it calls in its own file: Numba's cache does not notice edits elsewhere.
    """
    build = hashlib.sha256(repr((numba.__version__, target_cpu())).encode()).hexdigest()[:16]
    ours, users = folder(f"numba-{build}"), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(ours or "")
    try:
        compiled = numba.njit(function, nogil=True, error_model="numpy")
        if ours is not None and not numba.config.DISABLE_JIT:
            compiled._cache = _QuickCache(function)
        return compiled
    finally:
        numba.config.CACHE_DIR = users


class _QuickCache(FunctionCache):
    """Before it loads anything, Numba imports all that it can compile: half of a job's start-up.

    Code that is already compiled needs only the runtime, as long as it calls no BLAS or SciPy.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)
