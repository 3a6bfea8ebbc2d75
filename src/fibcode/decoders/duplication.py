"""The probe decoder on a lattice of any size, by duplicating the syndrome (Section III-F)."""

from math import gcd, prod

import numpy as np
import pymatching

from fibcode.codes.base import MAX_SIZE, Code, Symmetry
from fibcode.codes.bits import Bits, Site
from fibcode.codes.fibonacci import TAPS, FibonacciCode
from fibcode.codes.irregular import IrregularCode
from fibcode.decoders.base import checked_rate
from fibcode.decoders.pairing.graph import symmetry_graph
from fibcode.decoders.pairing.weights import edge_weights, quantise, warn_of_negative_loops
from fibcode.decoders.probe import probe_masks
from fibcode.decoders.probe.iteration import IterativeDecoder, Stop
from fibcode.errors import InputError
from fibcode.pickling import RebuiltOnCopy

MAX_VERTICES = 2**17
"""The most checks in the periodic symmetry."""

MAX_READS = 2**24
"""The most checks that one iteration reads for one syndrome, over all translations."""

_TRIANGLES = [2**power for power in range(2, MAX_SIZE.bit_length())]


class DuplicationDecoder(IterativeDecoder):
    """Repeats the syndrome until copies of a fundamental symmetry tile it, and probes on those.

    >>> code = IrregularCode(12, height=5)
    >>> decoder = DuplicationDecoder(code, p=0.05)
    >>> decoder.triangle, decoder.copies
    (16, (8, 4))
    >>> error = np.zeros(code.shape, np.uint8)
    >>> error[1, 2:5] = 1
    >>> bool((decoder.decode(code.syndrome(error)).correction == error).all())
    True

    Args:
        p: The error rate that sets the weights, above 0 and below 0.5.
        triangle: The L of the fundamental symmetry: 4, 8, 16, ... A larger one needs more copies.
            The default is the first from 8 that is as wide and as tall as the lattice, or failing
            that the largest within the limits.
        stop: When to give up, as in `ProbeDecoder`.
        threads: How many threads decode a batch.
    """

    triangle: int
    copies: Site
    """How many times the syndrome is repeated upwards and sideways: the paper's J^y and J^x."""

    def __init__(
        self,
        code: Code,
        p: float,
        *,
        triangle: int | None = None,
        stop: Stop = "rise",
        threads: int = 1,
    ) -> None:
        if not isinstance(code, IrregularCode | FibonacciCode):
            raise InputError(f"duplication needs the Fibonacci code, of any size, not {code!r}")
        p = checked_rate(p)
        regular = FibonacciCode(choose_triangle(code, triangle))
        super().__init__(code, probe_masks(regular), stop, threads)
        self.triangle = regular.size
        self.copies = repeats(code.shape, regular.shape)
        self.engine = _PeriodicMatching(code.shape, regular, p)


def repeats(tile: Site, other: Site) -> Site:
    """How many of `tile`, each way, make the smallest torus that `other` tiles too."""
    return other[0] // gcd(tile[0], other[0]), other[1] // gcd(tile[1], other[1])


def choose_triangle(code: Code, wanted: int | None) -> int:
    """`wanted`, or else the default, if the duplication is within the limits."""
    if wanted is not None and wanted not in _TRIANGLES:
        raise InputError(f"triangle must be a power of two from 4 to {MAX_SIZE}, not {wanted!r}")
    largest = None
    for triangle in _TRIANGLES:
        regular = FibonacciCode(triangle)
        checks = int(regular.symmetry().faces.sum())
        vertices = checks * prod(repeats(regular.shape, code.shape))
        if vertices <= MAX_VERTICES and code.n * checks <= MAX_READS:
            largest = triangle
        if triangle >= (wanted or max(8, code.shape[1], 2 * code.shape[0])):
            break
    if largest is None or wanted not in (None, largest):
        cure = (
            f"the largest within them is triangle={largest}" if largest else "none is within them"
        )
        raise InputError(
            f"{code!r} has no workable duplication{f' with triangle={wanted}' if wanted else ''}: "
            f"the limits are {MAX_VERTICES:,} checks in the symmetry and {MAX_READS:,} in all its "
            f"translations; {cure}"
        )
    return largest


class _PeriodicMatching(RebuiltOnCopy):
    """Matching on a tiling of triangles, each of which has its own two probes.

    The duplicated syndrome is never built: a vertex reads the check that it is a copy of. Both it
    and the tiling are periodic, so few translations are distinct, and they test each bit once.
    """

    def __init__(self, shape: Site, regular: FibonacciCode, p: float) -> None:
        one, tiles = regular.symmetry(), repeats(regular.shape, shape)
        rows, columns = regular.shape
        probes = {
            f"{name} {i} {j}": (y + i * rows, x + j * columns)
            for name, (y, x) in one.probes.items()
            for i, j in np.ndindex(tiles)
        }
        graph = symmetry_graph(Symmetry(np.tile(one.faces, tiles), probes), TAPS)

        shifts = np.indices((gcd(rows, shape[0]), gcd(columns, shape[1])), np.int32)
        dy, dx = shifts.reshape(2, -1, 1)
        self._reads, tested = (
            (ys + dy) % shape[0] * shape[1] + (xs + dx) % shape[1]
            for ys, xs in (np.array(sites, np.int32).T for sites in (graph.vertices, graph.probes))
        )
        # For each kind of probe, where each bit's verdict is among those of all the translations.
        places = np.arange(tested.size).reshape(tested.shape)
        self._verdicts = [
            where.ravel()[bits.ravel().argsort()]
            for where, bits in zip(np.hsplit(places, 2), np.hsplit(tested, 2), strict=True)
        ]

        # A special edge costs a little more, so that a tie is settled in favour of fewer flips.
        self._matching = pymatching.Matching()
        warn_of_negative_loops(real := edge_weights(graph, p), p)
        weights = 256 * quantise(real, 2**12)
        for edge, weight in zip(graph.edges, weights.tolist(), strict=True):
            probe = {edge.crossings.bit_length() - 1} if edge.crossings else set()
            self._matching.add_edge(
                edge.u, edge.v, probe, weight + len(probe), merge_strategy="smallest-weight"
            )
        self._matching.ensure_num_fault_ids(len(probes))

    def votes(self, syndromes: Bits, preimages: Bits) -> Bits:
        flat = syndromes.reshape(len(syndromes), -1)
        votes = np.empty_like(flat)
        step = MAX_READS // self._reads.size
        for start in range(0, len(flat), step):
            defects = flat[start : start + step].take(self._reads, axis=1)
            found = self._matching.decode_batch(defects.reshape(-1, defects.shape[2]))
            horizontal, vertical = (found.reshape(len(defects), -1)[:, at] for at in self._verdicts)
            votes[start : start + step] = horizontal | vertical << 1
        return votes.reshape(syndromes.shape)
