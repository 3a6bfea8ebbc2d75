"""The failure rate at low noise, from all the evidence, and where the ansatz parts from it."""

import pandas as pd

from fibcode.analysis.claims import Published
from fibcode.analysis.counts import default_rates, where
from fibcode.experiments.low_noise.departures import ansatzes, departures, least_weights
from fibcode.experiments.low_noise.rates import all_rates, floors, validation


def combine(
    *,
    published: Published,
    replication: pd.DataFrame,
    distances: pd.DataFrame,
    witnesses: pd.DataFrame,
    planted: pd.DataFrame,
    spectrum: pd.DataFrame,
    runs: list[pd.DataFrame],
    counts: pd.DataFrame | None = None,
    fits: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """`replication` and `counts` hold the points that were sampled directly."""
    fitted = ansatzes(published, fits)
    direct = default_rates(pd.concat([replication, counts]).drop_duplicates("id"))
    rates = all_rates(spectrum, pd.concat(runs), where(direct, decoder="probe", noise="iid"))
    floor = floors(planted)
    return {
        "least_weight": least_weights(witnesses, distances, fitted),
        "rates": rates,
        "floors": floor,
        "validation": validation(rates, floor),
        "departures": departures(rates, floor, fitted),
    }
