"""Read the Monte Carlo counts from a CSV file in sinter's format."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.runs import Worth, worth_of
from fibcode.errors import InputError
from fibcode.files.numbers import real, whole
from fibcode.files.tables import read_table
from fibcode.files.text import at_home, name_of, shown
from fibcode.sampling.point import Counts
from fibcode.sampling.rows import COLUMNS, Row, runs_in
from fibcode.sampling.spelling import current, decoder_key, noise_key

_FIELDS = ("shots", "errors", "seconds", "decoder", "strong_id", "json_metadata")
_CUSTOM = ("heralded", "iterations", "iterations_squared")
_SUMS = ("shots", "failures", "discards", *_CUSTOM, "seconds", "of_runs")
_MARKS = ("rare", "fingerprint", "sweeps")
_COLUMNS = {
    "id": "str",
    "code": "str",
    "code_options": "object",
    "L": "int64",
    "noise": "str",
    "p": "float64",
    "decoder": "str",
    "options": "object",
    "sweeps": "object",
    "shots": "int64",
    "failures": "int64",
    "heralded": "int64",
    "iterations": "int64",
    "iterations_squared": "int64",
    "seconds": "float64",
}


def read_counts(path: Path | str) -> pd.DataFrame:
    """One row a point, sorted by noise, L and p. The iteration counts are sums over shots.

    If any point has noisy readings, there are also the columns `rounds` (0 for none) and `q`.
    If any has options of its noise, there is also `noise_options`. If any has discards or runs of
    splitting, there are `discards`, `runs`, `method`, `effective_failures` and `effective_shots`.

    A ledger's chunks are added up. Any other repeat of a point is refused: an id fixes the seed,
    so both rows begin with the same shots, and their sum would count those twice.
    """
    points: dict[str, dict[str, Any]] = {}
    chunks: dict[str, dict[str, int]] = defaultdict(dict)
    for number, cells in read_table(at_home(path), _FIELDS):
        try:
            point, chunk = _point(cells), cells.get("chunk", "")
            seen = chunks[point["id"]]
            if seen and (not chunk or "" in seen or chunk in seen):
                line = seen.get(chunk) or min(seen.values())
                raise InputError(f"it repeats the shots of line {line}; keep the row that has more")
        except InputError as error:
            raise InputError(f"{name_of(Path(path))}, line {number}: {error}") from None
        seen[chunk] = number
        if before := points.get(point["id"]):
            point |= {key: before[key] + point[key] for key in _SUMS}
        points[point["id"]] = point
    return _table(_without_twins(list(points.values())))


def _without_twins(points: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of a point that has both a budget of precision and another, the better estimate."""
    rare = {point["twin"]: point for point in points if point["is_rare"]}
    dropped = set()
    for plain in points:
        if not plain["is_rare"] and (twin := rare.get(plain["twin"])):
            worse, better = sorted([twin, plain], key=lambda one: _worth(one)[1:])
            better["sweeps"] = list(dict.fromkeys([*better["sweeps"], *worse["sweeps"]]))
            dropped.add(worse["id"])
    return [point for point in points if point["id"] not in dropped]


def _worth(point: dict[str, Any]) -> Worth:
    direct = Counts(point["shots"], point["failures"], discards=point["discards"])
    return worth_of(direct + point["of_runs"])


def counts_table(rows: Iterable[Row]) -> pd.DataFrame:
    """The table of `read_counts`, for counts that are in no file."""
    return _table([_point(dict(zip(COLUMNS, row.cells(), strict=True))) for row in rows])


def _table(points: list[dict[str, Any]]) -> pd.DataFrame:
    counts = pd.DataFrame(points, columns=list(_COLUMNS)).astype(_COLUMNS)
    if any(point["rounds"] for point in points):
        counts = counts.assign(**{key: [one[key] for one in points] for key in ("rounds", "q")})
    if any(point["noise_options"] for point in points):
        counts = counts.assign(noise_options=[point["noise_options"] for point in points])
    if any(point["discards"] or point["is_rare"] for point in points):
        counts = counts.assign(
            discards=[point["discards"] for point in points],
            runs=[point["of_runs"].runs for point in points],
            **pd.DataFrame(map(_worth, points)),
        )
    return counts.sort_values(["noise", "L", "p", "id"], ignore_index=True)


