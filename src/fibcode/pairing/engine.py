"""What a pairing engine offers, and the engines by name."""

from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.pairing.plan import Plan

Ties = Literal["no_flip", "flip", "either"]
"""What a probe returns when the lightest matchings disagree on it."""

ENGINES = {
    "elimination": "fibcode.pairing.elimination:Elimination",
    "pymatching": "fibcode.pairing.blossom:Blossom",
    "union-find": "fibcode.pairing.union_find:UnionFind",
}


class Engine(Protocol):
    """Pairs the defects on every translation of one symmetry."""

    def __init__(self, plan: Plan, weights: NDArray[np.float64], ties: Ties | None) -> None:
        """`weights` has one entry for each edge. `ties=None` asks for the engine's default."""

    def votes(self, syndromes: Bits, preimages: Bits) -> Bits:
        """For a batch of syndromes, a byte for each site whose bit `i` is probe `i`'s verdict.

        `preimages` are any errors with those syndromes. The verdicts do not depend on which.
        """
