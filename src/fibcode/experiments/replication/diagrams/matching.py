"""Figures 4 to 7: the matching graph, and how a matching on it tests a bit."""

from pathlib import Path

import numpy as np

from fibcode.codes.bits import Site
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.pairing.graph import MatchingGraph
from fibcode.decoders.pairing.plan import Plan
from fibcode.experiments.replication.diagrams import SIZE
from fibcode.experiments.replication.diagrams.graph import (
    DEGENERATE,
    EDGE,
    TRIANGLE,
    VERTEX,
    draw_edges,
    draw_graph,
    draw_matching,
    faces,
    translated,
    triangle,
    verdict,
)
from fibcode.experiments.replication.diagrams.sheet import (
    RING,
    Diagram,
    Drawn,
    Mark,
    Stroke,
    ones_at,
)
from fibcode.figures.lattice import CROSS, SQUARE, outline
from fibcode.figures.style import INK, PAGE, VERMILION
from fibcode.noise import bernoulli

HORIZONTAL, VERTICAL = 0, 1
"""The probes, in the graph's order."""

BAND_SEED = 1
"""Fig. 7's sample."""

_SPECIAL = Stroke("special edge", VERMILION, 1.9)
_LINE = Stroke("line of a probe", INK, 0.8, 2.4, (0, (4, 2)))
_TESTED = Mark("tested bit", RING, INK, 5)

# Example errors, as bits of the base symmetry's lattice.
_LONG_STRING = ((9, 11), (9, 9), (8, 8), (7, 9), (6, 10), (5, 10))
_OVER_THE_SIDE = ((1, 31), (0, 0), (1, 1), (2, 2))
_OVER_THE_TOP = ((15, 17), (0, 16), (1, 16))
_INSIDE = ((4, 7), (4, 8))


def whole_graph(*, symmetry: Path) -> Drawn:
    """Figure 4: the decoder's own graph."""
    graph, diagram = Plan.load(symmetry).graph, Diagram(PAGE, 3.9)
    sheet = diagram.sheet(graph.shape, overhang=0.6)
    sheet.marks(VERTEX._replace(shape=outline(SQUARE, 0.42), colour=INK), faces(graph))
    inner = [edge for edge in graph.edges if not edge.crossings]
    for stroke, causes in ((EDGE, 1), (DEGENERATE._replace(width=3), 2)):
        edges = [edge for edge in inner if len(edge.causes) == causes]
        draw_edges(sheet, graph, stroke._replace(colour=INK), edges)
    draw_edges(sheet, graph, _SPECIAL, [edge for edge in graph.edges if edge.crossings])
    sheet.marks(TRIANGLE, triangle(graph))
    return diagram.finish(5)


def strings(*, symmetry: Path) -> Drawn:
    """Figure 5: each way in which one bit can meet the symmetry, and a longer string."""
    graph = Plan.load(symmetry).graph
    diagram = Diagram(PAGE, 2.9, "abcg;defg", width_ratios=(1, 1, 1, 2.55))
    below, left, own, right = (-1, 0), (0, -1), (0, 0), (0, 1)
    kinds = {
        "Horizontal": {left, right},
        "Rising": {below, right},
        "Falling": {left, below},
        "Vertical": {below, own},
        "Degenerate": {own, right},
        "Four defects": {below, left, own, right},
    }
    for panel, (title, defects) in zip("abcdef", kinds.items(), strict=True):
        y, x = _bit_with(graph, defects)
        sheet = diagram.sheet(graph.shape, panel, title, corner=(y - 2, x - 2), window=(5, 5))
        error = ones_at(graph.shape, [(y, x)])
        draw_graph(sheet, graph)
        matched = draw_matching(sheet, graph, error)
        if len(matched) == 1:
            others = ones_at(graph.shape, matched[0].causes) > error
            sheet.marks(Mark("other cause", CROSS, INK, 4), others)

    sheet = diagram.sheet(graph.shape, "g", "A longer string", corner=(2, 4), window=(11, 13))
    error = ones_at(graph.shape, _LONG_STRING)
    draw_graph(sheet, graph)
    draw_matching(sheet, graph, error)
    return diagram.finish(7)


