"""The counts, facts and fits of each reading, and its headline numbers."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis.claims.readings import BASELINE
from fibcode.analysis.fits import fit_all, headline_sizes, typed_fits
from fibcode.analysis.intervals import BOUNDS
from fibcode.analysis.paired import changes_from
from fibcode.analysis.uncertainty import estimate
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.experiments.replication.tables import decoder_facts
from fibcode.sampling.point import canonical
from fibcode.sampling.rows import from_csv
from fibcode.sampling.spelling import current

QUANTITIES = {
    "crossing_iid": ("crossing", "iid", "crossing"),
    "threshold_iid": ("exponential", "iid", "threshold"),
    "crossing_spanning": ("crossing", "spanning", "crossing"),
    "threshold_spanning": ("exponential", "spanning", "threshold"),
    "gamma": ("gradients", "iid", "gamma"),
    "delta": ("intercepts", "iid", "delta"),
}
"""The fit, noise model and parameter of each headline number, by the id of its claim."""

_MOST_RESAMPLES = 300
"""Every audit repeats the fits of all the readings, so each has fewer resamples."""

_LARGEST, _LARGEST_SLOW = 256, 32
"""The sizes up to which a few errors take only seconds: on the fast engine, and on another."""

_POINT = ["noise", "L", "p"]
_SUMS = ["shots", "failures", "heralded", "iterations", "iterations_squared", "seconds"]


def name_of(options: dict[str, Any], baseline: dict[str, Any]) -> str:
    """A reading's name: the options in which it departs from the baseline.

    >>> name_of({"weights": "eq5", "engine": "pymatching", "ties": "either"}, {"stop": "rise"})
    'stall + ties either + eq5'
    """
    changes = changes_from("probe", options, baseline)
    if changes.get("weights") == "eq5":
        changes.pop("engine", None)  # it has only one
    words = (
        f"{key} {x}" if key in ("ties", "preference") else str(x) for key, x in changes.items()
    )
    return " + ".join(words) or BASELINE


def points(*, counts: Path, reference: dict[str, Any]) -> pd.DataFrame:
    """The points of every reading but the baseline, whose options are `reference`."""
    rows = (row for row in from_csv(counts.read_text("utf-8")) if row.point.code == "fibonacci")
    cells = (vars(x.point) | vars(x.counts) | {"options": canonical(x.point.options)} for x in rows)
    table = pd.DataFrame(cells, columns=["options", *_POINT, *_SUMS])
    names = [name_of(json.loads(options), reference) for options in table["options"]]
    table = table.assign(reading=pd.Series(names, table.index, "str"))
    return table[table["reading"] != BASELINE][["reading", "options", *_POINT, *_SUMS]]


def facts(*, points: pd.DataFrame) -> pd.DataFrame:
    """Each reading's graph and spanning errors, up to twice the largest size that it samples."""
    rows = []
    for reading, own in points.groupby("reading", sort=False):
        options = json.loads(own["options"].iloc[0])
        largest = min(2 * own["L"].max(), _LARGEST_SLOW if "engine" in options else _LARGEST)
        rows += [
            {"reading": reading, "L": size} | decoder_facts(FibonacciCode(size), options)
            for size in (2**power for power in range(2, int(largest).bit_length()))
        ]
    return pd.DataFrame(rows, columns=None if rows else ["reading", "L"])


def fit(
    *,
    points: pd.DataFrame,
    replication: pd.DataFrame,
    replicated: pd.DataFrame,
    seed: int,
    windows: dict[str, Any],
    reference: dict[str, Any],
) -> dict[str, pd.DataFrame]:
    """Each reading's `fits`, and its `headlines` beside those of the baseline.

    A reading that lacks the largest size is fitted at its own sizes. The baseline is then fitted
    to the same points too, and those rows name the reading as `twin_of`.
    """
    sizes = headline_sizes(replicated)
    windows = windows | {"resamples": min(windows["resamples"], _MOST_RESAMPLES)}
    is_baseline = [
        (x["code"], x["decoder"], x["options"], x.get("rounds", 0))
        == ("fibonacci", "probe", current("probe", reference), 0)
        for x in replication.to_dict("records")
    ]
    fits, headlines = [], list(_headlines(replicated, BASELINE))
    for reading, own in points.groupby("reading", sort=False):
        is_whole = own["L"].max() >= max(sizes)
        settings: dict[str, Any] = windows | {"seed": seed}
        settings["sizes"] = sizes if is_whole else sorted(set(own["L"]))
        found = fit_all(own, **settings)
        fits.append(found.assign(reading=reading))
        headlines += _headlines(found, str(reading))
        if not is_whole:
            twin = replication.loc[is_baseline].merge(own[_POINT], on=_POINT)
            headlines += _headlines(fit_all(twin, **settings), BASELINE, str(reading))
    columns = ["reading", *typed_fits(pd.DataFrame()).columns]
    return {
        "fits": pd.concat(fits)[columns] if fits else pd.DataFrame(columns=columns),
        "headlines": pd.DataFrame(
            headlines, columns=["reading", "twin_of", "sizes", "quantity", *BOUNDS]
        ),
    }


def _headlines(fits: pd.DataFrame, reading: str, twin_of: str = "") -> Iterator[tuple[Any, ...]]:
    sizes = " ".join(map(str, headline_sizes(fits)))
    for quantity, fitted in QUANTITIES.items():
        if pd.notna((found := estimate(fits, *fitted)).value):
            yield reading, twin_of, sizes, quantity, *found[:3]
