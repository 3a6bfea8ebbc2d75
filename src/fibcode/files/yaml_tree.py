"""Parses YAML into a tree, and stops as soon as it passes a limit."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml
from yaml.composer import ComposerError

MAX_VALUES = 200_000
"""With each alias counted as all that it stands for: a few lines can otherwise hold billions."""
MAX_ITEMS = 100_000
"""The longest list, which is as many points as a study may have."""
MAX_DEPTH = 20
TOO_MANY_ALIASES = (
    f"beyond the limits of {MAX_VALUES:,} values and {MAX_DEPTH} levels; use fewer aliases"
)

_TOO_DEEP = f"nested too deeply, beyond {MAX_DEPTH} levels; flatten it"
_SHORT = 2**13
"""Longer text goes to libyaml, which is far faster than PyYAML's parser but explains less."""
_ENDLESS_NUMBER = re.compile(r"(?<![\d_])[\d_]{1000}")


class Node(NamedTuple):
    """A value whose type is not guessed, since YAML 1.1 reads 1e7 as a word and 010 as eight."""

    line: int
    """Counted from 0."""
    tag: str | None
    value: Any
    """Text, a list of nodes, or for a mapping a tuple of nodes: key, value, key, value."""
    quoted: bool = False


class TooLarge(Exception):
    def __init__(self, line: int, text: str) -> None:
        super().__init__(text)
        self.line = line


def parse_tree(text: str, depth: int = 0) -> Node | None:
    """The one document in some text. It raises `TooLarge`, or one of PyYAML's errors.

    `depth` is the level at which the text stands in a larger document.
    """
    if control := yaml.reader.Reader.NON_PRINTABLE.search(text):
        raise yaml.reader.ReaderError("", control.start(), ord(control[0]), "unicode", "")
    fast = len(text) > _SHORT and yaml.__with_libyaml__
    parser: Any = (yaml.CBaseLoader if fast else yaml.BaseLoader)(text)
    parser.get_event()
    if isinstance(parser.get_event(), yaml.StreamEndEvent):
        return None
    try:
        node = _Composer(parser).node(parser.get_event(), depth)
    except yaml.MarkedYAMLError as error:
        if error.problem_mark and "nesting depth" in str(error.problem):  # libyaml's own limit
            raise TooLarge(error.problem_mark.line, _TOO_DEEP) from None
        raise
    parser.get_event()
    if not isinstance(event := parser.get_event(), yaml.StreamEndEvent):
        raise ComposerError(None, None, "found a second document", event.start_mark)
    return node


@dataclass
class _Composer:
    parser: Any
    written: int = 0
    aliased: int = 0
    anchors: dict[str, tuple[Node, int] | None] = field(default_factory=dict)
    """Each anchor's node and number of values, or None until it ends."""

    def node(self, event: Any, depth: int) -> Node:
        line, kind, anchor = event.start_mark.line, type(event), event.anchor
        if depth > MAX_DEPTH:
            raise TooLarge(line, _TOO_DEEP)
        if kind is yaml.AliasEvent:
            return self._alias(event)
        if anchor:
            if anchor in self.anchors:
                raise ComposerError(None, None, "found a duplicate anchor", event.start_mark)
            self.anchors[anchor] = None
        before = self.written + self.aliased
        self.written += 1
        if kind is yaml.ScalarEvent:
            node = Node(line, event.tag, event.value, bool(event.style))
            if len(event.value) > 20:
                self.written += _values_in(node)
        else:
            node = Node(line, event.tag, self._children(event, depth + 1))
        if self.written > MAX_VALUES:
            raise TooLarge(line, f"more than the limit of {MAX_VALUES:,} values; split the study")
        if anchor:
            self.anchors[anchor] = node, self.written + self.aliased - before
        return node

    def _children(self, start: Any, depth: int) -> list[Node] | tuple[Node, ...]:
        line, is_list = start.start_mark.line, isinstance(start, yaml.SequenceStartEvent)
        children: list[Node] = []
        while not isinstance(event := self.parser.get_event(), yaml.CollectionEndEvent):
            if len(children) == MAX_ITEMS:
                raise _too_long(line, "list") if is_list else _too_long(line, "mapping", 2)
            if not is_list and not len(children) % 2:
                self.written -= 1  # a key is no value
            children.append(self.node(event, depth))
        return children if is_list else tuple(children)

    def _alias(self, event: Any) -> Node:
        if event.anchor not in self.anchors:
            fault = f"found undefined alias {event.anchor[:60]!r}"
            raise ComposerError(None, None, fault, event.start_mark)
        target = self.anchors[event.anchor]
        self.aliased += target[1] if target else 0
        if not target or self.written + self.aliased > MAX_VALUES:
            raise TooLarge(event.start_mark.line, TOO_MANY_ALIASES)
        return target[0]


def _values_in(text: Node) -> int:
    """How many more values a long text counts as. With commas or semicolons it may be a list."""
    separators: int = text.value.count(",") + text.value.count(";")
    if separators >= MAX_ITEMS:
        raise _too_long(text.line, "list")
    if len(text.value) >= 1000 and _ENDLESS_NUMBER.search(text.value):
        raise TooLarge(text.line, "a number has 1,000 digits or more; shorten it")
    return max(separators, len(text.value) // 100)


def _too_long(line: int, what: str, nodes_each: int = 1) -> TooLarge:
    limit = f"the limit of {MAX_ITEMS // nodes_each:,} items"
    return TooLarge(line, f"this {what} is longer than {limit}; shorten it, or split the study")
