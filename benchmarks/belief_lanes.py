"""The speed of the belief decoder's kernel, beside the limit of the vector unit."""

import ctypes
from collections.abc import Callable, Iterator
from functools import partial, reduce

import numpy as np
from llvmlite import ir
from timing import Estimate, race

from fibcode import CubicCode
from fibcode.decoders.belief import kernel
from fibcode.decoders.belief.engine import Propagator
from fibcode.decoders.belief.graph import graph_of
from fibcode.decoders.belief.odds import log_odds
from fibcode.decoders.belief.rule import CheckRule
from fibcode.decoders.belief.state import FRACTION_UNIT, Effort
from fibcode.decoders.simd.lanes import Function, Vector
from fibcode.decoders.simd.native import Native, register_bits

_DEGREE, _CHAINS, _TURNS = 8, 12, 10**5
_NOT_ARITHMETIC = ir.LoadInstr, ir.CastInstr, ir.ShuffleVector, ir.InsertElement


def sweeps() -> Iterator[dict[str, object]]:
    """One sweep of the cubic code with all its lanes full, in nanoseconds an edge a shot. It
    includes setting the priors and checking the answer. The limit is the time that the check rule's
    arithmetic alone would take, at the pace of a loop that has no loads or stores. The memory is
    what a thread allocates for its lanes."""
    width = register_bits() // 16
    operation = race(_arithmetic(width)).min() / (2 * _CHAINS * _TURNS * width)
    for size in (4, 8, 16, 32):
        graph = graph_of(checks := CubicCode(size).check_matrix())
        row: dict[str, object] = {"L": size, "Edges": f"{checks.nnz:,}"}
        for rule, scaling in ("Minimum-sum", FRACTION_UNIT // 2), ("Sum-product", 0):
            run, variant = Propagator(graph, Effort(1, 0, 1, scaling, 0, 0, 0)).start(
                np.zeros((64, checks.shape[0]), np.uint8),
                log_odds(np.full((1, checks.shape[1]), 0.05)),
            )
            sweep = _caller(kernel.sweep(variant), kernel.addresses(graph, run.lanes))
            times = race(sweep)[0] / checks.nnz / variant.width
            row |= {"Lanes": variant.width, rule: Estimate.of(1e9 * times)}
            share = _operations(scaling > 0) * operation / np.median(times)
            row[f"{rule}, share of the limit"] = f"{share:.0%}"
        yield row | {"MB": f"{sum(one.nbytes for one in run.lanes) / 1e6:.2g}"}


def _operations(is_minimum_sum: bool) -> float:
    """The vector operations of the rule for each edge, counted as it writes them."""
    f = Function(8, ["given"])
    given = [f.vectors("given")[row] for row in range(2 * _DEGREE)]
    rule = CheckRule(f.lanes_in(f.number(0)), is_minimum_sum, has_heavy=False)
    said = [given[i] - given[_DEGREE + i] for i in range(_DEGREE)]
    for pair in zip(said[::2], said[1::2], strict=True):
        rule.take(*pair)
    answer = rule.answers(given[0])
    for i, one in enumerate(said):
        f.vectors("given")[i] = one + answer(one)
    vectors = [x for x in f.builder.block.instructions if isinstance(x.type, ir.VectorType)]
    return sum(not isinstance(one, _NOT_ARITHMETIC) for one in vectors) / _DEGREE


def _arithmetic(width: int) -> Callable[[], None]:
    """Two operations a turn in each of some chains, which wait for nothing else."""
    f = Function(width, ["given"])
    given = f.vectors("given")
    chains, flip, top = [f.variable(given[i + 2]) for i in range(_CHAINS)], given[0], given[1]
    with f.loop(0, f.number(_TURNS)):
        for chain in chains:
            chain.set((chain.get() ^ flip).least(top))
    given[0] = reduce(Vector.__xor__, (chain.get() for chain in chains))
    numbers = np.ones((_CHAINS + 2, width), np.int16)
    return _caller(Native(f.source(), optimise=True), np.array([numbers.ctypes.data]), numbers)


def _caller(native: Native, addresses: np.ndarray, *arrays: np.ndarray) -> Callable[[], None]:
    call = partial(ctypes.CFUNCTYPE(None, ctypes.c_void_p)(native.address), addresses.ctypes.data)
    call.kept_alive = native, addresses, arrays
    return call
