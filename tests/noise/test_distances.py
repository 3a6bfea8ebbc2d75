"""Distances against brute force and Stim, and schedules that keep them."""

from itertools import product

import numpy as np
import pytest
import stim
from scipy import sparse

from fibcode import (
    CSSCode,
    FibonacciCode,
    InputError,
    distance,
    make_code,
    make_problem,
    memory_circuit,
)
from fibcode.noise.logicals import bounds, searched
from fibcode.noise.schedules import schedule_of
from fibcode.sampling.point import Point
from fibcode.sampling.problem import problem_of


def bicycle(size):
    return make_code(
        "two-polynomial", size, f="x^3 + y + y^2", g="y^3 + x + x^2", periods="x^L, y^6"
    )


def rotated_surface(d):
    checks = {True: [], False: []}
    for i, j in product(range(-1, d), repeat=2):
        qubits = [a * d + b for a in (i, i + 1) for b in (j, j + 1) if 0 <= a < d and 0 <= b < d]
        is_x = (i + j) % 2 == 0
        if len(qubits) == 4 or (len(qubits) == 2 and (i if is_x else j) in (-1, d - 1)):
            checks[is_x].append(np.isin(np.arange(d * d), qubits))
    return CSSCode(*(np.array(checks[kind], np.uint8) for kind in (True, False)))


@pytest.mark.parametrize("degree", [2, 4])
def test_the_bounds_meet_at_what_brute_force_finds(degree, rng):
    every = np.array(list(product((0, 1), repeat=13)))
    for _ in range(60):
        dense = np.zeros((9, 13), np.uint8)
        dense[rng.integers(9, size=(degree, 13)), np.arange(13)] = 1
        observed = rng.integers(4, size=13).astype(np.uint64) * (rng.random(13) < 0.4)
        flips = np.bitwise_xor.reduce(every.astype(np.uint64) * observed, axis=1) != 0
        weights = every[flips & ~(every @ dense.T % 2).any(axis=1)].sum(axis=1)
        least, faults = bounds(sparse.csc_matrix(dense), observed, rng, 1e8)
        assert (least, len(faults)) == ((weights.min(),) * 2 if len(weights) else (14, 0))
        for found in filter(None, [faults, searched(sparse.csc_matrix(dense), observed, rng, 1e6)]):
            assert not (dense[:, found].sum(axis=1) % 2).any()
            assert np.bitwise_xor.reduce(observed[found])


def test_known_distances_are_exact_or_are_called_bounds():
    assert str(distance(FibonacciCode(8))) == "12" and str(distance(bicycle(6))) == "6"
    code = FibonacciCode(16)
    found = distance(code, effort=0.02)
    word = np.isin(np.arange(code.n), list(map(int, found.faults))).reshape(code.shape)
    assert str(found) == "≤ 40" and word.sum() == 40 and not code.syndrome(word).any()


@pytest.mark.parametrize("task", ["surface_code:rotated_memory_z", "color_code:memory_xyz"])
def test_a_circuit_has_the_distance_that_stim_finds(task):
    circuit = stim.Circuit.generated(task, distance=5, rounds=3, after_clifford_depolarization=0.01)
    theirs = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=4,
        dont_explore_edges_with_degree_above=6,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    found, left = distance(circuit), set()
    for fault in found.faults:
        left ^= set(fault.split())
    assert found.is_exact and found.high == len(theirs) and left == {"L0"}


def test_a_circuit_with_no_noise_has_no_distance():
    with pytest.raises(InputError, match="needs noise"):
        distance(memory_circuit(rotated_surface(3), 0, 2))


@pytest.mark.parametrize("seed", [0, 1])
def test_a_surface_code_from_matrices_keeps_its_distance_in_four_layers(seed):
    code = rotated_surface(5)
    assert len(schedule_of(code, seed=seed).x) == 4
    for basis in "zx":
        circuit = memory_circuit(code, 0.001, 3, basis=basis, seed=seed)
        assert len(circuit.shortest_graphlike_error()) == 5
    assert (
        len(memory_circuit(code, 0.001, 3, basis="x", order="plain").shortest_graphlike_error())
        == 3
    )


def test_annealed_schedules_of_random_codes_measure_their_checks(rng):
    for _ in range(3):
        h = (rng.random((2, 4)) < 0.5) | np.eye(2, 4, dtype=bool) | np.eye(2, 4, 2, dtype=bool)
        eye = np.eye(4, dtype=int), np.eye(2, dtype=int)
        hx = np.hstack([np.kron(h, eye[0]), np.kron(eye[1], h.T)])
        hz = np.hstack([np.kron(eye[0], h), np.kron(h.T, eye[1])])
        for basis in "zx":
            circuit = memory_circuit(CSSCode(hx, hz), 0, 3, basis=basis)
            events, flips = circuit.compile_detector_sampler().sample(50, separate_observables=True)
            assert not events.any() and not flips.any()


def test_the_gross_code_gets_an_order_with_fewer_harmful_hooks():
    found = {
        order: distance(
            make_problem(bicycle(12), 0.001, "circuit", rounds=1, order=order), 0.15
        ).high
        for order in ("plain", "search")
    }
    assert found["plain"] < found["search"] == 10


def test_a_stored_point_that_names_no_order_keeps_the_plain_one():
    options = {"f": "1 + x", "g": "1 + y"}
    point = Point(3, 0.001, "circuit", code="two-polynomial", code_options=options, rounds=1)
    assert point.noise_keywords == {"order": "plain"} and problem_of(point).code.n
