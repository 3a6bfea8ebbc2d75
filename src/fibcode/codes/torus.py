"""Periodic lattices, which may be twisted, and the matrices of polynomials on them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from fibcode.codes.terms import Offset, odd, parse, variables_in
from fibcode.errors import InputError

_EXAMPLE = "as in 'x^12, y^6'"


@dataclass(frozen=True)
class Torus:
    """A box of sites. A step out of one side comes in at the opposite one, perhaps shifted.

    >>> Torus.from_periods("x^12, y^6").shape, Torus.from_periods("x^6 y^4, y^10").basis
    ((6, 12), ((10, 0), (4, 6)))
    """

    variables: str
    """The axes in alphabetical order. An array has them the other way round."""
    basis: tuple[Offset, ...]
    """For each axis of an array, a period that moves along it and along no later axis."""

    @classmethod
    def plain(cls, shape: Sequence[int]) -> "Torus":
        """The torus of this shape with no twist."""
        basis = tuple(map(tuple, np.diag(shape).tolist()))
        return cls("xyz"[: len(shape)], basis)

    @classmethod
    def from_periods(cls, periods: object) -> "Torus":
        """From monomials that equal 1, or equations such as `x^6 = y^4`, with commas between."""
        if isinstance(periods, list | tuple) and all(isinstance(one, str) for one in periods):
            periods = ", ".join(periods)
        if not isinstance(periods, str) or not (variables := variables_in(periods)):
            raise InputError(
                f"periods must be monomials in x, y and z that equal 1, {_EXAMPLE}, "
                f"and not {str(periods)[:40]}"
            )
        vectors = []
        for equation in re.split(r"(?<!\\)[,;]", periods):
            sides = equation.split("=") if "=" in equation else [equation, "1"]
            *others, last = (_monomial(side, variables) for side in sides)
            vectors += [_minus(one, last) for one in others]
        basis: list[Offset] = []
        for axis, variable in zip(reversed(range(len(variables))), variables, strict=True):
            # Euclid's algorithm on this exponent leaves one vector that moves along the axis.
            while len(moving := [one for one in vectors if one[axis]]) > 1:
                least = moving.pop(int(np.argmin([abs(one[axis]) for one in moving])))
                reduced = [_minus(one, least, one[axis] // least[axis]) for one in moving]
                vectors = [one for one in vectors if not one[axis]] + [least, *reduced]
            if not moving:
                raise InputError(
                    f"the periods {periods!r} do not close the lattice along {variable}; "
                    f"give an independent one for each variable, {_EXAMPLE}"
                )
            vectors.remove(period := moving[0])
            basis.insert(0, period if period[axis] > 0 else _minus(period, period, 2))
        for axis in range(1, len(basis)):
            twist = cls(variables, tuple(basis[:axis])).wrapped(basis[axis][:axis])
            basis[axis] = (*twist, *basis[axis][axis:])
        return cls(variables, tuple(basis))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(period[axis] for axis, period in enumerate(self.basis))

    @property
    def periods(self) -> str:
        """The text from which `from_periods` gives this torus."""
        powers = (zip(self.variables, one[::-1], strict=True) for one in self.basis[::-1])
        return ", ".join(" ".join(f"{x}^{power}" for x, power in one if power) for one in powers)

    def wrapped(self, place: Sequence[Any]) -> tuple[Any, ...]:
        """The site in the box that a place stands for. Its coordinates may be arrays."""
        site = list(place)
        for axis in reversed(range(len(self.basis))):
            turns = site[axis] // self.basis[axis][axis]
            for other, step in enumerate(self.basis[axis]):
                if step:
                    site[other] = site[other] - turns * step
        return tuple(site)

    def circulant(self, terms: Sequence[Offset]) -> sparse.csr_matrix:
        """The matrix whose row at each site sums the bits at these offsets from it.

        >>> Torus.plain([3]).circulant([(0,), (1,)]).toarray().tolist()
        [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
        """
        count, sites = prod(self.shape), np.indices(self.shape, sparse=True)
        distinct = odd(self.wrapped([int(step) for step in term]) for term in terms)
        columns = np.empty((count, len(distinct)), np.int32)
        for index, term in enumerate(distinct):
            moved = self.wrapped([site + step for site, step in zip(sites, term, strict=True)])
            columns[:, index] = np.ravel_multi_index(moved, self.shape).ravel()
        columns.sort(axis=1)
        ones, starts = np.ones(columns.size, np.uint8), len(distinct) * np.arange(count + 1)
        return sparse.csr_matrix((ones, columns.ravel(), starts), (count, count))


def _monomial(text: str, variables: str) -> Offset:
    try:
        (term,) = parse(text, variables)
    except ValueError:  # which an InputError is too
        raise InputError(
            f"the period {text.strip()[:40]!r} is no product of powers of x, y and z, {_EXAMPLE}"
        ) from None
    return term


def _minus(vector: Offset, other: Offset, times: int = 1) -> Offset:
    return tuple(a - times * b for a, b in zip(vector, other, strict=True))
