"""The comparison's tables as one Markdown page."""

from math import isnan
from typing import Any

import pandas as pd

from fibcode.analysis.claims.render import format_estimate, markdown_table
from fibcode.analysis.comparison.tables import Tables

Row = dict[Any, Any]


def to_markdown(facts: pd.DataFrame, tables: Tables) -> str:
    """Every table that has rows, each under a heading and a line on how to read it."""
    compared = tables.sensitivity[~tables.sensitivity["is_reference"]]
    union_find = tables.union_find[~tables.union_find["is_reference"]]
    sections = [
        (
            "Codes",
            "The last columns say whether the decoder corrects one flipped row, or column.",
            [_code(row) for row in facts.to_dict("records")],
        ),
        (
            "Thresholds",
            "From the two largest sizes. A lower bound is the highest p at which the larger is"
            " significantly better; none means that it is somewhere worse, and nowhere better."
            " Intervals reach to the sampled rates on either side. These are finite sizes: for"
            " bit flips the eight-vertex model's threshold, like majority vote's, is 1/2.",
            [_threshold(row) for row in tables.thresholds.to_dict("records")],
        ),
        (
            "Duplication",
            "Each lattice decoded with triangles of several sizes. The ratio is to the first"
            " triangle that spans the lattice.",
            [_duplication(row) for row in tables.duplication.to_dict("records")],
        ),
        (
            "Union-find: failures",
            "The ratio is to exact matching.",
            [_point(row) | _compared(row) for row in union_find.to_dict("records")],
        ),
        (
            "Union-find: tolerated noise",
            "The p at which half the shots fail, as a share of that under exact matching.",
            [
                {"L": row["L"], "Share": _estimate(row)}
                for row in tables.union_find_cost.to_dict("records")
            ],
        ),
        (
            "Union-find: speed",
            "CPU microseconds an iteration: the median over the error rates, and their range.",
            [
                {"L": size} | {row["engine"]: _micro(row) for row in rows.to_dict("records")}
                for size, rows in tables.speed.groupby("L")
            ],
        ),
        (
            "Sensitivity to the open choices",
            "Each choice against the defaults, on the same errors. A ratio below 1 is better.",
            [
                {"Choice": f"`{variant}`"} | _point(row) | _compared(row)
                for variant, rows in compared.groupby("variant", sort=False)
                for row in rows.to_dict("records")
            ],
        ),
    ]
    parts = [
        "# Comparison",
        "Brackets hold 95% intervals, unless a table says otherwise. Those of ratios are paired,"
        " and a ratio is bold if its interval excludes 1.",
    ]
    for title, legend, rows in sections:
        if rows:
            table = pd.DataFrame(rows, dtype=object).fillna("-")
            parts += [f"## {title}", legend, markdown_table(table)]
    return "\n\n".join(parts) + "\n"


def _estimate(row: Row, value: str = "value", prefix: str = "") -> str:
    return " ".join(format_estimate(row[value], row[f"{prefix}low"], row[f"{prefix}high"])).strip()


def _micro(row: Row) -> str:
    value, low, high = (f"{float(f'{1e6 * row[key]:.2g}'):,g}" for key in ("value", "low", "high"))
    return f"{value} [{low}, {high}]"


def _code(row: Row) -> Row:
    bound = row["distance_from"] == "upper bound"
    return {
        "Code": row["code"],
        "Lattice": f"{row['L']} × {row['height']}",
        "n": row["n"],
        "k": row["k"],
        "d": f"≤ {row['distance']}" if bound else f"{row['distance']} ({row['distance_from']})",
        "Decoder": row["decoder"],
        "Row": "yes" if row["corrects_row"] else "no",
        "Column": "yes" if row["corrects_column"] else "no",
    }


def _threshold(row: Row) -> Row:
    found = {"crossing": _estimate(row), "bound": f"above {row['low']:g}"}
    text = found.get(row["status"]) or str(row["status"])
    if not isnan(row["worse_up_to"]):
        text += f", but the larger is worse at p = {row['worse_up_to']:g}"
    return {
        "Code": row["code"],
        "Decoder": row["decoder"] + ("" if row["variant"] == "default" else f", {row['variant']}"),
        "Noise": row["noise"],
        "L": f"{row['smaller']}, {row['larger']}",
        "Threshold": text,
        "Half fail at": _estimate(row, "half", "half_"),
    }


def _duplication(row: Row) -> Row:
    return {
        "Lattice": f"{row['L']} × {row['height']}",
        "k": row["k"],
        "Noise": row["noise"],
        "p": f"{row['p']:g}",
        "Triangle": row["triangle"],
        "Copies": f"{row['copies_across']} × {row['copies_up']}",
    } | _compared(row)


def _point(row: Row) -> Row:
    return {"Noise": row["noise"], "L": row["L"], "p": f"{row['p']:g}"}


def _compared(row: Row) -> Row:
    ratio = "1"
    if not row["is_reference"]:
        ratio = f"{row['ratio']:.3f} [{row['ratio_low']:.3f}, {row['ratio_high']:.3f}]"
        ratio = ratio.replace("nan", "-").replace("inf", "∞")
    clear = row["ratio_low"] > 1 or row["ratio_high"] < 1
    return {
        "Shots": f"{row['shots']:,}",
        "Failure rate": _estimate(row),
        "Ratio": f"**{ratio}**" if clear else ratio,
    }
