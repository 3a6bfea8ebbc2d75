"""The order in which a circuit's CNOTs read the checks of a CSS code."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fibcode.codes.css import CSSCode
from fibcode.codes.quantum import TwoPolynomialCode
from fibcode.errors import InputError

MAX_LAYERS = 128

Qubits = NDArray[np.int64]
Order = str | Sequence[int] | None
"""The terms of f and then g, numbered from 0, in the order in which a Z check reads them."""


class GateSchedule(NamedTuple):
    """For each layer and each check, the qubit that the check reads then, or -1 for none."""

    x: Qubits
    z: Qubits


def schedule_of(code: CSSCode, order: Order = None) -> GateSchedule:
    """Both kinds of check at once on a two-polynomial code. Otherwise, one kind after the other.

    >>> from fibcode import CubicCode
    >>> x, z = schedule_of(CubicCode(4))
    >>> x.shape, bool((x >= 0).all() and (z >= 0).all())
    ((8, 64), True)
    """
    if isinstance(code, TwoPolynomialCode):
        return _interleaved(code, order)
    if order is not None:
        raise InputError("only a two-polynomial code has an order of terms")
    x, z = _edge_colouring(code.hx), _edge_colouring(code.hz)
    return GateSchedule(
        np.pad(x, [(len(z), 0), (0, 0)], constant_values=-1),
        np.pad(z, [(0, len(x)), (0, 0)], constant_values=-1),
    )


def orders_of(code: TwoPolynomialCode) -> Iterator[str]:
    """An order for each set of errors that a faulty ancilla can spread to the data.

    Swapping the first two terms, or the last two, spreads the same ones. So does the reverse order.

    >>> from fibcode import CubicCode
    >>> orders = list(orders_of(CubicCode(4)))
    >>> len(orders), orders[0]
    (144, '0 1 4 5 6 7 2 3')
    """
    seen = set()
    for outer, inner in _halved_and_whole(code):
        for ends in permutations(outer):
            for middle in permutations(inner):
                order = [*ends[: len(outer) // 2], *middle, *ends[len(outer) // 2 :]]
                cuts = range(2, len(order) - 1)
                hooks = frozenset(
                    frozenset(map(frozenset, (order[:cut], order[cut:]))) for cut in cuts
                )
                if hooks not in seen:
                    seen.add(hooks)
                    yield " ".join(map(str, order))


def _halved_and_whole(code: TwoPolynomialCode) -> list[tuple[range, range]]:
    """The terms of the polynomial that may be halved, and those of the other."""
    f, g = map(len, code.term_shifts())
    both = [(range(f), range(f, f + g)), (range(f, f + g), range(f))]
    return [(outer, inner) for outer, inner in both if len(outer) % 2 <= len(inner) % 2]


def _interleaved(code: TwoPolynomialCode, order: Order) -> GateSchedule:
    """Z checks read half of one polynomial, all of the other, and the rest of the first.

    X checks take the terms in reverse. Two checks then meet both of the qubits that they share in
    the same order, and so commute, and each basis is the other's mirror image. If neither
    polynomial has an even number of terms, each kind of check waits for one layer.
    """
    sites, shifts = code.n // 2, code.term_shifts()
    terms = [(qubit, shift) for qubit in (0, 1) for shift in shifts[qubit]]
    terms = [terms[one] for one in _checked_order(code, order)]
    wait = [np.full(sites, -1)] * (len(shifts[0]) * len(shifts[1]) % 2)
    x = [(1 - qubit) * sites + np.argsort(shift) for qubit, shift in reversed(terms)]
    z = [qubit * sites + shift for qubit, shift in terms]
    return GateSchedule(np.array([*x, *wait]), np.array([*wait, *z]))


def _checked_order(code: TwoPolynomialCode, order: Order) -> list[int]:
    usual = code.gate_order or next(orders_of(code))
    words = re.findall(r"[^\s,()\[\]]+", usual if order is None else str(order))
    for outer, inner in _halved_and_whole(code):
        half, names = len(outer) // 2, set(map(str, inner))
        is_whole = sorted(words) == sorted(map(str, [*outer, *inner]))
        if is_whole and set(words[half : half + len(inner)]) == names:
            return list(map(int, words))
    raise InputError(
        "order must name half the terms of one polynomial, all of the other, and then the rest, "
        f"as in {usual!r}; got {order!r}"
    )


def _edge_colouring(checks: sparse.csr_matrix) -> Qubits:
    """As few layers as the heaviest row or column has ones, by König's alternating paths."""
    layers = int(max(checks.getnnz(axis=0).max(), checks.getnnz(axis=1).max()))
    if layers > MAX_LAYERS:
        raise InputError(f"these checks need {layers:,} layers of gates; the limit is {MAX_LAYERS}")
    qubit_of = [[-1] * layers for _ in range(checks.shape[0])]
    check_of = [[-1] * layers for _ in range(checks.shape[1])]
    for check, qubit in zip(*(axis.tolist() for axis in checks.nonzero()), strict=True):
        a, b = qubit_of[check].index(-1), check_of[qubit].index(-1)
        # Swap layers a and b along the path from this qubit, which frees its layer a.
        node, sides, layer = qubit, (check_of, qubit_of), a
        while node >= 0:
            slots = sides[0][node]
            node, sides, layer = slots[layer], sides[::-1], a + b - layer
            slots[a], slots[b] = slots[b], slots[a]
        qubit_of[check][a], check_of[qubit][a] = qubit, check
    return np.array(qubit_of, np.int64).reshape(len(qubit_of), layers).T
