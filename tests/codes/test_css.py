"""CSS codes and tori, against published parameters, `ldpc`'s ranks and PyMatching."""

from itertools import product

import numpy as np
import pymatching
import pytest
from ldpc import mod2

import fibcode
from fibcode import CSSCode, InputError, PolynomialCSSCode, TwoPolynomialCode, make_code
from fibcode.codes.terms import parse
from fibcode.codes.torus import Torus

X_CUBE = {
    "hx": [["(1 + y)(1 + z)", "(1 + x)(1 + z)", "(1 + x)(1 + y)"]],
    "hz": [["1 + x̄", "1 + ȳ", 0], [0, "1 + ȳ", "1 + z̄"]],
}
CHECKERBOARD = {
    "f": "1 + x + y + z",
    "g": r"\overline{1 + x + y + z}",
    "periods": "x^L y^L z^-L, x^L y^-L z^L, x^-L y^L z^L",
}


def hypergraph_product(rng):
    a, b = rng.integers(2, size=(3, 5)), rng.integers(2, size=(4, 6))
    hx = np.hstack([np.kron(a, np.eye(6)), np.kron(np.eye(3), b.T)])
    hz = np.hstack([np.kron(np.eye(5), b), np.kron(a.T, np.eye(4))])
    order = rng.permutation(hx.shape[1])
    return CSSCode(hx[:, order], hz[:, order])


@pytest.mark.parametrize(
    ("f", "g", "periods", "n", "k"),
    [
        ("x^3 + y + y^2", "y^3 + x + x^2", "x^12, y^6", 144, 12),  # arXiv:2308.07915
        ("x^9 + y + y^2", "1 + x^2 + x^7", "x^15 = y^3 = 1", 90, 8),
        ("x^3 + y + y^2", "y^3 + x + x^2", ["y^6", "x^9"], 108, 8),
        ("1 + x + x^-2 y", "1 + y + x y^2", "x^6 y^4, y^10", 120, 8),
        ("1 + x + x^14 + x^16 + x^22", "1 + x^3 + x^13 + x^20 + x^42", "x^63", 126, 28),
    ],
)
def test_published_bicycle_codes(f, g, periods, n, k):
    code = TwoPolynomialCode(f, g, periods=periods)
    assert (code.n, code.k, CSSCode(code.hx, code.hz).k) == (n, k, k)
    again = eval(repr(code))
    assert (again.hz != code.hz).nnz == 0


@pytest.mark.parametrize("size", [2, 3, 4, 16])
def test_the_fracton_models_store_their_known_numbers_of_qubits(size):
    x_cube = make_code("css", size, **X_CUBE)
    assert (x_cube.n, x_cube.k) == (3 * size**3, 6 * size - 3)
    # Its variables are the steps of a face-centred lattice, and the cube's side is 2L.
    board = make_code("two-polynomial", size, **CHECKERBOARD)
    assert (board.n, board.k) == ((2 * size) ** 3, 6 * 2 * size - 6)


@pytest.mark.parametrize("seed", range(9))
def test_a_shot_fails_just_when_its_residual_is_no_sum_of_stabilizers(seed):
    rng = np.random.default_rng(seed)
    code = [
        make_code("css", 3, **X_CUBE),
        make_code("two-polynomial", 2, **CHECKERBOARD),
        make_code("two-polynomial", 7, f="1 + x + x^3", g="1 + x^2 + x^3 + x^4"),
        hypergraph_product(rng),
    ][min(seed, 3)]
    hx, hz = code.hx.toarray(), code.hz.toarray()
    assert not (hx @ hz.T % 2).any()
    assert code.k == code.n - mod2.rank(hx) - mod2.rank(hz) > 0
    messages = rng.integers(2, size=(20, code.k)) * rng.integers(2, size=(20, 1))
    harmless = (rng.integers(2, size=(20, len(hx))) @ hx % 2).astype(np.uint8)
    words = code.encode(messages) ^ harmless.reshape(20, *code.shape)
    assert not code.syndrome(words).any() and (code.message(words) == messages).all()
    outside = [mod2.rank(np.vstack([hx, word.ravel()])) > mod2.rank(hx) for word in words]
    assert code.fails(words, 0 * words).tolist() == outside == messages.any(axis=1).tolist()
    syndromes = code.syndrome(errors := rng.integers(2, size=words.shape, dtype=np.uint8))
    assert (code.syndrome(code.preimage(syndromes)) == syndromes).all()
    if len(code.shape) > 1:
        assert code.defects_as_lattice(syndromes).shape == code.as_lattice(errors).shape


def test_matching_on_the_toric_code_fails_where_its_residual_winds(rng):
    code = PolynomialCSSCode(["1 + ȳ", "1 + x̄"], ["1 + x", "1 + y"], "x^6, y^6")
    errors = (rng.random((200, *code.shape)) < 0.1).astype(np.uint8)
    found = pymatching.Matching(code.hz).decode_batch(code.syndrome(errors).reshape(200, -1))
    left = errors ^ found.reshape(errors.shape)
    winds = (left[:, 0, :, 0].sum(axis=1) | left[:, 1, 0, :].sum(axis=1)) % 2 == 1
    assert (code.fails(errors, errors ^ left) == winds).all() and 20 < winds.sum() < 100


@pytest.mark.parametrize("seed", range(20))
def test_a_twisted_torus_joins_just_the_places_that_its_periods_do(seed):
    rng = np.random.default_rng(seed)
    while not (volume := round(abs(np.linalg.det(vectors := rng.integers(-4, 5, (3, 3)))))):
        pass
    torus = Torus.from_periods([f"z^{z} y^{y} x^{x}" for z, y, x in vectors])
    assert np.prod(torus.shape) == volume and Torus.from_periods(torus.periods) == torus
    for place in rng.integers(-20, 20, (20, 3)):
        site = np.array(torus.wrapped(place))
        turns = np.linalg.solve(vectors.T, place - site)
        assert (
            np.allclose(turns, turns.round()) and (site >= 0).all() and (site < torus.shape).all()
        )


