"""Reads YAML as plain data, safely, and remembers the line of each key."""

import gc
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from math import prod
from pathlib import Path
from typing import Any

import yaml

from fibcode.errors import InputError
from fibcode.files.numbers import NUMBER
from fibcode.files.text import UNREADABLE, all_lines, name_of, shown
from fibcode.files.yaml_tree import MAX_DEPTH, TOO_MANY_ALIASES, Node, TooLarge, parse_tree
from fibcode.study.schema import MAX_POINTS, as_list

MAX_BYTES = 2**20
MAX_TITLES = 100
"""The most lines of titles above a study."""

TEXT_KEYS = ("name", "results", "extends")
"""At the top of a study, their values stay as typed: 007, 1.10 and no are names."""

Keys = tuple[str | int, ...]
"""The way from the top of a document to one of its values."""

_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = {_TAG + name for name in ("map", "seq", "str", "int", "float", "bool", "null")}
_AXES = ("code", "decoder", "noise", "sizes", "p")
_NUMBER = re.compile(NUMBER)
_NULLS = ("", "~", "null")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class StudyError(InputError):
    """A mistake in a study. The message is one line."""


@dataclass
class Document:
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[Keys, str] = field(default_factory=dict)
    """Where each value was written, such as "study.yaml, line 3"."""

    def put(self, key: str, value: Any, places: dict[Keys, str]) -> None:
        """Replace a key's value whole. `places` are counted from that value."""
        self.values[key] = value
        self.places = {keys: at for keys, at in self.places.items() if keys[:1] != (key,)}
        self.places |= {(key, *keys): at for keys, at in places.items()}

    def update(self, other: "Document") -> None:
        """Replace each of the other's keys whole, and refuse a result with too many points.

        The schema counts the points too, but only after it has spent seconds on their values.
        """
        if other.values:
            self.values |= other.values
            replaced = {(key,) for key in other.values}
            self.places = {keys: at for keys, at in self.places.items() if keys[:1] not in replaced}
            self.places |= {keys: at for keys, at in other.places.items() if keys[:1] in replaced}
        counts = {part: _points(self.values.get(part)) for part in ("comparison", "beyond")}
        counts["sweeps"] = _points(self.values)
        if (points := sum(counts.values())) > MAX_POINTS:
            fault = f"{points:,} points are above the limit of {MAX_POINTS:,}; split it"
            raise self.mistake((max(counts, key=counts.__getitem__),), fault)

    def mistake(self, keys: Keys, text: str) -> StudyError:
        """The error for a fault at `keys`, placed at the nearest of them that was written."""
        nearest = (keys[:length] for length in range(len(keys), -1, -1))
        place = next(self.places[start] for start in nearest if start in self.places)
        names = ".".join(key for key in keys if isinstance(key, str))
        return StudyError(" ".join(": ".join(filter(None, [place, names, text])).splitlines()))


def _points(part: Any) -> int:
    """The number of points in the sweeps of a part that is yet to be checked."""
    sweeps = part.get("sweeps") if isinstance(part, dict) else None
    return sum(
        prod(len(as_list(sweep[axis])) for axis in _AXES if axis in sweep)
        for sweep in (sweeps.values() if isinstance(sweeps, dict) else ())
        if isinstance(sweep, dict)
    )


def read_document(path: Path, known: Collection[str]) -> Document:
    """The mapping in a file. The `known` keys tell a title from a key that lacks its colon."""
    try:
        text = _tidy(all_lines(path, MAX_BYTES), known)
    except InputError as error:
        raise StudyError(str(error)) from None
    reader = _Reader(name_of(path), numbered=True)
    values = reader.read(text)
    if not isinstance(values, dict):
        fault = "the file is empty" if values is None else "this is no mapping"
        raise StudyError(f"{name_of(path)}: {fault}; write lines of `key: value`")
    return Document(values, reader.places | {(): name_of(path)})


def read_assignments(assignments: Collection[str], flag: str) -> Document:
    """The `key=value` arguments of a command-line flag. Each value is read as in a file."""
    document = Document(places={(): flag})
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise StudyError(f"{flag}: {shown(assignment)} sets nothing; write key=value")
        if key in document.values:
            raise document.mistake((key,), "the key is repeated; keep one")
        if key in (*TEXT_KEYS, "study"):
            document.put(key, _unquoted(text), {(): flag})
        else:
            document.put(key, _Reader(flag).read(text, (key,)), {(): flag})
    return document


def _unquoted(text: str) -> str:
    """Text as typed, unless quotes enclose it all."""
    if re.fullmatch(r"""(['"]).*\1""", text):
        with suppress(yaml.YAMLError, TooLarge):
            if (node := parse_tree(text)) and isinstance(node.value, str):
                return node.value
    return text


