"""The belief decoder's lanes, challenges and soft output, against brute force and matching."""

import weakref
from itertools import product

import numpy as np
import pymatching
import pytest
import stim

from fibcode import BeliefDecoder, CubicCode, TwoPolynomialCode, make_problem
from fibcode.decoders.belief import engine, kernel
from fibcode.noise.detectors import DetectorProblem
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler

from_matrix = BeliefDecoder.from_check_matrix


def drawn(problem, shots, rng, **options):
    errors, priors = problem.draw(rng, shots)
    decoder = BeliefDecoder(problem.code, problem=problem, **options)
    return decoder, errors, (problem.code.syndrome(errors), priors)


def lightest(checks, priors, syndromes):
    """By brute force, the least weight of an error with each syndrome."""
    errors = np.array(list(product((0, 1), repeat=len(priors))))
    fits = ((errors @ checks.T % 2)[None] == syndromes[:, None]).all(axis=2)
    return np.where(fits, errors @ np.log(1 / priors - 1), np.inf).min(axis=1)


@pytest.mark.parametrize(
    ("noise", "p", "options"),
    [("depolarising", 0.1, {}), ("erasure", 0.4, {"scaling": 0.8})],
)
def test_every_width_gives_the_answers_of_lanes_that_narrow(noise, p, options, rng, monkeypatch):
    decoder, _, given = drawn(make_problem(CubicCode(4), p, noise), 150, rng, legs=12, **options)
    answers = []
    monkeypatch.setattr(engine, "_EDGE_UPDATES_PER_CALL", 0)  # which narrows as soon as it can
    for widths in [list(engine.WIDTHS), *([one] for one in engine.WIDTHS)]:
        monkeypatch.setattr(engine.Propagator, "widths", widths)
        found = decoder.decode_batch(*given)
        answers.append([one.tolist() for one in (*found, found.weight, found.confidence)])
    assert max(answers[0][2]) > 2 * np.median(answers[0][2])
    assert all(one == answers[0] for one in answers)


def test_prefetching_changes_no_answer(rng, monkeypatch):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, after_clifford_depolarization=0.02
    )
    decoder, _, given = drawn(DetectorProblem(circuit), 8, rng)
    sweep, prefetched, answers = kernel.sweep, [], []
    monkeypatch.setattr(
        kernel, "sweep", lambda one: prefetched.append(one.prefetches) or sweep(one)
    )
    for cache in (0, 2**40):
        monkeypatch.setattr(engine, "_CACHE_BYTES", cache)
        answers.append([one.tolist() for one in decoder.decode_batch(*given)])
    assert prefetched[0] and not prefetched[-1]
    assert answers[0] == answers[1]


def test_a_lone_fault_beats_three_on_which_the_first_leg_settles():
    checks = [[1, 1, 1, 0, 1], [0, 1, 0, 0, 1], [1, 0, 0, 1, 1]]
    found = from_matrix(checks, [1e-3, 1e-4, 1e-4, 1e-4, 1e-3]).decode([1, 0, 0])
    assert found.correction.tolist() == [0, 0, 1, 0, 0]
    assert found.weight == pytest.approx(np.log(9999), abs=0.02)


def test_on_small_matrices_it_finds_the_lightest_cause_of_any_one_or_two_faults(rng):
    excess = []
    for _ in range(40):
        checks, priors = (rng.random((6, 11)) < 0.35).astype(int), 10 ** rng.uniform(-4, -1, 11)
        syndromes = (checks.T[:, None] ^ np.vstack([checks.T, [0] * 6])).reshape(-1, 6)
        found = from_matrix(checks, priors).decode_batch(syndromes)
        weights = found.correction @ np.log(1 / priors - 1)
        assert found.weight == pytest.approx(weights, abs=0.1)
        excess.append((weights - lightest(checks, priors, syndromes)).reshape(11, 12))
    assert np.max(np.array(excess)[..., -1]) < np.log(2)  # single faults
    assert np.mean(np.array(excess) > 0.1) < 0.01


