"""Sizes at which PyMatching can check only some of the translations, and other CPUs."""

import os
import subprocess
import sys

import numpy as np
import pytest

from fibcode import FibonacciCode, ProbeDecoder
from fibcode.decoders.pairing.blossom import Blossom
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.pairing.program import Leaf, largest_value
from fibcode.decoders.pairing.weights import edge_weights
from fibcode.jit import target_cpu
from fibcode.noise import iid


@pytest.mark.parametrize(("size", "p"), [(128, 0.02), (128, 0.29), (128, 0.45), (256, 0.29)])
def test_sixteen_bit_weights_give_the_verdicts_of_fine_ones(size, p, rng):
    code = FibonacciCode(size)
    decoder = ProbeDecoder(code, p)
    assert decoder.engine.layout.bits == 16
    syndrome = code.syndrome(iid(rng, p, (1, *code.shape)))[0]
    graph = decoder.plan.graph
    moves = rng.integers(0, code.shape, (60, 1, 2))

    def moved(lattice, sites):
        return lattice[*np.moveaxis((moves + sites) % code.shape, 2, 0)]

    reference = Blossom(decoder.plan, edge_weights(graph, p), "no_flip")
    found = [moved(*pair) for pair in zip(decoder.probes(syndrome), graph.probes, strict=True)]
    assert np.array_equal(np.hstack(found), reference.verdicts(moved(syndrome, graph.vertices)))


@pytest.mark.parametrize("size", [8, 32, 128])
def test_no_sum_exceeds_the_bound_that_rules_out_overflow(size, rng):
    """Each edge costs +1 or -1 to toggle, at every density of signs from none to all."""
    program = Plan.build(FibonacciCode(size)).program
    negative, largest = np.linspace(0, 1, 21), 0

    def table(index):
        nonlocal largest
        step = program.steps[index]
        if isinstance(step, Leaf):
            return np.array([0 * negative, np.where(rng.random(21) < negative, -1, 1)])
        pairs = np.array(step.terms)
        sums = table(step.left)[pairs[..., 0]] + table(step.right)[pairs[..., 1]]
        least = sums.min(axis=1)
        least -= least[0] * step.rebase
        largest = max(largest, np.abs(sums).max(), np.abs(least).max())
        return least

    table(len(program.steps) - 1)
    assert largest_value(program) / 4 < largest <= largest_value(program)


SCRIPT = """
from fibcode.decoders.simd.native import register_bits
from fibcode.sampling.fingerprint import measure
from fibcode.sampling.point import Point
print(register_bits(), *(measure(Point(size, 0.1)) for size in (8, 32, 64)))
"""


@pytest.mark.parametrize(("features", "bits"), [("", "128"), ("+avx2", "256")])
def test_other_cpus_give_the_same_bits(features, bits, capsys):
    if features and features not in target_cpu()[1].split(","):
        pytest.skip("this CPU has no AVX2")
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    theirs = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True)
    exec(SCRIPT, {})
    assert theirs.split() == [bits, *capsys.readouterr().out.split()[1:]]
