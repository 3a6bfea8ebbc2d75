"""Reads polynomials over GF(2), as the offsets of the bits that a check adds up."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from operator import add

from fibcode.errors import InputError

Offset = tuple[int, ...]
"""The exponents of a term, in the order of an array's axes: `(y, x)`, or `(z, y, x)`."""

MAX_TERMS = 32
_MAX_CHARACTERS = 1000
_MAX_DEPTH = 20
_MAX_TERMS_WHILE_EXPANDING = 256
_MAX_EXPONENT = 10**9
_EXAMPLE = "as in '1 + x + x^2 y'"

_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−·×⋅{}[]\u0304\u0305", "0123456789--***()()¯¯", "$")
_LATEX = {
    r"\\(?:bar|overline)": "~",
    r"\\(?:cdot|times)": "*",
    r"\\(?:left|right|[,;:! ])": " ",
}
_POWER = re.compile(r"(?:\^|\*\*)\s*(-?\d{1,6}(?!\d)|\(\s*-?\d{1,6}\s*\))")
_CONSTANT = re.compile(r"[01](?![\d.])")


def parse(text: object, variables: str = "xy") -> list[Offset]:
    r"""The terms of a polynomial. Equal terms cancel in pairs. Nothing is ever evaluated.

    Brackets are multiplied out, and a bar inverts the variables beneath it.

    >>> parse("1 + x^2 y + x**-1 + y + y"), parse("1 + x²z", "xyz")
    ([(0, 0), (1, 2), (0, -1)], [(0, 0, 0), (1, 0, 2)])
    >>> parse(r"(1 + \bar{x})^2 y")
    [(1, 0), (1, -2)]
    """
    parser = _PolynomialParser(_plain(text), variables)
    terms = parser.sum()
    if parser.rest:
        raise parser.unreadable()
    if len(terms) > MAX_TERMS:
        raise InputError(f"the check has {len(terms)} terms, above the limit of {MAX_TERMS}")
    return terms


def variables_in(*texts: object) -> str:
    """Those of x, y and z that some polynomials name.

    >>> variables_in("1 + x", "1 + z^2")
    'xz'
    """
    letters = "".join(map(_plain, texts))
    return "".join(variable for variable in "xyz" if variable in letters)


def odd(terms: Iterable[Offset]) -> list[Offset]:
    """The terms that occur an odd number of times."""
    return [term for term, count in Counter(terms).items() if count % 2]


def inverted(terms: Iterable[Offset]) -> list[Offset]:
    """The polynomial under a bar, in which each variable is replaced by its inverse."""
    return [tuple(-exponent for exponent in term) for term in terms]


def _plain(text: object) -> str:
    """Unicode and LaTeX in one notation, in which a bar is `~` before or `¯` after."""
    if not isinstance(text, str) or len(text) > _MAX_CHARACTERS:
        raise InputError(
            f"a check must be text of at most {_MAX_CHARACTERS} characters, {_EXAMPLE}"
        )
    text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0> ", text)
    # Text copied from a PDF has mathematical italics, and one character for a y with a bar.
    text = unicodedata.normalize("NFKD", text.translate(_PLAIN)).translate(_PLAIN)
    for command, sign in _LATEX.items():
        text = re.sub(command, sign, text)
    return text.replace(" ¯", "¯").lower().strip()


class _PolynomialParser:
    """Reads a sum of products of powers by recursive descent, and expands it."""

    def __init__(self, text: str, variables: str) -> None:
        self.rest = self._term = text
        self._axes, self._depth = variables[::-1], 0
        self._one = [(0,) * len(variables)]

    def sum(self) -> list[Offset]:
        terms = self._product()
        while self._takes("+"):
            terms += self._product()
        return odd(terms)

    def unreadable(self) -> InputError:
        term = self._term.partition("+")[0].strip()
        fault = f"cannot read the term {term[:40]!r}" if term else "a term is missing"
        return InputError(
            f"{fault} in the check; add up 1 and products of powers of "
            f"{' and '.join(self._axes[::-1])}, {_EXAMPLE}"
        )

    def _product(self) -> list[Offset]:
        self._term = self.rest
        if constant := _CONSTANT.match(self.rest):
            self._takes(constant[0])
            return self._one * int(constant[0])
        terms = self._power()
        while self._takes("*") or self.rest[:1] not in ("", "+", ")"):
            terms = _times(terms, self._power())
        return terms

    def _power(self) -> list[Offset]:
        base = self._factor()
        if not (power := _POWER.match(self.rest)):
            return base
        self._takes(power[0])
        if (exponent := int(power[1].strip("()"))) < 0:
            if len(base) != 1:
                raise InputError("a sum has no negative power; for a bar, write \\bar{1 + x}")
            base = inverted(base)
        terms = self._one
        for digit in f"{abs(exponent):b}":
            terms = _times(_times(terms, terms), base if digit == "1" else self._one)
        return terms

    def _factor(self) -> list[Offset]:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise InputError(f"the check's brackets and bars go more than {_MAX_DEPTH} deep")
        if self._takes("~"):
            terms = inverted(self._factor())
        elif self._takes("("):
            terms = self.sum()
            if not self.rest:
                raise InputError("a bracket in the check is never closed")
            self._takes(")")
        elif variable := next(filter(self._takes, self._axes), None):
            terms = [tuple(int(axis == variable) for axis in self._axes)]
        else:
            raise self.unreadable()
        self._depth -= 1
        return inverted(terms) if self._takes("¯") else terms

    def _takes(self, token: str) -> bool:
        """Whether the text goes on with `token`, which is then read."""
        if found := self.rest.startswith(token):
            self.rest = self.rest[len(token) :].lstrip()
        return found


def _times(left: list[Offset], right: list[Offset]) -> list[Offset]:
    if max(len(left), len(right)) > _MAX_TERMS_WHILE_EXPANDING:
        raise InputError(f"the check expands to far more than the limit of {MAX_TERMS} terms")
    terms = odd(tuple(map(add, a, b)) for a in left for b in right)
    if any(abs(exponent) > _MAX_EXPONENT for term in terms for exponent in term):
        raise InputError(f"an exponent in the check is above the limit of {_MAX_EXPONENT:,}")
    return terms
