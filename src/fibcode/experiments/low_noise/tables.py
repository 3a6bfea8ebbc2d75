"""The failure rate at low noise, from all the evidence, and where the ansatz parts from it."""

from typing import Any

import pandas as pd

from fibcode.analysis.claims import Published
from fibcode.analysis.counts import where, without_noisy_rounds
from fibcode.experiments.low_noise.departures import ansatzes, departures, least_weights
from fibcode.experiments.low_noise.rates import all_rates, floors, validation
from fibcode.sampling.spelling import current


def combine(
    *,
    published: Published,
    replication: pd.DataFrame,
    distances: pd.DataFrame,
    witnesses: pd.DataFrame,
    planted: pd.DataFrame,
    spectrum: pd.DataFrame,
    rare: pd.DataFrame,
    counts: pd.DataFrame | None = None,
    fits: pd.DataFrame | None = None,
    options: dict[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """`replication` and `counts` hold the points that were sampled directly, `rare` the others.

    Of all those, only the probe decoder's with these `options` count.
    """
    fitted = ansatzes(published, fits)
    every = pd.concat(without_noisy_rounds(x) for x in (replication, counts, rare) if x is not None)
    every = where(every.drop_duplicates("id"), code="fibonacci", decoder="probe", noise="iid")
    is_wanted = every["L"].isin(rare["L"]) & (every["options"] == current("probe", options or {}))
    rates = all_rates(spectrum, every[is_wanted].reset_index())
    floor = floors(planted)
    return {
        "least_weight": least_weights(witnesses, distances, fitted),
        "rates": rates,
        "floors": floor,
        "validation": validation(rates, floor),
        "departures": departures(rates, floor, fitted),
    }
