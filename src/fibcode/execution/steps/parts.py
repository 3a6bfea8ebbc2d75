"""The steps that split a long point into parts, and draw those."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fibcode.sampling import parts
from fibcode.sampling.chunks import sizes_of
from fibcode.sampling.drift import restart_if_drifted
from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import TRUSTED_SECONDS, Counts, Point
from fibcode.sampling.problem import problem_of
from fibcode.sampling.source import source_of

FORMAT = 1


def plan_round(
    *,
    symmetry: list[Path],
    plan: Path,
    point: dict[str, Any],
    fingerprint: str,
    budgets: list[dict[str, Any]],
    ledger: str,
    seconds_a_shot: float,
    seconds_a_job: float,
    root: Path,
) -> None:
    """Copy the finished parts into the point's ledger, and list the next ones.

    `seconds_a_shot` is a pilot's. The ledger's own takes its place once that is long enough.
    """
    target = Point(**point)
    goals = list(map(target.budget, budgets))
    source, earlier = source_of(target), plan.parents[1].glob("*/round*.json")
    doubted = {path.with_suffix("") for path in earlier if _source_in(path) != source}
    lines = parts.read_parts(plan.parents[1], doubted)
    with open_ledger(root / ledger, target, fingerprint) as book:
        restart_if_drifted(book, next(iter(symmetry), None))
        total, reached_the_end = parts.merge(book, lines, goals)
    if total.seconds >= TRUSTED_SECONDS:
        seconds_a_shot = total.seconds / total.shots
    sizes = (total.shots // book.next_chunk,) if total.runs else sizes_of(problem_of(target).code.n)
    state = (book.next_chunk, total, lines, goals, sizes, seconds_a_job / seconds_a_shot)
    chunks = [] if reached_the_end else parts.next_round(*state)
    if target.rare and not total.shots:
        chunks = [range(1)]  # which shows whether it is split, and what a chunk of runs costs
    listed = [f"{part.start}-{part.stop - 1}" for part in chunks]
    content = {"format": FORMAT, "parts": listed, "before": asdict(total), "source": source}
    plan.write_text(json.dumps(content))


def _source_in(plan: Path) -> str | None:
    with suppress(OSError, ValueError, AttributeError):
        return json.loads(plan.read_bytes()).get("source")
    return None


def sample_part(
    *,
    symmetry: list[Path],
    plan: Path,
    done: Path,
    point: dict[str, Any],
    fingerprint: str,
    budgets: list[dict[str, Any]],
    ledger: str,
    threads: int,
) -> None:
    """Draw the chunks that `done` is named for, into a ledger beside it."""
    first, last = map(int, done.stem.split("-"))
    target = Point(**point)
    parts.draw_part(
        done.with_suffix(".csv"),
        target,
        fingerprint,
        range(first, last + 1),
        list(map(target.budget, budgets)),
        Counts(**json.loads(plan.read_bytes())["before"]),
        cores=threads,
        processes=True,
        symmetry=next(iter(symmetry), None),
    )
    done.touch()
