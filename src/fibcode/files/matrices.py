"""A code's parity-check matrix, in forms that SciPy and `ldpc` load."""

from pathlib import Path

import numpy as np
from scipy import io, sparse

from fibcode.codes.base import Code
from fibcode.errors import InputError
from fibcode.files.output import create
from fibcode.files.text import STANDARD, name_of


def check_matrix(code: Code) -> sparse.csr_matrix:
    """H, such that `H @ bits.ravel() % 2` is `code.syndrome(bits).ravel()`.

    >>> from fibcode import FibonacciCode
    >>> matrix = check_matrix(FibonacciCode(8))
    >>> matrix.shape, matrix[0].indices.tolist()
    ((32, 32), [0, 1, 7, 8])
    """
    return code.check_matrix()


def write_matrix(path: Path, matrix: sparse.csr_matrix) -> None:
    """As SciPy's `.npz`, or in Matrix Market's format: `.mtx`, or standard output."""
    form = ".mtx" if path == STANDARD else path.suffix.lower()
    if form not in (".mtx", ".npz"):
        raise InputError(f"{name_of(path)}: unknown format; end the name in .npz or .mtx")
    with create(path) as file:
        if form == ".npz":
            sparse.save_npz(file, matrix)
        else:
            io.mmwrite(file, matrix.astype(np.int64), symmetry="general")
