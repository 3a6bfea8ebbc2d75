"""Runs the step that a record names, on copies, if it is safe to run."""

import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from inspect import Parameter, isfunction, signature
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fibcode import sources
from fibcode.audit.folder import Finding, Folder, record_name
from fibcode.audit.schema import Record
from fibcode.decoders import DECODERS
from fibcode.provenance.software import software
from fibcode.registry import is_own, lookup
from fibcode.steps.job import Files, Job, Notes, renamed

_STEP = re.compile(r"(fibcode\.steps(?:\.[a-z]\w*)+):([a-z]\w*)")

OTHER_SYSTEM = "could not tell: its decoder breaks ties differently from one system to another"


def foreign_code(record: Record) -> str | None:
    """A `module:object` in the settings. To look it up would run that module."""
    words = (text for text in _strings(record.settings) if len(text.split()) == 1)
    return next(filter(is_own, words), None)


def same_software(record: Record) -> bool:
    """Whether the record's code and libraries are here, so that a picture must look the same."""
    try:
        source = sources.digest(*record.source_modules)
    except OSError:
        return False
    here = software()
    made_with = (record.source, record.packages, record.platform)
    return made_with == (source, here["packages"], here["platform"])


def depends_on_system(record: Record) -> bool:
    """Whether the record names a decoder whose corrections may differ between systems."""
    named = DECODERS.keys() & set(_strings(record.settings))
    return not all(lookup("decoder", name, DECODERS).portable for name in named)


def same_system(record: Record) -> bool:
    here = software()
    return (record.platform, record.packages.get("ldpc")) == (
        here["platform"],
        here["packages"]["ldpc"],
    )


def job_of(record: Record, root: Path) -> Job:
    """The job that a record describes, with its files under `root`."""
    if fault := next(_faults(record), None):
        raise Finding(record_name(record.path), "unsafe", f"was not run: {fault}")
    return Job(
        record.rule,
        record.step,
        str(root),
        _under(root, record.files.inputs),
        _under(root, record.files.outputs),
        record.settings,
        record.source,
        record.source_modules,
        record.config,
    )


@contextmanager
def redone(
    folder: Folder, record: Record, inputs: Iterable[str], outputs: Files
) -> Iterator[tuple[Path, dict[Path, Notes]]]:
    """A temporary folder in which the step made `outputs` from `inputs` alone, and its notes."""
    with TemporaryDirectory(prefix="fibcode-") as temporary:
        scratch = Path(temporary)
        job = replace(job_of(record, scratch), outputs=_under(scratch, outputs))
        try:
            for name in inputs:
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(folder.file(name), scratch / name)
            notes = job.call()
        except Finding:
            raise
        except Exception as error:  # a record can hold any settings at all
            detail = f"{type(error).__name__}: {error}".replace(f"{scratch}/", "")
            raise Finding(record.path, "differs", f"cannot be made again: {detail}") from None
        yield scratch, notes


def _faults(record: Record) -> Iterator[str]:
    """The reasons not to run a record's step."""
    if not (step := _our_function(record.step)):
        yield f"{record.step} is not a step of fibcode.steps"
        return
    # Paths reach a step through `files` only, where they are held to the folder.
    parameters = signature(step).parameters
    for name in record.settings:
        if name not in parameters or "Path" in str(parameters[name].annotation):
            yield f"{record.step} has no setting {name!r}"
    for text in _strings(record.settings):
        # Text of several lines is prose, in which a link may well lead upward.
        if "\n" not in text and (text.startswith(("/", "~")) or ".." in text.split("/")):
            yield f"the setting {text!r} leads out of the folder"


def _our_function(name: str) -> Callable[..., Any] | None:
    """The step of this name: a function of ours that takes keywords, and is no mere import."""
    named = _STEP.fullmatch(name)
    if not named or not sources.with_imports(named[1]):
        return None
    function = getattr(import_module(named[1]), named[2], None)
    if not isfunction(function) or function.__module__ != named[1]:
        return None
    kinds = {parameter.kind for parameter in signature(function).parameters.values()}
    return function if Parameter.KEYWORD_ONLY in kinds else None


def _under(root: Path, files: Files) -> Files:
    return renamed(files, lambda name: str(root / name))


def _strings(value: Any) -> Iterator[str]:
    waiting = [value]
    while waiting:
        match waiting.pop():
            case str(text):
                yield text
            case dict(mapping):
                waiting += [*mapping, *mapping.values()]
            case list(items):
                waiting += items
