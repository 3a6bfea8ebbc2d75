import numpy as np
import pandas as pd
import pytest

from fibcode.analysis.fits import by_size, fit_all, read_fits, select
from fibcode.analysis.uncertainty import crossings, estimate


def fit(counts, sizes=(8, 16, 32, 64), seed=0):
    return fit_all(counts, sizes=sizes, resamples=60, seed=seed)


def test_each_noise_model_gets_its_own_threshold(fits, synthetic):
    for noise, shift in (("iid", 0.1), ("spanning", -0.1)):
        found = select(fits, "exponential", noise).loc["threshold"]
        assert found["value"] == pytest.approx(synthetic.scaling["threshold"] + shift, abs=5e-4)
        assert found["low"] < found["value"] < found["high"]
        assert found["chi_squared"] < 2 * found["points"]


def test_variants_report_their_shift_from_the_headline(fits):
    headline = select(fits, "gradients", "iid")["value"]["gamma"]
    windows = select(fits, "gradients", "iid", "window").loc["gamma"]
    assert windows["points"].tolist() == [12, 16, 24, 28]
    assert windows["shift"].tolist() == pytest.approx((windows["value"] - headline).tolist())
    assert (windows["shift_low"] < windows["shift_high"]).all()


def test_the_seed_moves_only_the_intervals_and_row_order_nothing(counts, fits):
    pd.testing.assert_frame_equal(fit(counts[::-1]), fits)
    other = fit(counts, seed=1)
    gamma, reseeded = (select(table, "gradients", "iid").loc["gamma"] for table in (fits, other))
    assert gamma["value"] == reseeded["value"]
    assert gamma["low"] != reseeded["low"]


def test_larger_sizes_show_drift_and_leave_the_headline_alone(synthetic):
    # Squaring the failure rate doubles the gradient at L = 64, which raises gamma by 0.3.
    steep = synthetic.low_noise(shots=10**8)
    steep.loc[steep["L"] == 64, ["failures", "shots"]] **= 2
    steep = pd.concat([steep, synthetic.near_threshold(shift=0.1)])
    with_64, without = fit(steep, (8, 16, 32)), fit(steep[steep["L"] < 64], (8, 16, 32))
    for name in ("gradients", "exponential"):
        pd.testing.assert_frame_equal(select(with_64, name, "iid"), select(without, name, "iid"))
        assert select(without, name, "iid", "larger sizes").empty
    drift = select(with_64, "gradients", "iid", "larger sizes").loc["gamma"]
    assert drift["shift"] == pytest.approx(0.3, abs=0.001)
    assert drift["shift_low"] > 0
    assert select(with_64, "exponential", "iid", "larger sizes")["shift"].notna().all()
    assert by_size(with_64, "line", "iid", "gradient")["L"].tolist() == [8, 16, 32, 64]


@pytest.mark.parametrize("rows", [slice(0), slice(1), slice(None, None, 5), slice(None)])
def test_a_row_has_numbers_or_a_reason_and_survives_a_file(counts, rows, tmp_path):
    fits = fit(counts[rows])
    for column in ("value", "low", "high"):
        assert (fits[column].isna() == (fits["reason"] != "")).all()
    fits.to_csv(tmp_path / "fits.csv", index=False)
    pd.testing.assert_frame_equal(read_fits(tmp_path / "fits.csv"), fits, check_exact=True)


def test_sizes_that_cross_apart_give_each_crossing_and_no_narrow_threshold(synthetic):
    sizes, p = np.repeat([8, 16, 32, 64], 13), np.tile(np.linspace(0.22, 0.28, 13), 4)
    slopes, offsets = np.repeat([[1, 2, 4, 8], [0.24, 0.48, 0.98, 1.996]], 13, axis=1)
    counts = synthetic.table("iid", sizes, p, 0.5 + slopes * p - offsets, 10**8, None)
    fits = fit(counts)
    pairs = crossings(fits, "iid")
    assert pairs["value"].tolist() == pytest.approx([0.24, 0.25, 0.254], abs=1e-5)
    assert estimate(fits, "crossing", "iid", "crossing")[:3] == tuple(pairs.iloc[-1, 2:])
    single = estimate(fits, "exponential", "iid", "threshold")
    widening = select(fits, "exponential", "iid").loc["threshold", "widening"]
    assert single.high - single.low > 0.001 and widening > 10


def test_an_estimate_reaches_as_far_as_any_method(fits):
    moved = fits.assign(value=fits["value"].mask(fits["variant"] == "weighted", 0.9))
    assert estimate(fits, "gradients", "iid", "gamma").low > 1.1
    assert estimate(moved, "gradients", "iid", "gamma").low == pytest.approx(0.9, abs=0.02)


def test_bad_input_is_refused(counts):
    with pytest.raises(ValueError, match="twice"):
        fit(pd.concat([counts, counts]))
    with pytest.raises(ValueError, match="lowest >= 2"):
        fit_all(counts, sizes=[8], lowest=1, seed=0)
