"""Matches a PNG or PDF that has left its folder to the figure that it is a copy of."""

import re
from contextlib import suppress
from pathlib import Path

from fibcode.audit.folder import Fault, Folder
from fibcode.errors import InputError
from fibcode.execution.provenance.record import SUFFIX, sha256

_IDENTITY = re.compile(rb"fibcode:(\w+):[0-9a-f]{16}")
_MAX_BYTES = 2**28


def identity_of(path: Path) -> str:
    """Both formats keep it as plain text, in the PNG's Identifier and the PDF's Subject."""
    if not path.is_file():
        raise InputError(f"{path} is not a file")
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES)
    found = _IDENTITY.search(content) if content.startswith((b"\x89PNG", b"%PDF")) else None
    if not found:
        raise InputError(f"{path} is in no results folder, and is no PNG or PDF that fibcode drew")
    return found[0].decode()


def match(path: Path, place: Path) -> tuple[Folder, str, bool]:
    """The folder and name of the original, and whether the copy has the same bytes.

    `place` is a results folder, or holds some.
    """
    identity, digest = identity_of(path), sha256(path)
    suffix = ".pdf" if path.read_bytes().startswith(b"%PDF") else ".png"
    folders = _folders(place)
    originals = []
    for folder in folders:
        for name in folder.names:
            if Path(name).name == identity.split(":")[1] + SUFFIX:
                with suppress(Fault):
                    record = folder.record(name)
                    originals += [
                        (folder, link.path, link.sha256 == digest)
                        for link in record.outputs
                        if record.identity == identity and link.path.endswith(suffix)
                    ]
    if not folders:
        raise InputError(f"{path} is {identity}; name its results folder with --results")
    if not originals:
        raise Fault(str(path), "unrecorded", f"is {identity}, which no record in {place} has")
    return max(originals, key=lambda original: original[2])


def _folders(place: Path) -> list[Folder]:
    if folder := Folder.around(place):
        return [folder]
    return list(filter(None, map(Folder.around, sorted(place.glob("*/")))))
