"""The matching graph of a symmetry (Section III-A, Fig. 4)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from fibcode.codes.base import SymmetricCode, Symmetry
from fibcode.codes.bits import Site

FourDefects = Literal["clique", "strings"]


class Edge(NamedTuple):
    """A pair of defects that one flipped bit can cause."""

    u: int
    v: int
    crossings: int
    """Bit `i` is set if the edge crosses the line of probe `i`: it is a special edge.
    All the special edges of a probe have the same `u`."""
    causes: tuple[Site, ...]
    """The bits that can cause it. Two make it degenerate (Fig. 5e)."""
    strings: tuple[Site, ...]
    """The bits assigned to this edge. The edges assigned to an error's bits pair up its defects."""


@dataclass(frozen=True)
class MatchingGraph:
    shape: Site
    vertices: tuple[Site, ...]
    """The faces of the symmetry."""
    edges: tuple[Edge, ...]
    probes: tuple[Site, ...]
    """The bit that each probe tests."""


def matching_graph(code: SymmetricCode, four_defects: FourDefects = "clique") -> MatchingGraph:
    """The graph of the code's symmetry.

    A bit with four defects (Fig. 5f) joins all six pairs of them, or only its two "strings".

    >>> from fibcode import FibonacciCode
    >>> len(matching_graph(FibonacciCode(32)).vertices)
    128
    """
    return symmetry_graph(code.symmetry(), code.checks.taps, four_defects)


def symmetry_graph(
    symmetry: Symmetry, taps: tuple[Site, ...], four_defects: FourDefects = "clique"
) -> MatchingGraph:
    """The graph of any symmetry of the checks that have these taps."""
    rows, columns = symmetry.faces.shape
    vertices = tuple((y, x) for y, x in np.argwhere(symmetry.faces).tolist())
    probes = tuple(symmetry.probes.values())
    probe_of = {site: probe for probe, site in enumerate(probes)}

    defects_of: dict[Site, list[int]] = defaultdict(list)
    for dy, dx in taps:
        for vertex, (y, x) in enumerate(vertices):
            defects_of[(y + dy) % rows, (x + dx) % columns].append(vertex)

    # The crossings are part of an edge's identity: at L = 4, both ways round the torus join the
    # same two vertices.
    causes: dict[tuple[int, int, int], list[Site]] = defaultdict(list)
    strings: dict[tuple[int, int, int], list[Site]] = defaultdict(list)
    for bit, touched in sorted(defects_of.items()):
        defects = [vertex for vertex, times in Counter(touched).items() if times % 2]
        if len(defects) % 2:
            raise ValueError(f"not a symmetry: bit {bit} causes an odd number of its defects")
        own_strings = list(zip(defects[::2], defects[1::2], strict=True))
        tested_by = 1 << probe_of[bit] if bit in probe_of else 0
        for pair in combinations(defects, 2) if four_defects == "clique" else own_strings:
            # A probe's line parts the first defect of its bit from the others.
            crossings = tested_by if defects[0] in pair else 0
            key = (*pair, crossings) if crossings else (min(pair), max(pair), 0)
            causes[key].append(bit)
            if pair in own_strings:
                strings[key].append(bit)

    edges = tuple(Edge(*key, tuple(bits), tuple(strings[key])) for key, bits in causes.items())
    return MatchingGraph((rows, columns), vertices, edges, probes)
