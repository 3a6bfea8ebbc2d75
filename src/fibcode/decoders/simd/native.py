"""Compiles LLVM source for this CPU, with the LLVM that comes in Numba's wheels."""

import ctypes
import threading
from functools import lru_cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from fibcode.jit import target_cpu

_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4, ctypes.c_int64)
_ALIGNMENT = 64
_compiling = threading.Lock()


def register_bits() -> int:
    """The width of the target's integer vectors."""
    features = target_cpu()[1].split(",")
    return 512 if "+avx512bw" in features else 256 if "+avx2" in features else 128


def aligned(size: int) -> NDArray[np.uint8]:
    """`size` zero bytes that start on a cache line."""
    memory = np.zeros(size + _ALIGNMENT, np.uint8)
    return memory[-memory.ctypes.data % _ALIGNMENT :][:size]


class Native:
    """The function `run` of an LLVM module. It releases the GIL while it runs."""

    def __init__(self, source: str, optimise: bool = False) -> None:
        with _compiling:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            name, features = target_cpu()
            machine = llvm.Target.from_default_triple().create_target_machine(
                cpu=name, features=features, opt=2, jit=True
            )
            module = llvm.parse_assembly(source, llvm.create_context())
            if optimise:
                tuning = llvm.create_pipeline_tuning_options(speed_level=1)
                tuning.loop_unrolling = tuning.loop_vectorization = False
                passes = llvm.create_pass_builder(machine, tuning)
                passes.getModulePassManager().run(module, passes)
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
        self.address: int = self._engine.get_function_address("run")
        self._run = _SIGNATURE(self.address)

    def __call__(self, *arrays: NDArray[np.generic], count: int) -> None:
        if count:
            self._run(*(array.ctypes.data for array in arrays), count)


@intrinsic
def call(_typing: Any, address: Any, argument: Any) -> Any:
    """From Numba's compiled code, call the `Native` at an address with one array."""

    def emit(context: Any, builder: Any, kind: Any, values: Any) -> None:
        data = context.make_array(kind.args[1])(context, builder, values[1]).data
        signature = ir.FunctionType(ir.VoidType(), [data.type])
        builder.call(builder.inttoptr(values[0], signature.as_pointer()), [data])

    return types.void(address, argument), emit


compiled = lru_cache(maxsize=32)(Native)
