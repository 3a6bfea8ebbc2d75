"""Polynomials over GF(2), as the offsets of the bits that a check adds up."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from fibcode.errors import InputError

Offset = tuple[int, ...]
"""The exponents of a term, in the order of an array's axes: `(y, x)`, or `(z, y, x)`."""

MAX_TERMS = 32
_LONGEST = 1000
_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−·×", "0123456789--**")
_FACTOR = re.compile(r"([a-z])\s*(?:(?:\^|\*\*)\s*(-?\d{1,6}|\(-?\d{1,6}\)|\{-?\d{1,6}\}))?\s*")


def parse(text: object, variables: str = "xy") -> list[Offset]:
    """The terms of a polynomial. Equal terms cancel in pairs. Nothing is ever evaluated.

    >>> parse("1 + x^2 y + x**-1 + y + y"), parse("1 + x²z", "xyz")
    ([(0, 0), (1, 2), (0, -1)], [(0, 0, 0), (1, 0, 2)])
    """
    example = "as in '1 + x + x^2 y'"
    if not isinstance(text, str) or len(text) > _LONGEST:
        raise InputError(f"a check must be text of at most {_LONGEST} characters, {example}")
    plain = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text).translate(_PLAIN).lower()
    terms = []
    for term in map(str.strip, plain.split("+")):
        exponents, rest = dict.fromkeys(variables, 0), "" if term == "1" else term
        while (found := _FACTOR.match(rest)) and found[1] in exponents:
            exponents[found[1]] += int((found[2] or "1").strip("(){}"))
            rest = re.sub(r"^\*\s*(?=[a-z])", "", rest[found.end() :])
        if rest or not term:
            fault = f"cannot read the term {term[:40]!r}" if term else "a term is missing"
            raise InputError(
                f"{fault} in the check; add up 1 and products of powers of "
                f"{' and '.join(variables)}, {example}"
            )
        terms.append(tuple(exponents.values())[::-1])
    if len(terms := odd(terms)) > MAX_TERMS:
        raise InputError(f"the check has {len(terms)} terms, above the limit of {MAX_TERMS}")
    return terms


def odd(terms: Iterable[Offset]) -> list[Offset]:
    """The terms that occur an odd number of times."""
    return [term for term, count in Counter(terms).items() if count % 2]


def circulant(terms: Sequence[Offset], shape: tuple[int, ...]) -> sparse.csr_matrix:
    """The matrix whose row at each site of a torus sums the bits at these offsets from it.

    >>> circulant([(0,), (1,)], (3,)).toarray().tolist()
    [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    """
    index = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    distinct = odd(tuple(np.mod(term, shape).tolist()) for term in terms)
    moved = [np.roll(index, np.negative(term), range(len(shape))).ravel() for term in distinct]
    columns = np.sort(np.array(moved, np.int32).reshape(-1, index.size).T, axis=1).ravel()
    starts = len(distinct) * np.arange(index.size + 1)
    return sparse.csr_matrix((np.ones(len(columns), np.uint8), columns, starts), (index.size,) * 2)
