"""Splits one line of text into cells, and tells bits from titles."""

import csv
import re
from collections.abc import Sequence

from fibcode.errors import InputError
from fibcode.files.text import COMMENT, shown

SEPARATORS = ";\t,| "
"""A line is split at the first of these that it holds, so a decimal comma stays in its cell."""

BIT = re.compile(
    r"(?P<one>\+?1(\.0*)?(e[-+]?0+)?|true|0x0*1)|[-+]?0(\.0*)?(e[-+]?0+)?|false|0x0+", re.I
)
_NO_BRACKETS = str.maketrans("[](){}\N{NO-BREAK SPACE}", " " * 7)


def plain_bits(line: str) -> str:
    """The bits of a line that is written in the usual ways, which is quick to see."""
    if not line.strip("01"):
        return line
    bits = line[::2]
    evenly_split = line[1:2] in SEPARATORS and not line[1::2].strip(line[1:2])
    return bits if evenly_split and not bits.strip("01") else ""


def parse_bits(cells: Sequence[str]) -> str:
    """The cells of a row as a string of 0 and 1.

    >>> parse_bits(["1.0", "FALSE", "0.000e+00"]), parse_bits(["0110"])
    ('100', '0110')
    """
    if len(cells) == 1 and cells[0][:2].isdigit():
        cells = list(cells[0])
    bits = []
    for column, cell in enumerate(cells, 1):
        if not (match := BIT.fullmatch(cell)):
            cure = "write 0 or 1" + (", with no decimal comma" if "," in cell else "")
            raise InputError(f"bit {column} is {shown(cell) if cell else 'empty'}; {cure}")
        bits.append("1" if match["one"] else "0")
    return "".join(bits)


def uncommented(line: str) -> str:
    """A line without its comment. MATLAB's starts with %, where that cannot mean per cent."""
    line = COMMENT.split(line, maxsplit=1)[0]
    return re.split(r"(?<![\d.])%", line, maxsplit=1)[0] if "%" in line else line


def split_cells(line: str) -> list[str]:
    """The cells of a line, without brackets, quotes, or empty cells at either end."""
    line = line.translate(_NO_BRACKETS).strip(SEPARATORS).strip()
    separator = next((one for one in SEPARATORS if one in line), " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # one cell longer than the module allows: a whole shot with no separators
        cells = line.split(separator)
    cells = [cell.strip(" '\"") for cell in cells]
    filled = [column for column, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def is_title(cells: list[str]) -> bool:
    """Whether a line is words or a rule. A row with a slip in it is not."""
    if len(cells) == 1:
        return sum(map(cells[0].count, "01")) <= len(cells[0]) / 2 and not is_value(cells[0])
    if not re.search(r"[^\W\d]|[-=]{2}|:-|-:", " ".join(cells)):
        return False
    return sum(map(is_value, cells)) <= len(cells) / 2


def is_value(cell: str) -> bool:
    number = r"[-+]?\d[\d.,]*(e[-+]?\d+)?|0x[\da-f]+"
    return bool(re.fullmatch(rf"{number}|true|false|nan?|inf", cell, re.I))
