"""The few lines that tell a person where a figure came from."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from fibcode.audit.chain import Chain
from fibcode.audit.folder import Fault
from fibcode.audit.older import rows_of
from fibcode.execution.provenance.schema import AGGREGATE, SWEEP, Record
from fibcode.sampling.point import Point

Counted = tuple[Point, int, int]
"""A point, with its shots and its failures."""


def origin_lines(chain: Chain, figure: Record) -> Iterator[str]:
    """The decoders, sizes, rates and shots in the counts behind a figure, its seed and commits."""
    yield f"{figure.path} was drawn at {figure.git}."
    behind = list(_points(chain, figure))
    shown = _shown(behind, figure.shown or [])
    curves = defaultdict(list)
    for point, shots, _ in shown or behind:
        curves[point.system].append((point.L, point.p, shots))
    if curves:
        commits = sorted({str(one.git) for one in chain.records.values() if one.ledgers})
        where = " and ".join(commits) or "an unknown commit"
        lead = (
            "It shows" if shown else "It need not use them all, but the tables that it reads hold"
        )
        yield f"{lead} these counts, sampled at {where}:"
    for system, points in curves.items():
        sizes, rates, counts = zip(*points, strict=True)
        yield (
            f"  {system}: L = {', '.join(map(str, sorted(set(sizes))))}; "
            f"p = {min(rates):g} to {max(rates):g}; {sum(counts):,} shots at {len(points)} points"
        )
    seeds = ", ".join(map(str, figure.seeds))
    yield f"The seed is {seeds}." if seeds else "It rests on no sampling, so it has no seed."


def _shown(behind: list[Counted], shown: list[str]) -> list[Counted]:
    """Those that the figure's record lists. None, unless that accounts for all that it lists."""
    found, matched = [], set()
    for counted in behind:
        point, *counts = counted
        names = ((name, "?") for name in (point.code, point.decoder, point.noise))
        words = {
            " ".join(map(str, [*known, point.L, point.p, *counts])) for known in product(*names)
        }
        if hits := words.intersection(shown):
            found.append(counted)
            matched |= hits
    return found if matched == set(shown) else []


def _points(chain: Chain, figure: Record) -> Iterator[Counted]:
    baseline, seen = figure.settings.get("baseline"), set()
    for record in chain.records.values():
        # The tree and the faults below it tell of a table that cannot be read.
        with suppress(Fault, ValueError, LookupError, TypeError, AttributeError, csv.Error):
            if record.step in (AGGREGATE, SWEEP):
                text = chain.folder.file(record.path).read_text(encoding="utf-8")
                for row in rows_of(record, text):
                    point = row.point
                    wanted = all(
                        getattr(point, key) == value for key, value in (baseline or {}).items()
                    )
                    if wanted and not (baseline and point.rounds) and point.label not in seen:
                        seen.add(point.label)
                        yield point, 0 if row.counts.runs else row.counts.shots, row.counts.failures
