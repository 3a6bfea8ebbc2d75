"""Finds the matrices and circuits that a sweep names."""

import glob
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fibcode.errors import InputError
from fibcode.files.names import ALIASES, NUMBER, stated_in
from fibcode.files.text import at_home, shown
from fibcode.registry import user_folders
from fibcode.sampling.point import STIM, assignments
from fibcode.user_files import copy_name

FILE_OPTIONS = {"css": ("hx", "hz"), "matrix": ("checks",), STIM: ("file",)}
"""The options of each code that name a file, if they are text."""

_FIELD = re.compile(r"(\*|\{\w+\})")


class Fields(NamedTuple):
    """What a file's name must say. None is any value."""

    L: int
    p: float | None = None
    rounds: int | None = None


def with_files(
    code: str,
    options: dict[str, Any],
    fields: Fields,
    others: Collection[str] = (),
) -> tuple[dict[str, Any], dict[str, str] | None]:
    """A point's `code_options` and `files`. Neither says where on this machine the files are.

    `others` are the study's other paths, from which these must be told apart.
    """
    named = paths_of(code, options)
    files = {key: copy_name(find_file(path, fields)[0]) for key, path in named.items()}
    return options | {key: _shortened(path, others) for key, path in named.items()}, files or None


def paths_of(code: str, options: dict[str, Any]) -> dict[str, str]:
    """Those of a code's options that name a file."""
    return {k: options[k] for k in FILE_OPTIONS.get(code, ()) if isinstance(options.get(k), str)}


def find_file(pattern: str, fields: Fields) -> tuple[Path, dict[str, float]]:
    """The one file that fits, beside the study or in the current folder, and its name's fields.

    `{L}` or `{d}`, `{p}`, and `{r}` or `{rounds}` are numbers, spelt in any way: 0.001 or 1e-3.
    Any other `{name}` is a `*`. A name that those fit must agree with its own `d=`, `p=` and `r=`.
    """
    wanted = {key: value for key, value in fields._asdict().items() if value is not None}
    pieces = _FIELD.split(str(at_home(pattern)))
    plain = "".join(str(wanted.get(_key(one), one)) for one in pieces)
    for folder in user_folders():
        if os.path.isfile(path := Path(folder, plain)):  # noqa: PTH113 (that raises for a long name)
            return path, {_key(one): wanted[_key(one)] for one in pieces if _key(one) in wanted}
        fitting = (
            one for one in _candidates(folder, pieces) if (one[1] | wanted) == (wanted | one[1])
        )
        match list(fitting):
            case [only]:
                return only
            case [(first, _), (second, _), *_]:
                raise InputError(
                    f"{first} and {second} both fit {shown(plain)}; keep one, or narrow it"
                )
    cure = "give its path from the study's folder, or from the current one"
    about = f" for {', '.join(assignments(wanted))}" * _is_loose(pieces)
    raise InputError(f"there is no file {shown(plain)}{about}; {cure}")


def rounds_of(pattern: str, fields: Fields) -> int | None:
    """A circuit's rounds: the sweep's, or those that a `*` or a field finds in its name."""
    rounds = find_file(pattern, fields)[1].get("rounds")
    return fields.rounds or (int(rounds) if rounds else None)


def _candidates(folder: str, pieces: list[str]) -> Iterator[tuple[Path, dict[str, float]]]:
    """Each file that has the pattern's text, with the numbers that its name gives."""
    first, *rest = pieces
    pieces = [os.path.join(folder, first), *rest]  # noqa: PTH118 (that would drop a last slash)
    loose = re.sub(
        r"\*+", "*", "".join("*" if i % 2 else glob.escape(x) for i, x in enumerate(pieces))
    )
    keys = [key for one in pieces[1::2] if (key := _key(one))]
    spelling = "".join(
        (f"({NUMBER})" if _key(x) else "[^/]*") if i % 2 else re.escape(x)
        for i, x in enumerate(pieces)
    )
    for name in sorted(glob.glob(loose)):  # noqa: PTH207
        if (match := re.fullmatch(spelling, name)) and Path(name).is_file():
            found = list(zip(keys, match.groups(), strict=True))
            if _is_loose(pieces):
                found += [x for x in stated_in(Path(name).name).items() if x[0] not in keys]
            values = {key: float(value) for key, value in found}
            if all(values[key] == float(value) for key, value in found):
                yield Path(name), values


def _key(piece: str) -> str:
    return ALIASES.get(piece[1:-1], "") if _FIELD.fullmatch(piece) else ""


def _is_loose(pieces: list[str]) -> bool:
    return not all(map(_key, pieces[1::2]))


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
        has_fields = all(field in name for field in _FIELD.findall(pattern))
        if has_fields and all(name != _end(_whole(other), count) for other in alike):
            return name
    raise InputError(f"{shown(pattern)} and {shown(alike[0])} have too like names; rename one")


def _end(path: str, count: int) -> str:
    """Its last parts. A colon would make them look like an import path."""
    parts = [one for one in Path(path).parts if one not in ("/", "..") and one[0] != "~"]
    return "/".join(parts[-count:]).replace(":", "_")


def _whole(path: str) -> str:
    return os.path.normpath(Path(user_folders()[0], at_home(path)))
