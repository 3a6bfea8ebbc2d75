"""The irregular lattices and the three models of Appendix C, against brute force."""

import re
from itertools import product

import numpy as np
import pytest

from fibcode import FibonacciCode
from fibcode.codes import CODES, make_code
from fibcode.codes.base import generators
from fibcode.codes.irregular import IrregularCode
from fibcode.codes.newman_moore import NewmanMooreCode
from fibcode.codes.packed import rank, row_reduce
from fibcode.decoders import DECODERS, make_decoder

# Each check as the paper writes it, as offsets (y, x).
CHECKS = {
    "irregular": [[(1, 0), (0, -1), (0, 0), (0, 1)]],
    "newman-moore": [[(0, 0), (0, 1), (1, 0)]],
    "eight-vertex": [[(0, 0), (0, 1), (1, 0), (1, 1)]],
    "ising": [[(0, 0), (1, 0)], [(0, 0), (0, 1)]],
}
TINY = [
    *(IrregularCode(w, h) for w, h in [(1, 1), (1, 3), (2, 2), (4, 1), (5, 3), (3, 4), (6, 2)]),
    *(make_code(name, 3) for name in ("newman-moore", "eight-vertex", "ising")),
    *(make_code(name, 2) for name in ("eight-vertex", "ising")),
]


def all_words(shape):
    bits = np.prod(shape)
    return (np.arange(2**bits)[:, None] >> np.arange(bits) & 1).astype(np.uint8).reshape(-1, *shape)


def as_set(words):
    return {word.tobytes() for word in words}


@pytest.mark.parametrize("code", TINY, ids=repr)
def test_syndromes_codewords_and_preimages_by_trying_every_lattice(code):
    lattices = all_words(code.shape)
    due = [
        sum(np.roll(lattices, (-y, -x), (1, 2)) for y, x in check) % 2
        for check in CHECKS[code.name]
    ]
    syndromes = code.syndrome(lattices)
    assert np.array_equal(syndromes, np.stack(due, 1).reshape(syndromes.shape))

    messages = all_words((code.k,))
    codewords = code.encode(messages)
    assert as_set(codewords) == as_set(lattices[~syndromes.reshape(len(lattices), -1).any(1)])
    assert np.array_equal(code.message(codewords), messages)
    assert np.array_equal(code.syndrome(code.preimage(syndromes)), syndromes)


@pytest.mark.parametrize("name", CHECKS)
def test_a_lone_defect_is_refused(name):
    code = make_code(name, 6)
    syndrome = np.zeros(code.syndrome_shape, np.uint8)
    syndrome.flat[0] = 1
    with pytest.raises(ValueError, match="no error can cause"):
        code.preimage(syndrome)


def test_every_size_has_its_true_number_of_bits_and_at_least_one(rng):
    for width, height in product(range(1, 13), range(1, 9)):
        code = IrregularCode(width, height)
        checks = code.syndrome(np.eye(code.n).reshape(-1, height, width)).reshape(code.n, -1)
        assert code.k == code.n - rank(checks) > 0
        message = rng.integers(0, 2, code.k)
        assert np.array_equal(code.message(code.encode(message)), message)


def test_a_regular_size_gives_the_fibonacci_code():
    assert np.array_equal(generators(IrregularCode(16)), generators(FibonacciCode(16)))


def test_row_reduction_keeps_the_span(rng):
    matrix = rng.integers(0, 2, (9, 7), np.uint8)
    matrix[:, 2] = matrix[:, 0]
    reduced, pivots = row_reduce(matrix)
    assert len(pivots) == rank(matrix) == rank(np.vstack([matrix, reduced]))
    assert np.array_equal(reduced[:, pivots], np.eye(9, len(pivots)))


@pytest.mark.parametrize("size", [3, 6, 12, 24])
def test_the_six_triangles_are_a_symmetry_joined_at_nine_bits(size):
    code = NewmanMooreCode(size)
    triangles, faces = code.triangles(), code.symmetry().faces
    assert code.k == 2 * size // 3
    assert np.array_equal(triangles.sum(axis=0), faces)
    flips = code.syndrome(np.eye(code.n).reshape(-1, size, size))
    odd = np.einsum("byx,tyx->bt", flips, triangles, dtype=int) % 2
    assert sorted(odd.sum(axis=1).tolist()) == [0] * (code.n - 9) + [2] * 9
    assert all(odd[y * size + x].any() for y, x in code.symmetry().probes.values())


@pytest.mark.parametrize(
    ("name", "size", "options", "message"),
    [
        ("newman-moore", 8, {}, "no logical bit at L = 8"),
        ("newman-moore", 7, {}, "no symmetry of six triangles"),
        ("newman-moore", 9, {}, "three times a power of two"),
        ("newman-moore", 0, {}, "at least 1"),
        ("irregular", 0, {}, "the width must be at least 1"),
        ("irregular", 6, {"height": 2.5}, "the height must be an integer"),
        ("irregular", 6, {"height": 10**9}, "above the limit"),
        ("ising", 1, {}, "at least 2"),
        ("eight-vertex", "8", {}, "must be an integer"),
    ],
)
def test_a_bad_size_says_why(name, size, options, message):
    with pytest.raises(ValueError, match=message):
        make_code(name, size, **options)


@pytest.mark.parametrize("name", [name for name in CODES if name not in ("polynomial", "matrix")])
def test_each_decoder_suits_the_code_or_says_so(name, rules):
    code = make_code(name, 6 if name == "newman-moore" else 8, **rules.get(name, {}))
    suits = {code.default_decoder, *{"fibonacci": ["duplication"], "ising": ["toom"]}.get(name, [])}
    assert suits <= DECODERS.keys()
    error = np.zeros(code.shape, np.uint8)
    error[1, 2] = 1
    for decoder in ("probe", "duplication", "line-matching", "majority", "toom"):
        if decoder in suits:
            result = make_decoder(decoder, code, 0.1).decode(code.syndrome(error))
            assert np.array_equal(result.correction, error) and not result.heralded
        else:
            with pytest.raises(ValueError, match=re.escape(repr(code))):
                make_decoder(decoder, code, 0.1)
