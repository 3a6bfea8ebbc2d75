"""Keeps the finished stages of a long job, so that it goes on from them after a kill."""

import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from fibcode.cache import write_atomically

FORMAT = 1

Checkpoint = Callable[[Callable[[], Any]], Any]
"""`checkpoint(compute)` is `compute()`, or what that call gave in an earlier attempt at the job.

Calls are told apart by their order. What they give must be plain JSON.
"""


class Checkpoints:
    """A `Checkpoint` that keeps a file for each call in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._numbers = folder, count()

    def __call__(self, compute: Callable[[], Any]) -> Any:
        path = self._folder / f"{next(self._numbers)}.json"
        with suppress(OSError, ValueError, LookupError, TypeError):  # then it is computed again
            stored = json.loads(path.read_bytes())
            if stored["format"] == FORMAT:
                return stored["value"]
        text = json.dumps({"format": FORMAT, "value": compute()}, default=lambda x: x.tolist())
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, text.encode())
        return json.loads(text)["value"]

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        with suppress(OSError):  # other jobs may have theirs there
            self._folder.parent.rmdir()
