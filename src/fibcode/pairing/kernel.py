"""Translates a program to vector code that runs it at every translation of the symmetry.

A table that the program uses more than once gets a sweep of the lattice, which stores it for every
site. All other tables live in registers, inside the sweep that needs them.
"""

from collections import Counter
from functools import reduce
from typing import NamedTuple

from fibcode.codes.bits import Site
from fibcode.pairing.program import Leaf, Merge, Program
from fibcode.pairing.vectors import Buffer, Layout, Sweep, Value, loop


class Kernel(NamedTuple):
    """LLVM source of `run(input, output, scratch, constants, shots)`.

    `input` is a batch of preimages. `constants` has a vector for each distinct weight, and then
    one for the tie rule: a probe flips its bit if that costs less than this number more.
    """

    source: str
    scratch_bytes: int
    operations: int
    """Vector adds, mins and the like for one shot."""


def vote_kernel(program: Program, layout: Layout) -> Kernel:
    """The kernel whose output is a byte of probe verdicts for each site."""
    writer = _Writer(program, layout, absolute=False)
    sweep, table = writer.whole_table((0, 0))
    costs = [
        sweep.apply("sub", *(_least(sweep, table, program, probe, side) for side in (1, 0)))
        for probe in range(len(program.probes))
    ]
    margins = writer.allocate(len(costs))
    for probe, cost in enumerate(costs):
        sweep.write(margins, probe, cost)

    sweep = writer.new_sweep()
    lanes, votes = layout.lanes, "zeroinitializer"
    tie = sweep.constant(max(program.weight_of_edge) + 1)
    for probe, (y, x) in enumerate(program.probes):
        # A margin is the cost of contradicting the preimage, so its sign turns where that has a 1.
        margin = sweep.read(margins, probe, (program.origin[0] - y, program.origin[1] - x))
        cost = _negated_where(sweep, margin, sweep.read(_PREIMAGE, 0, (0, 0)))
        flip = sweep.emit(f"icmp slt {sweep.type} {cost}, {tie}")
        byte = f"<{lanes} x i8>"
        bit = sweep.emit(
            f"select <{lanes} x i1> {flip}, {byte} splat (i8 {1 << probe}), {byte} zeroinitializer"
        )
        votes = sweep.emit(f"or {byte} {votes}, {bit}")
    sweep.give("i8", votes)
    return writer.finish(output_bytes=1)


