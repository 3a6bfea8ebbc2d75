"""The table `codes`: what each curve is called, and its code's size and distance."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from fibcode import sources
from fibcode.analysis.counts import counts_table
from fibcode.analysis.curves import with_systems
from fibcode.cache import remembered
from fibcode.codes.css import CSSCode
from fibcode.errors import InputError
from fibcode.files.names import stated_in
from fibcode.noise import CIRCUITS
from fibcode.noise.distances import distance
from fibcode.sampling.point import STIM, Counts, Point, assignments, canonical
from fibcode.sampling.problem import code_of, problem_of
from fibcode.sampling.rows import Row
from fibcode.sampling.source import source_of

EFFORT = 0.25
"""That of each search for a distance: about a second."""

_FACTS = ("n", "k", "d_low", "d", "circuit_d_low", "circuit_d")
_NAMES = ("name", "family", "definition", "panel", "decoder_name", "of_a_shot")


def describe(*, counts: pd.DataFrame, curves: list[dict[str, Any]]) -> pd.DataFrame:
    """A row for each system and size, in the study's order. `curves` has a point of each."""
    points = [(Point(**one["point"]), one["label"].strip()) for one in curves]
    sizes = Counter(family for family, _ in {(x or _definition(y), y.L) for y, x in points})
    files = list(
        dict.fromkeys(_definition(x) for x, label in points if x.code == STIM and not label)
    )
    rows, names = [], dict[str, list[tuple[str, int]]]()
    for point, label in points:
        facts, definition = _facts(point), _definition(point)
        has_sizes = sizes[label or definition] > 1
        name = _name(point, label, facts, has_sizes, files)
        family = (label or definition) if has_sizes else point.code
        # Two codes may well have one [[n,k]].
        if (definition, point.L) not in (alike := names.setdefault(name, [])):
            alike.append((definition, point.L))
        if number := alike.index((definition, point.L)):
            name += f" ({number + 1})"
        decoder = " ".join([point.decoder, *assignments(point.decoder_keywords)])
        named = name, family, definition, _panel(point), decoder, _rounds(point)
        (key,) = _keys(counts_table([Row(point, "", Counts())]))
        rows.append({"key": key, **dict(zip(_NAMES, named, strict=True)), **facts})
    systems = with_systems(counts)
    systems = systems.assign(key=_keys(systems))[["key", "system", "L"]].drop_duplicates()
    table = pd.DataFrame(rows, columns=["key", *_NAMES, *_FACTS]).merge(systems, on="key")
    table = table.drop_duplicates(["system", "L"])[["system", "L", *_NAMES, *_FACTS]]
    return table.rename(columns={"of_a_shot": "rounds"}).astype(dict.fromkeys(_FACTS, "Int64"))


def _keys(counts: pd.DataFrame) -> list[str]:
    """What tells apart the curves of a table of counts, but for q."""
    names = "code", "code_options", "L", "noise", "noise_options", "rounds", "decoder", "options"
    return [canonical([row.get(x) or 0 for x in names]) for row in counts.to_dict("records")]


def _name(
    point: Point, label: str, facts: dict[str, int], has_sizes: bool, files: list[str]
) -> str:
    size = f"{'d' if point.code == STIM else 'L'} = {point.L}"
    if label:
        return f"{label}, {size}" if has_sizes else label
    if point.code == STIM:
        stem = PurePosixPath(file := _definition(point)).stem
        short = stem if len(stem) <= 20 and "{" not in stem else f"circuit {files.index(file) + 1}"
        return size if len(files) == 1 else f"{short}, {size}"
    if "k" not in facts:
        return f"{point.code}, {size}"
    both = f"{facts['n']},{facts['k']}"
    return f"[[{both}]]" if facts.get("is_quantum") else f"{point.code} [{both}]"


def _definition(point: Point) -> str:
    if point.code == STIM:
        return str(point.code_options["file"])
    return " ".join([point.code, *assignments(point.code_options)])


def _panel(point: Point) -> str:
    name = "the circuits' own" if point.noise == STIM else point.noise
    readings = ["noisy readings"] * bool(point.rounds and point.noise not in (STIM, *CIRCUITS))
    return ", ".join([f"{name} noise", *assignments(point.noise_keywords), *readings])


def _rounds(point: Point) -> int:
    """0 if it has none, or if a circuit's are not known."""
    if point.rounds or point.code != STIM:
        return point.rounds or 0
    name = _definition(point).replace("{L}", str(point.L)).replace("{d}", str(point.L))
    return int(float(stated_in(name).get("rounds", 0)))


def _facts(point: Point) -> dict[str, int]:
    """Those that can be found. They take seconds, and each decoder of a code has the same."""
    point = replace(point, decoder="belief", options={}, seed=0)

    def find() -> bytes:
        facts: dict[str, Any] = {}
        with suppress(InputError):  # it is too large to solve
            if point.code != STIM:
                code = code_of(point)
                facts |= {"n": code.n, "k": code.k, "is_quantum": isinstance(code, CSSCode)}
                facts["d_low"], facts["d"], _ = distance(code, EFFORT)
            if point.noise in (STIM, *CIRCUITS):
                problem: Any = problem_of(point)
                problem = getattr(problem, "unstruck", problem)
                facts["k"] = problem.code.observable_count
                facts["circuit_d_low"], facts["circuit_d"], _ = distance(problem, EFFORT)
        return canonical(facts).encode()

    source = source_of(point) + sources.digest(*sources.with_imports(__name__))
    key = f"{source} {canonical(point.as_dict())}"
    return dict(json.loads(find() if point.is_own else remembered("distances", key, find)))
