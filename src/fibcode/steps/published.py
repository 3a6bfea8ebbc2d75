"""The step that gives a results folder its own copy of the paper's values, for its audit."""

from pathlib import Path


def keep_copy(*, published: Path, text: str) -> None:
    published.write_text(text, encoding="utf-8")
