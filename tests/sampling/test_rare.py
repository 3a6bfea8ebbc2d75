"""Enumeration, search and floors, against brute force and against one another."""

import json
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from fibcode import BeliefDecoder, FibonacciCode, ProbeDecoder, TwoPolynomialCode
from fibcode.experiments.low_noise.rates import exact_rates, floors
from fibcode.experiments.low_noise.trials import search, verify_witnesses
from fibcode.sampling.rare.exhaustive import failing_counts, lightest_failure
from fibcode.sampling.rare.lines import line, spanning_shapes, try_positions
from fibcode.sampling.rare.planted import plant
from fibcode.sampling.rare.search import lightest_found
from fibcode.sampling.rare.trial import distinct_shifts, fails
from fibcode.sampling.rare.witness import Witness


@cache
def probe(size, p, engine="elimination"):
    return ProbeDecoder(FibonacciCode(size), p, engine=engine, ties="no_flip")


@cache
def counts_at_8(p):
    return failing_counts(probe(8, p))


def exact_at_8(p):
    spectrum = pd.DataFrame({"L": 8, "p": p, "weight": range(33), "failing": counts_at_8(p)})
    return exact_rates(spectrum).iloc[0]


def of_weight(weight):
    units = np.eye(32, dtype=np.uint8).reshape(32, 4, 8)
    return units[list(combinations(range(32), weight))].sum(axis=1, dtype=np.uint8)


def test_enumeration_by_syndromes_counts_as_trying_every_error_does():
    errors = np.array(list(product((0, 1), repeat=8)), np.uint8).reshape(-1, 2, 4)
    failed = errors[fails(probe(4, 0.1), errors)].sum(axis=(1, 2), dtype=int)
    assert failing_counts(probe(4, 0.1)) == np.bincount(failed, minlength=9).tolist()

    counts = counts_at_8(0.05)
    assert counts[1:5] == [fails(probe(8, 0.05), of_weight(w)).sum() for w in range(1, 5)]
    assert 0 < 2**32 - sum(counts) <= 2**24


def test_the_exact_rate_is_what_sampling_finds(rng):
    errors = (rng.random((200_000, 4, 8)) < 0.05).astype(np.uint8)
    failures = fails(probe(8, 0.05), errors).sum()
    assert abs(failures - len(errors) * exact_at_8(0.05)["value"]) < 4 * failures**0.5


def test_no_error_lighter_than_the_lightest_failure_defeats_pymatching():
    error, reference = lightest_failure(probe(8, 0.001)), probe(8, 0.001, "pymatching")
    assert fails(reference, error[None]).all()
    assert not any(fails(reference, of_weight(w)).any() for w in range(1, error.sum()))


def test_enumeration_refuses_a_large_lattice():
    with pytest.raises(ValueError, match="only up to L = 8"):
        failing_counts(probe(16, 0.1))


def test_a_floor_is_the_chance_of_the_pattern_and_lies_under_the_exact_rate(rng):
    decoder = probe(8, 0.001)
    found = plant(decoder, lightest_failure(decoder), 0.001, 1000, rng)
    case = {"L": 8, "p": 0.001, "pattern": "witness", "weight": 0}
    floor = 10 ** floors(pd.DataFrame([case | found._asdict()]))["log10_value"].item()
    # Four bits at any of 32 places. In 97% of shots no other bit flips, and those all fail.
    assert floor == pytest.approx(32 * 0.001**4, rel=0.05, abs=0)
    assert floor < exact_at_8(0.001)["value"]


def test_the_search_beats_the_diagonal_with_an_error_that_defeats_pymatching(rng):
    error, _ = lightest_found(probe(16, 0.001), 20_000, rng)
    assert error.sum() < 16
    assert fails(probe(16, 0.001, "pymatching"), error[None]).all()


@pytest.mark.parametrize("size", [8, 16, 32])
def test_the_diagonal_fails_everywhere_and_a_row_nowhere(size, rng):
    y, x = np.indices((size // 2, size))
    shapes = spanning_shapes(y.shape)
    assert np.array_equal(shapes["diagonal"], y == x % (size // 2))
    tally = {"weight": size, "positions": size // 2, "tried": size // 2}
    for shape, failures in (("diagonal", size // 2), ("row", 0)):
        found = try_positions(probe(size, 0.1), shapes[shape], 10**6, rng)
        assert found == tally | {"failures": failures}


@pytest.mark.parametrize("slope", [(0, 1), (1, 4), (1, 2), (3, 2), (2, 1), (-1, 1), (1, 0)])
def test_each_translate_of_a_line_is_counted_once(slope):
    pattern = line((8, 16), *slope, thickness=2)
    translates = {np.roll(pattern, shift, (0, 1)).tobytes() for shift in np.ndindex(8, 16)}
    listed = [np.roll(pattern, shift, (0, 1)).tobytes() for shift in distinct_shifts(pattern)]
    assert sorted(listed) == sorted(translates)


def test_a_witness_that_is_corrected_or_damaged_is_refused(tmp_path):
    path = tmp_path / "L8.json"
    diagonal = Witness(8, 0.01, np.argwhere(line((4, 8), 1, 1)).tolist(), "line", "")
    path.write_text(diagonal.to_json())
    assert Witness.load(path) == diagonal
    (piece,) = verify_witnesses(stored=[path])
    assert [row["weight"] for row in piece()] == [8]

    stored = json.loads(path.read_text())
    for change, message in [
        ({"sites": [[0, 0]]}, "engine corrects it"),
        ({"sites": [[0, 0], [0, 0]]}, "distinct"),
        ({"sites": [[4, 0]]}, "not a witness"),
        ({"format": 3}, "only formats 1 and 2"),
    ]:
        path.write_text(json.dumps(stored | change))
        with pytest.raises(ValueError, match=message):
            list(piece())


def test_an_error_that_is_a_stabilizer_is_no_failure():
    code = TwoPolynomialCode("1 + x", "1 + y", "x^4, y^4")
    star = np.zeros(code.shape, np.uint8)
    star[0, [0, -1], 0] = star[1, 0, [0, -1]] = 1
    errors = np.stack([star, code.encode([1, 0])])
    assert not code.syndrome(errors).any()
    assert fails(BeliefDecoder(code, 0.05), errors).tolist() == [False, True]


def test_a_witness_is_one_of_the_reading_that_it_was_found_under(tmp_path):
    job = {"size": 16, "p": 0.001, "decodes": 30_000, "seed": 1, "fingerprint": ""}
    found = {}
    for stop in ("stall", "rise"):
        text = search(**job, checkpoint=lambda compute: compute(), options={"stop": stop})
        (tmp_path / stop).write_text(text)
        found[stop] = Witness.load(tmp_path / stop)
        assert json.loads(text)["format"] == 2 and found[stop].options == {"stop": stop}
        assert found[stop].defeats("pymatching")
    code = FibonacciCode(16)
    error, decoder = found["rise"].error, ProbeDecoder(code, 0.001, stop="rise")
    assert not np.array_equal(decoder.decode(code.syndrome(error)).correction, error)
    # What stalls the decoder need not defeat it under the paper's rule.
    assert not replace(found["stall"], options={"stop": "rise"}).defeats("elimination")
