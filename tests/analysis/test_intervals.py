import numpy as np
import pytest
from scipy import stats

from fibcode.analysis.intervals import binomial_interval, mean_interval


@pytest.mark.parametrize(("hits", "trials"), [(0, 10), (3, 10), (10, 10), (25, 10**5)])
def test_binomial_interval_is_the_exact_one(hits, trials):
    exact = stats.binomtest(hits, trials).proportion_ci()
    assert binomial_interval(hits, trials) == pytest.approx((hits / trials, *exact), rel=1e-6)


def test_no_trials_say_nothing():
    np.testing.assert_equal(binomial_interval(0, 0), (np.nan, 0, 1))


def test_more_hits_than_trials_are_refused():
    with pytest.raises(ValueError, match="hits"):
        binomial_interval(3, 2)


def test_mean_interval_is_students():
    x = np.random.default_rng(0).poisson(3, 20)
    expected = x.mean(), *stats.ttest_1samp(x, 0).confidence_interval()
    assert mean_interval(x.sum(), (x**2).sum(), len(x)) == pytest.approx(expected)
