"""Minimum-weight matching on a fixed graph, compiled to a short list of table merges.

Start from any valid matching. Every other differs from it by a set of edges that meets each vertex
an even number of times. A *tile* is a part of the graph, and its *ports* are the vertices that it
shares with the rest. Its *table* holds, for each pattern of parities at the ports and probe lines,
the least cost of a change inside it. Two tables merge into the table of the joint tile by adds and
mins alone, and the table of the whole graph answers the probes.

The graph is a fractal, so most tiles are translates of one another. Each distinct tile is one step
of the program, evaluated once at every position of the lattice. docs/probe-decoder.md draws it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from fibcode.codes.bits import Site
from fibcode.decoders.pairing.graph import Edge, MatchingGraph

_FEW_PORTS = 4
"""A table doubles with each port. A triangle of the Fibonacci code's symmetry has this many."""

_CUTS: dict[tuple[Site, ...], list[Site]] = {
    ((-1, 0), (0, -1)): [(-1, 0), (0, -1)],
    ((0, -1), (0, 0)): [(0, 0)],
    ((0, 0), (0, 1)): [(0, 1)],
}
"""Where two tiles touch through a bit, they are cut apart at its lowest, leftmost defect, unless
its defects lie at these offsets. Any cuts give the same matching. These, found by a search, give
the Fibonacci code the fewest kinds of tile."""


class Leaf(NamedTuple):
    """The table of one edge: the cost of leaving it as it is, and of toggling it."""

    weight: int
    """An index into the list of distinct weights."""
    strings: tuple[Site, ...]
    """The edge is in the starting matching if these bits of the error have odd parity."""


class Merge(NamedTuple):
    """`table[k] = min(left[i] + right[j] for i, j in terms[k])`, with `right` read at `offset`."""

    left: int
    right: int
    offset: Site
    terms: tuple[tuple[tuple[int, int], ...], ...]
    rebase: bool
    """Whether to subtract entry 0 from the table, which keeps the numbers small."""


@dataclass(frozen=True)
class Program:
    shape: Site
    steps: tuple[Leaf | Merge, ...]
    """Each step uses only earlier ones. The last is the table of the whole graph."""
    origin: Site
    """Where the last table belongs to the untranslated symmetry."""
    crossings: tuple[int, ...]
    """For each entry of the last table, the probes that it changes, as a bit mask."""
    probes: tuple[Site, ...]
    weight_of_edge: tuple[int, ...]
    """Edges share work only if they weigh the same: each edge's index in the list of weights."""


class _Tile(NamedTuple):
    site: Site
    step: int
    patterns: tuple[int, ...]
    """For each entry of the table, a bit mask over the probes and then the vertices."""
    ports: dict[int, int]
    """For each port, how many of its edges lie inside."""


def compile_program(graph: MatchingGraph, weight_of_edge: Sequence[int] | None = None) -> Program:
    """The program for `graph`. By default, edges with equally many causes weigh the same."""
    if weight_of_edge is None:
        weight_of_edge = [len(edge.causes) - 1 for edge in graph.edges]
    builder = _Builder(graph)
    tiles = [builder.leaf(*pair) for pair in zip(graph.edges, weight_of_edge, strict=True)]
    scales = _vertex_scales(graph)
    for scale in sorted(set(scales)):
        joints = {vertex for vertex, own in enumerate(scales) if own <= scale}
        tiles = [tile for group in _groups(tiles, joints) for tile in builder.merge(group)]
    (whole,) = builder.merge(tiles)
    return Program(
        graph.shape,
        tuple(builder.steps),
        whole.site,
        whole.patterns,
        graph.probes,
        tuple(map(int, weight_of_edge)),
    )


def _vertex_scales(graph: MatchingGraph) -> list[int]:
    """The size of the tiles that each vertex holds together.

    Squaring a polynomial over GF(2) doubles its exponents. So the pieces of size s of an
    automaton's fractal touch only through bits whose coordinates are both multiples of s.
    """
    rows, columns = graph.shape
    defects_of: dict[Site, set[int]] = defaultdict(set)
    for edge in graph.edges:
        for bit in edge.causes:
            defects_of[bit] |= {edge.u, edge.v}
    scales = [1] * len(graph.vertices)
    for (y, x), defects in defects_of.items():
        at = {
            ((vy - y + 1) % rows - 1, (vx - x + 1) % columns - 1): vertex
            for vertex in defects
            for vy, vx in [graph.vertices[vertex]]
        }
        coordinates = y | x | 1 << max(graph.shape).bit_length()
        for offset in _CUTS.get(tuple(sorted(at)), [min(at)]):
            scales[at[offset]] = max(scales[at[offset]], coordinates & -coordinates)
    return scales


