"""Failure rates down to the rarest: exact, by splitting and sampled directly, and their checks."""

import numpy as np
import pandas as pd

from fibcode.analysis.intervals import (
    BOUNDS,
    CONFIDENCE,
    Interval,
    binomial_interval,
    failure_rate,
    mean_interval,
)

GRADIENT = ["gradient", "gradient_low", "gradient_high"]


def all_rates(spectrum: pd.DataFrame, runs: pd.DataFrame, direct: pd.DataFrame) -> pd.DataFrame:
    """A row for each `L`, `p` and `method`. The `gradient` is d log(rate) / d log(p)."""
    tables = {
        "exact": exact_rates(spectrum),
        "splitting": splitting_rates(runs),
        "direct": failure_rate(direct[direct["L"].isin(runs["L"])]),
    }
    rates = pd.concat(table.assign(method=method) for method, table in tables.items())
    rates = rates[["L", "p", "method", *BOUNDS, *GRADIENT]]
    return rates.sort_values(["L", "method", "p"], ignore_index=True)


def exact_rates(spectrum: pd.DataFrame) -> pd.DataFrame:
    """From the number of `failing` errors of each `weight`."""
    rows = []
    for _, counts in spectrum.groupby(["L", "p"]):
        size, p, weight = counts["L"].iloc[0], counts["p"].iloc[0], counts["weight"]
        mass = counts["failing"] * p**weight * (1 - p) ** (size**2 // 2 - weight)
        gradient = _gradient(np.average(weight, weights=mass), size, p)
        rows.append((size, p, *[mass.sum()] * 3, *[gradient] * 3))
    return pd.DataFrame(rows, columns=["L", "p", *BOUNDS, *GRADIENT])


def splitting_rates(runs: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """The mean of independent runs, with Student's interval carried to the logarithm."""
    rows = []
    for _, rung in runs.groupby(["L", "p"]):
        size, p, rate = rung["L"].iloc[0], rung["p"].iloc[0], rung["rate"].mean()
        share = rung["rate"] / rate
        factor = np.exp(_margin(share, confidence))
        # A run that finds more of the probability also says more about the weight.
        weight = (share * rung["mean_weight"]).mean()
        margin = _margin(share * (rung["mean_weight"] - weight), confidence)
        gradients = [_gradient(weight + sign * margin, size, p) for sign in (0, -1, 1)]
        rows.append((size, p, rate, rate / factor, min(1, rate * factor), *gradients))
    return pd.DataFrame(rows, columns=["L", "p", *BOUNDS, *GRADIENT])


def floors(planted: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """The `share` of planted patterns that fail, and the floor that follows, as its logarithm."""
    share = binomial_interval(planted["failures"], planted["shots"], confidence)
    with np.errstate(divide="ignore"):
        floor = Interval(*(planted["log10_chance"].to_numpy() + np.log10(share)))
    return planted[["L", "p", "pattern", "weight"]].assign(
        share=share.value,
        share_low=share.low,
        share_high=share.high,
        **{f"log10_{name}": values for name, values in floor._asdict().items()},
    )


def highest_floors(floor: pd.DataFrame) -> pd.DataFrame:
    """At each L and p, the pattern that says most. Noise soon spoils a light witness."""
    ranked = floor[floor["share"] > 0].sort_values(["L", "p", "log10_low"])
    return ranked.drop_duplicates(["L", "p"], keep="last")


def validation(rates: pd.DataFrame, floor: pd.DataFrame) -> pd.DataFrame:
    """Splitting over each `reference` that it can be compared with, with an interval.

    It is `consistent` if that holds 1. Against a floor, it need only reach 1.
    """
    known = highest_floors(floor)
    known = known.assign(method="floor", **{name: 10 ** known[f"log10_{name}"] for name in BOUNDS})
    others = pd.concat([rates[rates["method"] != "splitting"], known])
    both = rates[rates["method"] == "splitting"].merge(
        others[others["value"] > 0], on=["L", "p"], suffixes=("", "_other")
    )
    ours, theirs = (
        np.log(both[[name + end for name in BOUNDS]].to_numpy()).T for end in ("", "_other")
    )
    # Independent errors add in quadrature, here on the logarithmic scale.
    ratio = ours[0] - theirs[0]
    down = np.hypot(ours[0] - ours[1], theirs[2] - theirs[0])
    up = np.hypot(ours[2] - ours[0], theirs[0] - theirs[1])
    table = both[["L", "p"]].assign(
        reference=both["method_other"],
        rate=both["value_other"],
        value=np.exp(ratio),
        low=np.exp(ratio - down),
        high=np.exp(ratio + up),
    )
    consistent = (table["high"] >= 1) & ((table["low"] <= 1) | (table["reference"] == "floor"))
    return table.assign(consistent=consistent).sort_values(
        ["reference", "L", "p"], ignore_index=True
    )


def _gradient(mean_weight: float, size: int, p: float) -> float:
    """The derivative of log P(failure) by log p, with the set of failures held fixed."""
    return (mean_weight - size**2 / 2 * p) / (1 - p)


def _margin(values: pd.Series, confidence: float) -> float:
    mean = mean_interval(values.sum(), (values**2).sum(), len(values), confidence)
    return float(mean.high - mean.value)
