import copy
import pickle

import ldpc
import numpy as np
import pytest

from fibcode import FibonacciCode
from fibcode.codes import make_code
from fibcode.decoders import make_decoder
from fibcode.decoders.bp_osd import BpOsdDecoder
from fibcode.errors import InputError
from fibcode.noise import iid

LONG_PRODUCT_SUM = {"method": "product_sum", "schedule": "parallel", "sweeps": 50, "order": 7}
"""Stored results are replayed with these options, so their corrections must never change."""


def ldpc_on_eq_1(code, p, method, schedule, sweeps, order, scaling=1.0):
    """`ldpc`'s decoder, on a check matrix that is written out here."""
    rows, columns = code.shape
    matrix = np.zeros((*code.shape, *code.shape), np.uint8)
    for y, x in np.ndindex(code.shape):
        matrix[y, x, (y + 1) % rows, x] = matrix[y, x, y, [x - 1, x, (x + 1) % columns]] = 1
    return ldpc.BpOsdDecoder(
        matrix.reshape(code.n, code.n),
        error_rate=p,
        max_iter=sweeps,
        bp_method=method,
        ms_scaling_factor=float(scaling),
        schedule=schedule,
        osd_method="osd_cs",
        osd_order=min(order, code.k),
        input_vector_type="syndrome",
    )


@pytest.mark.parametrize("size", [8, 16])
@pytest.mark.parametrize(
    "options",
    [
        {},
        LONG_PRODUCT_SUM,
        {"method": "product_sum", "sweeps": 5},
        {"scaling": 0, "order": 0},
        {"scaling": 1, "schedule": "parallel", "sweeps": np.int64(3), "order": 2},
    ],
)
def test_it_is_ldpc_on_the_checks_of_eq_1(size, options, rng):
    code = FibonacciCode(size)
    settings = {"method": "minimum_sum", "schedule": "serial", "sweeps": 200, "order": 32} | options
    if settings["method"] == "minimum_sum":
        settings.setdefault("scaling", 0.7)
    direct = ldpc_on_eq_1(code, 0.25, **settings | {"sweeps": int(settings["sweeps"])})
    syndromes = code.syndrome(iid(rng, 0.25, (100, *code.shape)))
    result = make_decoder("bp-osd", code, 0.25, **options).decode_batch(syndromes)
    assert result.iterations.max() == settings["sweeps"]
    for syndrome, correction, _, sweeps in zip(syndromes, *result, strict=True):
        assert np.array_equal(correction.ravel(), direct.decode(syndrome.ravel()))
        assert sweeps == direct.iter


def test_the_default_corrects_nearly_all_shots_where_product_sum_overflows(rng):
    code = FibonacciCode(32)
    errors = iid(rng, 0.2, (200, *code.shape))
    syndromes = code.syndrome(errors)
    corrections = BpOsdDecoder(code, 0.2).decode_batch(syndromes).correction
    assert (corrections != errors).any((1, 2)).sum() <= 2

    direct, overflows = ldpc_on_eq_1(code, 0.2, **LONG_PRODUCT_SUM), 0
    for syndrome in syndromes[:30]:
        direct.decode(syndrome.ravel())
        overflows += np.isnan(direct.log_prob_ratios).any()
    assert overflows >= 10


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda old: pickle.loads(pickle.dumps(old))])
def test_a_copy_decodes_alike_whether_made_before_or_after_use(duplicate, rng):
    code = FibonacciCode(16)
    syndromes = code.syndrome(iid(rng, 0.25, (20, *code.shape)))
    decoder = BpOsdDecoder(code, 0.1, noise="spanning", scaling=0.5, sweeps=9, order=3)
    unused = duplicate(decoder)
    expected = decoder.decode_batch(syndromes)
    for other in (unused, duplicate(decoder), decoder):
        assert all(map(np.array_equal, other.decode_batch(syndromes), expected))


def test_it_declares_that_it_is_not_portable():
    assert BpOsdDecoder.portable is False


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


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("method", ["min_sum", "ms", 0, None, ["minimum_sum"]]),
        ("schedule", ["serial_relative", 1]),
        ("scaling", [-0.1, 1.1, float("nan"), float("inf"), 10**400, "0.7", True]),
        ("sweeps", [0, -1, 2**31, 5.0, "5", True]),
        ("order", [-1, 2**31, 1.5, "7", False]),
    ],
)
def test_a_bad_option_is_refused_in_one_line(option, values):
    for value in values:
        with pytest.raises(InputError, match=rf"\A{option} [^\n]*\Z"):
            BpOsdDecoder(FibonacciCode(8), 0.1, **{option: value})