def _tidy(rows: list[str], known: Collection[str]) -> str:
    """Forgive titles, tabs and pasted spaces, which YAML does not. Lines keep their numbers."""
    titles = 0
    for number, row in enumerate(rows):
        if titles == MAX_TITLES:
            break
        first = re.match(r"\s*(\w+)", row)
        if first and not re.search(r"[:=]", row) and not get_close_matches(first[1], known, 1, 0.8):
            rows[number], titles = "", titles + 1
        elif row.strip() and not row.lstrip().startswith("#"):
            break
    text = "\n".join([row.rstrip(" \t\xa0") for row in rows])
    if "\xa0" in text:
        text = re.sub(r"(?m)(?:^|(?<=[:,])) *\xa0[ \xa0]*", lambda gap: " " * len(gap[0]), text)
    if "\t" not in text:
        return text
    # Where tabs and spaces both indent, the depth is anyone's guess, and YAML's refusal stands.
    if not re.search(r"(?m)^\t* +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "    " * len(tabs[0]), text)
    return re.sub(r"(?<=\S) *\t[ \t]*", " ", text)


@dataclass
class _Reader:
    source: str
    numbered: bool = False
    places: dict[Keys, str] = field(default_factory=dict)

    def read(self, text: str, keys: Keys = ()) -> Any:
        collecting = gc.isenabled()
        gc.disable()  # a tree has no cycles, and looking for them would double the time
        try:
            return self._read(text, keys)
        finally:
            if collecting:
                gc.enable()

    def _read(self, text: str, keys: Keys) -> Any:
        try:
            node = parse_tree(text, len(keys))
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            cure = "check the colons, brackets, quotes and indentation here and just above"
            if mark and text[mark.index : mark.index + 1] == "\t":
                cure = "indent with spaces only"
            fault = f"not YAML ({' '.join(filter(None, [error.context, error.problem]))})"
            raise StudyError(f"{self._at(mark.line if mark else 0)}: {fault}; {cure}") from None
        except yaml.reader.ReaderError as error:
            place = self._at(text.count("\n", 0, error.position))
            raise StudyError(f"{place}: it holds a control character; delete that") from None
        except TooLarge as error:
            raise StudyError(f"{self._at(error.line)}: {error}") from None
        return None if node is None else self._value(node, keys)

    def _value(self, node: Node, keys: Keys) -> Any:
        if len(keys) > MAX_DEPTH:
            raise self._fault(node, TOO_MANY_ALIASES)  # parse_tree refuses any other cause
        if node.tag and node.tag != "!" and node.tag not in _PLAIN_TAGS:
            raise self._fault(node, f"the tag {shown(node.tag)} is not allowed; write plain values")
        if isinstance(node.value, tuple):
            self.places.setdefault(keys, self._at(node.line))
            return self._mapping(node, keys)
        if isinstance(node.value, list):
            self.places.setdefault(keys, self._at(node.line))
            items = []
            for i, item in enumerate(node.value):
                if item.line != node.line:  # otherwise the list's own place serves
                    self.places[(*keys, i)] = self._at(item.line)
                items.append(self._value(item, (*keys, i)))
            return items
        if UNREADABLE in node.value:
            raise self._fault(node, f"{shown(node.value)} is not Unicode; save the file as UTF-8")
        if node.quoted or node.tag == f"{_TAG}str":
            return node.value
        return _scalar(node.value, as_text=len(keys) == 1 and keys[0] in TEXT_KEYS)

    def _mapping(self, node: Node, keys: Keys) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in zip(node.value[::2], node.value[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self._fault(key, "a key must be a word; check the brackets")
            if key.value in values:
                raise self._fault(key, f"the key {shown(key.value)} is repeated; keep one")
            self.places[(*keys, key.value)] = self._at(key.line)
            values[key.value] = self._value(value, (*keys, key.value))
        # YAML's merge key: the mapping's own keys win, and then those of the earlier source.
        merged = values.pop("<<", [])
        for source in merged if isinstance(merged, list) else [merged]:
            if not isinstance(source, dict):
                raise self._fault(node, "<< takes a mapping; give the alias of one")
            values |= {key: value for key, value in source.items() if key not in values}
        return values

    def _at(self, line: int) -> str:
        return f"{self.source}, line {line + 1}" if self.numbered else self.source

    def _fault(self, node: Node, text: str) -> StudyError:
        return StudyError(f"{self._at(node.line)}: {text}")


@lru_cache(maxsize=1024)
def _scalar(text: str, *, as_text: bool) -> Any:
    if text.lower() in _NULLS:
        return None
    if as_text:
        return text
    if len(text) < 100 and _NUMBER.fullmatch(text):
        digits = text.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    return _BOOLEANS.get(text.lower(), text)
