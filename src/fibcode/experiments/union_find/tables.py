"""Union-find against exact matching: failures, tolerated noise and speed."""

import json
from pathlib import Path

import pandas as pd

from fibcode.analysis.crossings import half_failure_ratio
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.paired import against_references, ratios, read_paired


def compare(*, counts: Path, timings: Path, seed: int) -> dict[str, pd.DataFrame]:
    points = _with_engine(ratios(failure_rate(against_references(read_paired(counts)))))
    return {
        "union_find": points,
        "union_find_cost": _union_find_cost(points, seed),
        "speed": _speed(_with_engine(read_paired(timings))),
    }


def _with_engine(counts: pd.DataFrame) -> pd.DataFrame:
    engines = [json.loads(options).get("engine", "elimination") for options in counts["options"]]
    return counts.assign(engine=pd.Series(engines, counts.index, "str"))


def _union_find_cost(points: pd.DataFrame, seed: int) -> pd.DataFrame:
    """At each size, the p at which union-find fails half its shots, over exact matching's."""
    points = points[(points["code"] == "fibonacci") & (points["noise"] == "iid")]
    ours = points[points["variant"] == "engine=union-find"]
    exact = points.loc[points["is_reference"]].drop_duplicates(["L", "p"])
    rows = [(L, *half_failure_ratio(ours, exact, L, seed)) for L in sorted(ours["L"].unique())]
    return pd.DataFrame(rows, columns=["L", "value", "low", "high"])


def _speed(points: pd.DataFrame) -> pd.DataFrame:
    """Seconds an iteration: the median over the error rates, with their least and greatest."""
    points = points[(points["code"] == "fibonacci") & (points["iterations"] > 0)]
    each = (points["seconds"] / points["iterations"]).groupby([points["engine"], points["L"]])
    return each.agg(value="median", low="min", high="max").reset_index()
