import numpy as np
import pytest
from scipy.stats import binomtest

from fibcode.noise import bernoulli, iid, spanning, spanning_rate


@pytest.mark.parametrize("p", [1e-4, 1 / 256, 0.1, 0.25, 0.499])
def test_bits_flip_at_the_rate_asked_for(p, rng):
    bits = iid(rng, p, (1000, 32, 64))
    assert binomtest(int(bits.sum()), bits.size, p).pvalue > 1e-4


def test_certain_rates(rng):
    assert not bernoulli(rng, 0, (5000,)).any()
    assert bernoulli(rng, 1, (5000,)).all()


@pytest.mark.parametrize(
    ("other", "independent_flips"), [((0, 5), 4), ((3, 0), 4), ((3, 5), 6)], ids=str
)
def test_spanning_noise_is_shared_along_rows_and_columns(other, independent_flips, rng):
    p, errors = 0.1, spanning(rng, 0.1, (100_000, 4, 8))
    assert binomtest(int(errors[:, 0, 0].sum()), 100_000, spanning_rate(p)).pvalue > 1e-4
    differ = int((errors[:, 0, 0] ^ errors[:, other[0], other[1]]).sum())
    assert binomtest(differ, 100_000, (1 - (1 - 2 * p) ** independent_flips) / 2).pvalue > 1e-4


@pytest.mark.parametrize("p", [-0.1, 1.5, np.nan, "0.1"])
def test_a_bad_rate_is_refused(p, rng):
    with pytest.raises(ValueError, match="probability"):
        iid(rng, p, (1, 4, 8))
