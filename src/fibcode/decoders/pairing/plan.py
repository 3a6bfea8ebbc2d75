"""A symmetry's graph and compiled program together, and their file."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fibcode.codes.base import SymmetricCode
from fibcode.decoders.pairing.graph import Edge, FourDefects, MatchingGraph, matching_graph
from fibcode.decoders.pairing.program import Leaf, Merge, Program, compile_program
from fibcode.errors import InputError

FORMAT = 1


@dataclass(frozen=True)
class Plan:
    """All that matching needs and that does not depend on the error rate."""

    graph: MatchingGraph
    program: Program

    @classmethod
    def build(cls, code: SymmetricCode, four_defects: FourDefects = "clique") -> "Plan":
        graph = matching_graph(code, four_defects)
        return cls(graph, compile_program(graph))

    def save(self, path: Path) -> None:
        text = json.dumps({"format": FORMAT, **asdict(self)}, separators=(",", ":"))
        path.write_text(text + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Plan":
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored.get("format") != FORMAT:
            raise InputError(f"{path}: symmetry format {stored.get('format')} is not {FORMAT}")
        graph, program = (
            {key: _tuples(value) for key, value in stored[part].items()}
            for part in ("graph", "program")
        )
        graph["edges"] = tuple(Edge(*edge) for edge in graph["edges"])
        program["steps"] = tuple(
            Leaf(*step) if len(step) == len(Leaf._fields) else Merge(*step)
            for step in program["steps"]
        )
        return cls(MatchingGraph(**graph), Program(**program))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
