"""`fibcode decode`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from fibcode.cli import HERALDED, flags
from fibcode.errors import InputError
from fibcode.files import Format


def command(
    file: Annotated[Path, Argument(help="One shot or many; - for standard input.")],
    p: Annotated[str, Option("--p", "-p", metavar="P", help="The error rate to assume.")],
    syndrome: Annotated[
        bool, Option("--syndrome", help="The file holds syndromes; print the corrections.")
    ] = False,
    message: Annotated[bool, Option("--message", help="Print the logical bits.")] = False,
    correction: Annotated[bool, Option("--correction", help="Print the bits to flip.")] = False,
    picture: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the first shot: .png, .pdf or .svg.")
    ] = None,
    size: Annotated[
        str | None,
        Option("--size", "-L", metavar="L", help="The linear size.", show_default="the file's"),
    ] = None,
    form: Annotated[
        Format | None,
        Option("--format", help="What to read.", show_default="by extension, or text"),
    ] = None,
    out: flags.Output = Path("-"),
    out_format: flags.OutputFormat = None,
    noise: flags.NoiseName = "iid",
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
    decoder: flags.DecoderName = None,
    option: flags.DecoderOptions = None,
    threads: flags.Threads = 1,
) -> None:
    """Correct noisy codewords, and print them as rows of 0 and 1.

    A grid's first line is row 0. If the decoder gives up on a shot, the exit status is 3. Examples:

    \b
      fibcode decode noisy.txt --p 0.1
      fibcode decode noisy.csv --p 0.1 --message --picture decoded.png
      fibcode decode shots.b8 --size 32 --syndrome --p 0.2 --out corrections.npy
    """
    if message and (syndrome or correction):
        cure = "a syndrome does not hold it" if syndrome else "choose one"
        raise InputError(f"--message excludes --syndrome and --correction; {cure}")
    if picture and picture.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--picture {picture.name!r}: end the name in .png, .pdf or .svg")
    from fibcode.cli.choices import Choices, noise_model
    from fibcode.cli.decoding import Answer, Decoding
    from fibcode.cli.suspects import Suspects
    from fibcode.files.output import write_shots
    from fibcode.files.shots import read_shots
    from fibcode.files.text import STANDARD
    from fibcode.study.schema import Rate
    from fibcode.study.trial import build_decoder
    from fibcode.study.wording import checked

    rate = checked(Rate, p, "--p")
    choices = Choices.from_flags(code, code_option, decoder, option)
    model, _ = noise_model(noise)

    def shape_at(length: int) -> tuple[int, ...]:
        built = choices.code_at(length)
        return built.syndrome_shape if syndrome else built.shape

    length, batches = read_shots(file, shape_at, choices.size(size), form)
    built = build_decoder(choices.point(length, rate, model), choices.code_at(length))
    built.threads = max(built.threads, threads)
    answer: Answer = "message" if message else "correction" if correction or syndrome else "lattice"
    suspects = Suspects(built.code, model, rate)
    decoding = Decoding(built, file, syndrome, suspects, picture)
    bar = out != STANDARD or not sys.stdout.isatty()
    write_shots(out, decoding.answers(batches, answer, bar), out_format)
    if warning := suspects.warning():
        print(f"fibcode: {warning}", file=sys.stderr)
    if suspects.heralded.count:
        raise Exit(HERALDED)
