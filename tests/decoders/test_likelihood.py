import numpy as np
import pytest

from fibcode import FibonacciCode
from fibcode.codes import make_code
from fibcode.decoders import make_decoder
from fibcode.decoders.likelihood import MaximumLikelihoodDecoder
from fibcode.noise import iid


def all_bits(count):
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.uint8)


@pytest.mark.parametrize(
    ("name", "size"), [("fibonacci", 4), ("fibonacci", 8), ("fibonacci", 16), ("ising", 9)]
)
def test_no_error_with_the_same_syndrome_is_lighter(name, size, rng):
    code = make_code(name, size)
    errors = np.concatenate([iid(rng, p, (8, *code.shape)) for p in (0, 0.1, 0.3, 0.5)])
    syndromes = code.syndrome(errors)
    result = make_decoder("maximum-likelihood", code, 0.1, threads=2).decode_batch(syndromes)
    codewords = code.encode(all_bits(code.k))
    least = [(error ^ codewords).sum((1, 2), np.uint8).min() for error in errors]
    assert result.correction.sum((1, 2)).tolist() == least
    assert np.array_equal(code.syndrome(result.correction), syndromes)
    assert not result.heralded.any()
    assert np.array_equal(result.iterations, np.array(least) > 0)


def test_every_error_of_the_smallest_code_against_a_table_of_syndromes():
    code = FibonacciCode(4)
    errors = all_bits(code.n).reshape(-1, *code.shape)
    syndromes = code.syndrome(errors)
    alike = (syndromes[:, None] == syndromes).all((2, 3))
    least = np.where(alike, errors.sum((1, 2)), code.n).min(1)
    corrections = MaximumLikelihoodDecoder(code, 0.1).decode_batch(syndromes).correction
    assert np.array_equal(corrections.sum((1, 2)), least)


@pytest.mark.parametrize(
    ("size", "options", "cause"),
    [(32, {}, "L <= 16"), (8, {"noise": "spanning"}, "only for 'iid'"), (8, {"p": 0.5}, "p must")],
)
def test_what_it_cannot_do_exactly_is_refused(size, options, cause):
    with pytest.raises(ValueError, match=cause):
        MaximumLikelihoodDecoder(FibonacciCode(size), **{"p": 0.1} | options)
