import os
import re
import sys
from typing import NamedTuple

import pytest

from fibcode.cli import main
from fibcode.sampling import fingerprint


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def fibcode(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setitem(os.environ, "FIBCODE_STUDY_FOLDERS", "[]")

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Done(stop.value.code or 0, *capsys.readouterr())

    yield run
    # Each test has its own mine.py.
    sys.modules.pop("mine", None)
    fingerprint._once.cache_clear()


@pytest.fixture
def refusal(fibcode):
    """The one line with which a command refuses its input."""

    def run(line, *more):
        done = fibcode(line, *more)
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1), done
        return done.err

    return run


@pytest.fixture(scope="session")
def example(project):
    """The code blocks of docs/extending.md: the first in each language."""
    text = (project / "docs" / "extending.md").read_text(encoding="utf-8")
    return dict(reversed(re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)))
