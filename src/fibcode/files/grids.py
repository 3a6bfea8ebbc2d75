"""Rows of bits in a text file, and the grids that they form."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fibcode.errors import InputError
from fibcode.files.text import COMMENT, lines, name_of, shown

_SEPARATORS = ";\t,| "
"""A line is split at the first of these that it holds, so a decimal comma stays in its cell."""

_BIT = re.compile(r"(?P<one>\+?1(\.0*)?(e[-+]?0+)?|true)|[-+]?0(\.0*)?(e[-+]?0+)?|false", re.I)
_NO_BRACKETS = str.maketrans("[](){}\N{NO-BREAK SPACE}", " " * 7)


class Row(NamedTuple):
    line: int
    bits: str
    after_gap: bool
    """Whether a blank line, comment or title stands between it and the row before."""


def read_rows(path: Path) -> Iterator[Row]:
    """The rows of a file, which are all of one length. There is at least one."""
    first, gap, labelled = None, False, 0
    for number, line in lines(path):
        if not (bits := _plain(line)):
            cells = _cells(line)
            if not cells or _is_title(cells):
                # pandas and R leave the corner empty, above a column that numbers the rows.
                if cells and line.lstrip('" ')[0] in _SEPARATORS:
                    labelled = len(cells) + 1
                gap = True
                continue
            try:
                bits = parse_bits(cells[1:] if len(cells) == labelled else cells)
            except InputError as error:
                raise InputError(f"{name_of(path)}, line {number}: {error}") from None
        elif len(bits) == labelled:
            bits = bits[1:]
        row = Row(number, bits, gap)
        first, gap = first or row, False
        if len(bits) != len(first.bits):
            raise InputError(
                f"{name_of(path)}, line {number}: {len(bits)} bits, but line {first.line} has "
                f"{len(first.bits)}; make all rows the same length"
            )
        yield row
    if first is None:
        raise InputError(f"{name_of(path)}: the file is empty of bits; write rows of 0 and 1")


def parse_bits(cells: list[str]) -> str:
    """The cells of a row as a string of 0 and 1.

    >>> parse_bits(["1.0", "FALSE", "0.000e+00"]), parse_bits(["0110"])
    ('100', '0110')
    """
    if len(cells) == 1 and cells[0][:2].isdigit():
        cells = list(cells[0])
    bits = []
    for column, cell in enumerate(cells, 1):
        if not (match := _BIT.fullmatch(cell)):
            cure = "write 0 or 1" + (", with no decimal comma" if "," in cell else "")
            raise InputError(f"bit {column} is {shown(cell) if cell else 'empty'}; {cure}")
        bits.append("1" if match["one"] else "0")
    return "".join(bits)


def grids(path: Path, rows: Iterable[Row], height: int) -> Iterator[str]:
    """The bits of each grid of `height` rows.

    Several grids need a gap between them and none within. Otherwise a transposed grid, which has
    half the width and twice the height, would pass for four grids of the next smaller size.
    """
    grid: list[Row] = []
    several, rows = False, iter(rows)
    for row in rows:
        if len(grid) == height:
            several = True
            if not row.after_gap or any(one.after_gap for one in grid[1:]):
                raise _misshapen(path, grid[0], height + 1 + sum(1 for _ in rows), height)
            yield "".join(one.bits for one in grid)
            grid = []
        grid.append(row)
    if len(grid) != height or (several and any(one.after_gap for one in grid[1:])):
        raise _misshapen(path, grid[0], len(grid), height)
    yield "".join(one.bits for one in grid)


def _misshapen(path: Path, first: Row, count: int, height: int) -> InputError:
    width = len(first.bits)
    if count == 2 * width == 4 * height:
        cure = "it looks transposed, so swap its rows and columns"
    else:
        cure = "put blank lines only between grids, or give --format 01 if each line is a shot"
    return InputError(
        f"{name_of(path)}, from line {first.line}: {count} × {width} bits, where a grid of that "
        f"width has {height} rows; {cure}"
    )


def _plain(line: str) -> str:
    """The bits of a line that is written in the usual ways, which is quick to see."""
    if not line.strip("01"):
        return line
    bits = line[::2]
    evenly_split = line[1:2] in _SEPARATORS and not line[1::2].strip(line[1:2])
    return bits if evenly_split and not bits.strip("01") else ""


def _cells(line: str) -> list[str]:
    if line.startswith("%"):  # MATLAB's comment
        return []
    line = COMMENT.split(line, maxsplit=1)[0].translate(_NO_BRACKETS).strip(_SEPARATORS).strip()
    separator = next((one for one in _SEPARATORS if one in line), " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # one cell longer than the module allows: a whole shot with no separators
        cells = line.split(separator)
    cells = [cell.strip(" '\"") for cell in cells]
    filled = [column for column, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _is_title(cells: list[str]) -> bool:
    """Whether a line is words or the columns' numbers. A row with a slip in it is not."""
    if len(cells) > 2 and any(
        cells == [str(start + column) for column in range(len(cells))] for start in (0, 1)
    ):
        return True
    if len(cells) == 1:
        return sum(map(cells[0].count, "01")) <= len(cells[0]) / 2 and not _is_value(cells[0])
    values = sum(map(_is_value, cells))
    return values <= len(cells) / 2 and any(re.search(r"[^\W\d]|[-=]{2}", cell) for cell in cells)


def _is_value(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d[\d.,]*(e[-+]?\d+)?|true|false|nan?|inf", cell, re.I))
