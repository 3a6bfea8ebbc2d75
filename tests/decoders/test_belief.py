"""The belief decoder, against brute force, PyMatching and closed forms."""

import os
import pickle
import subprocess
import sys
from itertools import product

import numpy as np
import pymatching
import pytest
import sinter
import stim
from scipy import sparse

import fibcode
from fibcode import BeliefDecoder, BpOsdDecoder, CubicCode, FibonacciCode, InputError, NoisyRounds
from fibcode.decoders.belief.odds import CERTAIN, NAT, log_odds
from fibcode.decoders.belief.shadows import shadows_of
from fibcode.noise import iid, spanning
from fibcode.noise.problems import make_problem


def failures(decoder, errors, **more):
    result = decoder.decode_batch(decoder.code.syndrome(errors), **more)
    return int((decoder.code.fails(errors, result.correction) | result.heralded).sum())


def test_priors_are_log_odds():
    rates = np.array([1e-9, 0.01, 0.3, 0.5, 0.8])
    assert log_odds(rates).tolist() == np.round(NAT * np.log(1 / rates - 1)).tolist()
    assert log_odds(np.array([0.0, 1.0])).tolist() == [CERTAIN, -CERTAIN]


@pytest.mark.parametrize("options", [{}, {"scaling": 0.8}, {"sweeps": 1, "legs": 0}])
@pytest.mark.parametrize("seed", range(5))
def test_on_any_matrix_it_clears_every_possible_syndrome_and_heralds_the_rest(seed, options):
    rng = np.random.default_rng(seed)
    checks = (rng.random((9, 10)) < 0.25).astype(int)
    checks[0], checks[:, 0] = 0, 0
    possible = {tuple(checks @ error % 2) for error in product((0, 1), repeat=10)}
    syndromes = np.array(list(product((0, 1), repeat=9)))
    decoder = BeliefDecoder.from_check_matrix(checks, rng.uniform(0.01, 0.5, 10), **options)
    correction, heralded, _ = decoder.decode_batch(syndromes)
    impossible = np.array([tuple(one) not in possible for one in syndromes])
    assert ((correction @ checks.T % 2 != syndromes).any(axis=1) == impossible).all()
    # With no second leg, nothing can confirm a guess.
    assert (heralded >= impossible if "legs" in options else heralded == impossible).all()


def test_on_a_chain_with_each_shots_priors_it_is_maximum_likelihood(rng):
    checks = sparse.eye(8, 9) + sparse.eye(8, 9, 1)
    priors = rng.uniform(0.02, 0.7, (500, 9))
    errors = (rng.random(priors.shape) < priors).astype(np.uint8)
    decoder = BeliefDecoder.from_check_matrix(checks, 0.1, scaling=1)
    found = decoder.decode_batch(errors @ checks.T % 2, priors).correction
    margin = ((1 - 2.0 * found) * np.log(1 / priors - 1)).sum(1)  # of the only other explanation
    assert (margin > -0.2).all()


@pytest.mark.parametrize("build", [BeliefDecoder, BpOsdDecoder])
def test_erasures_are_filled_in(build, rng):
    code = FibonacciCode(16)
    erased = rng.random((40, *code.shape)) < 0.7
    errors = erased * iid(rng, 0.5, erased.shape)
    decoder = build(code, 0.3)
    assert failures(decoder, errors, priors=erased * 0.5) == 0
    assert failures(decoder, errors) > 20
    assert failures(build(code, 0.3, priors=erased[0] * 0.5), errors[:1]) == 0


@pytest.mark.parametrize("noise", [iid, spanning])
def test_an_answer_depends_on_neither_lane_neighbours_nor_threads(noise, rng):
    code = CubicCode(6)
    syndromes = code.syndrome(noise(rng, 0.08 if noise is iid else 0.03, (150, *code.shape)))
    decoder = BeliefDecoder(code, 0.06, noise=noise.__name__, sweeps=8, legs=4)
    whole, order = decoder.decode_batch(syndromes), rng.permutation(150)
    assert whole.iterations.max() > 16
    copy = pickle.loads(pickle.dumps(decoder))
    copy.threads = 3
    for first, second in zip(whole, copy.decode_batch(syndromes[order]), strict=True):
        assert (first[order] == second).all()
    assert (decoder.decode(syndromes[77]).correction == whole.correction[77]).all()


@pytest.mark.slow
def test_a_cpu_with_no_wide_vectors_gives_the_same_answers():
    script = (
        "from fibcode.sampling.fingerprint import *; "
        "print(measure(Point(6, 0.1, code='cubic', decoder='belief')))"
    )
    plain = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    here, there = (
        subprocess.check_output([sys.executable, "-c", script], env=e) for e in (None, plain)
    )
    assert here == there


def test_on_the_toric_code_it_is_about_as_good_as_matching(rng):
    code = fibcode.TwoPolynomialCode("1 + x", "1 + y", "x^8, y^8")
    errors = iid(rng, 0.07, (3000, *code.shape))
    matched = pymatching.Matching(code.check_matrix()).decode_batch(
        code.syndrome(errors).reshape(3000, -1)
    )
    theirs = code.fails(errors, matched.reshape(errors.shape)).sum()
    assert 0.6 * theirs < failures(BeliefDecoder(code, 0.07), errors) < 1.25 * theirs


@pytest.mark.parametrize(
    "code",
    [
        CubicCode(5),
        fibcode.IsingCode(4),
        NoisyRounds(FibonacciCode(8), 3),
        fibcode.PolynomialCode("1 + x + y^2", (6, 5), "y"),
    ],
)
def test_shadows_leave_the_defects_of_their_lines(code):
    lines, cast, spread, _ = shadows_of(
        code.check_matrix(), [x.flips for x in make_problem(code, 0.1, "spanning").lines]
    )
    assert not ((code.check_matrix() @ lines + spread @ cast).data % 2).any()


