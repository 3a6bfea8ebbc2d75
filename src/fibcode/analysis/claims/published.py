"""The values printed in the paper, with the rounding that their digits imply."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

import yaml

from fibcode.errors import InputError


class Quoted(NamedTuple):
    """A number as printed. It stands for anything within `rounding` of `value`."""

    text: str
    value: float
    rounding: float

    @classmethod
    def parse(cls, text: str) -> "Quoted":
        """
        >>> Quoted.parse("0.50")
        Quoted(text='0.50', value=0.5, rounding=0.005)
        """
        number = Decimal(text)
        return cls(text, float(number), float(Decimal("0.5").scaleb(int(number.as_tuple()[2]))))


Published = Mapping[str, Quoted]


def load_published(path: Path | str) -> dict[str, Quoted]:
    """Read a YAML mapping of names to numbers."""
    # The base loader leaves every scalar as text, so trailing zeros survive.
    entries = yaml.load(Path(path).read_text(encoding="utf-8"), yaml.BaseLoader)
    if not isinstance(entries, dict):
        raise InputError(f"{path} must map names to numbers")
    published = {}
    for name, text in entries.items():
        try:
            published[name] = Quoted.parse(text)
        except (InvalidOperation, TypeError, ValueError) as error:
            raise InputError(f"{path}: {name} must be a number, not {text!r}") from error
    return published
