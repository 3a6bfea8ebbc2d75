"""Writes LLVM functions that sweep a periodic lattice, a vector of neighbouring sites at a time."""

from typing import NamedTuple

Value = str | None
"""The name of a vector, or None for one that is known to be zero."""


class VectorLayout(NamedTuple):
    shape: tuple[int, int]
    lanes: int
    bits: int

    @property
    def vectors(self) -> int:
        """How many vectors cover the lattice."""
        return self.shape[0] * self.shape[1] // self.lanes

    @property
    def vector_bytes(self) -> int:
        return self.lanes * self.bits // 8


class Buffer(NamedTuple):
    """A table for every site, in scratch memory: `[row][vector in the row][slot]`."""

    start: int
    """Counted in vectors."""
    slots: int
    stride: int = 1
    """It holds every `stride`-th row only: those that the current pass needs."""


class LatticePass:
    """A loop over every `stride`-th row, from row `%n`. Its methods append to the loop's body."""

    def __init__(self, layout: VectorLayout, stride: int = 1) -> None:
        self.layout, self.stride = layout, stride
        self.type = f"<{layout.lanes} x i{layout.bits}>"
        self.operations = 0
        """The adds, mins and other arithmetic in one turn of the loop."""
        self._lines: list[str] = []
        self._known: dict[str, str] = {}
        self._per_row = layout.shape[1] // layout.lanes

    def emit(self, instruction: str) -> str:
        """The name of the instruction's result. A repeated instruction is computed once."""
        if instruction not in self._known:
            self._known[instruction] = f"%v{len(self._known)}"
            self._lines.append(f"{self._known[instruction]} = {instruction}")
        return self._known[instruction]

    def apply(self, operation: str, a: Value, b: Value) -> Value:
        """`operation` is add, sub, xor, and, or smin."""
        if operation in ("add", "sub", "xor") and b is None:
            return a
        if operation in ("add", "xor") and a is None:
            return b
        a, b = a or "zeroinitializer", b or "zeroinitializer"
        before = len(self._lines)
        if operation == "smin":
            result = self.emit(f"call {self.type} @llvm.smin({self.type} {a}, {self.type} {b})")
        else:
            result = self.emit(f"{operation} {self.type} {a}, {b}")
        self.operations += len(self._lines) - before
        return result

    def constant(self, index: int) -> str:
        """Entry `index` of the function's argument `%constants`, in every lane."""
        return self._load(self.emit(f"getelementptr {self.type}, ptr %constants, i64 {index}"))

    def read(self, buffer: Buffer, slot: int, offset: tuple[int, int]) -> str:
        """A slot of `buffer`, at `offset` from the current sites.

        Loads stay aligned: a shift along the row is a shuffle of two neighbouring vectors.
        """
        lanes = self.layout.lanes
        whole, part = divmod(offset[1], lanes)
        first = self._load(self._address(buffer, slot, offset[0], whole))
        if not part:
            return first
        second = self._load(self._address(buffer, slot, offset[0], whole + 1))
        order = ", ".join(f"i32 {lane + part}" for lane in range(lanes))
        return self.emit(
            f"shufflevector {self.type} {first}, {self.type} {second}, <{lanes} x i32> <{order}>"
        )

    def write(self, buffer: Buffer, slot: int, value: Value) -> None:
        address = self._address(buffer, slot, 0, 0)
        self._lines.append(f"store {self.type} {value or 'zeroinitializer'}, ptr {address}")

    def take(self, kind: str) -> str:
        """The current sites of the function's argument `%input`, as a vector of type `kind`."""
        address = self.emit(f"getelementptr i8, ptr %input, i64 {self._site()}")
        return self.emit(f"load {kind}, ptr {address}, align 1")

    def give(self, element: str, value: str) -> None:
        """Store the current sites of the function's argument `%output`, an array of `element`."""
        address = self.emit(f"getelementptr {element}, ptr %output, i64 {self._site()}")
        kind = f"<{self.layout.lanes} x {element}>"
        self._lines.append(f"store {kind} {value}, ptr {address}, align 1")

    def function(self, name: str) -> str:
        return loop(name, str(self.layout.vectors // self.stride), self._lines)

    def _site(self) -> str:
        return self.emit(f"mul i64 {self._index(0, 0, 1)}, {self.layout.lanes}")

    def _load(self, address: str) -> str:
        return self.emit(f"load {self.type}, ptr {address}")

    def _address(self, buffer: Buffer, slot: int, up: int, along: int) -> str:
        index = self._index(up, along, buffer.stride)
        table = self.emit(
            f"getelementptr [{buffer.slots} x {self.type}], ptr %scratch, i64 {index}"
        )
        return self.emit(f"getelementptr {self.type}, ptr {table}, i64 {buffer.start + slot}")

    def _index(self, up: int, along: int, stride: int) -> str:
        """The number of a vector near the current one, counting every `stride`-th row only."""
        row = self.emit(f"udiv i64 %i, {self._per_row}")
        row = self.emit(f"add i64 {self.emit(f'mul i64 {row}, {self.stride}')}, %n")
        row = self.emit(f"udiv i64 {self._wrapped(row, up, self.layout.shape[0])}, {stride}")
        vector = self._wrapped("%i", along, self._per_row)
        return self.emit(f"add i64 {self.emit(f'mul i64 {row}, {self._per_row}')}, {vector}")

    def _wrapped(self, position: str, step: int, period: int) -> str:
        return self.emit(f"urem i64 {self.emit(f'add i64 {position}, {step % period}')}, {period}")


def loop(name: str, count: str, body: list[str]) -> str:
    """A function that runs `body` for `%i` from 0 up to `count`, which must be positive.

    Its arguments are the pointers `%input`, `%output`, `%scratch` and `%constants`, and `%n`.
    It keeps a frame pointer, without which LLVM does not align the vectors that it spills to the
    stack. They then straddle cache lines in some processes, and the speed varies from run to run.
    """
    return "\n".join(
        [
            f"define void @{name}(ptr noalias %input, ptr noalias %output, ptr noalias %scratch,"
            ' ptr noalias %constants, i64 %n) nounwind "frame-pointer"="all" {',
            "entry:",
            "br label %loop",
            "loop:",
            "%i = phi i64 [0, %entry], [%next, %loop]",
            *body,
            "%next = add i64 %i, 1",
            f"%more = icmp ult i64 %next, {count}",
            "br i1 %more, label %loop, label %exit",
            "exit:",
            "ret void",
            "}",
        ]
    )
