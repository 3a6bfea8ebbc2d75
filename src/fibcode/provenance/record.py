"""The JSON record that stands beside every result. docs/auditing.md describes its keys."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from fibcode.cache import write_atomically
from fibcode.sampling.point import digest

FORMAT = 1
SUFFIX = ".provenance.json"

Record = dict[str, Any]
Link = dict[str, Any]
"""A file's `path` within the results and its `sha256`. With `bytes`, of that many first bytes."""


def record_path(path: str | Path) -> Path:
    """Files that differ only in their extension share a record."""
    return Path(path).with_suffix(SUFFIX)


def sha256(path: Path, length: int | None = None) -> str:
    with path.open("rb") as file:
        if length is None:
            return hashlib.file_digest(file, "sha256").hexdigest()
        return hashlib.sha256(file.read(length)).hexdigest()


def relative(path: Path, root: Path) -> str:
    return Path(os.path.relpath(path, root)).as_posix()


def link(root: Path, path: Path, length: int | None = None) -> Link:
    prefix = {} if length is None else {"bytes": length}
    return {"path": relative(path, root), "sha256": sha256(path, length), **prefix}


def checksum(record: Record) -> str:
    return digest({key: value for key, value in record.items() if key != "checksum"})


def write_record(path: Path, root: Path, record: Record) -> None:
    record = {"format": FORMAT, "root": relative(root, path.parent), **record}
    text = json.dumps(record | {"checksum": checksum(record)}, indent=1)
    write_atomically(path, f"{text}\n".encode())


def read_record(path: Path) -> Record:
    record = json.loads(path.read_bytes())
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError(f"{path} is not a provenance record of format {FORMAT}")
    return record


def ancestors(root: Path, inputs: list[Link], known: dict[Path, Record]) -> list[Record]:
    """The records of `inputs`, of their inputs, and so on, each once. `known` saves rereading."""
    found: dict[Path, Record] = {}
    waiting = list(inputs)
    while waiting:
        path = record_path(root / waiting.pop()["path"])
        if path not in found and (path in known or path.exists()):
            found[path] = known[path] = known.get(path) or read_record(path)
            waiting += found[path]["inputs"]
    return list(found.values())
