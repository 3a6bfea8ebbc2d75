"""Quantum codes, against `ldpc`'s elimination on matrices written out by hand."""

import numpy as np
import pytest
from ldpc import mod2

from fibcode import CubicCode, InputError, TwoPolynomialCode
from fibcode.codes.quantum import ToricLayers
from fibcode.noise import spanning

F = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
G = [(0, 0, 0), (1, 1, 0), (0, 1, 1), (1, 0, 1)]


def by_hand(size):
    checks, stabilizers = np.zeros((2, size**3, 2, size, size, size), np.uint8)
    for row, site in enumerate(np.ndindex((size,) * 3)):
        for qubit, terms in enumerate((F, G)):
            for term in terms:
                checks[(row, qubit, *np.add(site, term) % size)] ^= 1
                stabilizers[(row, 1 - qubit, *np.subtract(site, term) % size)] ^= 1
    return checks.reshape(size**3, -1), stabilizers.reshape(size**3, -1)


@pytest.mark.parametrize("size", range(2, 8))
def test_the_code_and_its_logicals(size, rng):
    code, (checks, stabilizers) = CubicCode(size), by_hand(size)
    assert (code.check_matrix().toarray() == checks).all()
    assert not (checks @ stabilizers.T % 2).any()
    assert code.k == code.n - mod2.rank(checks) - mod2.rank(stabilizers)
    logicals = code.encode(np.eye(code.k)).reshape(code.k, -1)
    assert not (logicals @ checks.T % 2).any()
    assert mod2.rank(np.vstack([stabilizers, logicals])) == mod2.rank(stabilizers) + code.k

    messages = rng.integers(2, size=(20, code.k)) * (np.arange(20)[:, None] % 2)
    harmless = (rng.integers(2, size=(20, size**3)) @ stabilizers % 2).reshape(20, *code.shape)
    residuals = code.encode(messages) ^ harmless.astype(np.uint8)
    assert (code.message(residuals) == messages).all()
    errors = rng.integers(2, size=residuals.shape, dtype=np.uint8)
    assert (code.fails(errors, errors ^ residuals) == messages.any(1)).all()
    assert code.fails(errors, 0 * errors).all()
    assert (code.syndrome(code.preimage(code.syndrome(errors))) == code.syndrome(errors)).all()


def test_k_follows_haahs_formula():
    assert [CubicCode(size).k for size in (9, 15, 16, 17, 32)] == [2, 50, 62, 2, 126]
    assert TwoPolynomialCode("x^3 + y + y^2", "y^3 + x + x^2", "x^6, y^6").k == 12


@pytest.mark.parametrize("size", [4, 5])
def test_phase_flips_are_bit_flips_in_a_mirror(size):
    code = CubicCode(size)
    checks, stabilizers = (m.toarray() for m in (code.check_matrix(), code.hx))
    mirrored = checks.reshape(-1, *code.shape)[:, ::-1, ::-1, ::-1, ::-1].reshape(len(checks), -1)
    assert set(map(bytes, mirrored)) == set(map(bytes, stabilizers))


def test_spanning_noise_flips_lines_along_all_three_axes(rng):
    p, errors = 0.05, spanning(rng, 0.05, (4000, 2, 4, 4, 4))
    signs = 1 - 2 * errors.astype(int)
    assert signs.mean() == pytest.approx((1 - 2 * p) ** 4, abs=0.01)
    for axis, sources in {1: 8, 2: 6, 3: 6, 4: 6}.items():  # a shared line cancels
        pairs = signs * np.roll(signs, 1, axis)
        assert pairs.mean() == pytest.approx((1 - 2 * p) ** sources, abs=0.015)


def test_a_line_is_a_logical_operator_of_toric_layers_only():
    error = np.zeros((1, 2, 4, 4, 4), np.uint8)
    error[0, 0, 1, 2] = 1
    assert not ToricLayers(4).syndrome(error).any() and ToricLayers(4).fails(error, 0 * error)
    assert CubicCode(4).syndrome(error).sum() == 8


@pytest.mark.parametrize("size", [1, 65, 2.5])
def test_other_sizes_are_refused(size):
    with pytest.raises(InputError):
        CubicCode(size)
