"""Streams the rows of bits in a text file, without the titles, header and index round them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from fibcode.errors import InputError
from fibcode.files.text import COMMENT, lines, name_of, shown

SEPARATORS = ";\t,| "
"""A line is split at the first of these that it holds, so a decimal comma stays in its cell."""

_BIT = re.compile(r"(?P<one>\+?1(\.0*)?(e[-+]?0+)?|true)|[-+]?0(\.0*)?(e[-+]?0+)?|false", re.I)
_VALUE = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?|true|false|nan?|inf", re.I)
_LIST_START = re.compile(r"""(?<!\w)[\[{]\s*["']?([\[{,:\d]|true|false|$)""", re.I)
_LISTED_ROW = re.compile(r"\[(\s*\w[\w.+\-, ]*)\]")
_PRINTED = re.compile(
    r"""^[^a-z]*(\.\.|[…⋯⋮⋱]) | \[\ reached     # values are left out
    | ^\s*\(+\d, | \[0x                         # tuples, or Julia's bytes
    | \\\s*$ | ^\s*Columns\ \d+\ (through|and)  # more columns follow in another block
    """,
    re.I | re.X,
)
_SAVE_IT = (
    "this looks like an array printed for a screen, which may be wrapped or abbreviated; save it "
    "with numpy.savetxt, to_csv, write.csv, writematrix or writedlm"
)


class TextRow(NamedTuple):
    line: int
    bits: str
    after_gap: bool
    """Whether a blank line, comment or title stands between it and the row before."""


class _Header(NamedTuple):
    """What a line that holds no bits says of the rows below."""

    indexed_width: int = 0
    """A row of this many cells starts with a label."""
    has_corner: bool = False
    """Whether an empty corner shows the index, so that its labels may be anything."""


def read_rows(path: Path, *, flat: bool = False) -> Iterator[TextRow]:
    """The rows of a file, which are all of one length. There is at least one.

    With `flat`, a line that holds a whole nested list is one row.
    """
    first = None
    for row in _without_index(path, _cells(path, flat)):
        first = first or row
        if len(row.bits) != len(first.bits):
            fault = f"{len(row.bits)} bits, but line {first.line} has {len(first.bits)}"
            raise _mistake(path, row.line, f"{fault}; make all rows the same length")
        yield row
    if first is None:
        raise InputError(f"{name_of(path)}: the file is empty of bits; write rows of 0 and 1")


def _texts(path: Path, flat: bool) -> Iterator[tuple[int, str]]:
    """Each line without its comment, or each row of a list on it. An empty text is a gap."""
    has_lists = False
    for number, line in lines(path):
        if not has_lists and _plain_bits(line):
            yield number, line
            continue
        line = COMMENT.split(line, maxsplit=1)[0]
        has_lists = has_lists or bool(_LIST_START.search(line))
        if _PRINTED.search(line) or (has_lists and _LISTED_ROW.sub("", line).strip("[], \t")):
            raise _mistake(path, number, _SAVE_IT)
        if not has_lists:
            yield number, line
        elif flat:
            yield number, " ".join(_LISTED_ROW.findall(line)).replace(",", " ")
        else:  # a bracket that closes a list of rows ends a grid
            for row in re.findall(rf"{_LISTED_ROW.pattern}|\]", line):
                yield number, row


def _cells(path: Path, flat: bool) -> Iterator[tuple[int, Sequence[str], bool, _Header]]:
    """Each row's line, its cells, whether it is after a gap, and the header in force."""
    header, gap = _Header(), False
    for number, text in _texts(path, flat):
        cells: Sequence[str] = _plain_bits(text) or _split(text)
        if isinstance(cells, str) or (cells and not _is_title(cells) and not _columns(cells)):
            yield number, cells, gap, header
            gap = False
            continue
        gap = True
        if (columns := _columns(cells)).start > 1:  # a later block of a wide table
            raise _mistake(path, number, _SAVE_IT)
        # pandas and R leave the corner empty, above a column that labels the rows.
        has_corner = bool(cells and re.match(r'("")?[,;\t].*\w', text))
        if columns or has_corner:
            header = _Header(len(columns or cells) + 1, has_corner)


def _without_index(
    path: Path, rows: Iterator[tuple[int, Sequence[str], bool, _Header]]
) -> Iterator[TextRow]:
    """Unless an empty corner shows the index, it must prove itself by counting."""
    ahead = list(islice(rows, 3))
    labels = _counted([cells[0] for _, cells, _, _ in ahead])
    counted_width = len(ahead[0][1]) if len(labels) > 1 and labels[-1] > 1 else 0
    last = None
    for number, cells, gap, header in chain(ahead, rows):
        is_announced = len(cells) == header.indexed_width
        if is_announced or len(cells) == counted_width > 1:
            label = _whole_number(cells[0])
            in_step = gap or last is None or label == last + 1
            if not (in_step or (is_announced and header.has_corner)):
                fault = f"the first column looks like an index, but {cells[0]!r} follows {last}"
                raise _mistake(path, number, f"{fault}; save the grid without an index")
            cells, last = cells[1:], label
        yield TextRow(number, cells if isinstance(cells, str) else _bits(path, number, cells), gap)


def _plain_bits(line: str) -> str:
    """The bits of a line that is written in the usual ways, which is quick to see."""
    if not line.strip("01"):
        return line
    bits = line[::2]
    evenly_split = line[1:2] in SEPARATORS and not line[1::2].strip(line[1:2])
    return bits if evenly_split and not bits.strip("01") else ""


def _bits(path: Path, line: int, cells: Sequence[str]) -> str:
    """The cells of a row as a string of 0 and 1."""
    if len(cells) == 1 and cells[0][:2].isdigit():
        cells = list(cells[0])
    bits = []
    for column, cell in enumerate(cells, 1):
        if not (match := _BIT.fullmatch(cell)):
            cure = "write 0 or 1" + (", with no decimal comma" if "," in cell else "")
            raise _mistake(
                path, line, f"bit {column} is {shown(cell) if cell else 'empty'}; {cure}"
            )
        bits.append("1" if match["one"] else "0")
    return "".join(bits)


def _split(line: str) -> list[str]:
    """The cells of a line, without quotes, or empty cells at either end."""
    line = line.replace("\N{NO-BREAK SPACE}", " ").strip(SEPARATORS).strip()
    separator = next((one for one in SEPARATORS if one in line), " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # one cell longer than the module allows: a whole shot with no separators
        cells = line.split(separator)
    cells = [cell.strip(" '\"") for cell in cells]
    filled = [column for column, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _is_title(cells: Sequence[str]) -> bool:
    """Whether a line is words or a rule. A row with a slip in it is not."""
    if len(cells) == 1:
        is_mostly_bits = sum(map(cells[0].count, "01")) > len(cells[0]) / 2
        return not is_mostly_bits and not _VALUE.fullmatch(cells[0])
    if not re.search(r"[^\W\d]|[-=]{2}|:-|-:", " ".join(cells)):
        return False
    return sum(bool(_VALUE.fullmatch(cell)) for cell in cells) <= len(cells) / 2


def _columns(cells: Sequence[str]) -> range:
    """The numbers in a header such as 0, 1, 2 or V1, V2, V3, which may follow the index's name."""
    numbers = _counted(re.sub(r"^[^\W\d]+", "", cell) for cell in cells)
    if not numbers and cells and not _VALUE.fullmatch(cells[0]):
        numbers = _counted(re.sub(r"^[^\W\d]+", "", cell) for cell in cells[1:])
    return numbers if len(numbers) > 2 else range(0)


def _counted(labels: Iterable[str]) -> range:
    """The numbers of labels that count up in steps of one. It is empty if they do not."""
    numbers: list[int] = []
    for label in labels:
        number = _whole_number(label)
        if number is None or (numbers and number != numbers[-1] + 1):
            return range(0)
        numbers.append(number)
    return range(numbers[0], numbers[-1] + 1) if numbers else range(0)


def _whole_number(label: str) -> int | None:
    """The whole number in a label, which numpy.savetxt writes as a float."""
    if re.fullmatch(r"\d{1,15}(\.\d*)?([eE]\+?\d\d?)?", label) and float(label).is_integer():
        return int(float(label))
    return None


def _mistake(path: Path, line: int, text: str) -> InputError:
    return InputError(f"{name_of(path)}, line {line}: {text}")
