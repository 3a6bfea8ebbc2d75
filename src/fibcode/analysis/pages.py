"""Text and tables as Markdown, for the article and the pages beside it."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

FIGURES = "<!-- figures -->"
"""As a block's text, this places the experiment's figures. Otherwise they open its section."""


class Block(NamedTuple):
    """A part of an experiment's section. It is left out if it has a table with no rows."""

    title: str
    text: str = ""
    table: pd.DataFrame | None = None


def markdown_blocks(blocks: Iterable[Block]) -> str:
    """
    >>> print(markdown_blocks([Block("Rates", table=pd.DataFrame({"L": [8]}))]), end="")
    ### Rates
    <BLANKLINE>
    | L |
    | --- |
    | 8 |
    """
    parts = []
    for title, text, table in blocks:
        if table is None or len(table):
            parts += [
                title and f"### {title}",
                text,
                "" if table is None else markdown_table(table),
            ]
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_table(table: pd.DataFrame) -> str:
    rows: list[Iterable[object]] = [
        table.columns,
        ["---"] * table.shape[1],
        *table.itertuples(index=False),
    ]
    return "\n".join(
        "| " + " | ".join(" ".join(str(cell).split()).replace("|", r"\|") for cell in row) + " |"
        for row in rows
    )


def rows_table(rows: Iterable[dict[str, object]]) -> pd.DataFrame:
    """A table of cells that stay as they are given, with a dash for any that is missing."""
    return pd.DataFrame(list(rows), dtype=object).fillna("-")


def number_cells(values: pd.Series, style: str = ".3g") -> pd.Series:
    return values.map(lambda value: "-" if pd.isna(value) else f"{value:{style}}").astype(str)


def estimate_cells(rows: pd.DataFrame, value: str = "value") -> pd.Series:
    """A column, each with its interval from `low` to `high` unless it is exact."""
    interval = " [" + number_cells(rows["low"]) + ", " + number_cells(rows["high"]) + "]"
    return number_cells(rows[value]) + interval.where(rows["low"] < rows["high"], "")
