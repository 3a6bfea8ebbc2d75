"""Looks up a class or function by its registered name, or by its import path."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pkgutil import resolve_name
from typing import Any


def suggestion(word: object, known: Iterable[str]) -> str:
    """The cure for an unknown word.

    >>> suggestion("spaning", ["iid", "spanning"])
    "did you mean 'spanning'?"
    """
    known = list(known)
    near = get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(known)}"


def lookup(what: str, name: str, registry: Mapping[str, str]) -> Any:
    """What `registry[name]` points to. A user's own code is named as `module:object`."""
    if not isinstance(name, str) or (name not in registry and ":" not in name):
        raise ValueError(f"unknown {what} {name!r}; {suggestion(name, registry)}")
    try:
        return resolve_name(registry.get(name, name))
    except (ImportError, AttributeError, ValueError) as error:
        raise ValueError(f"cannot import the {what} {name!r}: {error}") from error
