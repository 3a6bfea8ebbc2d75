"""The one crossing, against curves whose crossing is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtr

from fibcode.analysis.bootstrap import resample, summarise
from fibcode.analysis.counts import counts_table
from fibcode.analysis.crossings import comparison_text, tolerated
from fibcode.analysis.curves import curves_of
from fibcode.analysis.threshold import fit_crossing, zero_crossing
from fibcode.figures.curves import curve_panels
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row

SHAPES = {
    "logistic": lambda x: expit(1.7 * x - 2),
    "normal": lambda x: ndtr(x - 1.2),
    "many logical bits": lambda x: 1 - (1 - ndtr(0.8 * x - 2)) ** 6,
}
"""Failure rates against x = (p - crossing) L^(2/3), with about one shot in eight failing there."""


def simulated(shape, step, shots, rng, trials=200):
    """Each trial's error: of the estimate, of its bounds, and of straight lines through the rates.

    The crossing lies anywhere between two sampled rates. Errors are in steps of the grid.
    """
    sizes, p = np.repeat([8, 16], 4), np.tile(0.1 + step * np.arange(4), 2)
    errors = []
    for seed in range(trials):
        true = 0.1 + step * rng.uniform(1, 2)
        failures = rng.binomial(shots, SHAPES[shape](10 * (p - true) * sizes ** (2 / 3)))
        counts = pd.DataFrame({"L": sizes, "p": p, "failures": failures})
        sample = resample(counts.assign(noise="iid", shots=shots), "iid", resamples=200, seed=seed)
        (straight,) = zero_crossing(p[:4], (failures[4:] - failures[:4])[None])
        found = *summarise(fit_crossing(sample, [8, 16]).draws["crossing"]), straight
        errors.append((np.array(found) - true) / step)
    return np.transpose(errors)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("step", "shots"), [(0.01, 10_000), (0.02, 2000), (0.02, 100_000)])
def test_a_crossing_is_centred_and_its_interval_covers(shape, step, shots, rng):
    value, low, high, straight = simulated(shape, step, shots, rng)
    assert abs(value.mean()) < 0.05 and straight.mean() < -2 * abs(value.mean())
    assert np.mean((low <= 0) & (high >= 0)) >= 0.92  # 95%, less two standard errors


def tables(failures):
    rows = (Row(Point(*point), "f", Counts(1000, count)) for point, count in failures.items())
    return curves_of(counts_table(rows), seed=0)


def test_a_crossing_is_where_the_log_odds_meet_and_is_marked_on_the_plot():
    curves, crossings = tables(
        {(8, 0.1): 200, (16, 0.1): 100, (8, 0.2): 400, (16, 0.2): 500}
    ).values()
    (row,) = crossings.to_dict("records")
    # The odds differ by a factor of 9/4 at 0.1, and of 3/2 the other way at 0.2.
    assert row["value"] == pytest.approx(0.1 + 0.1 * 2 / 3, abs=2e-4)
    assert (row["better_at"], row["worse_at"], tolerated(crossings).value) == (0.1, 0.2, 0.1)
    assert "cross at p = 0.1" in comparison_text(row)
    _, numbers = curve_panels({"Both": curves}, crossings)
    marked = numbers.set_index("series").loc["crossing", ["x", "low", "high"]]
    assert marked.tolist() == [row["value"], row["low"], row["high"]]


def test_a_size_that_never_fails_below_the_crossing_still_gives_one():
    found = tables({(8, 0.1): 50, (16, 0.1): 0, (8, 0.2): 800, (16, 0.2): 1000})["crossings"]
    assert 0.1 < found["low"][0] < found["value"][0] < found["high"][0] <= 0.2


def test_a_larger_size_that_is_only_worse_tolerates_nothing():
    assert tolerated(tables({(8, 0.1): 1, (16, 0.1): 99})["crossings"]).high == 0


def test_options_are_columns():
    points = [Point(4, 0.1, code="cubic", decoder="belief", options=x) for x in ({}, {"legs": 9})]
    curves = curves_of(counts_table(Row(x, "f", Counts(10, 1)) for x in points), 0)["curves"]
    assert sorted(curves["decoder_legs"].fillna(0)) == [0, 9] and curves["system"].is_unique
