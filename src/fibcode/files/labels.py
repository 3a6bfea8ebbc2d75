"""Recognises the headers and indexes that pandas, R and MATLAB put round a grid."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fibcode.files.cells import SEPARATORS, is_title, is_value, split_cells

R_INDEX = re.compile(r"^\s*\[(\d+),\]")
"""The label of a row in R's print of a matrix."""

CAPTION = re.compile(r"\s*(, , \w+|\[\[\d+\]\]|\w*[\[(]:, ?:[, \d]+[\])] =)\s*")
"""What R, MATLAB and Julia print above each grid of a batch."""


class Header(NamedTuple):
    """A line that holds no bits, with what it says of the rows below."""

    columns: range = range(0)
    """The numbers of the columns, if it gives them."""
    indexed: int = 0
    """A row of this many cells starts with a label."""
    corner: bool = False
    """Whether an empty corner shows the index, so that its labels may be anything."""
    printed: bool = False
    """Whether it is laid out for a screen, so that more columns may follow in another block."""
    continues: bool = False
    """Whether a backslash says that they do."""


def matrix_header(line: str) -> Header | None:
    """The header of a block of columns, as R or MATLAB prints it."""
    if re.fullmatch(r"(\s*\[,\d+\])+\s*|\s*Columns? \d+( (through|and) \d+)?:?\s*", line):
        numbers = re.findall(r"\d+", line)
        return Header(range(int(numbers[0]), int(numbers[-1]) + 1), printed=True)
    return None


def table_header(line: str, cells: list[str]) -> Header | None:
    """What a line of words or column numbers says, or None if it is a row of bits."""
    continues = len(cells) > 1 and cells[-1] == "\\"
    cells = cells[:-1] if continues else cells
    columns = _numbered(cells) or _numbered(cells[1:] if cells and not is_value(cells[0]) else [])
    if not (len(columns) > 2 or is_title(cells)):
        return None
    # pandas and R leave the corner empty, above a column that numbers the rows.
    corner = line.lstrip('" ')[0] in SEPARATORS and not re.fullmatch(r"[-=:|+ ]*", line)
    corner = corner or (line[0] == " " and (continues or len(columns) > 2))
    corner = corner and len(columns) in (0, len(cells))
    indexed = len(columns) + 1 if len(columns) > 2 else (len(cells) + 1) * corner
    printed = not re.search(r"[,;|]", line) and (len(columns) > 2 or continues)
    return Header(columns, indexed, corner, printed, continues)


def continuation(line: str, before: Header) -> Header | None:
    """The header of the block of columns that follows `before`, if the line is that."""
    if not (header := matrix_header(line)):
        cells = split_cells(line.rstrip().removesuffix("\\"))
        continues = line.rstrip().endswith("\\")
        header = Header(_numbered(cells), len(cells) + 1, before.corner, True, continues)
        if (
            before.continues
            and not before.columns
            and line[:1] == " "
            and cells
            and is_title(cells)
        ):
            return header
    return header if header.columns and header.columns.start == before.columns.stop > 2 else None


def counts_rows(labels: Sequence[str]) -> bool:
    """Whether the first cells of some rows count upwards, further than bits could."""
    numbers = _numbered(labels) if len(labels) > 1 and all(map(is_value, labels)) else range(0)
    return bool(numbers) and numbers[-1] > 1


def row_number(label: str) -> int | None:
    """The whole number in a label, which numpy.savetxt writes as a float."""
    if re.fullmatch(r"\d{1,15}(\.\d*)?([eE]\+?\d\d?)?", label) and float(label).is_integer():
        return int(float(label))
    return None


def _numbered(cells: Sequence[str]) -> range:
    """The numbers of cells such as 0, 1, 2 or V1, V2, V3. It is empty if they do not count up."""
    numbers: list[int] = []
    for cell in cells:
        number = row_number(re.sub(r"^[^\W\d]+", "", cell))
        if number is None or (numbers and number != numbers[-1] + 1):
            return range(0)
        numbers.append(number)
    return range(numbers[0], numbers[-1] + 1) if numbers else range(0)
