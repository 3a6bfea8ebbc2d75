"""Finds the matrices and circuits that a sweep names."""

import glob
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from fibcode.errors import InputError
from fibcode.files.text import at_home, shown
from fibcode.registry import user_folders
from fibcode.sampling.point import STIM
from fibcode.user_files import copy_name

FILE_OPTIONS = {"css": ("hx", "hz"), "matrix": ("checks",), STIM: ("file",)}
"""The options of each code that name a file, if they are text."""


def with_files(
    code: str,
    options: dict[str, Any],
    size: int,
    p: float | None = None,
    others: Collection[str] = (),
) -> tuple[dict[str, Any], dict[str, str] | None]:
    """A point's `code_options` and `files`. Neither says where on this machine the files are.

    `others` are the study's other paths, from which these must be told apart.
    """
    named = paths_of(code, options)
    files = {key: copy_name(find_file(path, size, p)) for key, path in named.items()}
    return options | {key: _shortened(path, others) for key, path in named.items()}, files or None


def paths_of(code: str, options: dict[str, Any]) -> dict[str, str]:
    """Those of a code's options that name a file."""
    return {k: options[k] for k in FILE_OPTIONS.get(code, ()) if isinstance(options.get(k), str)}


def find_file(pattern: str, size: int, p: float | None = None) -> Path:
    """The file beside the study, or in the current folder, with `{L}` and `{p}` filled in.

    The rate may be spelt in any way there: 0.001, 0.0010 or 1e-3.
    """
    sized = str(at_home(pattern.replace("{L}", str(size))))
    plain = sized if p is None else sized.replace("{p}", repr(p))
    for folder in user_folders():
        if os.path.isfile(path := Path(folder, plain)):  # noqa: PTH113 (that raises for a long name)
            return path
        if plain != sized and (found := _with_rate(Path(folder, sized), p)):
            if len(found) > 1:
                raise InputError(f"{found[0]} and {found[1]} both have p = {p}; keep one")
            return found[0]
    cure = "give its path from the study's folder, or from the current one"
    raise InputError(f"there is no file {shown(plain)}; {cure}")


def _with_rate(pattern: Path, p: float | None) -> list[Path]:
    pieces = str(pattern).split("{p}")
    spelling = re.compile(r"(\d*\.?\d+(?:[eE]-?\d+)?)".join(map(re.escape, pieces)))
    names = sorted(glob.glob("*".join(map(glob.escape, pieces))))  # noqa: PTH207
    matches = filter(None, map(spelling.fullmatch, names))
    return [Path(one[0]) for one in matches if set(map(float, one.groups())) == {p}]


def _shortened(pattern: str, others: Collection[str]) -> str:
    """Its last folder and its name, and more where `{L}`, `{p}` or another path needs that.

    >>> _shortened("/data/x/circuits/a.stim", ["/data/z/circuits/a.stim", "/data/b.stim"])
    'x/circuits/a.stim'
    >>> _shortened("data/d={L}/plain/a.stim", []), _shortened("data/plain/d={L}.stim", [])
    ('d={L}/plain/a.stim', 'plain/d={L}.stim')
    """
    alike = [x for x in others if _end(x, 2) == _end(pattern, 2) and _whole(x) != _whole(pattern)]
    if alike:
        pattern = _whole(pattern)
    for count in range(2, len(Path(pattern).parts) + 2):
        name = _end(pattern, count)
        has_fields = all(field in name for field in ("{L}", "{p}") if field in pattern)
        if has_fields and all(name != _end(_whole(other), count) for other in alike):
            return name
    raise InputError(f"{shown(pattern)} and {shown(alike[0])} have too like names; rename one")


def _end(path: str, count: int) -> str:
    """Its last parts. A colon would make them look like an import path."""
    parts = [one for one in Path(path).parts if one not in ("/", "..") and one[0] != "~"]
    return "/".join(parts[-count:]).replace(":", "_")


def _whole(path: str) -> str:
    return os.path.normpath(Path(user_folders()[0], at_home(path)))
