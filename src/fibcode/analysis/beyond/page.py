"""The tables beyond the paper, as one Markdown page."""

from collections.abc import Callable

import pandas as pd

from fibcode.analysis.beyond.departures import FACTOR
from fibcode.analysis.claims.render import markdown_table

_NAMES = {"paper": "the paper's", "ours": "ours"}


def to_markdown(tables: dict[str, pd.DataFrame]) -> str:
    """`tables` are those that the sections name."""
    parts = ["# Beyond the paper"]
    for name, (title, lead, shown) in _SECTIONS.items():
        table = shown(tables[name]) if len(tables[name]) else None
        body = "This study has no such points." if table is None else markdown_table(table)
        parts += [f"## {title}", lead, body]
    return "\n\n".join(parts) + "\n"


def _targets(targets: pd.DataFrame) -> pd.DataFrame:
    # The nearest miss at each size stands for its other error rates, unless the p is the target.
    each_p = targets["p"].where(targets["target"].str.contains("under|time")).fillna(0)
    ranked = targets.assign(each_p=each_p).sort_values("value", kind="stable", na_position="first")
    rows = ranked.drop_duplicates(["target", "L", "each_p"], keep="last").sort_index()
    return pd.DataFrame(
        {
            "Target": rows["target"].str[0].str.upper() + rows["target"].str[1:],
            "L": rows["L"],
            "p": _numbers(rows["p"]),
            "At most": _numbers(rows["limit"]),
            "Measured": _estimates(rows),
            "From": rows["evidence"],
            "Verdict": rows["verdict"],
        }
    )


def _distances(rows: pd.DataFrame) -> pd.DataFrame:
    low, high = rows["low"].astype(str), rows["high"].astype(str)
    distance = low.where(low == high, low + " to " + high)
    return pd.DataFrame({"L": rows["L"], "Distance": distance, "Method": rows["method"]})


def _least_weight(rows: pd.DataFrame) -> pd.DataFrame:
    predicted = {
        f"αL^γ, {label}": _numbers(rows[name]) for name, label in _NAMES.items() if name in rows
    }
    return pd.DataFrame(
        {
            "L": rows["L"],
            "Least failing weight": rows["exact"].map({True: "", False: "≤ "})
            + rows["weight"].astype(str),
            **predicted,
            "d/2": _numbers(rows["half_distance"], "g"),
            "Fails on both engines at p": _numbers(rows["p"]),
            "On the fast engine at p": rows["fails_at"]
            .fillna("")
            .astype(str)
            .str.replace(" ", ", "),
        }
    )


def _shapes(shapes: pd.DataFrame) -> pd.DataFrame:
    cells = shapes.assign(cell=shapes["failures"].astype(str) + "/" + shapes["tried"].astype(str))
    table = cells.pivot_table("cell", ["decoder", "L"], "shape", "first", sort=False)
    return table.reset_index().rename(columns=str.capitalize)


def _rates(rates: pd.DataFrame) -> pd.DataFrame:
    cells = rates.assign(cell=_estimates(rates)).pivot_table("cell", ["L", "p"], "method", "first")
    cells = cells.dropna(subset="splitting").reindex(columns=["splitting", "direct", "exact"])
    rows = cells.fillna("-").reset_index().sort_values(["L", "p"], ascending=[True, False])
    return (
        rows.assign(p=_numbers(rows["p"])).rename(columns=str.capitalize).rename(columns={"P": "p"})
    )


def _validation(checks: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Reference": rows["reference"].iloc[0],
            "L": rows["L"].iloc[0],
            "Down to a rate of": f"{rows['rate'].min():.2g}",
            "Least ratio": _estimates(rows.nsmallest(1, "value")).iloc[0],
            "Greatest ratio": _estimates(rows.nlargest(1, "value")).iloc[0],
            "Consistent": f"{rows['consistent'].sum()} of {len(rows)}",
        }
        for _, rows in checks.groupby(["reference", "L"])
    )


def _departures(rows: pd.DataFrame) -> pd.DataFrame:
    at_least = "≥ " + _numbers(rows["low"])
    return pd.DataFrame(
        {
            "L": rows["L"],
            "Ansatz": rows["ansatz"].map(_NAMES),
            "Evidence": rows["evidence"],
            "Parts at p": _numbers(rows["parts_at"]),
            "Lowest p": _numbers(rows["lowest_p"]),
            "log₁₀(rate / ansatz) there": _estimates(rows, "log10_ratio").where(
                rows["evidence"] == "splitting", at_least
            ),
        }
    )


def _numbers(values: pd.Series, style: str = ".3g") -> pd.Series:
    return values.map(lambda value: "-" if pd.isna(value) else f"{value:{style}}")


def _estimates(rows: pd.DataFrame, value: str = "value") -> pd.Series:
    interval = " [" + _numbers(rows["low"]) + ", " + _numbers(rows["high"]) + "]"
    return _numbers(rows[value]) + interval.where(rows["low"] < rows["high"], "")


_SECTIONS: dict[str, tuple[str, str, Callable[[pd.DataFrame], pd.DataFrame]]] = {
    "targets": (
        "The multiscale decoder's targets",
        "A ratio of failure rates is under bit-flip noise, at the p where it is greatest;"
        " `targets.csv` has every p. A verdict is within noise if the interval holds the limit.",
        _targets,
    ),
    "distances": ("The distance", "The least weight of a nonzero codeword.", _distances),
    "least_weight": (
        "The probe decoder's least failing weight",
        "Exact at L = 8. At other sizes it is at most the weight of a stored witness. The decoder"
        " is tuned to the p in the last two columns.",
        _least_weight,
    ),
    "shapes": ("Single spanning errors", "Failures, over the positions tried.", _shapes),
    "rates": (
        "The probe decoder's failure rate at low noise",
        "Under bit-flip noise, with 95% intervals.",
        _rates,
    ),
    "validation": (
        "Checks of splitting",
        "The ratio of splitting's estimate to each reference. It is consistent if its 95% interval"
        " holds 1, which chance alone upsets one time in twenty; neighbouring rungs err together."
        " Against the floor from a witness or a diagonal, the ratio need only reach 1.",
        _validation,
    ),
    "departures": (
        "Where the ansatz parts from the data",
        f"It parts at the highest p from which down it is more than {FACTOR} times outside the"
        " interval of splitting or, at sizes with no splitting, below that floor.",
        _departures,
    ),
}
