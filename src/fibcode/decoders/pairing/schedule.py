"""Decides which of a program's tables are stored, and in which sweeps of the lattice.

A table is stored only if it is wanted at more than one site and holds more than a pair of edges,
which is as quick to make as to fetch. All others live in registers, in the sweep that needs them.

Tiles of size s are only ever joined to tiles a multiple of s rows away. So, as in a fast Fourier
transform, the even rows are finished before the odd ones are begun, and likewise within each half.
The tables of large tiles then stay in cache, however large the lattice.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from fibcode.codes.bits import Site
from fibcode.decoders.pairing.program import Leaf, Merge, Program


class Pass(NamedTuple):
    """One sweep, over every `stride`-th row."""

    stride: int
    tables: dict[int, Site]
    """The steps that it stores. A site gets the table of the site this far behind it."""


def schedule(program: Program, deepest: int) -> list[Pass]:
    """The sweeps that come before the last table's, whose stride is `deepest`."""
    steps, strides = program.steps, _strides(program, deepest)
    merges = {index: step for index, step in enumerate(steps) if isinstance(step, Merge)}
    uses = Counter(used for step in merges.values() for used in step[:2])
    shared = [i for i, step in merges.items() if uses[i] > 1 and merges.keys() & step[:2]]
    reads = {index: set(_reads(steps, shared, index, (0, 0))) for index in shared}
    passes = {index: Pass(strides[index], {index: (0, 0)}) for index in shared}
    last = dict(_reads(steps, shared, len(steps) - 1, (0, 0)))

    # If each of its readers wants a table at one site, one sweep serves them all from registers.
    for index in shared:
        wanted = [(reader, at) for reader in shared for used, at in reads[reader] if used == index]
        readers = dict(wanted)
        if index in last or len(readers) < len(wanted):
            continue
        first = min(readers)
        alone = all(passes.get(i) == (strides[index], {i: (0, 0)}) for i in (index, *readers))
        if alone and all(used < first for reader in readers for used, _ in reads[reader]):
            for merged in (index, *readers):
                del passes[merged]
            passes[first] = Pass(strides[index], readers)
    return [passes[index] for index in sorted(passes)]


def _reads(
    steps: tuple[Leaf | Merge, ...], shared: list[int], index: int, at: Site
) -> Iterator[tuple[int, Site]]:
    """The shared tables that a step is made of, and where each lies."""
    step = steps[index]
    if isinstance(step, Merge):
        beside = (at[0] + step.offset[0], at[1] + step.offset[1])
        for part, site in ((step.left, at), (step.right, beside)):
            yield from [(part, site)] if part in shared else _reads(steps, shared, part, site)


def _strides(program: Program, deepest: int) -> list[int]:
    """For each step, the largest stride such that later steps read it only whole strides away."""
    strides = [deepest] * len(program.steps)
    for index, step in reversed(list(enumerate(program.steps))):
        if isinstance(step, Merge):
            strides[step.left] = gcd(strides[step.left], strides[index])
            strides[step.right] = gcd(strides[step.right], strides[index], step.offset[0])
    return strides
