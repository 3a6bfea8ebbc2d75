import subprocess
import sys
import warnings

import numpy as np
import pytest

from fibcode import FibonacciCode, InputError, ProbeDecoder
from fibcode.decoders import make_decoder
from fibcode.decoders.pairing.engine import ENGINES
from fibcode.noise import iid


def section_3e(decoder, syndrome, stop, preference):
    """The decoder's loop for one shot, written as the paper tells it."""
    code, correction, seen = decoder.code, np.zeros_like(syndrome), []
    while syndrome.any():
        seen.append(syndrome.tobytes())
        h, v = decoder.probes(syndrome)
        options = [{"V": v, "H": h, "D": v & h}[letter] for letter in preference]
        best = min(options, key=lambda flips: (syndrome ^ code.syndrome(flips)).sum())
        after = syndrome ^ code.syndrome(best)
        if after.sum() > syndrome.sum() or (stop == "stall" and after.sum() == syndrome.sum()):
            break
        correction, syndrome = correction ^ best, after
        if syndrome.tobytes() in seen:
            break
    return correction, syndrome.any(), len(seen)


@pytest.mark.parametrize("preference", ["VHD", "DHV"])
@pytest.mark.parametrize("stop", ["stall", "rise"])
@pytest.mark.parametrize("size", [4, 8, 16, 32, 64])
def test_the_loop_is_that_of_section_3e(size, stop, preference, rng):
    code = FibonacciCode(size)
    decoder = ProbeDecoder(code, 0.25, stop=stop, preference=preference)
    syndromes = code.syndrome([iid(rng, p, (1, *code.shape))[0] for p in np.linspace(0, 0.33, 80)])
    result = decoder.decode_batch(syndromes)
    assert 0 < result.heralded.sum() < 80
    for shot, syndrome in enumerate(syndromes):
        correction, heralded, iterations = section_3e(decoder, syndrome, stop, preference)
        assert np.array_equal(result.correction[shot], correction)
        assert (result.heralded[shot], result.iterations[shot]) == (heralded, iterations)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"engine": "pymatching"},
        {"engine": "pymatching", "weights": "eq5"},
        {"four_defects": "strings"},
        {"weights": "uniform"},
        {"ties": "flip"},
        {"prior": "flip_rate", "noise": "spanning"},
    ],
    ids=str,
)
def test_each_probe_finds_each_single_flip(options):
    code = FibonacciCode(16)
    flips = np.eye(code.n, dtype=np.uint8).reshape(-1, *code.shape)
    horizontal, vertical = ProbeDecoder(code, 0.05, **options).probes(code.syndrome(flips))
    assert np.array_equal(horizontal, flips)
    assert np.array_equal(vertical, flips)


def test_the_prior_can_be_the_real_flip_rate(rng):
    code = FibonacciCode(16)
    syndromes = code.syndrome(iid(rng, 0.25, (50, *code.shape)))
    told = ProbeDecoder(code, 0.15, prior="flip_rate", noise="spanning").probes(syndromes)
    assert np.array_equal(told, ProbeDecoder(code, (1 - 0.7**3) / 2).probes(syndromes))
    assert not np.array_equal(told, ProbeDecoder(code, 0.15).probes(syndromes))


