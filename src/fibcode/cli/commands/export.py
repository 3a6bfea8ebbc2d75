"""`fibcode export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from fibcode.cli import flags
from fibcode.errors import InputError

_STIM = (".stim", ".dem")


def command(
    size: Annotated[str, Option("--size", "-L", metavar="L", help="The linear size.")],
    out: flags.Output = Path("-"),
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
    noise: Annotated[
        str | None, Option(metavar="NAME", help="circuit or si1000: write the memory circuit.")
    ] = None,
    noise_option: flags.NoiseOptions = None,
    p: Annotated[
        str | None, Option("--p", "-p", metavar="P", help="The circuit's error rate.")
    ] = None,
    rounds: Annotated[
        str | None, Option(metavar="T", help="The circuit's rounds.", show_default="L")
    ] = None,
) -> None:
    """Write a code's parity-check matrix, or its memory circuit.

    Read .npz with scipy.sparse.load_npz, and .mtx or standard output with scipy.io.mmread.
    The bit in row y and column x of the lattice is column y * L + x of the matrix. A circuit is
    Stim's .stim, or its detector error model .dem. Examples:

    \b
      fibcode export --size 32 --out checks.npz
      fibcode export --size 8 --code ising > checks.mtx
      fibcode export --size 4 --code cubic --noise circuit --p 0.001 --out memory.stim
    """
    from fibcode.cli.choices import Choices, choice
    from fibcode.files.matrices import write_matrix
    from fibcode.noise import CIRCUITS
    from fibcode.study.schema import Rate, Whole
    from fibcode.study.wording import checked

    choices, length = Choices.from_flags(code, code_option), checked(Whole, size, "--size")
    built, suffix = choices.code_at(length), out.suffix.lower()
    if not (noise or noise_option or p or rounds or suffix in _STIM):
        write_matrix(out, built.check_matrix())
        return
    chosen = choice(noise or "circuit", noise_option, "--noise-option")
    if chosen.name not in CIRCUITS or p is None or (str(out) != "-" and suffix not in _STIM):
        raise InputError("for a circuit give --noise circuit, --p, and a name in .stim or .dem")
    from fibcode.files.output import create
    from fibcode.files.stim_files import model_of
    from fibcode.noise.circuits import memory_circuit

    (point,) = choices.points(sizes=length, p=checked(Rate, p, "--p"), noise=chosen, rounds=rounds)
    rate, options = point.noise_settings
    if options.keys() & {"strike", "tracks"}:
        raise InputError("Stim has no instruction that scrambles a line; export flipped ones only")
    circuit = memory_circuit(built, rate, point.rounds, noise=chosen.name, **options)
    with create(out) as file:
        file.write(f"{model_of(circuit) if suffix == '.dem' else circuit}\n".encode())
