"""Elimination against PyMatching, and both against brute force."""

import itertools

import numpy as np
import pytest

from fibcode import FibonacciCode, ProbeDecoder
from fibcode.decoders.pairing.blossom import Blossom
from fibcode.decoders.pairing.elimination import Elimination
from fibcode.decoders.pairing.graph import matching_graph
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.pairing.program import compile_program
from fibcode.decoders.pairing.weights import edge_weights
from fibcode.noise import iid

SIZES = [4, 8, 16, 32, 64]


def sample(code, p, rng):
    syndromes = code.syndrome(iid(rng, p, (max(1, 2048 // code.n), *code.shape)))
    return syndromes, code.preimage(syndromes)


@pytest.mark.parametrize("four_defects", ["clique", "strings"])
@pytest.mark.parametrize("size", SIZES)
def test_matchings_have_equal_weight_and_probes_agree_unless_tied(size, four_defects, rng):
    code = FibonacciCode(size)
    plan = Plan.build(code, four_defects)
    # 0.2 makes extra ties, and 0.4 makes weights negative.
    for p in (0.1, 0.2, 0.4) if size < 64 else (0.25,):
        shots, weights = sample(code, p, rng), edge_weights(plan.graph, p)
        fast = Elimination(plan, weights)
        reference = Blossom(plan, fast.weights.astype(float))
        assert np.array_equal(fast.matching_weights(*shots), reference.matching_weights(*shots))

        sure, possible = fast.votes(*shots), Elimination(plan, weights, "flip").votes(*shots)
        assert not ((sure ^ reference.votes(*shots)) & ~(sure ^ possible)).any()
        assert (sure == possible).mean() > 0.2


@pytest.mark.parametrize("ties", ["no_flip", "flip"])
@pytest.mark.parametrize("size", SIZES)
def test_probes_are_identical_under_the_same_tie_rule(size, ties, rng):
    code = FibonacciCode(size)
    syndromes, _ = sample(code, 0.27, rng)
    fast, reference = (
        ProbeDecoder(code, 0.27, engine=engine, ties=ties).probes(syndromes)
        for engine in ("elimination", "pymatching")
    )
    assert np.array_equal(fast, reference)


@pytest.mark.parametrize("size", [4, 8, 16, 32])
def test_probes_are_identical_when_every_edge_has_a_weight_of_its_own(size, rng):
    code = FibonacciCode(size)
    graph = matching_graph(code)
    plan = Plan(graph, compile_program(graph, range(len(graph.edges))))
    fast = Elimination(plan, rng.uniform(-0.2, 1, len(graph.edges)))
    reference = Blossom(plan, fast.weights.astype(float), "no_flip")
    shots = sample(code, 0.3, rng)
    assert np.array_equal(fast.votes(*shots), reference.votes(*shots))


@pytest.mark.parametrize("engine", [Elimination, Blossom])
def test_against_every_set_of_edges(engine):
    code = FibonacciCode(4)
    plan = Plan.build(code)
    graph, built = plan.graph, engine(plan, edge_weights(plan.graph, 0.1), "no_flip")
    least = {}
    for chosen in itertools.product([0, 1], repeat=len(graph.edges)):
        defects = crossings = 0
        for edge in itertools.compress(graph.edges, chosen):
            defects ^= 1 << edge.u ^ 1 << edge.v
            crossings ^= edge.crossings
        key = defects, crossings
        least[key] = min(least.get(key, np.inf), built.weights @ chosen)

    errors = np.array(list(itertools.product([0, 1], repeat=8)), np.uint8).reshape(-1, 2, 4)
    syndromes = code.syndrome(errors)
    votes, weights = built.votes(syndromes, errors), built.matching_weights(syndromes, errors)
    for shot, syndrome in enumerate(syndromes):
        defects = sum(int(syndrome[site]) << i for i, site in enumerate(graph.vertices))
        a, b, c, d = (least[defects, crossings] for crossings in range(4))
        assert weights[shot, 0, 0] == min(a, b, c, d)
        assert votes[shot][graph.probes[0]] & 1 == (min(b, d) < min(a, c))
        assert votes[shot][graph.probes[1]] >> 1 == (min(c, d) < min(a, b))


def test_the_verdicts_do_not_depend_on_the_preimage(rng):
    code = FibonacciCode(32)
    engine = ProbeDecoder(code, 0.3).engine
    syndromes, preimages = sample(code, 0.3, rng)
    others = preimages ^ code.encode(rng.integers(0, 2, (len(preimages), 32)))
    assert np.array_equal(engine.votes(syndromes, preimages), engine.votes(syndromes, others))


def test_a_plan_survives_its_file(tmp_path):
    plan = Plan.build(FibonacciCode(16))
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json") == plan
