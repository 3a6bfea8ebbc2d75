import itertools
from collections import Counter

import numpy as np
import pytest

from fibcode import FibonacciCode
from fibcode.decoders.pairing.graph import matching_graph
from fibcode.decoders.pairing.weights import connections, log_odds, quantise


@pytest.mark.parametrize("size", [4, 8, 16, 32])
def test_edges_are_the_pairs_of_defects_that_single_flips_cause(size):
    code = FibonacciCode(size)
    graph = matching_graph(code)
    flips = np.eye(code.n, dtype=np.uint8).reshape(-1, *code.shape)
    defects = code.syndrome(flips)[:, *np.transpose(graph.vertices)]
    expected = Counter(
        frozenset(pair) for row in defects for pair in itertools.combinations(row.nonzero()[0], 2)
    )
    assert Counter(frozenset((e.u, e.v)) for e in graph.edges for _ in e.causes) == expected


@pytest.mark.parametrize(("size", "special"), [(4, 4), (8, 2), (16, 4), (32, 2), (64, 4)])
def test_special_edges(size, special):
    graph = matching_graph(FibonacciCode(size))
    assert sum(edge.crossings > 0 for edge in graph.edges) == special


def test_equation_5_against_powers_of_the_adjacency_matrix():
    graph = matching_graph(FibonacciCode(16))
    adjacency = np.zeros((40, 40), np.int64)
    for edge in graph.edges:
        adjacency[[edge.u, edge.v], [edge.v, edge.u]] += len(edge.causes)
    walks = np.array([np.linalg.matrix_power(adjacency, length) for length in range(12)])
    found = list(connections(graph, 0.1))
    assert len(found) == 40 * 39 // 2
    for u, v, weight, _ in found:
        length = walks[:, u, v].nonzero()[0][0]
        assert weight == pytest.approx(length * log_odds(0.1) - np.log(walks[length, u, v]))


def test_whole_weights_rank_matchings_as_real_ones_do(rng):
    plain, degenerate = np.mgrid[-80:81, -50:51]
    for p in [1e-9, 1 / 9, 0.2, 0.2001, 1 / 3, 0.3334, *rng.uniform(0, 0.41, 200)]:
        real = log_odds(p) - np.log([1, 2])
        whole = quantise(real, 100)
        assert np.abs(whole).max() <= 100
        exact = np.sign(np.round(plain * real[0] + degenerate * real[1], 9))
        assert np.array_equal(np.sign(plain * whole[0] + degenerate * whole[1]), exact)
