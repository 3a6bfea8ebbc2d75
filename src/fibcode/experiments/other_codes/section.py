"""The section of the experiment `other_codes`."""

from typing import Any

import pandas as pd

from fibcode.analysis.claims import Evidence, Verdicts
from fibcode.analysis.crossings import crossing_rows, largest_sizes
from fibcode.analysis.pages import Block, rows_table
from fibcode.analysis.paired import compared_cells
from fibcode.analysis.prose import prose


def section(evidence: Evidence) -> list[Block]:
    return [
        *_article(evidence),
        Block(
            "Codes",
            "The last columns say whether the decoder corrects one flipped row, or column.",
            rows_table(map(_code, evidence.facts.to_dict("records"))),
        ),
        Block(
            "Crossings",
            "These are finite sizes: for bit flips the eight-vertex model's threshold, like"
            " majority vote's, is 1/2. The replication has the Fibonacci code's, from more shots.",
            crossing_rows(_others(evidence.crossings)),
        ),
        Block(
            "Duplication",
            "Each lattice decoded with triangles of several sizes. The ratio is to the first"
            " triangle that spans the lattice. "
            "A ratio has a paired interval, and is bold if that excludes 1.",
            rows_table(map(_duplication, evidence.duplication.to_dict("records"))),
        ),
    ]


def _code(row: dict[Any, Any]) -> dict[Any, Any]:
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


def _others(crossings: pd.DataFrame) -> pd.DataFrame:
    return crossings[(crossings["code"] != "fibonacci") | (crossings["decoder"] != "probe")]


def _duplication(row: dict[Any, Any]) -> dict[Any, Any]:
    return {
        "Lattice": f"{row['L']} × {row['height']}",
        "k": row["k"],
        "Noise": row["noise"],
        "p": f"{row['p']:g}",
        "Triangle": row["triangle"],
        "Copies": f"{row['copies_across']} × {row['copies_up']}",
    } | compared_cells(row)


def _article(evidence: Evidence) -> list[Block]:
    groups = largest_sizes(_others(evidence.crossings)).groupby(["code", "decoder"])
    systems = [(system, rows.to_dict("records")) for system, rows in groups]
    return prose(__file__, v=Verdicts(evidence.verdicts), systems=systems)