def weight_kernel(program: Program, layout: Layout) -> Kernel:
    """The kernel whose output is the weight of the lightest matching at each translation."""
    writer = _Writer(program, layout, absolute=True)
    sweep, table = writer.whole_table(program.origin)
    sweep.give(f"i{layout.bits}", _minimum(sweep, table) or "zeroinitializer")
    return writer.finish(output_bytes=layout.bits // 8)


_PREIMAGE = Buffer(0, 1)
"""All ones where the preimage has a 1."""


class _Writer:
    def __init__(self, program: Program, layout: Layout, absolute: bool) -> None:
        self._steps, self._layout, self._absolute = program.steps, layout, absolute
        self._sweeps: list[Sweep] = []
        self._stored: dict[int, tuple[Buffer, list[int | None]]] = {}
        self._in_use = [_PREIMAGE]
        self._scratch = 0
        self._unread = Counter(
            used for step in program.steps if isinstance(step, Merge) for used in step[:2]
        )

        sweep = self.new_sweep()
        narrow = f"<{layout.lanes} x i8>"
        ones = sweep.emit(f"zext {narrow} {sweep.take(narrow)} to {sweep.type}")
        sweep.write(_PREIMAGE, 0, sweep.apply("sub", None, ones))
        shared = [index for index, uses in sorted(self._unread.items()) if uses > 1]
        for index in shared:
            if isinstance(program.steps[index], Merge):
                self._store(index)

    def new_sweep(self) -> Sweep:
        """Start a sweep, and free the tables that no later one reads."""
        for index in [index for index in self._stored if not self._unread[index]]:
            self._in_use.remove(self._stored.pop(index)[0])
        self._sweeps.append(Sweep(self._layout))
        return self._sweeps[-1]

    def whole_table(self, offset: Site) -> tuple[Sweep, list[Value]]:
        sweep = self.new_sweep()
        return sweep, self._table(sweep, len(self._steps) - 1, offset)

    def allocate(self, slots: int) -> Buffer:
        """The first gap in scratch memory that fits: reuse keeps the tables in cache."""
        start, vectors = 0, self._layout.vectors
        for buffer in sorted(self._in_use):
            if start + slots * vectors <= buffer.start:
                break
            start = buffer.start + buffer.slots * vectors
        self._in_use.append(Buffer(start, slots))
        self._scratch = max(self._scratch, start + slots * vectors)
        return self._in_use[-1]

    def finish(self, output_bytes: int) -> Kernel:
        layout = self._layout
        sites = layout.shape[0] * layout.shape[1]
        body = [
            f"%from = getelementptr [{sites} x i8], ptr %input, i64 %i",
            f"%to = getelementptr [{sites * output_bytes} x i8], ptr %output, i64 %i",
        ] + [
            f"call void @sweep{number}(ptr %from, ptr %to, ptr %scratch, ptr %constants, i64 1)"
            for number in range(len(self._sweeps))
        ]
        functions = [sweep.function(f"sweep{number}") for number, sweep in enumerate(self._sweeps)]
        return Kernel(
            "\n".join([*functions, loop("run", "%shots", body)]),
            max(self._scratch, layout.vectors) * layout.vector_bytes,
            sum(sweep.operations for sweep in self._sweeps) * layout.vectors,
        )

    def _store(self, index: int) -> None:
        sweep = self.new_sweep()
        table = self._table(sweep, index, (0, 0))
        values = list(dict.fromkeys(filter(None, table)))
        buffer = self.allocate(len(values))
        for slot, value in enumerate(values):
            sweep.write(buffer, slot, value)
        self._stored[index] = buffer, [values.index(v) if v else None for v in table]

    def _table(self, sweep: Sweep, index: int, at: Site) -> list[Value]:
        step = self._steps[index]
        if index in self._stored:
            self._unread[index] -= 1
            buffer, slots = self._stored[index]
            return [None if slot is None else sweep.read(buffer, slot, at) for slot in slots]
        if isinstance(step, Leaf):
            return self._leaf(sweep, step, at)
        left = self._table(sweep, step.left, at)
        right = self._table(sweep, step.right, (at[0] + step.offset[0], at[1] + step.offset[1]))
        table = [
            _minimum(sweep, [sweep.apply("add", left[i], right[j]) for i, j in terms])
            for terms in step.terms
        ]
        if step.rebase and not self._absolute:
            return [None, *(sweep.apply("sub", entry, table[0]) for entry in table[1:])]
        return table

    def _leaf(self, sweep: Sweep, leaf: Leaf, at: Site) -> list[Value]:
        matched: Value = None
        for y, x in leaf.strings:
            matched = sweep.apply("xor", matched, sweep.read(_PREIMAGE, 0, (at[0] + y, at[1] + x)))
        weight = sweep.constant(leaf.weight)
        if self._absolute:
            kept = sweep.apply("and", weight, matched)
            return [kept, sweep.apply("sub", weight, kept)]
        return [None, _negated_where(sweep, weight, matched)]


def _negated_where(sweep: Sweep, value: Value, mask: Value) -> Value:
    return sweep.apply("sub", sweep.apply("xor", value, mask), mask)


def _minimum(sweep: Sweep, values: list[Value]) -> Value:
    return reduce(lambda a, b: sweep.apply("smin", a, b), values)


def _least(sweep: Sweep, table: list[Value], program: Program, probe: int, side: int) -> Value:
    """The least entry of the whole table among those that change `probe` (1) or keep it (0)."""
    entries = zip(table, program.crossings, strict=True)
    return _minimum(sweep, [entry for entry, mask in entries if mask >> probe & 1 == side])
