"""The fast engine: exact minimum-weight matching at all translations at once."""

import threading
from functools import lru_cache
from math import gcd

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.decoders.pairing.engine import Ties
from fibcode.decoders.pairing.kernel import Kernel, vote_kernel, weight_kernel
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.pairing.program import Program, largest_value
from fibcode.decoders.pairing.weights import quantise
from fibcode.decoders.simd.native import aligned, compiled, register_bits
from fibcode.decoders.simd.vectors import VectorLayout
from fibcode.pickling import RebuiltOnCopy

_MIN_WEIGHT_LEVELS = 64
"""Sums take 32 bits where 16 would leave a weight fewer levels than this."""


class Elimination(RebuiltOnCopy):
    """Runs a plan's program on vector instructions. The verdicts are the same on every CPU."""

    def __init__(self, plan: Plan, weights: NDArray[np.float64], ties: Ties | None = None) -> None:
        self._program = plan.program
        largest = largest_value(plan.program)
        bits = 16 if largest * _MIN_WEIGHT_LEVELS < 2**15 else 32
        self.weights = quantise(weights, min(2**15, (2 ** (bits - 1) - 1) // largest))
        """The whole numbers that stand for the edges' weights."""

        classes = np.array(plan.program.weight_of_edge)
        self._constants = np.zeros(classes.max() + 2, np.int64)
        self._constants[classes] = self.weights
        self._constants[-1] = ties == "flip"
        if (self._constants[classes] != self.weights).any():
            raise ValueError("edges that share a step of the program must have the same weight")

        self.layout = _layout(plan.program, bits)
        self.kernel = _vote_kernel(plan.program, self.layout)
        self._votes = _Runner(self.kernel, self.layout, self._constants)

    def votes(self, syndromes: Bits, preimages: Bits) -> Bits:
        return self._votes(preimages, np.empty(preimages.shape, np.uint8))

    def matching_weights(self, syndromes: Bits, preimages: Bits) -> NDArray[np.int32]:
        """The least weight of a matching, in `self.weights`, on the symmetry moved by `[y, x]`."""
        layout = _layout(self._program, 32)
        run = _Runner(weight_kernel(self._program, layout), layout, self._constants)
        return run(preimages, np.empty(preimages.shape, np.int32))


_vote_kernel = lru_cache(maxsize=32)(vote_kernel)


def _layout(program: Program, bits: int) -> VectorLayout:
    return VectorLayout(program.shape, gcd(register_bits() // bits, program.shape[1]), bits)


class _Runner(threading.local):
    """A compiled kernel with its memory. Each thread that calls it gets its own."""

    def __init__(self, kernel: Kernel, layout: VectorLayout, constants: NDArray[np.int64]) -> None:
        self._shape = layout.shape
        self._native = compiled(kernel.source)
        self._scratch = aligned(kernel.scratch_bytes)
        self._constants = aligned(len(constants) * layout.vector_bytes)
        self._constants.view(f"i{layout.bits // 8}")[:] = constants.repeat(layout.lanes)

    def __call__(self, preimages: Bits, out: NDArray) -> NDArray:
        if preimages.shape[1:] != self._shape:
            raise ValueError(f"expected a batch of {self._shape} lattices, not {preimages.shape}")
        preimages = np.ascontiguousarray(preimages, np.uint8)
        self._native(preimages, out, self._scratch, self._constants, count=len(preimages))
        return out
