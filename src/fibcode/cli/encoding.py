"""What `fibcode encode` does: reads messages, and adds noise to their codewords."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from fibcode.codes.bits import Bits, as_bits
from fibcode.errors import InputError
from fibcode.files.rows import read_rows
from fibcode.files.text import shown
from fibcode.noise.base import Problem
from fibcode.study.trial import blaming


def read_messages(source: str) -> tuple[int, Iterator[str]]:
    """The messages' length, and the messages: `source` itself, or the rows of that file."""
    if re.fullmatch(r"[01][01,; ]*", source):
        bits = re.sub("[^01]", "", source)
        return len(bits), iter([bits])
    if re.fullmatch(r"[\d,; ]*", source) and not Path(source[:255]).is_file():
        raise InputError(f"the message {shown(source)} is not bits; write only 0 and 1")
    rows = read_rows(Path(source))
    first = next(rows).bits
    return len(first), chain([first], (row.bits for row in rows))


def with_noise(batches: Iterator[Bits], name: str, problem: Problem, seed: int) -> Iterator[Bits]:
    rng = np.random.Generator(np.random.PCG64(seed))
    for batch in batches:
        with blaming("noise", name):
            errors = problem.draw(rng, len(batch)).errors
        yield batch ^ as_bits(errors, batch.shape, f"the output of the noise model {name!r}")