@pytest.mark.parametrize("size", [16, 32, 64])
def test_rows_columns_and_crosses_are_corrected_but_not_the_winding_diagonal(size):
    code = FibonacciCode(size)
    y, x = np.indices(code.shape)
    errors = np.array([y == 3, x == 5, (y == 3) ^ (x == 5), y == x % (size // 2)], np.uint8)
    result = ProbeDecoder(code, 0.1).decode_batch(code.syndrome(errors))
    assert (result.correction == errors).all(axis=(1, 2)).tolist() == [True, True, True, False]


def test_threads_batches_and_single_shots_agree(rng):
    code = FibonacciCode(32)
    syndromes = code.syndrome(iid(rng, 0.26, (1200, *code.shape)))
    kept, decoder = syndromes.copy(), ProbeDecoder(code, 0.26)
    one = decoder.decode_batch(syndromes)
    many = ProbeDecoder(code, 0.26, threads=3).decode_batch(syndromes.reshape(2, 600, 16, 32))
    assert np.array_equal(syndromes, kept)
    for a, b, single in zip(one, many, decoder.decode(syndromes[7]), strict=True):
        assert np.array_equal(a, b.reshape(a.shape))
        assert np.array_equal(a[7], single)
    left = (code.syndrome(one.correction) ^ syndromes).any(axis=(1, 2))
    assert np.array_equal(left, one.heralded)
    steps = decoder.trace(syndromes[7])
    assert len(steps) == one.iterations[7]
    assert np.array_equal(steps[-1], one.correction[7])


@pytest.mark.parametrize("engine", ["elimination", "pymatching"])
def test_nothing_to_do(engine):
    decoder = ProbeDecoder(FibonacciCode(8), 0.1, engine=engine)
    assert decoder.decode(np.zeros((4, 8)))[1:] == (False, 0)
    assert decoder.decode_batch(np.zeros((0, 4, 8))).correction.shape == (0, 4, 8)
    assert decoder.trace(np.zeros((4, 8))).shape == (0, 4, 8)
    assert decoder.probes(np.zeros((0, 4, 8)))[0].shape == (0, 4, 8)


@pytest.mark.parametrize("method", ["decode_batch", "probes"])
def test_an_impossible_syndrome_is_named(method):
    syndromes = np.zeros((100_000, 4, 8), np.uint8)
    syndromes[99_000, 1, 1] = 1
    with pytest.raises(ValueError, match="no error can cause syndrome 99000"):
        getattr(ProbeDecoder(FibonacciCode(8), 0.1), method)(syndromes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *[({"p": p}, "p must") for p in (0, 0.5, -1, 30, np.nan, "0.1", None, True)],
        ({"engine": "pymatchin"}, "did you mean 'pymatching'"),
        ({"weights": "eq5"}, "needs engine"),
        ({"stop": "never"}, "stop cannot"),
        ({"preference": "VH"}, "order of the letters"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ProbeDecoder(FibonacciCode(8), **{"p": 0.1} | options)


def test_decoding_loads_neither_pandas_nor_matplotlib():
    script = (
        "import sys, fibcode; fibcode.ProbeDecoder(fibcode.FibonacciCode(8), p=0.1);"
        "print({'pandas', 'matplotlib', 'snakemake'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("p", [0.001, 0.1, 0.2, 0.3, 0.38])
@pytest.mark.parametrize(
    ("name", "options"),
    [*(("probe", {"engine": engine}) for engine in ENGINES), ("duplication", {})],
)
def test_every_single_flip_is_corrected_on_the_smallest_lattice(name, options, p):
    code = FibonacciCode(4)
    flips = np.eye(8, dtype=np.uint8).reshape(8, 2, 4)
    result = make_decoder(name, code, p, **options).decode_batch(code.syndrome(flips))
    assert np.array_equal(result.correction, flips) and not result.heralded.any()


@pytest.mark.parametrize("size", [8, 16, 32, 64])
def test_it_warns_exactly_where_a_loop_has_negative_weight(size):
    code = FibonacciCode(size)
    nothing = np.zeros((1, *code.shape), np.uint8)
    with warnings.catch_warnings(action="error"):
        below = ProbeDecoder(code, 0.386, engine="pymatching")
        ProbeDecoder(code, 0.49, weights="uniform", engine="pymatching")
    with pytest.warns(UserWarning, match="no herald"):
        above = ProbeDecoder(code, 0.387, engine="pymatching")
    lightest = [one.engine.matching_weights(nothing, nothing).min() for one in (below, above)]
    assert lightest[0] == 0 > lightest[1]


def test_the_warning_goes_by_the_rate_that_sets_the_weights_and_its_cure_works(rng):
    code = FibonacciCode(32)
    with pytest.warns(UserWarning, match="0.438"):
        ProbeDecoder(code, 0.25, noise="spanning", prior="flip_rate")
    with pytest.warns(UserWarning, match="0.43"):
        make_decoder("duplication", code, 0.43)
    errors = rng.random((100, *code.shape)) < 0.02
    result = ProbeDecoder(code, 0.43, weights="uniform").decode_batch(code.syndrome(errors))
    assert np.array_equal(result.correction, errors)


@pytest.mark.parametrize(
    ("size", "p", "cause"), [(8, 1e-300, "largest weight"), (256, 0.1, "every pair")]
)
def test_eq5_refuses_what_pymatching_cannot_hold(size, p, cause):
    with pytest.raises(InputError, match=cause):
        ProbeDecoder(FibonacciCode(size), p, engine="pymatching", weights="eq5")


def test_its_behaviour_steps_where_two_degenerate_edges_weigh_as_much_as_a_plain_one(rng):
    code = FibonacciCode(8)
    syndromes = code.syndrome(rng.random((300, *code.shape)) < 0.2)
    found = [
        ProbeDecoder(code, p).decode_batch(syndromes).correction for p in (0.18, 0.199, 0.201, 0.22)
    ]
    assert [np.array_equal(*found[i : i + 2]) for i in range(3)] == [True, False, True]
