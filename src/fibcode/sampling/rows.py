"""Counts as rows of sinter's CSV format."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from fibcode.sampling.point import DIGITS, Counts, Point, canonical

FORMATS = (1, 2)
"""Only version 0.2.0 wrote format 2, for a ledger's line that sums several chunks."""
COLUMNS = (
    "shots",
    "errors",
    "discards",
    "seconds",
    "decoder",
    "strong_id",
    "json_metadata",
    "custom_counts",
)
_CUSTOM = ("heralded", "iterations", "iterations_squared")
_PAIRED = ("reference_failures", "shared_failures")
_SUMS = {"rates": DIGITS, "rates_squared": 2 * DIGITS, "gaps": DIGITS, "gaps_squared": 2 * DIGITS}


@dataclass(frozen=True)
class Row:
    point: Point
    fingerprint: str
    counts: Counts
    sweeps: tuple[str, ...] = ()
    """The sweeps of a study that hold the point."""

    def cells(self) -> list[str]:
        counts, metadata = self.counts, self.point.as_dict()
        metadata |= {"format": 1, "fingerprint": self.fingerprint}
        if self.sweeps:
            metadata["sweeps"] = self.sweeps
        custom = (*_CUSTOM, *_PAIRED) if self.point.reference else _CUSTOM
        return [
            str(0 if counts.runs else counts.shots),
            str(counts.failures),
            str(counts.discards),
            f"{counts.seconds:.6f}",
            metadata.pop("decoder"),
            self.point.strong_id(self.fingerprint),
            canonical(metadata),
            canonical(_of_runs(counts) if counts.runs else {x: getattr(counts, x) for x in custom}),
        ]

    @classmethod
    def parse(cls, cells: Mapping[str, str]) -> "Row":
        """The row with these cells, by column. ValueError or KeyError if they are unsound."""
        metadata: dict[str, Any] = json.loads(cells["json_metadata"])
        if metadata["format"] not in FORMATS:
            raise ValueError(f"its format is {metadata['format']}, and this version reads 1 and 2")
        metadata["decoder"] = cells["decoder"].strip()
        metadata = {field.name: None for field in fields(Point) if field.default is None} | metadata
        custom = json.loads(cells["custom_counts"])
        return cls(
            Point(**{field.name: metadata[field.name] for field in fields(Point)}),
            metadata["fingerprint"],
            runs_in(custom)
            + Counts(
                int(cells["shots"]),
                int(cells["errors"]),
                seconds=float(cells["seconds"]),
                discards=int(cells.get("discards", 0)),
                **{name: int(custom.get(name, 0)) for name in (*_CUSTOM, *_PAIRED)},
            ),
            tuple(metadata.get("sweeps", ())),
        )


def _of_runs(counts: Counts) -> dict[str, int]:
    """Sinter's counts are whole numbers, so each sum has its power of ten in its name.

    >>> _of_runs(Counts.of_run(2.5e-9, 0))
    {'decodes': 0, 'runs': 1, 'lost': 0, 'rates_e-10': 25, 'rates_squared_e-20': 625}
    """
    custom = {"decodes": counts.shots, "runs": counts.runs, "lost": counts.lost}
    for name, digits in _SUMS.items():
        if whole := getattr(counts, name):
            zeros = min(digits, len(str(whole)) - len(str(whole).rstrip("0")))
            custom[f"{name}_e-{digits - zeros}"] = whole // 10**zeros
    return custom


def runs_in(custom: Mapping[str, Any]) -> Counts:
    """The runs of splitting among a row's custom counts. ValueError if they are unsound."""
    sums = dict.fromkeys(_SUMS, 0)
    for key, value in custom.items():
        name, _, power = key.partition("_e-")
        if name in sums:
            if not (power.isdigit() and int(power) <= _SUMS[name] and abs(int(value)) < 10**300):
                raise ValueError(f"{key} is out of range")
            sums[name] += int(value) * 10 ** (_SUMS[name] - int(power))
    decodes, runs, lost = (int(custom.get(name, 0)) for name in ("decodes", "runs", "lost"))
    if not (0 <= lost <= runs <= decodes and sums["rates"] ** 2 <= runs * sums["rates_squared"]):
        raise ValueError("no runs have such sums")
    return Counts(decodes, runs=runs, lost=lost, **sums)


def line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def to_csv(rows: Iterable[Row]) -> str:
    return line(COLUMNS) + "".join(line(row.cells()) for row in rows)


def from_csv(text: str) -> list[Row]:
    return [Row.parse(cells) for cells in csv.DictReader(io.StringIO(text))]
