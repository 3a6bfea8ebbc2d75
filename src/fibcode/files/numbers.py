"""Numbers as people spell them."""

import re
from contextlib import suppress
from decimal import Decimal
from math import isfinite
from typing import Any

from fibcode.errors import InputError
from fibcode.files.text import shown

NUMBER = r"[-+]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)([eE][-+]?[0-9]{1,3})?"


def real(value: Any) -> float:
    """A finite number, from a number or from text.

    >>> real("1e-3"), real(" 0.10 ")
    (0.001, 0.1)
    """
    return float(_exact(value))


def whole(value: Any) -> int:
    """A whole number, from a number or from text.

    >>> whole("1e7"), whole("10_000"), whole(8.0), whole("010")
    (10000000, 10000, 8, 10)
    """
    number = _exact(value)
    if number != int(number):
        raise InputError(f"{shown(value)} is not a whole number; round it")
    return int(number)


def _exact(value: Any) -> Decimal:
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    with suppress(ArithmeticError):
        if re.fullmatch(NUMBER, text) and isfinite(number := Decimal(text.replace("_", ""))):
            return number
    if re.search(r"\d,\d", text):
        cure = "write 0.5 for a decimal comma, 1000 for 1,000, and a space after a comma in a list"
    elif text.endswith("%"):
        cure = "write a fraction, such as 0.1 for 10%"
    elif re.search(r"\d\s+\d", text):
        cure = "leave out the spaces, or put commas between several"
    else:
        cure = "write a finite one, such as 8, 0.25 or 1e4"
    raise InputError(f"{shown(value)} is not a number; {cure}")
