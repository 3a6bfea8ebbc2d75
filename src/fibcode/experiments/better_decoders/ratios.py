"""The multiscale decoder's failure rate over each rival's."""

from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.counts import default_rates
from fibcode.analysis.intervals import BOUNDS, binomial_interval

OURS = "multiscale"


def compare(*, counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each point of a rival that the multiscale decoder has too."""
    points = default_rates(counts).to_dict("records")
    ours = {(x["noise"], x["L"], x["p"]): x for x in points if x["decoder"] == OURS}
    rows = [
        {"rival": theirs["decoder"], "noise": key[0], "L": key[1], "p": key[2]}
        | failure_ratio(ours[key], theirs)
        for theirs in points
        if theirs["decoder"] != OURS
        and (key := (theirs["noise"], theirs["L"], theirs["p"])) in ours
    ]
    return pd.DataFrame(rows, columns=["rival", "noise", "L", "p", *BOUNDS])


def failure_ratio(ours: dict[Any, Any], theirs: dict[Any, Any]) -> dict[str, Any]:
    """The ratio of two rates, with the exact interval for two Poisson counts.

    That is too wide, if anything: the counts are binomial, and come from the same errors.
    """
    share = np.array(binomial_interval(ours["failures"], ours["failures"] + theirs["failures"]))
    with np.errstate(divide="ignore"):
        value, low, high = share / (1 - share) * theirs["shots"] / ours["shots"]
    if ours["shots"] == theirs["shots"] and theirs["failures"]:
        value = ours["failures"] / theirs["failures"]  # so that rounding cannot break a tie
    return {"value": value, "low": low, "high": high}