def _groups(tiles: list[_Tile], joints: set[int]) -> list[list[_Tile]]:
    """The sets of tiles that are connected through `joints`."""
    at: dict[int, list[int]] = defaultdict(list)
    for index, tile in enumerate(tiles):
        for port in joints.intersection(tile.ports):
            at[port].append(index)
    groups, seen = [], set()
    for first in range(len(tiles)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for index in group:
                near = {other for port in tiles[index].ports for other in at.pop(port, ())}
                group += near - seen
                seen |= near
            groups.append([tiles[index] for index in group])
    return groups


class _Builder:
    """Merges tiles, and gives all translates of a tile the same step."""

    def __init__(self, graph: MatchingGraph) -> None:
        self.steps: dict[Leaf | Merge, int] = {}
        self._degree = Counter(vertex for edge in graph.edges for vertex in (edge.u, edge.v))
        self._first_vertex_bit = 1 << len(graph.probes)

    def leaf(self, edge: Edge, weight: int) -> _Tile:
        y, x = edge.causes[0]
        step = Leaf(int(weight), tuple((by - y, bx - x) for by, bx in edge.strings))
        toggled = edge.crossings | self._mask([edge.u, edge.v])
        return _Tile((y, x), self._number(step), (0, toggled), {edge.u: 1, edge.v: 1})

    def merge(self, tiles: list[_Tile]) -> list[_Tile]:
        """Merge greedily, by a rule that looks the same from every position.

        A group with many ports is left in pieces, which the next scale can close more cheaply.
        """
        tiles = sorted(tiles, key=lambda tile: tile[:2])
        in_pieces = len(self._ports(tiles)) > _FEW_PORTS
        while len(tiles) > 1:
            i, j = min(
                combinations(range(len(tiles)), 2),
                key=lambda pair: self._cost(tiles[pair[0]], tiles[pair[1]]),
            )
            if in_pieces and len(self._ports([tiles[i], tiles[j]])) > _FEW_PORTS:
                break
            tiles[i] = self._merge(tiles[i], tiles[j], rebase=len(tiles) == 2)
            del tiles[j]
        return tiles

    def _ports(self, tiles: list[_Tile]) -> dict[int, int]:
        inside: Counter[int] = Counter()
        for tile in tiles:
            inside.update(tile.ports)
        return {vertex: count for vertex, count in inside.items() if count < self._degree[vertex]}

    def _cost(self, a: _Tile, b: _Tile) -> tuple[int, ...]:
        shared = a.ports.keys() & b.ports.keys()
        if not shared:
            return (1,)
        closed = sum(a.ports[port] + b.ports[port] == self._degree[port] for port in shared)
        joint = len(a.ports) + len(b.ports) - len(shared)
        return 0, joint - closed - max(len(a.ports), len(b.ports)), joint

    def _merge(self, a: _Tile, b: _Tile, rebase: bool) -> _Tile:
        ports = self._ports([a, b])
        closed = self._mask(list((a.ports.keys() | b.ports.keys()) - ports.keys()))
        terms: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (i, left), (j, right) in product(enumerate(a.patterns), enumerate(b.patterns)):
            if not (left ^ right) & closed:
                terms[left ^ right].append((i, j))
        offset = (b.site[0] - a.site[0], b.site[1] - a.site[1])
        step = Merge(a.step, b.step, offset, tuple(map(tuple, terms.values())), rebase)
        return _Tile(a.site, self._number(step), tuple(terms), ports)

    def _mask(self, vertices: list[int]) -> int:
        return sum(self._first_vertex_bit << vertex for vertex in vertices)

    def _number(self, step: Leaf | Merge) -> int:
        return self.steps.setdefault(step, len(self.steps))


def largest_value(program: Program) -> int:
    """A bound on every number in the program, and on each probe's margin, if no weight exceeds 1.

    Toggling a set of edges changes a cost by at most their number. So an entry differs from entry 0
    by at most its `reach`: the fewest edges that make its pattern.
    """
    reach: list[list[int]] = []
    base: list[int] = []  # a bound on entry 0
    largest = 1
    for step in program.steps:
        if isinstance(step, Leaf):
            reach.append([0, 1])
            base.append(0)
            continue
        sums = [[reach[step.left][i] + reach[step.right][j] for i, j in row] for row in step.terms]
        inherited = base[step.left] + base[step.right]
        largest = max(largest, inherited + max(map(max, sums)))
        reach.append([min(row) for row in sums])
        base.append(0 if step.rebase else inherited + max(sums[0]))
    return max(largest, *reach[-1])
