"""The steps that build a code's codewords and symmetry."""

from pathlib import Path

from fibcode.codes import make_code
from fibcode.codes.base import SymmetricCode, generators
from fibcode.decoders.pairing.graph import FourDefects
from fibcode.decoders.pairing.plan import Plan
from fibcode.files.matrices import read_codewords, save_codewords


def write_codewords(*, codewords: Path, code: str, size: int) -> None:
    save_codewords(codewords, generators(make_code(code, size)))


def write_symmetry(
    *, codewords: Path, symmetry: Path, code: str, size: int, four_defects: FourDefects
) -> None:
    """The symmetry's graph and program, once the codewords are seen to satisfy every check."""
    built = make_code(code, size)
    if not isinstance(built, SymmetricCode):
        raise ValueError(f"the probe decoder needs a code with a symmetry, not {built!r}")
    if built.syndrome(read_codewords(codewords, built.shape[1])).any():
        raise ValueError(f"{codewords} holds a lattice that is no codeword of {built!r}")
    Plan.build(built, four_defects).save(symmetry)
