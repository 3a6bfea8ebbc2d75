"""Opens files, and reads text in any Unicode encoding and with any line ending."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

from fibcode.errors import InputError

STANDARD = Path("-")
"""Stands for standard input or output."""

MAX_LINE = 2**25
"""The longest line, in characters: room for a whole lattice at the largest L, written as floats."""

UNREADABLE = "\N{REPLACEMENT CHARACTER}"
"""Stands for a byte of some legacy code page, which does no harm in a comment or title."""

COMMENT = re.compile(r"#(?!#*[,;\t]|N/A|[A-Z/0]+[!?])|//")
"""Starts a comment. A spreadsheet's #REF! or #### does not: its row must not vanish unseen."""

_SAMPLE_BYTES = 1024
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive; save it as plain text, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; save it as plain text",
    b"\x1f\x8b": "compressed; unpack it",
    b"\x93NUMPY": "in NumPy's format, not text; give it as a file whose name ends in .npy",
}


def shown(value: Any) -> str:
    """A user's value, fit for a message of one line."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def at_home(path: str | Path) -> Path:
    """A path in which a leading `~` is the home folder. One such as `~draft` stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (that would raise for "~draft")


def name_of(path: Path) -> str:
    if path == STANDARD:
        return "standard input"
    return str(path) if str(path).isprintable() else repr(str(path))


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD:
        yield sys.stdin.buffer
        return
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{name_of(path)}: {error.strerror}; check the path") from None
    with file:
        yield file


def lines(path: Path, limit: int | None = None) -> Iterator[tuple[int, str]]:
    """Each line with its number, and without its ending. `limit` is the most bytes allowed."""
    with open_bytes(path) as file:
        if limit and path.is_file() and path.stat().st_size > limit:
            raise _too_large(path, limit)
        buffered = cast(io.BufferedReader, file)
        text = io.TextIOWrapper(
            buffered, _encoding(path, buffered.peek(4)[:_SAMPLE_BYTES]), "replace"
        )
        longest, length = min(limit or MAX_LINE, MAX_LINE), 0
        try:
            for number, line in enumerate(iter(lambda: text.readline(longest + 1), ""), 1):
                length += len(line)
                if limit and length > limit:  # a pipe has no size to ask for
                    raise _too_large(path, limit)
                if len(line) > longest or "\0" in line:
                    fault = "is not text" if "\0" in line else f"exceeds {longest:,} characters"
                    raise InputError(f"{name_of(path)}, line {number}: {fault}; check the format")
                # Joining files leaves byte-order marks inside, and DOS ends a file with Ctrl-Z.
                line = line.rstrip("\n").strip("\ufeff\x1a")
                yield number, "" if line.startswith("```") else line  # pasted from Markdown
        finally:
            text.detach()


def all_lines(path: Path, limit: int) -> list[str]:
    """The same lines as `lines` gives, without their numbers."""
    return [line for _, line in lines(path, limit)]


def _too_large(path: Path, limit: int) -> InputError:
    size = f"{limit >> 20} MiB" if limit >> 20 else f"{limit >> 10} KiB"
    return InputError(f"{name_of(path)}: larger than the limit of {size}; split it")


def _encoding(path: Path, start: bytes) -> str:
    for magic, what in _NOT_TEXT.items():
        if start.startswith(magic):
            raise InputError(f"{name_of(path)}: this file is {what}")
    if b"\0" not in start:  # a legacy code page is never guessed, since a guess can be wrong
        return "utf-8"
    from charset_normalizer import from_bytes  # which few jobs need

    match = from_bytes(start, cp_isolation=_WIDE_ENCODINGS, threshold=1).best()
    return match.encoding if match else "utf-8"