@pytest.mark.parametrize(
    ("printed", "plain"),
    [
        ("1 + x\u0304 + \u0233 + z\u0304", "1 + x^-1 + y^-1 + z^-1"),
        (r"$1 + \bar{x}^2 + \bar y z + \overline{xz}$", "1 + x^-2 + y^-1 z + x^-1 z^-1"),
        (r"\left(1 + x\right)\,(1 + y^{2})", "1 + x + y^2 + x y^2"),
        ("1 + xy + (xy)^2 + (x y^-1)^-3", "1 + xy + x^2 y^2 + x^-3 y^3"),
        (r"(1 + x)^6 \cdot z", "z + x^2 z + x^4 z + x^6 z"),
        ("(1 + x + y)^1024", "1 + x^1024 + y^1024"),
        ("1 + \U0001d465\u0304²\U0001d466", "1 + x^-2 y"),
        ("0", "x + x"),
    ],
)
def test_polynomials_as_papers_print_them(printed, plain):
    assert sorted(parse(printed, "xyz")) == sorted(parse(plain, "xyz"))


def test_a_study_code_is_l_long_on_the_axes_that_it_uses():
    cases = {("1 + x", "1 + x^2"): (5,), ("1 + x", "1 + z"): (5, 5), ("1 + xy", "z"): (5, 5, 5)}
    for (f, g), sites in cases.items():
        assert make_code("two-polynomial", 5, f=f, g=g).shape == (2, *sites)
    assert make_code("two-polynomial", 3, f="x", g="y", periods="x^{2L}, y^L").shape == (2, 3, 6)


def test_named_codes_are_sampled_and_a_larger_one_fails_less():
    toric = {"name": "two-polynomial", "f": "1 + x", "g": "1 + y"}
    for code in toric, {"name": "css", **X_CUBE}:
        small, large = fibcode.collect([3, 6], 0.03, code=code, max_shots=4000)["failures"]
        assert small - large > 3 * (small + large) ** 0.5


def test_fixed_periods_cannot_pass_for_several_sizes():
    code = {"name": "two-polynomial", "f": "1 + x", "g": "1 + y", "periods": "x^4, y^4"}
    with pytest.raises(InputError, match="the same code at every size"):
        fibcode.collect([4, 8], 0.03, code=code, max_shots=10)


def test_exactly_the_commuting_polynomials_are_taken():
    torus = Torus.from_periods("x^2 y, y^3")
    for a, b in product(["1 + x", "1 + x̄", "1 + y", "1 + x^2 y", "x + ȳ"], repeat=2):
        hx, hz = (
            np.hstack([torus.circulant(parse(one)).toarray() for one in row])
            for row in ([a, "1 + x̄"], ["1 + x", b])
        )
        polynomials = [a, "1 + x̄"], ["1 + x", b], torus.periods
        for build, given in (CSSCode, (hx, hz)), (PolynomialCSSCode, polynomials):
            if (hx @ hz.T % 2).any():
                with pytest.raises(InputError, match="do not commute"):
                    build(*given)
            else:
                assert build(*given).n == 12


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: CSSCode([[1, 1, 0]], [[1, 1, 1], [0, 1, 1]]), "row 0 of hx and row 1 of hz"),
        (lambda: CSSCode([[1, 1]], [[1, 1, 0]]), "hx has 2 columns and hz has 3"),
        (lambda: CSSCode([[1, 1]], [[1, 2]]), "hz must hold only 0 and 1"),
        (lambda: PolynomialCSSCode([["x"]], [["x", "y"]], "x^2, y^2"), "differ in length"),
        (lambda: PolynomialCSSCode("1 + x", ["x"], "x^2"), "list of rows"),
        (lambda: PolynomialCSSCode([0] * 33, [0] * 33, "x^2"), "limit of 32"),
        (lambda: TwoPolynomialCode("x", "y", (15, 3)), "periods must be monomials"),
        (lambda: TwoPolynomialCode("x", "y", periods="x^4"), "uses y, which has no period"),
        (lambda: TwoPolynomialCode("x", "y", periods="x y, x^2 y^2"), "do not close"),
        (lambda: TwoPolynomialCode("x", "y", periods="x^4 + 1, y^4"), "no product of powers"),
        (lambda: TwoPolynomialCode("x", "y", periods=(12, 6)), "must be monomials"),
        (lambda: TwoPolynomialCode("x", "y", periods="x^999999, y^999999"), "above the limit"),
        (lambda: make_code("two-polynomial", 4, f="x"), "needs the options"),
        (lambda: parse("(1 + x"), "never closed"),
        (lambda: parse("1 + x)"), "cannot read"),
        (lambda: parse("(1 + x)^-1"), "no negative power"),
        (lambda: parse("(1 + x + y)^999999"), "limit of 32"),
        (lambda: parse("(" * 400 + "x" + ")" * 400), "deep"),
        (lambda: parse("((x^999999)^999999)^999999"), "exponent"),
        (
            lambda: fibcode.BeliefDecoder(CSSCode([[1, 1]], [[1, 1]]), 0.1, noise="spanning"),
            "lines",
        ),
    ],
)
def test_a_mistake_gets_one_line(build, cause):
    with pytest.raises(InputError, match=cause) as raised:
        build()
    assert "\n" not in str(raised.value)
