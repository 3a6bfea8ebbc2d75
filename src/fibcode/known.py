"""What a results folder knows of the source that made it, such as its decoders' fingerprints.

Those take minutes to measure, and a fresh clone has no cache. Each is kept under a key that holds a
digest of its source, so after an edit it is measured again. An audit never reads them.
"""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fibcode.cache import remembered, write_atomically

FILE = "fingerprints.json"
FORMAT = 1

_stored: dict[str, str] = {}
_used: dict[str, str] = {}


def known(kind: str, key: str, compute: Callable[[], str]) -> str:
    """`compute()`, unless a loaded folder or the cache has it. It must give hexadecimal digits."""
    name = hashlib.sha256(f"{kind} {key}".encode()).hexdigest()[:16]
    if name not in _stored:
        _used[name] = remembered(kind, key, lambda: compute().encode()).decode()
    return _used.setdefault(name, _stored.get(name, ""))


def load(root: Path) -> None:
    """Take in what a results folder knows. A damaged file is as good as none."""
    _stored.update(_read(root))


def save(root: Path) -> None:
    """Keep in a results folder all that this process has needed, unless that is there already."""
    stored = _read(root)
    is_ours = stored or not (root / FILE).exists()
    if root.is_dir() and is_ours and not _used.items() <= stored.items():
        content = {"format": FORMAT, "checksum": _checksum(_used), "values": _used}
        write_atomically(root / FILE, f"{json.dumps(content, indent=1, sort_keys=True)}\n".encode())


def _read(root: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        content = json.loads((root / FILE).read_bytes())
        values = content["values"]
        # They become parts of file names.
        is_plain = all(re.fullmatch("[0-9a-f]{0,16}", value) for value in values.values())
        if is_plain and (content["format"], content["checksum"]) == (FORMAT, _checksum(values)):
            return values
    return {}


def _checksum(values: dict[str, str]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
