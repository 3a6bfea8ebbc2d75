"""The tables of the comparison. `docs/comparison.md` describes their columns."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fibcode.analysis.comparison.paired import ratios
from fibcode.analysis.comparison.thresholds import half_failure_ratio, thresholds
from fibcode.analysis.intervals import failure_rate
from fibcode.codes.irregular import IrregularCode
from fibcode.decoders.duplication import choose_triangle, repeats

_POINT = {"code": "str", "L": "int64", "height": "int64", "noise": "str", "p": "float64"}
_COLUMNS = {
    **_POINT,
    **dict.fromkeys(("decoder", "options"), "str"),
    **dict.fromkeys(("shots", "failures", "heralded", "iterations"), "int64"),
    "seconds": "float64",
    "is_reference": "bool",
    **dict.fromkeys(("reference_failures", "shared_failures"), "int64"),
}


def read_topic(paths: Sequence[Path]) -> pd.DataFrame:
    """The counts of some sweeps, with the options in words as `variant`.

    A point that is in several has the same errors in each, so only its longest run is kept.
    """
    parts = [pd.read_csv(path) for path in paths] or [pd.DataFrame(columns=list(_COLUMNS))]
    counts = pd.concat(parts, ignore_index=True)[list(_COLUMNS)].astype(_COLUMNS)
    longest = counts.sort_values("shots", ascending=False, kind="stable")
    counts = longest.drop_duplicates([*_POINT, "decoder", "options"]).sort_index(ignore_index=True)
    return counts.assign(variant=counts["options"].map(_in_words).astype("str"))


class Tables(NamedTuple):
    curves: pd.DataFrame
    thresholds: pd.DataFrame
    duplication: pd.DataFrame
    union_find: pd.DataFrame
    union_find_cost: pd.DataFrame
    speed: pd.DataFrame
    sensitivity: pd.DataFrame

    @classmethod
    def build(cls, read: Callable[[str], pd.DataFrame], seed: int) -> "Tables":
        """`read(topic)` gives the counts of one topic of the study."""
        curves = failure_rate(read("codes"))
        union_find = _with_engine(ratios(failure_rate(read("union_find"))))
        return cls(
            curves,
            thresholds(curves, seed),
            _duplication(read("duplication")),
            union_find,
            _union_find_cost(union_find, seed),
            _speed(_with_engine(read("speed"))),
            ratios(failure_rate(read("sensitivity"))),
        )


def _in_words(options: str) -> str:
    """
    >>> _in_words('{"stop":"rise"}'), _in_words("{}")
    ('stop=rise', 'default')
    """
    return ", ".join(f"{key}={value}" for key, value in json.loads(options).items()) or "default"


def _with_engine(counts: pd.DataFrame) -> pd.DataFrame:
    engines = [json.loads(options).get("engine", "elimination") for options in counts["options"]]
    return counts.assign(engine=pd.Series(engines, counts.index, "str"))


def _duplication(counts: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for width, height, options in counts[["L", "height", "options"]].itertuples(index=False):
        code = IrregularCode(width, height)
        triangle = choose_triangle(code, json.loads(options).get("triangle"))
        up, across = repeats(code.shape, (triangle // 2, triangle))
        rows.append((code.k, triangle, across, up))
    columns = ["k", "triangle", "copies_across", "copies_up"]
    table = ratios(failure_rate(counts)).join(pd.DataFrame(rows, counts.index, columns, "int64"))
    return table.sort_values([*_POINT, "triangle"], ignore_index=True)


def _union_find_cost(points: pd.DataFrame, seed: int) -> pd.DataFrame:
    """At each size, the p at which union-find fails half its shots, over exact matching's."""
    points = points[(points["code"] == "fibonacci") & (points["noise"] == "iid")]
    ours = points[points["variant"] == "engine=union-find"]
    exact = points[points["is_reference"]].drop_duplicates(["L", "p"])
    rows = [(L, *half_failure_ratio(ours, exact, L, seed)) for L in sorted(ours["L"].unique())]
    return pd.DataFrame(rows, columns=["L", "value", "low", "high"])


def _speed(points: pd.DataFrame) -> pd.DataFrame:
    """Seconds an iteration: the median over the error rates, with their least and greatest."""
    points = points[(points["code"] == "fibonacci") & (points["iterations"] > 0)]
    each = (points["seconds"] / points["iterations"]).groupby([points["engine"], points["L"]])
    return each.agg(value="median", low="min", high="max").reset_index()
