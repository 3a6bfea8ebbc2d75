"""What a pairing engine offers, and the engines by name."""

from typing import Literal, Protocol

from fibcode.codes.bits import Bits

Ties = Literal["no_flip", "flip", "either"]
"""What a probe returns when the lightest matchings disagree on it."""

ENGINES = {
    "elimination": "fibcode.decoders.pairing.elimination:Elimination",
    "pymatching": "fibcode.decoders.pairing.blossom:Blossom",
    "union-find": "fibcode.decoders.pairing.union_find:UnionFind",
}
"""Each is built from a `Plan`, a weight for each edge, and `Ties` or None for its default."""


class Engine(Protocol):
    """Pairs the defects on every translation of one symmetry."""

    def votes(self, syndromes: Bits, preimages: Bits) -> Bits:
        """For a batch of syndromes, a byte for each site whose bit `i` is probe `i`'s verdict.

        `preimages` are any errors with those syndromes. The verdicts do not depend on which.
        """
