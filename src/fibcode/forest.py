"""Disjoint sets for compiled code: each is a tree of parents, with its least member as the root."""

import numpy as np
from numpy.typing import NDArray

from fibcode.jit import inlined


@inlined
def root(parents: NDArray[np.int64], member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@inlined
def join(parents: NDArray[np.int64], member: int, other: int) -> None:
    """Unite the sets of two members. An `other` of -1 stands for none."""
    if other >= 0:
        a, b = root(parents, member), root(parents, other)
        parents[max(a, b)] = min(a, b)
