"""How two decoders' failure rates compare, when both have met the same errors."""

import json
from collections.abc import Callable, Sequence
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.claims.rules import Margins
from fibcode.analysis.intervals import CONFIDENCE, Floats, Interval
from fibcode.decoders import find_decoder
from fibcode.errors import InputError
from fibcode.sampling.point import canonical
from fibcode.sampling.problem import code_of
from fibcode.sampling.rows import Row, from_csv
from fibcode.sampling.spelling import current

POINT = {"code": "str", "L": "int64", "height": "int64", "noise": "str", "p": "float64"}
_SUMS = ("shots", "failures", "heralded", "iterations")
_COLUMNS = {
    **POINT,
    **dict.fromkeys(("decoder", "options"), "str"),
    **dict.fromkeys(_SUMS, "int64"),
    "seconds": "float64",
    "is_reference": "bool",
    **dict.fromkeys(("reference_failures", "shared_failures"), "int64"),
    "variant": "str",
}


def read_paired(path: Path) -> pd.DataFrame:
    """A table of counts whose points have references, with the options in words as `variant`.

    A point that is there with several references has the same errors each time, so only its longest
    run is kept. A reference counts as compared with itself.
    """
    rows = from_csv(path.read_text(encoding="utf-8"))
    counts = pd.DataFrame(map(_cells, rows), columns=list(_COLUMNS)).astype(_COLUMNS)
    longest = counts.sort_values("shots", ascending=False, kind="stable")
    return longest.drop_duplicates([*POINT, "decoder", "options"]).sort_index(ignore_index=True)


def _cells(row: Row) -> dict[str, Any]:
    point, counts = row.point, vars(row.counts)
    alone = dict.fromkeys(("reference_failures", "shared_failures"), counts["failures"])
    return (vars(point) | counts | ({} if point.reference else alone)) | {
        "height": code_of(point).shape[0],
        "options": canonical(point.options),
        "is_reference": not point.reference,
        "variant": _in_words(point.decoder_keywords),
    }


def against_references(counts: pd.DataFrame) -> pd.DataFrame:
    """Points of one decoder, with `variant` naming only how each departs from its reference."""
    rows = counts.to_dict("records")
    keys = [tuple(row[name] for name in POINT) for row in rows]
    references = {key: x["options"] for key, x in zip(keys, rows, strict=True) if x["is_reference"]}
    changes = (
        changes_from(row["decoder"], *map(json.loads, (row["options"], references.get(key, "{}"))))
        for key, row in zip(keys, rows, strict=True)
    )
    return counts.assign(variant=pd.Series(list(map(_in_words, changes)), counts.index, "str"))


def changes_from(decoder: str, options: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """The options of a decoder that differ from the `other` set. Both are as they are stored.

    >>> changes_from("probe", {"weights": "uniform"}, {"stop": "rise"})
    {'stop': 'stall', 'weights': 'uniform'}
    """
    options, other = current(decoder, options), current(decoder, other)
    keywords = signature(find_decoder(decoder)).parameters
    defaults = {key: keywords[key].default for key in other if key in keywords}
    return {key: x for key, x in sorted((defaults | options).items()) if x != other.get(key)}


def _in_words(options: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in options.items()) or "default"


def ratio_interval(
    ours: ArrayLike, theirs: ArrayLike, shared: ArrayLike, confidence: float = CONFIDENCE
) -> Interval:
    """The ratio of two counts of failures, of which `shared` were on the same shots.

    This is Bonett and Price's hybrid of two Wilson intervals. Shared failures narrow it:

    >>> [[round(float(x), 2) for x in ratio_interval(120, 100, both)] for both in (0, 95)]
    [[1.2, 0.92, 1.56], [1.2, 1.09, 1.33]]
    """
    a, b, both = (np.asarray(count, float) for count in (ours, theirs, shared))
    if np.any((both < 0) | (both > np.minimum(a, b))):
        raise InputError("the shared failures must lie between 0 and each decoder's own")
    either = a + b - both
    # The quantile shrinks until the two intervals together are as wide as that of log(a / b).
    together = np.sqrt((either - both + 2) / ((a + 1) * (b + 1)))
    apart = sum(np.sqrt(1 / (count + 1) - 1 / (either + 2)) for count in (a, b))
    z = special.ndtri((1 + confidence) / 2) * together / apart

    def wilson(count: Floats, side: int) -> Floats:
        spread = z * np.sqrt(z**2 + 4 * count * (1 - count / np.maximum(either, 1)))
        return 2 * count + z**2 + side * spread

    with np.errstate(invalid="ignore", divide="ignore"):
        low = np.where(a > 0, wilson(a, -1) / wilson(b, 1), 0.0)
        high = np.where(b > 0, wilson(a, 1) / wilson(b, -1), np.inf)
        return Interval(a / b, low, high)


def ratios(counts: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """The points, with failures over the reference's as `ratio`, `ratio_low`, `ratio_high`."""
    value, low, high = ratio_interval(
        counts["failures"], counts["reference_failures"], counts["shared_failures"], confidence
    )
    table = counts.assign(ratio=value, ratio_low=low, ratio_high=high)
    table.loc[table["is_reference"], ["ratio", "ratio_low", "ratio_high"]] = 1.0
    return table


def ratio_margins(points: pd.DataFrame, margin: Callable[..., Sequence[pd.Series]]) -> Margins:
    """For `throughout`: `margin(ratio, low, high)` of each point that some decoder failed."""
    points = points[points["failures"] + points["reference_failures"] > 0]
    names = [
        f"{row['variant']} on {row['L']} × {row['height']}, {row['noise']}, p = {row['p']:g}"
        for row in points.to_dict("records")
    ]

    def margins(confidence: float) -> pd.DataFrame:
        table = ratios(points, confidence).set_axis(names)
        found = margin(table["ratio"], table["ratio_low"], table["ratio_high"])
        return pd.DataFrame(dict(zip(("value", "low", "high"), found, strict=True)))

    return margins


def worse_margins(points: pd.DataFrame) -> Margins:
    """For `throughout`: by how much each point fails more often than its reference."""
    return ratio_margins(points, lambda ratio, low, high: (ratio - 1, low - 1, high - 1))


def compared_cells(row: dict[Any, Any]) -> dict[str, object]:
    """A point's shots, rate and ratio, for a page. A ratio whose interval excludes 1 is bold."""
    ratio = "1"
    if not row["is_reference"]:
        ratio = f"{row['ratio']:.3f} [{row['ratio_low']:.3f}, {row['ratio_high']:.3f}]"
        ratio = ratio.replace("nan", "-").replace("inf", "∞")
    clear = row["ratio_low"] > 1 or row["ratio_high"] < 1
    return {
        "Shots": f"{row['shots']:,}",
        "Failure rate": estimate_text(row),
        "Ratio": f"**{ratio}**" if clear else ratio,
    }


def compared_rows(points: pd.DataFrame) -> list[dict[str, object]]:
    """The cells of each point that is no reference."""
    return [
        {"Noise": row["noise"], "L": row["L"], "p": f"{row['p']:g}"} | compared_cells(row)
        for row in points[~points["is_reference"].astype(bool)].to_dict("records")
    ]
