"""Tables with a header, as sinter or a spreadsheet writes them."""

import csv
from collections.abc import Iterator, Sequence
from io import BytesIO
from pathlib import Path

import pandas as pd

from fibcode.errors import InputError
from fibcode.files.text import UNREADABLE, lines, name_of

MAX_BYTES = 2**28
"""The largest table: about half a million rows of counts."""


def read_table(path: Path, columns: Sequence[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells by the column's name. Every row must fill `columns`."""
    needed = f"the first line must name the columns {','.join(columns)}"
    text = "\n".join(line for _, line in lines(path, MAX_BYTES))
    try:
        table = pd.read_csv(
            BytesIO(text.encode()),
            sep=None,
            engine="python",
            header=None,
            dtype=str,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    except (ValueError, csv.Error) as error:
        fault = f"not a table ({error})" if text.strip() else "the file is empty"
        raise InputError(f"{name_of(path)}: {fault}; {needed}") from None
    first, *rows = ([cell.strip() for cell in row] for row in table.fillna("").to_numpy())
    names = ["_".join(cell.lower().split()) for cell in first]
    if missing := [column for column in columns if column not in names]:
        raise InputError(f"{name_of(path)}: the header lacks {', '.join(missing)}; {needed}")
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{name_of(path)}, line 1: the column {twice[0]} is repeated; keep one")
    for number, cells in enumerate(rows, 2):
        if not any(cells) or cells == first:  # files that are joined repeat their header
            continue
        row, place = dict(zip(names, cells, strict=True)), f"{name_of(path)}, line {number}"
        if empty := [column for column in columns if not row[column]]:
            raise InputError(f"{place}: no value for {empty[0]}; complete the line, or delete it")
        if any(UNREADABLE in row[column] for column in columns):
            raise InputError(f"{place}: it is not Unicode; save the file as UTF-8")
        yield number, row
