"""Polynomial codes and noisy rounds, against their definitions written out by hand."""

from itertools import product

import numpy as np
import pytest
from ldpc import mod2

from fibcode import FibonacciCode, InputError, IsingCode, NoisyRounds, PolynomialCode, make_code
from fibcode.codes.terms import parse


def by_hand(terms, shape, open):
    rows = []
    for y, x in np.ndindex(shape):
        sites = [(y + j, x + i) for j, i in terms]
        if all(0 <= s["yx".index(a)] < shape["yx".index(a)] for s in sites for a in open):
            rows.append(row := np.zeros(shape, np.uint8))
            for j, i in sites:
                row[j % shape[0], i % shape[1]] ^= 1
    return np.array(rows).reshape(len(rows), -1)


@pytest.mark.parametrize(("seed", "open"), list(product(range(8), ["", "y", "x", "xy"])))
def test_a_random_code_is_that_of_its_definition(seed, open):
    rng = np.random.default_rng(seed)
    terms = sorted({(0, 0), *map(tuple, rng.integers(-1, 3, (3, 2)).tolist())})
    shape = tuple(rng.integers(5, 10, 2).tolist())
    code = PolynomialCode(" + ".join(f"x^{i} y^{j}" for j, i in terms), shape, open)
    checks = by_hand(terms, shape, open)
    assert (code.check_matrix().toarray() == checks).all()
    assert code.k == code.n - mod2.rank(checks)
    errors = rng.integers(2, size=(5, *shape), dtype=np.uint8)
    syndromes = code.syndrome(errors)
    assert (syndromes.reshape(5, -1) == errors.reshape(5, -1) @ checks.T % 2).all()
    assert (code.syndrome(code.preimage(syndromes)) == syndromes).all()
    messages = rng.integers(2, size=(5, code.k))
    assert not code.syndrome(words := code.encode(messages)).any()
    assert (code.message(words) == messages).all()


def test_the_fibonacci_code_is_one(rng):
    general, fast = PolynomialCode("y + x^-1 + 1 + x", (8, 16)), FibonacciCode(16)
    messages = rng.integers(2, size=(5, 16))
    assert (general.encode(messages) == fast.encode(messages)).all()
    assert (general.check_matrix() != fast.check_matrix()).nnz == 0


@pytest.mark.parametrize(("height", "distance"), [(3, 7), (5, 15)])
def test_the_ldpc_cat_codes_have_their_published_parameters(height, distance):
    code = make_code("polynomial", 10, check="1 + x + x^2 + xy", height=height, open="y")
    words = code.encode(list(product((0, 1), repeat=10))[1:])
    assert (code.n, code.k, words.sum((1, 2)).min()) == (10 * height, 10, distance)


@pytest.mark.parametrize("text", ["1+x²y", "1 + X**2*Y", "y x x + 1", "1 + x^(2) y + x + x"])
def test_spellings_of_one_polynomial(text):
    assert sorted(parse(text)) == [(0, 0), (1, 2)]


@pytest.mark.parametrize(
    ("check", "shape", "open", "cause"),
    [
        ("__import__('os')", (4, 4), None, "cannot read"),
        ("1 + z", (4, 4), None, "cannot read the term 'z'"),
        ("1 + 2x", (4, 4), None, "cannot read"),
        ("1 + x +", (4, 4), None, "missing"),
        ("1 + x^" + "9" * 50, (4, 4), None, "cannot read"),
        (3, (4, 4), None, "must be text"),
        ("1 + x^4", (4, 4), None, "cancel"),
        ("1 + y^4", (4, 4), "y", "fits between"),
        ("1 + x", (4, 4), "z", "open must be"),
        ("1 + x", (10**6, 4), None, "above the limit"),
        ("1 + y^400", (1000, 1000), None, "reaches too far"),
        ("1 + x", 4, None, "rows, columns"),
    ],
)
def test_a_mistake_gets_one_line(check, shape, open, cause):
    with pytest.raises(InputError, match=cause) as raised:
        PolynomialCode(check, shape, open)
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    "code", [FibonacciCode(4), IsingCode(3), PolynomialCode("1+y", (3, 4), "y")]
)
def test_rounds_give_the_differences_of_their_readings(code, rng):
    task = NoisyRounds(code, 3)
    faults = rng.integers(2, size=task.shape, dtype=np.uint8)
    state, readings = np.zeros(code.shape, np.uint8), [np.zeros(code.syndrome_shape, np.uint8)]
    for row in faults:
        state ^= row[: code.n].reshape(code.shape)
        readings.append(code.syndrome(state) ^ row[code.n :].reshape(code.syndrome_shape))
    expected = np.diff([*readings, code.syndrome(state)], axis=0) % 2
    assert (task.syndrome(faults) == expected).all()
    assert (task.check_matrix() @ faults.ravel() % 2 == expected.ravel()).all()
    assert (task.syndrome(task.preimage(expected)) == expected).all()
    later = np.roll(faults, 1, axis=0)  # the same net flips
    assert task.fails(np.stack([faults] * 2), np.stack([later, 1 - faults])).tolist() == [0, 1]


def test_too_many_rounds_are_refused_before_they_are_built():
    with pytest.raises(InputError, match="fewer rounds"):
        NoisyRounds(FibonacciCode(256), 1000)