def _bit_with(graph: MatchingGraph, defects: set[Site]) -> Site:
    """The most central bit whose defects on the symmetry are at just these offsets from it."""
    vertices, taps = set(graph.vertices), FibonacciCode(SIZE).checks.taps

    def seen(y: int, x: int) -> set[Site]:
        return {(-dy, -dx) for dy, dx in taps if (y - dy, x - dx) in vertices}

    # Next to a bit with four defects, an edge's second cause would have a different syndrome.
    bits = [(y, x) for y, x in np.ndindex(graph.shape) if len(seen(y, x + 1)) < 4]
    return min(
        (bit for bit in bits if seen(*bit) == defects),
        key=lambda bit: abs(bit[0] - SIZE // 4) + abs(bit[1] - SIZE // 2),
    )


def probes(*, symmetry: Path) -> Drawn:
    """Figure 6: strings that cross the two probes' lines, on a graph moved to show both."""
    base, shift = Plan.load(symmetry).graph, (SIZE // 4, SIZE // 4)
    graph, diagram = translated(base, shift), Diagram(PAGE, 4.0)
    error = np.roll(ones_at(graph.shape, _OVER_THE_SIDE + _OVER_THE_TOP + _INSIDE), shift, (0, 1))
    sheet = diagram.sheet(graph.shape)
    draw_graph(sheet, graph)
    matched = draw_matching(sheet, graph, error)

    (y, h), (_, v) = graph.probes[HORIZONTAL], graph.probes[VERTICAL]
    top, right = np.subtract(graph.shape, 0.5)
    sheet.lines(_LINE, [((-0.5, v), (top, v)), ((y - 0.5, -0.5), (y - 0.5, right))])
    sheet.marks(_TESTED, ones_at(graph.shape, graph.probes))
    sheet.marks(TRIANGLE, triangle(base, shift))
    sheet.label(f"(a) $V = {verdict(matched, VERTICAL)}$", (y - 2, v - 2.2))
    sheet.label(f"(b) $H = {verdict(matched, HORIZONTAL)}$", (y - 2, h + 4.2))
    return diagram.finish(5)


def band(*, symmetry: Path) -> Drawn:
    """Figure 7: the vertical probe reads a bit within a band of random bits."""
    base, code = Plan.load(symmetry).graph, FibonacciCode(SIZE)
    x = SIZE // 2
    f = (SIZE // 8, x)
    graph, region = translated(base, f), triangle(base, f)
    across = np.indices(code.shape)[1] - x
    in_band = abs(across) <= SIZE // 8
    error = bernoulli(np.random.default_rng(BAND_SEED), 0.5, code.shape) & in_band

    touching = ones_at(code.shape, [bit for edge in graph.edges for bit in edge.causes])

    diagram = Diagram(PAGE, 2.35, "ab")
    for flipped, (panel, state) in enumerate([("a", "intact"), ("b", "flipped")]):
        error[f] = flipped
        seen = code.syndrome(error) & faces(graph)
        sheet = diagram.sheet(code.shape, panel, f"Bit $f$ {state}")
        matched = draw_matching(sheet, graph, error & touching)
        sheet.marks(Mark("flipped bit off the symmetry", CROSS, "#E9B48C", 4), error > touching)
        sheet.lines(_LINE, [((-0.5, x), (code.shape[0] - 0.5, x))])
        sheet.marks(_TESTED._replace(name="tested bit $f$"), ones_at(code.shape, [f]))
        sheet.marks(Mark("band of errors", None, "#B0B0B0", 0.6, "/////"), in_band)
        sheet.marks(TRIANGLE, region)
        sheet.marks(Mark("overlap of the two", None, "#BDBDBD", 0.4), region & in_band)
        sides = f"{seen[across < 0].sum()} + {seen[across > 0].sum()} defects"
        result = f"{sides}, $V(f) = {verdict(matched, VERTICAL)}$"
        sheet.axes.set_title(result, loc="right", pad=3, y=1)
    return diagram.finish(5)
