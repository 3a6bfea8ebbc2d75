"""Tables with a header, as sinter or a spreadsheet writes them."""

import csv
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from fibcode.errors import InputError
from fibcode.files.text import COMMENT, UNREADABLE, lines, name_of

MAX_BYTES = 2**28
"""The largest table: about half a million rows of counts."""

_SEPARATORS = ",;\t|"


class TableLine(NamedTuple):
    line: int
    cells: dict[str, str]
    """By the column's name, in lower case."""
    separator: str


def read_table(path: Path, columns: Sequence[str]) -> Iterator[TableLine]:
    """The rows below the first line that names `columns`, but for comments and further headers."""
    numbered = ((number, line) for number, line in lines(path, MAX_BYTES) if _has_content(line))
    header, separator = _find_header(path, numbered, columns)
    for number, line in numbered:
        try:
            cells = _split(line, separator)
            if _names(cells) == header:
                continue
            # A spreadsheet may drop empty cells from the end of a row, or add some.
            row = dict(zip(header, chain(cells, [""] * len(header)), strict=False))
            if any(cells[len(header) :]):
                raise InputError(
                    f"{len(cells)} cells, but {len(header)} columns; "
                    f"quote any cell that holds {separator!r}, and write decimals with a point"
                )
            if empty := [column for column in columns if not row[column]]:
                raise InputError(f"no value for {empty[0]}; complete the line, or delete it")
            if any(UNREADABLE in row[column] for column in columns):
                raise InputError("it is not Unicode; save the file as UTF-8")
        except (InputError, csv.Error) as error:
            raise InputError(f"{name_of(path)}, line {number}: {error}") from None
        yield TableLine(number, row, separator)


def _find_header(
    path: Path, numbered: Iterator[tuple[int, str]], columns: Sequence[str]
) -> tuple[list[str], str]:
    lacking, empty = list(columns), True
    for number, line in numbered:
        empty = False
        for separator in _SEPARATORS:
            names = _names(line.replace('"', "").split(separator))
            missing = [column for column in columns if column not in names]
            lacking = min(lacking, missing, key=len)
            if missing:
                continue
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise InputError(
                    f"{name_of(path)}, line {number}: the column {twice[0]} is repeated; keep one"
                )
            return names, separator
    fault = "the file is empty" if empty else f"the header lacks {', '.join(lacking)}"
    raise InputError(f"{name_of(path)}: {fault}; it needs the columns {','.join(columns)}")


def _has_content(line: str) -> bool:
    content = line.strip().lstrip(f'{_SEPARATORS}" ')
    return bool(content) and not COMMENT.match(content)


def _split(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _names(cells: list[str]) -> list[str]:
    return ["_".join(cell.lower().split()) for cell in cells]
