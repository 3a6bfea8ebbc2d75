import ldpc
import numpy as np
import pytest

from fibcode import FibonacciCode
from fibcode.codes import make_code
from fibcode.decoders import make_decoder
from fibcode.decoders.bp_osd import BpOsdDecoder
from fibcode.noise import iid


def test_it_is_ldpc_on_the_checks_of_eq_1(rng):
    code = FibonacciCode(8)
    matrix = np.zeros((*code.shape, *code.shape), np.uint8)
    for y, x in np.ndindex(code.shape):
        matrix[y, x, (y + 1) % 4, x] = matrix[y, x, y, [x - 1, x, (x + 1) % 8]] = 1
    direct = ldpc.BpOsdDecoder(
        matrix.reshape(code.n, code.n),
        error_rate=0.2,
        max_iter=50,
        bp_method="product_sum",
        osd_method="osd_cs",
        osd_order=7,
        input_vector_type="syndrome",
    )
    syndromes = code.syndrome(iid(rng, 0.2, (200, *code.shape)))
    result = make_decoder("bp-osd", code, 0.2).decode_batch(syndromes)
    assert result.iterations.max() == 50
    for syndrome, correction in zip(syndromes, result.correction, strict=True):
        assert np.array_equal(correction.ravel(), direct.decode(syndrome.ravel()))


@pytest.mark.parametrize(
    ("name", "size"), [("fibonacci", 4), ("fibonacci", 16), ("ising", 5), ("eight-vertex", 6)]
)
def test_a_shot_clears_its_syndrome_whatever_came_before_and_on_any_thread(name, size, rng):
    code = make_code(name, size)
    errors = iid(rng, 0.2, (60, *code.shape))
    errors[1::3] = 0
    syndromes = code.syndrome(errors)
    result = BpOsdDecoder(code, 0.2).decode_batch(syndromes)
    backwards = BpOsdDecoder(code, 0.2, threads=3).decode_batch(syndromes[::-1])
    assert all(np.array_equal(a, b[::-1]) for a, b in zip(result, backwards, strict=True))
    assert np.array_equal(code.syndrome(result.correction), syndromes)
    assert not result.heralded.any()
    assert not result.correction[1::3].any() and not result.iterations[1::3].any()


@pytest.mark.parametrize(("size", "p", "cause"), [(256, 0.1, "L = 128"), (8, 0, "p must")])
def test_bad_input_is_refused(size, p, cause):
    with pytest.raises(ValueError, match=cause):
        BpOsdDecoder(FibonacciCode(size), p)
