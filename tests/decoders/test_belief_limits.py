"""The general decoders at the edges: certain bits, heavy columns, and input that is too large."""

from itertools import product

import numpy as np
import pytest
import stim
from scipy import sparse

import fibcode
from fibcode import BeliefDecoder, BpOsdDecoder, CubicCode, FibonacciCode, InputError
from fibcode.decoders import make_decoder
from fibcode.noise import spanning

from_matrix = BeliefDecoder.from_check_matrix


def chain(bits):
    return np.eye(bits - 1, bits, dtype=int) + np.eye(bits - 1, bits, 1, dtype=int)


@pytest.mark.parametrize("options", [{}, {"scaling": 0.8}, {"sweeps": 1, "legs": 0}])
@pytest.mark.parametrize("seed", range(4))
def test_certain_bits_are_kept_and_just_the_impossible_syndromes_are_heralded(seed, options):
    rng = np.random.default_rng(seed)
    checks = (rng.random((8, 10)) < 0.35).astype(int)
    priors = rng.permutation([0, 0, 0, 1, *rng.uniform(1e-4, 0.3, 6)])
    errors = np.array(list(product((0, 1), repeat=10)))
    possible = set(map(tuple, errors[~(errors == 1 - priors).any(axis=1)] @ checks.T % 2))
    syndromes = np.array(list(product((0, 1), repeat=8)))
    correction, heralded, _ = from_matrix(checks, priors, **options).decode_batch(syndromes)
    impossible = np.array([tuple(one) not in possible for one in syndromes])
    assert ((correction @ checks.T % 2 != syndromes).any(axis=1) == impossible).all()
    # With no second leg, nothing can confirm a guess.
    assert (heralded >= impossible if "legs" in options else heralded == impossible).all()
    assert not (correction == 1 - priors).any()


def test_a_bit_that_cannot_flip_outweighs_any_number_of_others():
    decoder = from_matrix(chain(31), np.r_[0, np.full(30, 1e-3)])
    correction, heralded, _ = decoder.decode(chain(31)[:, 0])
    assert correction.tolist() == [0] + [1] * 30 and not heralded
    star = np.hstack([np.ones((40, 1), int), np.eye(40, dtype=int)])
    correction, heralded, _ = from_matrix(star, np.r_[0, np.full(40, 1e-6)]).decode(np.ones(40))
    assert correction.tolist() == [0] + [1] * 40 and not heralded


def test_bp_osd_heralds_an_answer_that_flips_a_bit_which_cannot():
    code = FibonacciCode(8)
    error, priors = np.zeros(code.shape, np.uint8), np.zeros(code.shape)
    error[1, 2] = 1
    decoder = BpOsdDecoder(code, 0.1)
    assert decoder.decode(code.syndrome(error), priors).heralded
    found = decoder.decode(code.syndrome(error), error / 2)
    assert (found.correction == error).all() and not found.heralded


@pytest.mark.parametrize("defects", [200, 400])
def test_a_bit_in_600_checks_follows_their_majority_in_any_order(defects, rng):
    star = np.hstack([np.ones((600, 1), int), np.eye(600, dtype=int)])
    syndrome = np.arange(600) < defects
    orders = np.array([syndrome, syndrome[::-1], rng.permutation(syndrome)])
    correction, heralded, _ = from_matrix(star, 0.01).decode_batch(orders)
    assert correction.sum(axis=1).tolist() == [min(defects, 601 - defects)] * 3
    assert not heralded.any()


@pytest.mark.parametrize(
    ("p", "options"), [(1e-9, {}), (1e-7, {"legs": 0}), (0.01, {"legs": 0, "sweeps": 1})]
)
def test_the_fallback_solves_every_syndrome_of_a_chain(p, options):
    syndromes = np.array(list(product((0, 1), repeat=10)))
    correction, heralded, _ = from_matrix(chain(11), p, **options).decode_batch(syndromes)
    assert (correction @ chain(11).T % 2 == syndromes).all()
    assert "legs" in options or not heralded.any()


@pytest.mark.parametrize(
    ("name", "code", "options"),
    [
        ("belief", CubicCode(6), {"legs": 2}),
        ("multiscale", FibonacciCode(16), {}),
        ("probe", FibonacciCode(16), {"prior": "flip_rate"}),
    ],
)
def test_a_noise_model_is_the_same_by_name_function_and_path(name, code, options, rng):
    syndromes = code.syndrome(spanning(rng, 0.04, (32, *code.shape)))
    first, *others = (
        make_decoder(name, code, 0.04, noise, **options).decode_batch(syndromes).correction
        for noise in ("spanning", spanning, "fibcode.noise:spanning")
    )
    assert all((first == other).all() for other in others)


@pytest.mark.parametrize(
    "build",
    [
        lambda: fibcode.sinter_decoders()["belief"].compile_decoder_for_dem(
            dem=stim.DetectorErrorModel("repeat 1000000 {\nrepeat 1000000 {\nerror(0.1) D0\n}\n}")
        ),
        lambda: from_matrix(sparse.coo_matrix((10**12, 3)), 0.1),
        lambda: fibcode.TwoPolynomialCode("x + x", "y + y", "x^1024, y^1024, z^1024"),
    ],
)
def test_input_past_the_limit_is_refused_before_it_is_built(build):
    with pytest.raises(InputError, match="above the limit of 16,777,216"):
        build()


def test_only_checks_that_wrap_count_towards_the_seam():
    assert fibcode.PolynomialCode("1 + x^4 + y^4", (1024,) * 2, "xy").syndrome_shape == (1020,) * 2
    with pytest.raises(InputError, match="reaches too far"):
        fibcode.PolynomialCode("1 + x^4 + y^4", (1024,) * 2)


def test_a_matrix_has_no_lines():
    with pytest.raises(InputError, match="needs a lattice"):
        from_matrix([[1, 1]], 0.1, p=0.1, noise="spanning")


def test_an_entry_that_is_stored_twice_cancels_in_any_format():
    ones, columns = [1, 1, 1], [0, 0, 1]
    forms = (
        sparse.coo_matrix((ones, ([0] * 3, columns))),
        sparse.csr_matrix((ones, columns, [0, 3])),
    )
    for matrix in forms:
        assert from_matrix(matrix, 0.1).code.check_matrix().toarray().tolist() == [[0, 1]]
