"""Whether a results folder's RO-Crate, and its copy of the workflow, are intact and up to date."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from fibcode.execution.provenance.record import CRATE, relative, sha256
from fibcode.sampling.point import digest
from fibcode.sources import project_folder

Graph = dict[str, dict[str, Any]]
"""A crate's entities, by their ids."""


def seal(entities: Iterable[dict[str, Any]]) -> str:
    """The crate's own checksum, which it holds as its `identifier`."""
    rest = [{key: x for key, x in one.items() if key != "identifier"} for one in entities]
    return f"sha256:{digest(rest)}"


def crate_damage(
    place: Callable[[str], Path], results: dict[str, str]
) -> Iterator[tuple[str, str]]:
    """The name of each damaged or missing file of the crate, and what is wrong with it.

    Args:
        place: Gives the path of a file of the results folder.
        results: The SHA-256 of each result, by the records.
    """
    if not place(CRATE).is_file():
        if place("workflow/Snakefile").exists():
            yield CRATE, "is not there"
        return
    graph = _read(place(CRATE))
    if graph is None:
        yield CRATE, "is no RO-Crate"
        return
    stated = graph["./"].get("identifier")
    # The crates of version 0.2.0 have no checksum, so they are held to the records.
    if stated != seal(graph.values()) and (stated or not describes(place(CRATE), results)):
        yield CRATE, "does not match its checksum" if stated else "does not match the records"
        return
    for id, entity in graph.items():
        name = unquote(id)
        # Only the crate can tell of a figure that is gone with its record.
        is_figure = Path(name).parent.name == "figures" and place(name).parent.is_dir()
        if (is_figure or name.startswith("workflow/")) and not place(name).is_file():
            yield name, "is not there"
        elif name.startswith("workflow/") and entity.get("sha256") not in (
            None,
            sha256(place(name)),
        ):
            yield name, "does not match the hash in the crate"


def workflow_files() -> dict[str, Path]:
    """The workflow's rules, by the names of their copies in a results folder."""
    project = project_folder()
    paths = [project / "workflow/Snakefile", *sorted(project.glob("workflow/rules/*.smk"))]
    return {relative(path, project): path for path in paths}


def foreign_crate_files(root: Path) -> Iterator[Path]:
    """The files that writing the crate would replace, though they are not as a run left them."""
    graph = _read(root / CRATE) or {}
    if (root / CRATE).exists() and not _is_ours(graph):
        yield root / CRATE
    for name, source in workflow_files().items():
        if (path := root / name).is_file():
            hashed = sha256(path)
            stated = graph[name].get("sha256", hashed) if name in graph else None
            if hashed not in (stated, sha256(source)):
                yield path


def _is_ours(graph: Graph) -> bool:
    """The crates of version 0.2.0 have no checksum, so their name must do."""
    top = graph.get("./", {})
    if "identifier" in top:
        return top["identifier"] == seal(graph.values())
    return str(top.get("name")).endswith(" of fibcode")


def describes(crate: Path, results: dict[str, str]) -> bool:
    """Whether a crate lists just these results. A run that was cut short leaves it behind them."""
    hashed = {unquote(id): x["sha256"] for id, x in (_read(crate) or {}).items() if "sha256" in x}
    return {name: x for name, x in hashed.items() if not name.startswith("workflow/")} == results


def _read(crate: Path) -> Graph | None:
    try:
        graph = {str(one["@id"]): one for one in json.loads(crate.read_bytes())["@graph"]}
        digest(graph)  # which refuses numbers that JSON does not have
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None
    return graph if "./" in graph else None
