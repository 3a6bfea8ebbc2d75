"""Reads YAML as plain data, safely, and remembers the line of each key."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from fibcode.errors import InputError
from fibcode.files.numbers import NUMBER
from fibcode.files.text import UNREADABLE, lines, name_of, shown

MAX_BYTES = 2**20
MAX_VALUES = 200_000
"""With each alias counted as all that it stands for: a few lines can otherwise hold billions."""
MAX_DEPTH = 20

TEXT_KEYS = ("name", "results", "extends")
"""At the top of a study, their values stay as typed: 007, 1.10 and no are names."""

Keys = tuple[str | int, ...]
"""The way from the top of a document to one of its values."""

_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = {_TAG + name for name in ("map", "seq", "str", "int", "float", "bool", "null")}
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
        for key, value in other.values.items():
            within = {keys[1:]: at for keys, at in other.places.items() if keys[:1] == (key,)}
            self.put(key, value, within)

    def mistake(self, keys: Keys, text: str) -> StudyError:
        """The error for a fault at `keys`, placed at the nearest of them that was written."""
        nearest = (keys[:length] for length in range(len(keys), -1, -1))
        place = next(self.places[start] for start in nearest if start in self.places)
        names = ".".join(key for key in keys if isinstance(key, str))
        return StudyError(" ".join(": ".join(filter(None, [place, names, text])).splitlines()))


def read_document(path: Path, known: Collection[str]) -> Document:
    """The mapping in a file. The `known` keys tell a title from a key that lacks its colon."""
    try:
        text = _tidy([line for _, line in lines(path, MAX_BYTES)], known)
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
        with suppress(yaml.YAMLError):
            if isinstance(inner := yaml.safe_load(text), str):
                return inner
    return text


def _tidy(rows: list[str], known: Collection[str]) -> str:
    """Forgive titles, tabs and pasted spaces, which YAML does not. Lines keep their numbers."""
    for number, row in enumerate(rows):
        first = re.match(r"\s*(\w+)", row)
        if first and not re.search(r"[:=]", row) and not get_close_matches(first[1], known, 1, 0.8):
            rows[number] = ""
        elif row.strip() and not row.lstrip().startswith("#"):
            break
    text = re.sub(
        r"(?m)(?:^|(?<=[:,]))[ \xa0]+|[ \t\xa0]+$", lambda gap: " " * len(gap[0]), "\n".join(rows)
    )
    # Where tabs and spaces both indent, the depth is anyone's guess, and YAML's refusal stands.
    if not re.search(r"(?m)^\t* +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "    " * len(tabs[0]), text)
    return re.sub(r"(?<=\S) *\t[ \t]*", " ", text)


class _Composer(yaml.BaseLoader):
    """Guesses no types, where YAML 1.1 reads 1e7 as a word and 010 as eight."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return "?"


@dataclass
class _Reader:
    source: str
    numbered: bool = False
    places: dict[Keys, str] = field(default_factory=dict)
    count: int = 0

    def read(self, text: str, keys: Keys = ()) -> Any:
        try:
            node = yaml.compose(text, _Composer)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            cure = "check the colons, brackets, quotes and indentation here and just above"
            if "'\\t'" in str(error.problem):
                cure = "indent with spaces only"
            fault = f"not YAML ({' '.join(filter(None, [error.context, error.problem]))})"
            raise StudyError(f"{self._at(mark.line if mark else 0)}: {fault}; {cure}") from None
        except yaml.reader.ReaderError as error:
            place = self._at(text.count("\n", 0, error.position))
            raise StudyError(f"{place}: it holds a control character; delete that") from None
        except RecursionError:
            raise StudyError(f"{self.source}: nested too deeply; flatten it") from None
        return None if node is None else self._value(node, keys)

    def _value(self, node: Node, keys: Keys) -> Any:
        self.count += 1
        if self.count > MAX_VALUES or len(keys) > MAX_DEPTH:
            limits = f"{MAX_VALUES:,} values and {MAX_DEPTH} levels"
            raise self._fault(node, f"beyond the limits of {limits}; use fewer aliases")
        if node.tag != "?" and node.tag not in _PLAIN_TAGS:
            raise self._fault(node, f"the tag {shown(node.tag)} is not allowed; write plain values")
        self.places.setdefault(keys, self._at(node.start_mark.line))
        if isinstance(node, MappingNode):
            return self._mapping(node, keys)
        if isinstance(node, SequenceNode):
            return [self._value(item, (*keys, i)) for i, item in enumerate(node.value)]
        assert isinstance(node, ScalarNode)
        if UNREADABLE in node.value:
            raise self._fault(node, f"{shown(node.value)} is not Unicode; save the file as UTF-8")
        if node.style or node.tag == f"{_TAG}str":
            return node.value
        return _scalar(node.value, as_text=len(keys) == 1 and keys[0] in TEXT_KEYS)

    def _mapping(self, node: MappingNode, keys: Keys) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, ScalarNode):
                raise self._fault(key, "a key must be a word; check the brackets")
            if key.value in values:
                raise self._fault(key, f"the key {shown(key.value)} is repeated; keep one")
            self.places[(*keys, key.value)] = self._at(key.start_mark.line)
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
        return StudyError(f"{self._at(node.start_mark.line)}: {text}")


def _scalar(text: str, *, as_text: bool) -> Any:
    if text.lower() in _NULLS:
        return None
    if as_text:
        return text
    if len(text) < 100 and re.fullmatch(NUMBER, text):
        digits = text.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    return _BOOLEANS.get(text.lower(), text)
