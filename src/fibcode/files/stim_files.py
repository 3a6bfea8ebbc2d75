"""Stim's circuits and detector error models, from files and within limits."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryFile
from typing import TypeAlias

import stim

from fibcode.cache import remembered
from fibcode.errors import InputError
from fibcode.files.text import all_lines, at_home, name_of

Source: TypeAlias = stim.Circuit | stim.DetectorErrorModel

MAX_BYTES = 2**28

MAX_TARGETS = 2**25
"""The most that the gates of a circuit may act on, with its loops unrolled."""

MAX_QUBITS = 2**20

MAX_DEPTH = 20
"""The most loops within one another."""

ANALYSIS_BYTES, BYTES_A_TARGET, MOST_ANALYSIS_BYTES = 2**29, 2**11, 2**33
"""The memory in which Stim must find a circuit's model: so much, more for each target, at most."""

_SURELY_SMALL = 2**26
"""A model is small if its circuit's targets times its detectors are fewer than this."""

_TAG_OR_COMMENT = re.compile(r"\[[^]\n]*]|#.*")

_TRIAL = """
import contextlib, sys, stim
with contextlib.suppress(ValueError, IndexError):
    stim.Circuit(sys.stdin.read()).detector_error_model(approximate_disjoint_errors=True)
"""


@contextmanager
def opened(source: object) -> Iterator[Source]:
    """A circuit or a model, from itself or its path. A mistake within the block names the file."""
    if isinstance(source, Source):
        yield source
        return
    if not isinstance(source, str | Path):
        kind = type(source).__name__
        raise InputError(f"give a Stim circuit, a detector error model or a path, not a {kind}")
    lines = all_lines(path := at_home(source), MAX_BYTES)
    try:
        # Stim reads on for ever in a tag that is open at the end of the text.
        yield _parsed("\n".join([*lines, ""]).replace("\xa0", " "), path.suffix.lower())
    except InputError as error:
        raise InputError(f"{name_of(path)}: {error}") from None


def _parsed(text: str, suffix: str) -> Source:
    """The text's content tells whether it is a circuit or a model."""
    bare = _TAG_OR_COMMENT.sub("", text)
    if not bare.strip():
        raise InputError("the file is empty; save a circuit or a detector error model in it")
    depths = accumulate(1 if brace == "{" else -1 for brace in re.findall(r"[{}]", bare))
    if max(depths, default=0) > MAX_DEPTH:
        raise InputError(f"its loops lie more than {MAX_DEPTH} deep")
    is_model = re.search(r"(?im)^\s*error\s*\(", bare) or suffix == ".dem"
    try:
        return stim.DetectorErrorModel(text) if is_model else stim.Circuit(text)
    except (ValueError, IndexError) as error:
        kind = "detector error model" if is_model else "circuit"
        raise InputError(f"not a Stim {kind}: {_first_line(error)}") from None


def model_of(source: Source, *, decompose: bool = False) -> stim.DetectorErrorModel:
    """A circuit's model, in which cases that exclude each other pass for independent errors."""
    if isinstance(source, stim.DetectorErrorModel):
        return source
    if source.num_qubits > MAX_QUBITS or (targets := _targets_in(source)) > MAX_TARGETS:
        raise InputError(
            f"the circuit is above the limit of {MAX_QUBITS:,} qubits, or of {MAX_TARGETS:,} "
            "targets with its loops unrolled"
        )
    if targets * (source.num_detectors + source.num_observables) > _SURELY_SMALL:
        text, limit = f"{source}\n".encode(), ANALYSIS_BYTES + BYTES_A_TARGET * targets
        key = f"{sha256(text).hexdigest()} {(limit := min(limit, MOST_ANALYSIS_BYTES))}"
        remembered("analyses", key, lambda: _try_analysis(text, limit))
    try:
        return source.detector_error_model(
            approximate_disjoint_errors=True, decompose_errors=decompose
        )
    except (ValueError, IndexError) as error:
        raise InputError(f"Stim cannot analyse the circuit: {_first_line(error)}") from None


def _try_analysis(circuit: bytes, limit: int) -> bytes:
    """Refuse a circuit whose analysis outgrows `limit` bytes, in a process that can be stopped.

    A fault can flip every later detector, so a short circuit may have a vast model.
    """
    import psutil

    with TemporaryFile() as file:
        file.write(circuit)
        file.seek(0)
        trial = psutil.Popen(
            [sys.executable, "-P", "-c", _TRIAL], stdin=file, stderr=subprocess.DEVNULL
        )
    try:
        while trial.poll() is None and trial.memory_info().rss <= limit:
            with suppress(psutil.TimeoutExpired):
                trial.wait(0.02)
    except psutil.NoSuchProcess:
        pass
    finally:
        with suppress(psutil.NoSuchProcess):
            trial.kill()
    if trial.wait():
        raise InputError(
            f"the circuit's model outgrows the limit of {limit >> 20:,} MiB, or the free memory; "
            "each fault should flip few detectors, so compare each reading with the one before"
        )
    return b""


def _targets_in(circuit: stim.Circuit) -> int:
    return sum(
        one.repeat_count * max(1, _targets_in(one.body_copy()))
        if isinstance(one, stim.CircuitRepeatBlock)
        else 1 + str(one).count(" ")
        for one in circuit
    )


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200]
