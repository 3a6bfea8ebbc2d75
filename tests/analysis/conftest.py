"""Synthetic counts from known laws. None of their parameters is the paper's."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fibcode.analysis.claims import load_published
from fibcode.analysis.fits import fit_all

SIZES = (8, 16, 32, 64)
ANSATZ = {"A": 0.4, "alpha": 0.25, "beta": 0.5, "gamma": 1.3, "delta": 1.15}
SCALING = {"threshold": 0.252, "mu": 0.8, "B0": -0.5, "B1": 0.5, "B2": -0.2}


def table(noise, L, p, rate, shots, rng):
    """Binomial counts, or their expectations if there is no generator."""
    failures = rng.binomial(shots, rate) if rng else np.round(shots * rate).astype(int)
    mean = 1 + 40 * p**2 * np.log2(L) - 0.1 * np.log2(L)
    columns = {"noise": noise, "L": L, "p": p, "shots": shots, "failures": failures}
    return pd.DataFrame(columns).assign(
        heralded=np.round(failures * (1 - 2 / L)).astype(int),
        iterations=np.round(shots * mean).astype(int),
        iterations_squared=np.round(shots * (mean**2 + 1)).astype(int),
        seconds=1.0,
    )


def low_noise(rng=None, shots=10**6, sizes=SIZES):
    """Eq. 7, at seven failure rates from 1e-4 to 1e-2 for each size."""
    A, alpha, beta, gamma, delta = ANSATZ.values()
    L, rate = np.repeat(sizes, 7), np.tile(np.geomspace(1e-4, 1e-2, 7), len(sizes))
    p = np.exp((np.log(rate / A) - beta * L**delta) / (alpha * L**gamma))
    return table("iid", L, p, rate, shots, rng)


def near_threshold(rng=None, shots=10**5, sizes=SIZES, noise="iid", form="exponential", shift=0):
    """Eq. 11, or its quadratic about a rate of 1/2, on a grid that misses the threshold."""
    threshold, mu, B0, B1, B2 = SCALING.values()
    grid = np.linspace(0.24, 0.265, 11)
    L, p = np.repeat(sizes, len(grid)), np.tile(grid, len(sizes))
    x = (p - threshold) * L**mu
    quadratic = B0 + B1 * x + B2 * x**2
    rate = np.exp(quadratic) if form == "exponential" else 1 + quadratic
    return table(noise, L, p + shift, rate, shots, rng)


@pytest.fixture(scope="session")
def synthetic():
    return SimpleNamespace(
        sizes=SIZES,
        ansatz=ANSATZ,
        scaling=SCALING,
        table=table,
        low_noise=low_noise,
        near_threshold=near_threshold,
    )


@pytest.fixture(scope="session")
def counts():
    rng = np.random.default_rng(0)
    spanning = near_threshold(rng, noise="spanning", shift=-0.1)
    return pd.concat([low_noise(rng), near_threshold(rng, shift=0.1), spanning], ignore_index=True)


@pytest.fixture(scope="session")
def fits(counts):
    return fit_all(counts, sizes=SIZES, resamples=60, seed=0)


@pytest.fixture(scope="session")
def published():
    return load_published(Path(__file__).parents[2] / "config" / "published.yaml")