def _point(cells: dict[str, str]) -> dict[str, Any]:
    metadata, custom = _mapping(cells, "json_metadata"), _mapping(cells, "custom_counts")
    if missing := [key for key in ("code", "L", "noise", "p") if key not in metadata]:
        raise InputError(f"the metadata lacks {missing[0]!r}; use counts that fibcode wrote")
    point = {
        "id": cells["strong_id"],
        "code": _name(metadata["code"]),
        "code_options": metadata.get("code_options", {}),
        "L": _number(whole, metadata, "L"),
        "noise": _name(metadata["noise"]),
        "noise_options": metadata.get("noise_options", {}),
        "p": _number(real, metadata, "p", below=1),
        "decoder": _name(cells["decoder"]),
        "options": metadata.get("options", {}),
        "sweeps": metadata.get("sweeps", []),
        "shots": _number(whole, cells, "shots"),
        "failures": _number(whole, cells, "errors"),
        **{key: _number(whole, custom, key) for key in _CUSTOM},
        "seconds": _number(real, cells, "seconds"),
        "discards": _number(whole, {"discards": cells.get("discards") or 0}, "discards"),
        "is_rare": bool(metadata.get("rare")),
        "twin": repr([cells["decoder"], *(x for x in metadata.items() if x[0] not in _MARKS)]),
    }
    try:
        point["of_runs"] = runs_in(custom)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"its runs of splitting are unsound ({error}); restore them") from None
    if not all(isinstance(point[key], dict) for key in ("options", "noise_options")):
        raise InputError("the metadata's options are no JSON object; restore the counts")
    point["options"] = current(decoder_key(point["decoder"], point["noise"]), point["options"])
    of_noise = noise_key(point["noise"], point["code"])
    point["noise_options"] = current(of_noise, point["noise_options"])
    point["rounds"] = _number(whole, metadata, "rounds")
    usual = noise_rate(point) * bool(point["rounds"])
    point["q"] = _number(real, {"q": usual} | metadata, "q", below=1)
    if not point["heralded"] <= point["failures"] <= point["shots"] - point["discards"]:
        raise InputError(
            "the counts must satisfy 0 <= heralded <= errors <= shots - discards; restore them"
        )
    return point


def noise_rate(row: dict[Any, Any]) -> float:
    """The noise model's error rate, which is q's default. The point's p may be that of strikes."""
    options = row.get("noise_options")
    own = options if isinstance(options, dict) and "p" in options else row
    return _number(real, own, "p", below=1)


def _mapping(cells: dict[str, str], column: str) -> dict[str, Any]:
    try:
        value = json.loads(cells.get(column) or "{}")
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"{column} is no JSON object: {shown(cells[column])}; restore its quotes")
    return value


def _number(parse: Callable[[Any], Any], row: dict[str, Any], key: str, below: int = 2**63) -> Any:
    try:
        number = parse(row.get(key, 0))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if not 0 <= number < below:
        raise InputError(f"{key} is {shown(number)}; it must be at least 0 and below {below:.3g}")
    return number


def _name(value: Any) -> str:
    return str(value) if ":" in str(value) else str(value).strip().lower()


def where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows in which these columns have these values."""
    return table[table[list(values)].eq(pd.Series(values, dtype=object)).all(axis=1)]


def with_noise_options(counts: pd.DataFrame, model: Callable[..., Any]) -> pd.DataFrame:
    """The points of one noise model, with a column for each of its options."""
    given: Any = counts["noise_options"] if "noise_options" in counts else [{}] * len(counts)
    options = [one for one in signature(model).parameters.values() if one.default is not one.empty]
    return counts.assign(**{x.name: [one.get(x.name, x.default) for one in given] for x in options})


def without_noisy_rounds(counts: pd.DataFrame) -> pd.DataFrame:
    """The points that have no noisy readings, and no strikes on top of the paper's noise."""
    if "noise_options" in counts:
        counts = counts[(counts["noise"] != "iid") | (counts["noise_options"] == {})]
    return counts[counts["rounds"] == 0] if "rounds" in counts else counts


def default_rates(counts: pd.DataFrame) -> pd.DataFrame:
    """The failure rates on the Fibonacci code of the decoders that have their default options."""
    counts = where(without_noisy_rounds(counts), code="fibonacci")
    return failure_rate(counts[counts["options"] == {}])
