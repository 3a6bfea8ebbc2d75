"""Stim's compact formats of shots, a batch at a time, so that a file may be larger than memory."""

import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from math import gcd
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import IO

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.errors import InputError
from fibcode.files.text import COMMENT, lines, name_of, open_bytes

FORMATS = ("b8", "r8", "ptb64", "hits", "dets")

BATCH_BITS = 2**20

Mistakes = Mapping[int, str]
"""What a file probably holds, by the length of its shots, where that is not the right one."""

_CONVERT = "import sys, stim; sys.exit(stim.main(command_line_args=['convert', *sys.argv[1:]]))"

_TELLING_ONES = 25
"""Padding is no accident where at least so many ones would be expected in its place."""


def batch_shots(bits: int) -> int:
    """How many shots of this length are read at once."""
    return max(1, BATCH_BITS // bits)


def read_stim(path: Path, form: str, bits: int, mistakes: Mistakes | None = None) -> Iterator[Bits]:
    """Batches `(shots, bits)`. In `dets`, a shot may also name observables, which are skipped."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_bytes(path))
        if form == "b8":
            yield from _unpacked(path, file, bits, mistakes or {})
            return
        if form in ("hits", "dets"):  # Stim reads only ASCII, with no comments
            file = stack.enter_context(TemporaryFile())
            texts = (re.sub(r"\sL\d+", "", COMMENT.split(text)[0]) for _, text in lines(path))
            file.writelines(f"{text.strip()}\n".encode() for text in texts)
            file.seek(0)
        flags = f"--in_format={form}", "--out_format=b8", f"--num_detectors={bits}"
        command = sys.executable, "-P", "-c", _CONVERT, *flags
        pipe = subprocess.PIPE
        stim = stack.enter_context(subprocess.Popen(command, stdin=file, stdout=pipe, stderr=pipe))
        assert stim.stdout and stim.stderr
        if stim.stdout.peek(1):  # type: ignore[attr-defined]
            yield from _unpacked(path, stim.stdout, bits, {})
        elif not stim.wait():
            raise _empty(path)
        if stim.wait():
            said = " ".join(re.sub(r"\x1b\[\d+m", "", stim.stderr.read().decode()).split())[:200]
            causes = "".join(f" It may hold {cause}." for cause in (mistakes or {}).values())
            raise InputError(f"{name_of(path)}: not {form} of {bits} bits a shot. {said}{causes}")


def _unpacked(path: Path, file: IO[bytes], bits: int, mistakes: Mistakes) -> Iterator[Bits]:
    """The shots of a stream in `b8`, which does not say how long they are."""
    length, total = _bytes_in(bits), 0
    while data := file.read(batch_shots(bits) * length):
        raw, is_first, total = np.frombuffer(data, np.uint8), not total, total + len(data)
        padded = [x for x in mistakes if is_first and _is_padded(raw, x, length)]
        if padded or total % length or _ones_past(raw, bits):
            fitting = padded or [x for x in mistakes if not _ones_past(raw, x) or not is_first]
            causes = " or ".join(mistakes[x] for x in fitting)
            cure = f"it seems to hold {causes}" if causes else "check its size"
            raise InputError(f"{name_of(path)}: not whole shots of {bits} bits each; {cure}")
        yield np.unpackbits(raw.reshape(-1, length), axis=1, count=bits, bitorder="little")
    if not total:
        raise _empty(path)


def _is_padded(raw: Bits, bits: int, usual_length: int) -> bool:
    """Whether zeros stand where shots of so many bits have padding, and cannot do so by chance."""
    length = _bytes_in(bits)
    step = gcd(length, usual_length)
    alike = np.count_nonzero(raw[step - 1 :: step] & _padding(bits))
    return bool(alike * step / length >= _TELLING_ONES) and not _ones_past(raw, bits)


def _ones_past(raw: Bits, bits: int) -> bool:
    length = _bytes_in(bits)
    return bool((raw[length - 1 :: length] & _padding(bits)).any())


def _bytes_in(bits: int) -> int:
    return -(-bits // 8)


def _padding(bits: int) -> np.uint8:
    """The bits of a shot's last byte that lie past its end."""
    return np.uint8(255 << (bits % 8 or 8) & 255)


def _empty(path: Path) -> InputError:
    return InputError(f"{name_of(path)}: the file is empty; write at least one shot")


def write_stim(file: IO[bytes], form: str, batches: Iterable[Bits]) -> None:
    """Write batches `(shots, bits)`. `dets` takes the bits for observables."""
    import stim

    group, waiting = 64 if form == "ptb64" else 1, None
    with NamedTemporaryFile() as part:
        for batch in batches:
            shots = batch if waiting is None else np.concatenate([waiting, batch])
            shots, waiting = np.split(shots, [len(shots) // group * group])
            stim.write_shot_data_file(
                data=shots.astype(np.bool_),
                path=part.name,
                format=form,
                num_observables=batch.shape[1],
            )
            file.write(Path(part.name).read_bytes())
    if waiting is not None and len(waiting):
        raise InputError("ptb64 holds shots in groups of 64, and the last is not whole; use b8")
