"""Depolarising noise and erasures."""

import numpy as np
import pymatching
import pytest
from scipy import sparse
from scipy.stats import chisquare

import fibcode
from fibcode import CubicCode, InputError, TwoPolynomialCode, make_decoder, make_problem
from fibcode.codes.packed import rank
from fibcode.noise.pauli import independent_rates

TORIC = {"name": "two-polynomial", "f": "1 + x", "g": "1 + y"}


def toric(size):
    return TwoPolynomialCode("1 + x", "1 + y", f"x^{size}, y^{size}")


@pytest.mark.parametrize("bias", [0, 0.5, 10])
def test_x_y_and_z_come_at_their_rates(rng, bias):
    errors = make_problem(toric(8), 0.2, "depolarizing", bias=bias).draw(rng, 500).errors
    counts = np.bincount((errors[:, 0] + 2 * errors[:, 1]).ravel(), minlength=4)
    x, z = 0.1 / (1 + bias), 0.2 * bias / (1 + bias)
    expected = np.array([0.8, x, z, x]) * counts.sum()
    assert not counts[expected == 0].any()
    assert chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 1e-4


@pytest.mark.parametrize(("x", "z"), [(0.05, 0.05), (0.01, 0.3), (1e-9, 1e-9), (0, 0.2)])
def test_the_independent_faults_make_the_same_channel(x, z):
    a, c = independent_rates(x, z)
    assert a * (1 - a) == pytest.approx(x, rel=1e-9)  # X alone, or Y and Z
    assert c * (1 - a) ** 2 + (1 - c) * a**2 == pytest.approx(z, rel=1e-9)


def test_a_shot_fails_if_either_part_is_wrong():
    code = CubicCode(4)
    both, none = make_problem(code, 0.1, "depolarising").code, np.zeros((4, 2, *code.shape), "u1")
    errors = none.copy()
    errors[0, 0] = code.encode(np.eye(code.k, dtype="u1")[0])
    errors[1, 1] = code.dual.encode(np.eye(code.k, dtype="u1")[3])
    errors[2, 0] = code.hx[5].toarray().reshape(code.shape)
    errors[3, 1] = code.hz[5].toarray().reshape(code.shape)
    assert not both.syndrome(errors).any()
    assert both.fails(errors, none).tolist() == [True, True, False, False]
    message = np.eye(both.k, dtype="u1")
    assert (both.message(both.encode(message)) == message).all()


@pytest.mark.parametrize("decoder", ["belief", "bp-osd"])
def test_decoding_x_and_z_together_beats_matching_each_alone(rng, decoder):
    code = toric(6)
    problem = make_problem(code, 0.12, "depolarising")
    errors = problem.draw(rng, 1500).errors
    flat = errors.reshape(len(errors), 2, -1)
    matched = [
        pymatching.Matching(checks).decode_batch((checks @ flat[:, i].T).T % 2)
        for i, checks in enumerate([code.hz, code.hx])
    ]
    apart = problem.code.fails(errors, np.stack(matched, axis=1)).sum()
    found = make_decoder(decoder, problem).decode_batch(problem.code.syndrome(errors))
    together = (problem.code.fails(errors, found.correction) | found.heralded).sum()
    assert 0.3 * apart < together < 0.95 * apart


def test_depolarising_noise_works_with_rounds(rng):
    problem = make_problem(toric(4), 0.03, "depolarising", rounds=3, q=0.2)
    errors = problem.draw(rng, 4000).errors
    assert errors.shape == (4000, 3, 64 + 32)
    assert errors.mean(axis=0).ravel() == pytest.approx(problem.flip_rates(), abs=0.025)
    table = fibcode.collect(
        [3, 6], 0.015, code=TORIC, noise="depolarising", rounds="L", max_shots=1000
    )
    assert table["high"][1] < table["low"][0]


def test_erasures_fail_as_often_as_linear_algebra_says(rng):
    code = fibcode.FibonacciCode(4)
    problem, checks = make_problem(code, 0.49, "erasure"), code.check_matrix().toarray()
    errors, priors = problem.draw(rng, 3000)
    assert not errors.reshape(3000, -1)[priors == 0].any()
    found = make_decoder("belief", problem).decode_batch(code.syndrome(errors), priors)
    chances = np.array([1 - 2.0 ** (rank(checks[:, x]) - x.sum()) for x in priors == 0.5])
    failed = code.fails(errors, found.correction)
    assert not found.heralded.any() and not failed[chances == 0].any()
    assert abs(failed.sum() - chances.sum()) < 4 * np.sqrt((chances * (1 - chances)).sum())


def test_the_toric_code_corrects_erasures_far_above_its_threshold_for_errors():
    noise = [{"name": "erasure", "errors": rate} for rate in (0, 0.01)]
    table = fibcode.collect([4, 12], 0.3, code=TORIC, noise=noise, max_shots=300)
    assert table[table["L"] == 12]["high"].max() < table[table["L"] == 4]["low"].min()


def test_a_ring_is_sampled_though_its_syndromes_are_flat():
    ring = {"name": "two-polynomial", "f": "1+x+x^3", "g": "1+x^2+x^3+x^4"}
    assert 0 < fibcode.collect(7, 0.05, code=ring, max_shots=200)["rate"][0] < 0.6


def test_listed_faults_are_drawn_and_decoded(rng):
    code = fibcode.FibonacciCode(16)
    bits = np.arange(code.n).reshape(code.shape)
    one = sparse.identity(code.n, format="csr")
    dominoes = fibcode.Faults(one + one[np.roll(bits, 1, axis=1).ravel()], 0.15)
    problem = fibcode.Problem(code, priors=0.001, joint=dominoes)
    errors = problem.draw(rng, 200).errors
    assert errors.mean() == pytest.approx(problem.flip_rates().mean(), abs=0.01)
    told, blind = (
        code.fails(errors, make_decoder("belief", x).decode_batch(code.syndrome(errors))[0]).sum()
        for x in (problem, fibcode.Problem(code, problem.flip_rates()))
    )
    assert 8 * told < blind


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"noise": "depolarising"}, "needs a quantum code"),
        ({"noise": "circuit"}, "needs a quantum code"),
        (
            {"noise": "erasure", "decoder": "probe"},
            "cannot use .* usual decoder for it is 'belief'",
        ),
        ({"noise": {"name": "depolarising", "bais": 3}, "code": "cubic"}, "did you mean 'bias'"),
        ({"noise": {"name": "depolarising", "bias": -1}, "code": "cubic"}, "bias must be"),
        ({"noise": {"name": "iid", "bias": 1}}, "choose from lines"),
        ({"noise": {"name": "circuit", "basis": "y"}, "code": "cubic"}, "basis must be"),
        ({"noise": {"name": "circuit", "rounds": 2}, "rounds": 3}, "given twice"),
        ({"circuit": "a.stim", "code": "cubic"}, "fixes its code"),
    ],
)
def test_unsuitable_noise_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        fibcode.collect(4, 0.1, **keys)


def test_each_choice_of_noise_has_one_id():
    def id_of(noise):
        return fibcode.collect(2, 0.1, code=TORIC, noise=noise, max_shots=10)["id"][0]

    usual = id_of("depolarising")
    assert usual == id_of("Depolarizing") == id_of({"name": "depolarising", "bias": 0.5})
    assert usual != id_of({"name": "depolarising", "bias": 2})
