"""`fibcode export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from fibcode.cli import flags


def command(
    size: Annotated[str, Option("--size", "-L", metavar="L", help="The linear size.")],
    out: flags.Output = Path("-"),
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
) -> None:
    """Write a code's parity-check matrix, for SciPy and ldpc.

    Read .npz with scipy.sparse.load_npz, and .mtx or standard output with scipy.io.mmread.
    The bit in row y and column x of the lattice is column y * L + x of the matrix. Examples:

    \b
      fibcode export --size 32 --out checks.npz
      fibcode export --size 8 --code ising > checks.mtx
    """
    from fibcode.cli.choices import Choices
    from fibcode.files.matrices import check_matrix, write_matrix
    from fibcode.study.schema import Whole
    from fibcode.study.wording import checked

    built = Choices.from_flags(code, code_option).code_at(checked(Whole, size, "--size"))
    write_matrix(out, check_matrix(built))