def test_spanning_errors_on_the_cubic_code_need_the_shadows(rng):
    code = CubicCode(16)
    errors = spanning(rng, 0.04, (32, *code.shape))
    assert failures(BeliefDecoder(code, 0.04, noise="spanning"), errors) <= 1
    assert failures(BeliefDecoder(code, 0.14, legs=0), errors) == 32


def test_noisy_rounds_of_a_repetition_code_fail_as_under_matching():
    system = {"code": {"name": "polynomial", "check": "1 + x", "height": 1}, "max_shots": 4000}
    (row,) = fibcode.collect(5, 0.06, rounds=4, q=0.03, **system).to_dict("records")
    assert (row["decoder"], row["rounds"], row["q"]) == ("belief", 4, 0.03)
    rng, code = np.random.default_rng(0), fibcode.PolynomialCode("1 + x", (1, 5))
    flips, wrong = rng.random((2, 20_000, 4, 5)) < np.reshape([0.06, 0.03], (2, 1, 1, 1))
    states = np.cumsum(flips, axis=1) % 2
    readings = code.syndrome(states[:, :, None])[:, :, 0]
    history = np.hstack([0 * readings[:, :1], readings ^ wrong, readings[:, -1:]])
    weights = {"weights": np.log(0.94 / 0.06), "timelike_weights": np.log(0.97 / 0.03)}
    matching = pymatching.Matching(code.check_matrix(), repetitions=5, **weights)
    found = matching.decode_batch((np.diff(history, axis=1) % 2).reshape(20_000, -1))
    assert row["rate"] == pytest.approx((found != states[:, -1]).any(1).mean(), rel=0.35)


def test_q_is_p_by_default():
    usual, given = (fibcode.collect(4, 0.05, rounds=3, q=q, max_shots=500) for q in (None, 0.05))
    assert usual["failures"][0] == given["failures"][0] > 0


def test_a_noise_model_states_its_rates_or_is_warned_about():
    def model(rng, p, shape):
        raise NotImplementedError

    code = FibonacciCode(4)
    with pytest.warns(UserWarning, match="does not state its rates"):
        assert (make_problem(code, 0.1, model).priors == 0.1).all()
    model.rates = lambda p, shape: p * np.indices(shape)[0]
    assert (
        make_problem(NoisyRounds(code, 1, 0.2), 0.1, model).priors.tolist()
        == [0] * 4 + [0.1] * 4 + [0.2] * 8
    )


@pytest.mark.parametrize("decoder", ["probe", "multiscale", "maximum-likelihood", "line-cover"])
def test_a_decoder_that_cannot_take_rounds_or_priors_says_so(decoder):
    with pytest.raises(InputError, match="the usual decoder for it is 'belief'"):
        fibcode.collect(4, 0.1, rounds=2, decoder=decoder)
    with pytest.raises(InputError, match="cannot use priors"):
        fibcode.make_decoder(decoder, FibonacciCode(8), 0.1).decode(np.zeros((4, 8)), 0.1)


@pytest.mark.parametrize(
    ("checks", "priors", "options", "cause"),
    [
        ([[1, 2]], 0.1, {}, "only 0 and 1"),
        ([1, 1], 0.1, {}, "must be a matrix"),
        ([[1, 1]], [0.1] * 3, {}, "have shape"),
        ([[1, 1]], [0.1, np.nan], {}, "between 0 and 1"),
        ([[1, 1]], 0.1, {"sweeps": 0}, "sweeps must be"),
        (sparse.csr_matrix((1, 2**25)), 0.1, {}, "above the limit"),
    ],
)
def test_bad_input_is_refused(checks, priors, options, cause):
    with pytest.raises(InputError, match=cause):
        BeliefDecoder.from_check_matrix(checks, priors, **options)


def test_an_impossible_syndrome_of_a_code_is_refused():
    with pytest.raises(InputError, match="no error can cause"):
        BeliefDecoder(FibonacciCode(8), 0.1).decode(np.arange(32) == 3)


def test_sinter_decodes_a_circuit_about_as_well_as_with_matching():
    noise = {"after_clifford_depolarization": 0.008, "before_measure_flip_probability": 0.008}
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", rounds=3, distance=3, **noise)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(4000, separate_observables=True)
    given = {"dem": circuit.detector_error_model(decompose_errors=True), "dets": events}
    custom = pickle.loads(pickle.dumps(fibcode.sinter_decoders()))
    ours, theirs = (
        (sinter.predict_observables(**given, decoder=name, custom_decoders=custom) != flips).sum()
        for name in ("belief", "pymatching")
    )
    assert 0.5 * theirs < ours < 1.25 * theirs


def test_fresh_strengths_of_memory_carry_it_past_the_threshold_of_plain_propagation(rng):
    code = CubicCode(16)
    errors = iid(rng, 0.09, (32, *code.shape))
    assert failures(BeliefDecoder(code, 0.09), errors) <= 5
    assert failures(BeliefDecoder(code, 0.09, spread=0, legs=20), errors) >= 16


def test_a_shot_is_heralded_only_after_all_its_legs(rng):
    code = fibcode.CubicCode(16)
    decoder = BeliefDecoder(code, 0.2, sweeps=5, legs=2)
    result = decoder.decode_batch(code.syndrome(iid(rng, 0.2, (4, *code.shape))))
    assert result.heralded.all()
    assert result.iterations.tolist() == [2 + 5 + 5] * 4  # the first leg is short
