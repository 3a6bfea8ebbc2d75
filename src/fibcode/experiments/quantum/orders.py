"""The circuit distance of each order in which the cubic code's checks can be read."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from fibcode.codes.quantum import CubicCode
from fibcode.execution.steps.tabulate import Piece
from fibcode.noise.circuit_noise import CircuitNoise
from fibcode.noise.schedules import orders_of
from fibcode.sampling.rare.circuit_distance import lightest_logicals
from fibcode.sampling.rare.trial import stream


def search(*, seed: int, size: int, tries: int, first: int | None) -> Iterator[Piece]:
    code = CubicCode(size)

    def rows(order: str) -> Iterator[dict[str, Any]]:
        for basis in "zx":
            problem = CircuitNoise(code, 0.001, rounds=1, basis=basis, order=order)
            weight, found = lightest_logicals(problem.code, stream(seed, order, basis), tries)
            yield {"L": size, "order": order, "basis": basis, "distance": weight, "found": found}

    return (partial(rows, order) for order in islice(orders_of(code), first))
