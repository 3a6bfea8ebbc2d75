"""The decoding problem of a memory circuit."""

from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy import sparse

from fibcode.codes.base import Code
from fibcode.codes.packed import random_words
from fibcode.codes.quantum import TwoPolynomialCode
from fibcode.codes.solver import sums_by_column
from fibcode.errors import InputError
from fibcode.files.stim_files import Source
from fibcode.noise.circuits import Memory
from fibcode.noise.detectors import DetectorProblem, parts_of
from fibcode.noise.schedules import Order
from fibcode.noise.steps import Rate, StepRates, step_rates
from fibcode.noise.translations import translated_parts


class CircuitNoise(DetectorProblem):
    """The problem of `memory_circuit`, which explains the options."""

    fingerprint_rates = (0.002, 0.008)
    model = "circuit"

    def __init__(
        self,
        code: Code,
        p: float,
        rounds: int | None = None,
        q: float | None = None,
        basis: str = "z",
        order: Order = None,
        seed: int = 0,
        gate2: Rate = None,
        gate1: Rate = None,
        idle: Rate = None,
        wait: Rate = None,
        reset: Rate = None,
        measurement: Rate = None,
        measured: Rate = None,
    ) -> None:
        given = gate2, gate1, idle, wait, reset, measurement, measured
        rates = step_rates(self.model, p, q, **dict(zip(StepRates._fields, given, strict=True)))
        self._memory = memory = Memory(code, rates, rounds, basis, order, seed)
        if isinstance(code, TwoPolynomialCode) and rates.gate2:
            self._set_up(translated_parts(memory, code))
        else:
            self._set_up(parts_of(self.source)[0])

    @cached_property
    def source(self) -> Source:
        return self._memory.circuit()

    def data_flips(self, lattice: Code) -> list[sparse.csc_matrix]:
        """An error on a data qubit before a round is a fault already. Its symptoms find its bit."""
        memory, code = self._memory, self.code
        keys = random_words((detectors := code.syndrome_shape[0]) + code.observable_count)
        observed = sums_by_column(memory.logicals.tocsc(), keys[detectors:])
        bits = sums_by_column(code.check_matrix().tocsc(), keys)
        bits ^= sums_by_column(code.observable_matrix().tocsc(), keys[detectors:])
        order = np.argsort(bits)

        wanted = np.zeros((2, memory.rounds + 1, lattice.n), np.uint64)
        starts = accumulate(
            (memory.checks[kind].shape[0] for _, kind in memory.detectors), initial=0
        )
        for (round, kind), start in zip(memory.detectors, starts, strict=False):
            own = sums_by_column(memory.checks[kind].tocsc(), keys[start:])
            wanted[int(kind != memory.basis), round] = own
        wanted[0] ^= observed

        flips = []
        for hashes in wanted[:, :-1].reshape(2, -1):
            felt = np.flatnonzero(hashes)
            places = np.searchsorted(bits, hashes[felt], sorter=order)
            if (bits[found := order.take(places, mode="clip")] != hashes[felt]).any():
                raise InputError("strikes on a circuit need an error rate above 0")
            ones = np.ones(len(felt), np.uint8)
            flips.append(sparse.csc_matrix((ones, (found, felt)), (code.n, len(hashes))))
        return flips


class SI1000(CircuitNoise):
    """The same, with rates like those of superconducting qubits."""

    model = "si1000"
