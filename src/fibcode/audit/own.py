"""Lets a replay use the copies of a user's modules and files that its folder holds."""

import sys
from pathlib import Path, PurePosixPath

from fibcode import user_files
from fibcode.audit.folder import Fault, Folder
from fibcode.errors import InputError
from fibcode.execution.provenance.record import sha256
from fibcode.execution.provenance.schema import Record
from fibcode.execution.steps.job import strings
from fibcode.registry import import_own, look_in


def use_copies(folder: Folder, record: Record) -> None:
    """From now on, find the files and modules that a record names among its copies."""
    user_files.use_results(folder.root)
    modules = [PurePosixPath(x.path).parts for x in record.copies if x.path.endswith(".py")]
    if places := sorted({folder.root.joinpath(*parts[:2]) for parts in modules}):
        look_in(places)
        # Another record may have been made with another version of a module.
        for top in {parts[-1 if len(parts) < 3 else 2].removesuffix(".py") for parts in modules}:
            file = getattr(sys.modules.get(top), "__file__", None)
            if top != "fibcode" and file and not any(map(Path(file).is_relative_to, places)):
                for name in [name for name in sys.modules if name.partition(".")[0] == top]:
                    del sys.modules[name]


def lacking(folder: Folder, record: Record) -> str | None:
    """Why a record cannot be run here, if a file or a module of the user's is not at hand.

    This imports its modules, so the caller must have been told to trust them.
    """
    for link in record.copies:
        try:
            if sha256(folder.file(link.path)) != link.sha256:
                return f"needs {link.path}, which has changed"
        except (Fault, OSError):
            return f"needs {link.path}, which is missing"
    use_copies(folder, record)
    for name in user_files.import_paths(strings(record.settings)):
        try:
            import_own("object", name)
        except InputError as error:
            return str(error)
    return None
