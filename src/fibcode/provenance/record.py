"""The JSON record that stands beside every result. docs/auditing.md describes its keys."""

import hashlib
import json
import os
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from fibcode import known, user_files
from fibcode.cache import write_atomically
from fibcode.files import gzipped
from fibcode.sampling.point import digest

FORMAT = 2
"""Format 1 holds the study's config itself, where format 2 names a file of it."""
SUFFIX = ".provenance.json"
CRATE = "ro-crate-metadata.json"
NO_RESULTS = {
    "configs",
    "logs",
    "outdated",
    "progress",
    "report",
    "report.html",
    "README.md",
    "workflow",
    CRATE,
    known.FILE,
    user_files.FOLDER,
}
"""What lies at the top of a results folder and needs no record, unless it is the article."""

RawRecord = dict[str, Any]
Link = dict[str, Any]
"""A file's `path` within the results and its `sha256`. With `bytes`, of that many first bytes."""


def record_path(path: str | Path) -> Path:
    """Files that differ only in their extension share a record."""
    return Path(path).with_suffix(SUFFIX)


def sha256(path: Path, length: int | None = None) -> str:
    """The hash of a file. With a `length` it is of a ledger's start, whether gzipped or not."""
    if length is not None:
        return hashlib.sha256(gzipped.content(path)[:length]).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def relative(path: Path, root: Path) -> str:
    return Path(os.path.relpath(path, root)).as_posix()


def link(root: Path, path: Path, length: int | None = None) -> Link:
    prefix = {} if length is None else {"bytes": length}
    return {"path": relative(path, root), "sha256": sha256(path, length), **prefix}


def checksum(record: RawRecord) -> str:
    return digest({key: value for key, value in record.items() if key != "checksum"})


def write_record(path: Path, root: Path, record: RawRecord) -> None:
    record = {"format": FORMAT, "root": relative(root, path.parent), **record}
    text = json.dumps(record | {"checksum": checksum(record)}, indent=1)
    write_atomically(path, f"{text}\n".encode())


def mark_unfinished(path: Path, files: list[Path]) -> None:
    """Until a job's record takes this place, note which files are its own, in case it is killed."""
    names = [one.name for one in (path, *files)]
    write_atomically(path, json.dumps({"format": FORMAT, "unfinished": names}).encode())


def unfinished_files(path: Path) -> list[str]:
    """The names of the files that a job was making, if it never wrote the record at `path`."""
    with suppress(OSError, ValueError, RecursionError):
        return list(read_record(path).get("unfinished", ()))
    return []


def read_record(path: Path) -> RawRecord:
    record = json.loads(path.read_bytes())
    if not isinstance(record, dict) or record.get("format") not in (1, FORMAT):
        raise ValueError(f"{path} is not a provenance record of format 1 or {FORMAT}")
    return record


def config_link(config: dict[str, Any]) -> Link:
    """Where a study's config is stored, once for all its records. It is named by its content."""
    hashed = hashlib.sha256(_config_text(config)).hexdigest()
    return {"name": "config", "path": f"configs/{hashed[:16]}.json", "sha256": hashed}


def write_config(root: Path, config: dict[str, Any]) -> None:
    path, text = root / config_link(config)["path"], _config_text(config)
    if not path.is_file() or path.read_bytes() != text:
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, text)


def read_config(root: Path, record: RawRecord) -> dict[str, Any] | None:
    """The resolved study that a record of any format was made for, if it names one."""
    if not config_links(record):
        return record["config"]
    return json.loads((root / record["config"]["path"]).read_bytes())["study"]


def config_links(record: RawRecord) -> list[Link]:
    """The file of a record's config, if it has one."""
    return [record["config"]] if record["format"] > 1 and record["config"] else []


def _config_text(config: dict[str, Any]) -> bytes:
    return f"{json.dumps({'format': 1, 'study': config}, indent=1, sort_keys=True)}\n".encode()


def sound_record(path: Path) -> RawRecord | None:
    """The record at `path`, unless it is missing, damaged or edited."""
    with suppress(OSError, ValueError, RecursionError):
        if (record := read_record(path)).get("checksum") == checksum(record):
            return record
    return None


def is_article(path: Path) -> bool:
    """Whether a README is one that the workflow wrote, and not somebody's notes."""
    with suppress(OSError), path.open("rb") as file:
        text = file.read(2**22)
        return b"The workflow wrote this page" in text or f"{SUFFIX})".encode() in text
    return False


class Hashes:
    """Checks records against the files of a results folder. Each file is hashed once."""

    def __init__(self, root: Path) -> None:
        self._root, self._hash = root, cache(sha256)

    def hold(self, record: RawRecord) -> bool:
        """Whether its files and inputs are as it says, and its job's other files are there."""
        with suppress(OSError, LookupError, TypeError, AttributeError):
            links = record["outputs"] + record["inputs"] + config_links(record)
            made = [[x] if isinstance(x, str) else x for x in record["files"]["outputs"].values()]
            paths = [*(link["path"] for link in links), *chain(*made)]
            return all(gzipped.stored(self._root / path).is_file() for path in paths) and all(
                self._hash(self._root / link["path"], link.get("bytes")) == link["sha256"]
                for link in links
            )
        return False


def ancestors(root: Path, inputs: list[Link]) -> list[RawRecord]:
    """The records of `inputs`, of their inputs, and so on, each once."""
    found: dict[Path, RawRecord] = {}
    waiting = list(inputs)
    while waiting:
        path = record_path(root / waiting.pop()["path"])
        if path not in found and path.exists():
            found[path] = read_record(path)
            waiting += found[path]["inputs"]
    return list(found.values())


def record_paths(root: Path) -> list[Path]:
    """Every record in a results folder."""
    found = []
    for parent, folders, files in os.walk(root):
        if Path(parent) == root:
            folders[:] = set(folders) - NO_RESULTS
        found += [Path(parent, name) for name in files if name.endswith(SUFFIX)]
    return sorted(found)
