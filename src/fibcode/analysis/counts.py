"""Read the Monte Carlo counts from a CSV file in sinter's format."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

_FIELDS = ("shots", "errors", "seconds", "decoder", "strong_id", "json_metadata")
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
    """One row a point, sorted by noise, L and p. The iteration counts are sums over shots."""
    raw = pd.read_csv(path, dtype=str, keep_default_na=False, skipinitialspace=True)
    raw = raw.rename(columns=str.strip).map(str.strip)
    if missing := [field for field in _FIELDS if field not in raw]:
        raise ValueError(f"{path} is not in sinter's format: it lacks {', '.join(missing)}")
    points = []
    for number, row in enumerate(raw.to_dict("records"), start=1):
        try:
            points.append(_point(row))
        except KeyError as error:
            raise ValueError(f"{path}, row {number}: the metadata lacks {error}") from error
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path}, row {number}: {error}") from error
    counts = pd.DataFrame(points, columns=list(_COLUMNS)).astype(_COLUMNS)
    return counts.sort_values(["noise", "L", "p", "id"], ignore_index=True)


def _point(row: dict[Any, str]) -> dict[str, Any]:
    metadata = json.loads(row["json_metadata"])
    custom = json.loads(row.get("custom_counts") or "{}")
    point = {
        "id": row["strong_id"],
        **{key: metadata[key] for key in ("code", "L", "noise", "p")},
        "code_options": metadata.get("code_options", {}),
        "decoder": row["decoder"],
        "options": metadata.get("options", {}),
        "sweeps": metadata.get("sweeps", []),
        "shots": int(row["shots"]),
        "failures": int(row["errors"]),
        **{key: custom.get(key, 0) for key in ("heralded", "iterations", "iterations_squared")},
        "seconds": float(row["seconds"]),
    }
    if not 0 <= point["heralded"] <= point["failures"] <= point["shots"]:
        raise ValueError("the counts must satisfy 0 <= heralded <= errors <= shots")
    return point
