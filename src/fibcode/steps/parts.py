"""The steps that split a long point into parts, and draw those."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fibcode.sampling import parts
from fibcode.sampling.drift import refuse_drift
from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import TRUSTED_SECONDS, Budget, Counts, Point
from fibcode.sampling.sampler import task_of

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
    target, goals = Point(**point), [Budget(**budget) for budget in budgets]
    lines = parts.read_parts(plan.parents[1])
    with open_ledger(root / ledger, target, fingerprint) as book:
        refuse_drift(book, next(iter(symmetry), None))
        total, reached_the_end = parts.merge(book, lines, goals)
    if total.seconds >= TRUSTED_SECONDS:
        seconds_a_shot = total.seconds / total.shots
    sites = task_of(target).n
    state = (book.next_chunk, total, lines, goals, sites, seconds_a_job / seconds_a_shot)
    chunks = [] if reached_the_end else parts.next_round(*state)
    listed = [f"{part.start}-{part.stop - 1}" for part in chunks]
    plan.write_text(json.dumps({"format": FORMAT, "parts": listed, "before": asdict(total)}))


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
    parts.draw_part(
        done.with_suffix(".csv"),
        Point(**point),
        fingerprint,
        range(first, last + 1),
        [Budget(**budget) for budget in budgets],
        Counts(**json.loads(plan.read_bytes())["before"]),
        cores=threads,
        processes=True,
        symmetry=next(iter(symmetry), None),
    )
    done.touch()