def test_on_trees_it_finds_the_lightest_cause_of_every_syndrome(rng):
    syndromes = np.array(list(product((0, 1), repeat=6)))
    for _ in range(20):
        checks = np.zeros((6, 13), int)
        for check in range(6):  # each joins two new bits to an old one
            checks[check, [rng.integers(2 * check + 1), 2 * check + 1, 2 * check + 2]] = 1
        priors = 10 ** rng.uniform(-3, -0.7, 13)
        found = from_matrix(checks, priors).decode_batch(syndromes)
        assert found.weight == pytest.approx(lightest(checks, priors, syndromes), abs=0.15)


def test_a_long_repetition_memory_fails_about_as_often_as_under_matching(rng):
    kinds = "after_clifford_depolarization", "before_measure_flip_probability"
    kinds += "after_reset_flip_probability", "before_round_data_depolarization"
    model = stim.Circuit.generated(
        "repetition_code:memory", distance=9, rounds=100, **dict.fromkeys(kinds, 0.02)
    ).detector_error_model()
    decoder, errors, (events, _) = drawn(DetectorProblem(model), 4000, rng)
    truth = decoder.code.flipped_observables(errors)
    theirs = (pymatching.Matching(model).decode_batch(events) != truth).sum()
    assert 0.8 * theirs < (decoder.decode_batch(events).observables != truth).sum() < 1.2 * theirs


def test_the_confidence_of_a_repetition_code_is_its_closed_form():
    model = "error(0.1) D0 L0 \n error(0.2) D0 D1 \n error(0.3) D1"
    found = BeliefDecoder.from_detector_error_model(stim.DetectorErrorModel(model)).decode([1, 0])
    one, other = 0.1 * 0.8 * 0.7, 0.9 * 0.2 * 0.3
    assert found.confidence == pytest.approx(one / (one + other), abs=0.02)
    assert from_matrix([[1], [1]], 0.1).decode([1, 0]).confidence == 0


def test_confidence_predicts_the_failures_and_singles_them_out(rng):
    code = TwoPolynomialCode("x^3 + y + y^2", "y^3 + x + x^2", "x^6, y^6")
    decoder, errors, given = drawn(make_problem(code, 0.04), 6000, rng)
    found = decoder.decode_batch(*given)
    failed, risk = code.fails(errors, found.correction), 1 - found.confidence
    assert risk.sum() == pytest.approx(failed.sum(), rel=0.3)
    assert failed[risk < 0.1].mean() < failed.mean() / 8 and (risk < 0.1).mean() > 0.7


def test_chunks_that_are_decoded_together_have_their_own_counts():
    sampler = Sampler(Point(4, 0.07, code="cubic", decoder="belief"))
    together, apart = sampler.run_group(range(3, 12)), map(sampler.run, range(3, 12))
    fields = [[(x.shots, x.failures, x.iterations) for x in one] for one in (together, apart)]
    assert fields[0] == fields[1] and len(set(fields[0])) > 5


def test_a_kernel_outlives_its_place_in_the_cache_while_it_runs(rng, monkeypatch):
    """Two threads may compile one kernel at once, and the cache keeps only the second."""
    decoder, _, given = drawn(make_problem(CubicCode(2), 0.1), 4, rng)
    expected, sweep, advance = decoder.decode_batch(*given), kernel.sweep, engine.advance
    handed_out = []

    class Evicted:
        def __init__(self, variant):
            self.address = sweep(variant).address
            handed_out.append(weakref.ref(self))

    def checked(*arguments):
        assert handed_out[-1]() is not None
        advance(*arguments)

    monkeypatch.setattr(kernel, "sweep", Evicted)
    monkeypatch.setattr(engine, "advance", checked)
    assert (decoder.decode_batch(*given).correction == expected.correction).all() and handed_out
