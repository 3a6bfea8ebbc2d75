"""Finds the rows in an array as Python, NumPy, torch, MATLAB, Julia or Mathematica writes it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fibcode.errors import InputError
from fibcode.files.cells import BIT, is_title, is_value, split_cells
from fibcode.files.text import MAX_LINE

_OPENERS = {"]": "[", ")": "(", "}": "{"}
_BRACKET = re.compile(r"([][(){}])")
_WORD = re.compile(r"""[^][(){}\s,;|"'\\]+""")
_DOTS = re.compile(r"\.{2,3}|[…⋯⋮⋱]|<<\d+>>")
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:\w+\(([-\w.]+)\)|(True|False)_)")
_DECORATION = re.compile(
    r"""^\s*Out\[\d+\][:=]                                  # a notebook's prompt
    | \b(dtype|shape|device|requires_grad|grad_fn)\s*=\s*(\([^()]*\)|[^,()]*),?
    | ^\s*[^\W\d][\w.]*\s*=(?=\s*[\w.]*[\[({])              # grid =
    | "\w[\w ]*"\s*:(?=\s*\[)                               # a key in JSON
    | (?<![\w.])[^\W\d][\w.]*\((?=\s*([\[({]|$))            # array(
    | \b(Bool|U?Int\d*|Float\d+)(?=\[)                      # Julia's type of element
    """,
    re.X,
)


def check_complete(line: str) -> None:
    """Refuse a line in which dots stand for values. A title may have dots."""
    if "reached getOption" not in line and "reached 'max'" not in line:
        if not _DOTS.search(line):
            return
        words = _WORD.findall(_DECORATION.sub(" ", line))
        others = [word for word in words if not _DOTS.fullmatch(word)]
        if len(others) == len(words) or sum(map(is_value, others)) < 0.75 * len(others):
            return
    raise InputError(
        "the print is abbreviated with '...', so bits are missing; save the whole array, "
        "such as with numpy.savetxt or to_csv"
    )


@dataclass
class Brackets:
    """Follows the brackets from line to line."""

    flat: bool
    """Whether each line is a whole shot, even if brackets divide it."""
    opened: list[str] = field(default_factory=list)
    _row: list[str] = field(default_factory=list)
    _start: int = 0
    _length: int = 0
    _holds_rows: bool = False
    _wrapped: bool = False

    def rows(self, number: int, line: str) -> Iterator[tuple[int, str]]:
        """The rows that end on this line, each with its first line. An empty one is a gap."""
        # MATLAB continues a row with dots. Elsewhere they stand for values that are left out.
        in_matrix = len(self.opened) + line.count("[") == 1 and line.strip() != "..."
        continued = in_matrix and line.rstrip().endswith("...")
        check_complete(line := line.rstrip()[:-3] if continued else line)
        text = self._array_text(line)
        if text is None:
            yield number, line
            return
        if not self.opened:
            self._wrapped = bool(re.search(r"(array|tensor)\(\[ *\w", line))
        elif len(self.opened) > 1 and re.match(r"[\w.]+( +[\w.]+){3}", line):
            yield from self.finish()  # NumPy would have indented the rest of a wrapped row
        for piece in _BRACKET.split(text):
            if piece in _OPENERS.values():
                yield from self.finish()
                self.opened.append(piece)
                self._holds_rows = False
            elif piece not in _OPENERS:
                yield from self._add(number, piece)
            elif self.opened[-1:] == [_OPENERS[piece]]:
                yield from self.finish()
                self.opened.pop()
                if self._holds_rows:
                    yield number, ""
                self._holds_rows = True
        nested = len(self.opened) > 1 and self.opened[-1] == self.opened[-2]
        if not (continued or nested or (self._wrapped and self.opened)):
            yield from self.finish()

    def finish(self) -> Iterator[tuple[int, str]]:
        """The row that has been collected, if any."""
        if self._row:
            yield (
                self._start,
                ("," if any("," in part for part in self._row) else " ").join(self._row),
            )
        self._row, self._length = [], 0

    def _add(self, number: int, piece: str) -> Iterator[tuple[int, str]]:
        # A semicolon ends a row, unless it is all that separates the bits.
        parts = piece.split(";") if re.search(r"[\w.][ ,\t]+\w", piece) else [piece]
        for place, part in enumerate(parts):
            if place:
                yield from self.finish()
                self._holds_rows = True
            if not (part := part.strip(" \t\xa0,;")):
                if 0 < place < len(parts) - 1:  # Julia's ;;; between grids
                    yield number, ""
                continue
            if not self._row:
                self._start = number
            self._row.append(part)
            self._length += len(part)
            if self._length > MAX_LINE:
                raise InputError(f"the row from line {self._start} never ends; close its bracket")
            if re.fullmatch(r"""["']?[01]{2,}["']?""", part):  # a whole row with no separators
                yield from self.finish()

    def _array_text(self, line: str) -> str | None:
        """The line's brackets and values alone, or None if it is to be read as it stands."""
        if not (_BRACKET.search(line) or (self.opened and line.strip())):
            return None
        text = _DECORATION.sub(" ", _SCALAR.sub(r"\1\2", line))
        if self._row:
            return text
        words = _WORD.findall(text)
        balanced = sum(map(text.count, "[({")) == sum(map(text.count, "])}"))
        mostly_bits = sum(bool(BIT.fullmatch(word)) for word in words) >= 0.75 * len(words)
        few = balanced and len(words) < 4 and not self.opened
        if (few or not mostly_bits) and is_title(split_cells(line)):
            return None
        # Brackets that stand side by side, with none round them, are parts of one row.
        nested = re.search(r"[\[({][^])}]*[\[({;]", text)
        if (self.flat or not nested) and balanced and not self.opened and words:
            return _BRACKET.sub(" ", text)
        return text
