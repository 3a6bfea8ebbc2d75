"""Draws a matching graph, and the matching of an error's defects on it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pymatching

from fibcode.codes.bits import Bits, Site
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.pairing.graph import Edge, MatchingGraph
from fibcode.decoders.pairing.weights import edge_weights
from fibcode.experiments.replication.diagrams.sheet import (
    DEFECTS,
    ERRORS,
    Mark,
    Sheet,
    Stroke,
    ones_at,
)
from fibcode.figures.lattice import SQUARE, outline
from fibcode.figures.style import GREEN, LIGHT

P = 0.1
"""The error rate that sets the weights of the matchings shown."""

VERTEX = Mark("vertex", outline(SQUARE, 0.34), "#9C9C9C", 2.2)
EDGE = Stroke("edge", "#9C9C9C", 0.6)
DEGENERATE = Stroke("edge with two causes", "#9C9C9C", 1.9)
MATCHED = Stroke("matched edge", GREEN, 1.9, 2.5)
TRIANGLE = Mark("triangle of the symmetry", None, LIGHT, 0.3)


def translated(graph: MatchingGraph, shift: Site) -> MatchingGraph:
    """The graph of the symmetry moved by `shift`."""

    def move(sites: Iterable[Site]) -> tuple[Site, ...]:
        rows, columns = graph.shape
        return tuple(((y + shift[0]) % rows, (x + shift[1]) % columns) for y, x in sites)

    edges = tuple(e._replace(causes=move(e.causes), strings=move(e.strings)) for e in graph.edges)
    return replace(graph, vertices=move(graph.vertices), edges=edges, probes=move(graph.probes))


def faces(graph: MatchingGraph) -> Bits:
    return ones_at(graph.shape, graph.vertices)


def triangle(graph: MatchingGraph, shift: Site = (0, 0)) -> Bits:
    """The faces that the base symmetry spans in each row, moved by `shift`."""
    inside = faces(graph)
    after_first = np.maximum.accumulate(inside, axis=1)
    before_last = np.maximum.accumulate(inside[:, ::-1], axis=1)[:, ::-1]
    return np.roll(after_first & before_last, shift, (0, 1))


def lightest_matching(graph: MatchingGraph, syndrome: Bits) -> list[Edge]:
    """The edges of a least-weight matching. The engines give only its probes, not its edges."""
    matching = pymatching.Matching()
    for number, (edge, weight) in enumerate(zip(graph.edges, edge_weights(graph, P), strict=True)):
        matching.add_edge(edge.u, edge.v, number, weight)
    used = matching.decode(syndrome[tuple(np.transpose(graph.vertices))])
    return [graph.edges[number] for number in np.flatnonzero(used)]


def verdict(matched: Iterable[Edge], probe: int) -> int:
    """The parity of the matched edges that cross the probe's line."""
    return sum(edge.crossings >> probe & 1 for edge in matched) % 2


def draw_edges(sheet: Sheet, graph: MatchingGraph, stroke: Stroke, edges: Iterable[Edge]) -> None:
    pairs = [(graph.vertices[edge.u], graph.vertices[edge.v]) for edge in edges]
    sheet.edges(stroke, pairs, over=faces(graph))


def draw_graph(sheet: Sheet, graph: MatchingGraph) -> None:
    """The whole graph in grey, as the backdrop to a matching."""
    sheet.marks(VERTEX, faces(graph))
    draw_edges(sheet, graph, EDGE, [edge for edge in graph.edges if len(edge.causes) == 1])
    draw_edges(sheet, graph, DEGENERATE, [edge for edge in graph.edges if len(edge.causes) > 1])


def draw_matching(sheet: Sheet, graph: MatchingGraph, error: Bits) -> list[Edge]:
    """Draw an error, its defects on the symmetry and their matching; return the matched edges."""
    syndrome = FibonacciCode(graph.shape[1]).syndrome(error)
    matched = lightest_matching(graph, syndrome)
    sheet.marks(ERRORS, error)
    sheet.marks(DEFECTS, syndrome & faces(graph))
    draw_edges(sheet, graph, MATCHED, matched)
    return matched
