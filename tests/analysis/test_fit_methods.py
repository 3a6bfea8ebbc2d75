"""Each fit against counts with known parameters."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import linregress

from fibcode.analysis.ansatz import fit_direct, fit_gradients, fit_intercepts, fit_line
from fibcode.analysis.bootstrap import Fit, NoFit, resample, summarise
from fibcode.analysis.threshold import fit_crossing, fit_half_failure, fit_threshold

EXACT = 10**12  # shots at which rounding the counts no longer matters


def sample(counts, resamples=20, seed=0):
    return resample(counts, "iid", resamples=resamples, seed=seed)


def observed(fit):
    return {name: draws[0] for name, draws in fit.draws.items()}


def test_the_ansatz_is_recovered(synthetic):
    arguments = sample(synthetic.low_noise(shots=EXACT)), synthetic.sizes, 5, 25
    found = observed(fit_gradients(*arguments)) | observed(fit_intercepts(*arguments))
    assert {name: found[name] for name in synthetic.ansatz} == pytest.approx(synthetic.ansatz, 1e-5)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_direct_fit_recovers_it_too(synthetic, weighted):
    fit = fit_direct(sample(synthetic.low_noise(shots=EXACT)), synthetic.sizes, 5, 25, weighted)
    assert {name: fit.draws[name][0] for name in synthetic.ansatz} == pytest.approx(
        synthetic.ansatz, 1e-5
    )
    assert fit.widening == 1


def test_a_rejected_line_gets_the_standard_error_of_its_scatter(synthetic):
    p = np.geomspace(0.01, 0.02, 8)
    rates = 1e-3 * np.exp(np.array([1, -1, -1, 1, -1, 1, 1, -1]) * 0.05) * (p / 0.01) ** 0.1
    fit = fit_line(sample(synthetic.table("iid", 8, p, rates, 10**9, None), 2000), 8, 8, 25)
    error = fit.draws["gradient"].std() * fit.widening
    assert error == pytest.approx(linregress(np.log(p), np.log(rates)).stderr, rel=0.1)


@pytest.mark.parametrize(("form", "B0"), [("exponential", -0.5), ("quadratic", 0.5)])
@pytest.mark.parametrize("shift", [-0.15, 0.1])
def test_the_threshold_is_recovered_wherever_it_lies(synthetic, form, B0, shift):
    data = sample(synthetic.near_threshold(shots=EXACT, form=form, shift=shift))
    truth = synthetic.scaling | {"B0": B0, "threshold": synthetic.scaling["threshold"] + shift}
    assert observed(fit_threshold(data, synthetic.sizes, 0.01, form)) == pytest.approx(truth, 1e-5)
    crossing = fit_crossing(data, synthetic.sizes).draws["crossing"][0]
    assert crossing == pytest.approx(truth["threshold"], abs=5e-5)


def test_half_failure_of_a_logistic_curve(synthetic):
    p = np.array([0.0, 0.1, 0.2, 0.3, 0.9])
    data = sample(synthetic.table("iid", 8, p, expit(40 * (p - 0.17)), EXACT, None))
    assert fit_half_failure(data, 8).draws["p_half"][0] == pytest.approx(0.17)


def test_a_line_takes_the_lowest_points_with_enough_failures(synthetic):
    counts = synthetic.low_noise(shots=10**5, sizes=[8])  # 10, 22, 46, 100 ... failures
    assert fit_line(sample(counts), 8, 3, 25).points.p.tolist() == counts["p"][2:5].tolist()
    with pytest.raises(NoFit, match="L = 8 has 5 of the 6 points"):
        fit_line(sample(counts), 8, 6, 25)


def test_intervals_cover_the_truth_and_are_no_wider_than_they_need_be(synthetic):
    truth = synthetic.ansatz | synthetic.scaling | {"crossing": synthetic.scaling["threshold"]}
    rng = np.random.default_rng(0)
    results = {name: [] for name in truth}
    for seed in range(50):
        low = sample(synthetic.low_noise(rng, shots=10**7), 80, seed), synthetic.sizes, 5, 25
        near = sample(synthetic.near_threshold(rng), 80, seed), synthetic.sizes
        draws = fit_gradients(*low).draws | fit_intercepts(*low).draws | fit_crossing(*near).draws
        draws |= fit_threshold(*near, 0.01, "exponential").draws
        for name in truth:
            results[name].append(summarise(draws[name]))
    for name, rows in results.items():
        value, low, high = np.transpose(rows)
        # 80 resamples cover about 93%, and 50 trials measure that to within 4%.
        assert np.mean((low <= truth[name]) & (truth[name] <= high)) >= 0.8, name
        assert np.median(high - low) / (2 * 1.96 * value.std()) == pytest.approx(1, abs=0.35), name


def test_curves_that_never_cross_give_no_threshold(synthetic):
    counts = synthetic.near_threshold().query("p < 0.251")
    with pytest.raises(NoFit, match="do not cross"):
        fit_threshold(sample(counts), synthetic.sizes, 0.01, "exponential")


def test_a_narrow_window_gives_no_threshold(synthetic):
    with pytest.raises(NoFit, match="fewer than 3 points"):
        fit_threshold(sample(synthetic.near_threshold()), synthetic.sizes, 0.001, "exponential")


def test_falling_failure_rates_give_no_gamma(synthetic):
    counts = synthetic.low_noise().assign(p=lambda counts: 0.5 - counts["p"])
    with pytest.raises(NoFit, match="does not rise"):
        fit_gradients(sample(counts), synthetic.sizes, 5, 25)


def test_a_fit_must_converge_on_the_data_and_on_most_resamples(synthetic):
    points = sample(synthetic.low_noise())
    with pytest.raises(NoFit, match="did not converge"):
        Fit({"x": np.array([np.nan, 1, 1])}, points)
    with pytest.raises(NoFit, match="only 50%"):
        Fit({"x": np.array([1, np.nan, 1])}, points)
