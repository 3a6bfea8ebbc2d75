"""The file of a code's basis: `(k, rows, columns)` in NumPy's format, each row packed in bytes."""

from pathlib import Path

import numpy as np

from fibcode.codes.bits import Bits


def save_codewords(path: Path, codewords: Bits) -> None:
    np.save(path, np.packbits(codewords, axis=-1))


def read_codewords(path: Path, columns: int) -> Bits:
    return np.unpackbits(np.load(path, allow_pickle=False), axis=-1, count=columns)
