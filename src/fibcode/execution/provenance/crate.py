"""Describes a results folder as a Workflow Run RO-Crate, for archives and other tools.

The crate restates the records. An audit checks that it is intact, but goes by the records.
"""

import json
import mimetypes
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from fibcode import __version__
from fibcode.cache import write_atomically
from fibcode.execution.provenance.crate_check import seal, workflow_files
from fibcode.execution.provenance.record import (
    CRATE,
    read_config,
    record_paths,
    relative,
    sha256,
    sound_record,
)
from fibcode.execution.provenance.schema import Record
from fibcode.execution.provenance.software import software
from fibcode.files import gzipped

_PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": ("Process Run Crate", "0.5"),
    "https://w3id.org/ro/wfrun/workflow/0.5": ("Workflow Run Crate", "0.5"),
    "https://w3id.org/workflowhub/workflow-ro-crate/1.0": ("Workflow RO-Crate", "1.0"),
}
_TERMS = "https://w3id.org/ro/terms/workflow-run/context"
_COMPLETED = {"@id": "http://schema.org/CompletedActionStatus"}
_TYPES = {str: "Text", int: "Integer"}
_FORMATS = mimetypes.MimeTypes().types_map[True] | {
    ".md": "text/markdown",
    ".yaml": "text/yaml",
    gzipped.SUFFIX: "application/gzip",
}
"""Python's own table, which is the same on every system."""


def write_crate(root: Path) -> None:
    """Write the crate of a results folder, and copy the workflow's rules in beside it.

    A crate that would change only in its date is left alone.
    """
    records = {relative(path, root): sound_record(path) for path in record_paths(root)}
    crate = _crate(root, {name: record for name, record in records.items() if record})
    with suppress(OSError, ValueError, LookupError, TypeError):
        before = (root / CRATE).read_bytes()
        dates = [one["datePublished"] for one in json.loads(before)["@graph"] if one["@id"] == "./"]
        if _dated(crate, dates[0]) == before:
            return
    write_atomically(root / CRATE, _dated(crate, datetime.now(UTC).isoformat(timespec="seconds")))


def _crate(root: Path, records: dict[str, Record]) -> ROCrate:
    crate = ROCrate(version="1.1")
    crate.metadata.extra_contexts.append(_TERMS)
    study = next(filter(None, (read_config(root, one) for one in records.values())), {})
    crate.name = f"The study {study.get('name', root.name)} of fibcode"
    crate.description = (
        "Simulations of fractal codes and their decoders, after Nixon and Brown "
        "(arXiv:2002.11738). `fibcode audit --replay` checks them against their seeds."
    )
    crate.license = "notspecified"  # the results are their maker's
    crate.root_dataset["conformsTo"] = [
        _entity(crate, id, "CreativeWork", name=name, version=version)
        for id, (name, version) in _PROFILES.items()
    ]
    workflow = _add_workflow(crate, root)
    steps = [_add_step(crate, root, name, record) for name, record in records.items()]

    output = crate.add_formal_parameter("results", "File", "#output/results")
    workflow["output"], results = [output], [file for step in steps for file in step["result"]]
    for file in results:
        file["exampleOfWork"] = output
    settings = [_add_setting(crate, workflow, key, value) for key, value in study.items()]
    about = {"name": "The whole run", "actionStatus": _COMPLETED}
    run = crate.add_action(workflow, "#run", settings, results, about)
    crate.root_dataset["mentions"] = [run, *steps]
    return crate


def _add_workflow(crate: ROCrate, root: Path) -> Any:
    """A crate must hold its workflow. The steps that it calls are named by commit."""
    for name, source in workflow_files().items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(root / name, source.read_bytes())
    _, *names = workflow_files()
    workflow = crate.add_workflow(
        dest_path="workflow/Snakefile",
        main=True,
        lang="snakemake",
        lang_version=software()["packages"]["snakemake"],
        properties={"name": "fibcode", "version": __version__, "license": "MIT"},
    )
    workflow["sha256"] = sha256(root / "workflow/Snakefile")
    workflow["hasPart"] = [_file(crate, name, sha256=sha256(root / name)) for name in names]
    return workflow


def _add_step(crate: ROCrate, root: Path, name: str, record: Record) -> Any:
    """The action that made one record's files."""
    version, git = record.packages.get("fibcode"), record.git
    commit = (git.commit or "unknown") + "-modified" * bool(git.dirty)
    tool = _entity(
        crate,
        f"#{record.step}@{commit}",
        "SoftwareApplication",
        name=record.step,
        softwareVersion=f"{version}+{commit}",
    )
    # A ledger may have grown since, so the hash of the part that was used is not the file's.
    paths = (gzipped.stored(root / x.path) for x in record.links)
    inputs = [_file(crate, relative(path, root)) for path in paths]
    outputs = [_file(crate, link.path, sha256=link.sha256) for link in record.outputs]
    about = {
        "name": record.rule,
        "description": f"{record.cpu_seconds} CPU seconds, with the seeds {record.seeds}",
        "actionStatus": _COMPLETED,
    }
    action = crate.add_action(tool, f"#step/{quote(name)}", inputs, outputs, about)
    action["subjectOf"] = _file(crate, name)
    return action


def _add_setting(crate: ROCrate, workflow: Any, key: str, value: Any) -> Any:
    """One top-level key of the study, as an input of the workflow."""
    kind = _TYPES.get(type(value), "Text")
    parameter = crate.add_formal_parameter(key, kind, f"#input/{key}")
    workflow.append_to("input", parameter)
    text = value if type(value) in _TYPES else json.dumps(value)
    setting = _entity(crate, f"#setting/{key}", "PropertyValue", name=key, value=text)
    setting["exampleOfWork"] = parameter
    return setting


def _file(crate: ROCrate, name: str, **properties: str) -> Any:
    media = _FORMATS.get(Path(name).suffix, "application/octet-stream")
    file = crate.get(quote(name)) or crate.add_file(dest_path=name)
    for key, value in {"encodingFormat": media, **properties}.items():
        file[key] = value
    return file


def _entity(crate: ROCrate, id: str, kind: str, **properties: Any) -> Any:
    return crate.get(id) or crate.add(ContextEntity(crate, id, {"@type": kind, **properties}))


def _dated(crate: ROCrate, when: str) -> bytes:
    """The crate as JSON. Records hold no times, so the run's end is that of writing this."""
    crate.root_dataset["datePublished"] = crate.get("#run")["endTime"] = when
    crate.root_dataset["identifier"] = seal(crate.metadata.generate()["@graph"])
    return f"{json.dumps(crate.metadata.generate(), sort_keys=True)}\n".encode()
