"""Finds a polynomial code's light checks: multiples of its polynomial with at most four terms."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from fibcode.codes.bits import Site
from fibcode.codes.solver import Solver
from fibcode.codes.torus import Torus

Check = tuple[Site, ...]

_PATCH_SCALE = 3
"""A light check is sought within this many times the height and width of the plain one."""

_MAX_PATCH_SITES = 400
_MAX_SHAPES = 8
_MAX_CHECKS_PER_BIT = 150
"""A bit's votes from more checks could overflow 16 bits."""


def families(taps: Sequence[Site], shape: Site) -> list[Check]:
    """One of each family of translates. Squaring a check's polynomial doubles its scale.

    >>> from fibcode.codes.fibonacci import TAPS
    >>> len(families(TAPS, (32, 64))), len(families([(0, 0), (0, 1), (1, 0)], (63, 63)))
    (22, 6)
    """
    found: dict[Check, None] = {}
    for power in range(max(shape).bit_length()):
        for sites in shapes(_moved_to_origin(taps)):
            check = min(views(tuple((y << power, x << power) for y, x in sites), shape))
            if len(set(check)) == len(check) <= _MAX_CHECKS_PER_BIT - sum(map(len, found)):
                found[check] = None
    return sorted(found)


def views(check: Check, shape: Site) -> list[Check]:
    """The check as each of its bits sees it on the torus, with that bit first, at (0, 0)."""
    rows, columns = shape
    return [
        tuple(sorted(((y - y0) % rows, (x - x0) % columns) for y, x in check)) for y0, x0 in check
    ]


@cache
def shapes(plain: Check) -> list[Check]:
    """The plain check, and the smallest others that are as light and are no squares.

    On a patch, some bits make a check if they cancel in every codeword. So two pairs of bits make
    one if they have the same sum.
    """
    rows, columns = _PATCH_SCALE * np.max(plain, axis=0) + 1
    if rows * columns > _MAX_PATCH_SITES:
        return [plain]
    height, width = np.max(plain, axis=0)
    inside = np.arange(rows * columns).reshape(rows, columns)[: rows - height, : columns - width]
    solver = Solver(Torus.plain((rows, columns)).circulant(plain)[inside.ravel()])
    words = solver.kernel(np.eye(solver.nullity, dtype=np.uint8))
    values = [int.from_bytes(np.packbits(column).tobytes()) for column in words.T]

    by_sum = defaultdict(list)
    for size in (1, 2):
        for bits in combinations(range(len(values)), size):
            by_sum[values[bits[0]] ^ (values[bits[1]] if bits[1:] else 0)].append(set(bits))
    found = {
        _moved_to_origin([divmod(bit, int(columns)) for bit in first ^ second])
        for equal in by_sum.values()
        for first, second in combinations(equal[:_MAX_SHAPES], 2)
    }
    light = [
        one for one in found - {plain} if 1 < len(one) <= len(plain) and np.any(np.mod(one, 2))
    ]
    light.sort(key=lambda one: (len(one), np.prod(np.max(one, axis=0) + 1), one))
    return [plain, *light][:_MAX_SHAPES]


def _moved_to_origin(sites: Sequence[Site]) -> Check:
    bottom, left = (min(steps) for steps in zip(*sites, strict=True))
    return tuple(sorted((int(y - bottom), int(x - left)) for y, x in sites))
