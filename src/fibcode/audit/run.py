"""A whole audit, from a path to what was found."""

import os
from dataclasses import dataclass
from pathlib import Path

from fibcode.audit.chain import Chain
from fibcode.audit.coverage import Coverage
from fibcode.audit.folder import Fault, Folder, record_name
from fibcode.audit.stray import match
from fibcode.errors import InputError
from fibcode.execution.provenance.schema import DRAW, Record


@dataclass
class Audit:
    chain: Chain
    original: str | None = None
    """The figure that a stray picture is a copy of."""
    figure: Record | None = None
    """Its record, if one figure is audited."""
    coverage: Coverage | None = None
    """Set by whoever replays the chain."""


def audit(path: Path, results: Path | None = None) -> Audit:
    """Check the hashes behind a result, a folder of results, or a picture copied out of one.

    A copy is looked up in `results`, by default in the folders of ./results.
    """
    if results is not None and not results.is_dir():
        raise InputError(f"there is no folder {results}")
    if path.is_file() and (results or not Folder.around(path)):
        return _audit_copy(path, results or Path("results"))
    if results is not None:
        raise InputError(f"--results is for a PNG or PDF, and {path} is no file")
    folder = Folder.at(path)
    chain, name = Chain(folder), folder.name(path)
    if path.is_dir():
        names = folder.under(path)
        if not [name for name in names if not name.startswith("ledgers/")]:
            raise InputError(f"{path} holds no results with records; audit {folder.root}")
        chain.survey(names)
        if name == ".":
            chain.check_crate()
    elif name.startswith("ledgers/"):
        chain.follow([f"points/{Path(name).name}"])
    elif not path.suffix and record_name(name) in folder.names:
        chain.follow([record_name(name)])
    elif os.path.lexists(path) or record_name(name) in folder.names:
        chain.follow([name])
    else:
        raise InputError(f"there is no file or folder {path}")
    return Audit(chain, figure=None if path.is_dir() else _figure(chain, name))


def _figure(chain: Chain, name: str) -> Record | None:
    record = chain.records.get(record_name(name))
    return record if record and record.step == DRAW else None


def _audit_copy(path: Path, results: Path) -> Audit:
    try:
        folder, original, same = match(path, results)
    except Fault as finding:
        chain = Chain(Folder(results))
        chain.add(finding)
        return Audit(chain)
    chain = Chain(folder)
    chain.follow([original])
    if not same:
        chain.add(Fault(str(path), "changed", f"has the identity of {original}, but other bytes"))
    return Audit(chain, original, _figure(chain, original))
