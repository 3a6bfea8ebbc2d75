"""`fibcode decode`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from fibcode.cli import HERALDED, flags
from fibcode.errors import InputError
from fibcode.files import Format

_ANY_RATE = 0.01
"""Labels the point of a model, which has rates of its own."""


def command(
    file: Annotated[Path, Argument(help="One shot or many; - for standard input.")],
    p: Annotated[
        str | None, Option("--p", "-p", metavar="P", help="The error rate to assume.")
    ] = None,
    matrix: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="A check matrix. Its syndromes are read, and corrections printed."
        ),
    ] = None,
    model: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="A Stim circuit or error model. Its observables are predicted."
        ),
    ] = None,
    syndrome: Annotated[
        bool, Option("--syndrome", help="The file holds syndromes; print the corrections.")
    ] = False,
    message: Annotated[bool, Option("--message", help="Print the logical bits.")] = False,
    correction: Annotated[bool, Option("--correction", help="Print the bits to flip.")] = False,
    picture: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the first shot: .png, .pdf or .svg.")
    ] = None,
    confidence: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write a line a shot: how likely its answer is right."),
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
    noise_option: flags.NoiseOptions = None,
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
    decoder: flags.DecoderName = None,
    option: flags.DecoderOptions = None,
    threads: flags.Threads = 1,
) -> None:
    """Correct noisy codewords, or decode detection events.

    A grid's first line is row 0. If a shot has no trusted correction, the status is 3. Examples:

    \b
      fibcode decode noisy.txt --p 0.1
      fibcode decode noisy.csv --p 0.1 --message --picture decoded.png
      fibcode decode shots.b8 --size 32 --syndrome --p 0.2 --out corrections.npy
      fibcode decode events.b8 --model memory.stim --out observables.01
      fibcode decode syndromes.01 --matrix checks.npz --p 0.01
    """
    if message and (syndrome or correction):
        cure = "a syndrome does not hold it" if syndrome else "choose one"
        raise InputError(f"--message excludes --syndrome and --correction; {cure}")
    if picture and picture.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--picture {picture.name!r}: end the name in .png, .pdf or .svg")
    if (p is None) != bool(model):
        cure = "a model has its own rates, so leave it out" if model else "give the error rate"
        raise InputError(f"--p: {cure}")
    if not model and "dets" in (out_format, out.suffix[1:].lower()):
        raise InputError("dets is written only for the observables of a --model")
    others = (file, out, picture, model, matrix)
    if confidence and confidence.resolve() in {x.resolve() for x in others if x}:
        raise InputError("--confidence would overwrite another file of this command; rename it")
    from fibcode.cli.choices import Choices, choice
    from fibcode.cli.decoding import Answer, Decoding, confidences_to
    from fibcode.cli.events import decode_events
    from fibcode.cli.suspects import Suspects
    from fibcode.files.output import write_shots
    from fibcode.files.shots import read_shots
    from fibcode.files.text import STANDARD
    from fibcode.study.schema import Rate
    from fibcode.study.trial import build_decoder, build_problem
    from fibcode.study.wording import checked

    rate = _ANY_RATE if p is None else checked(Rate, p, "--p")
    chosen = choice(noise, noise_option, "--noise-option")
    if matrix or model:
        extras = message or picture or size or code != "fibonacci" or noise != "iid" or noise_option
        if extras or (model and (matrix or code_option or correction)):
            raise InputError(
                "--matrix and --model each stand for the code and its noise; leave out the flags "
                "that choose those, and --message and --picture"
            )
        if matrix:
            quoted = json.dumps(str(matrix), ensure_ascii=False)
            code, code_option = "matrix", [f"checks={quoted}", *(code_option or ())]
        choices = Choices.from_flags(code, code_option, decoder, option)
        (point,) = choices.points(sizes=1, p=rate, circuit=model)
        built = build_decoder(point, problem := build_problem(point))
        built.threads = max(built.threads, threads)
        with confidences_to(confidence) as note:
            warning = decode_events(built, problem, file, form, out, out_format, note)
        _finish(warning, heralded=bool(warning))
        return

    choices = Choices.from_flags(code, code_option, decoder, option)

    def shape_at(length: int) -> tuple[int, ...]:
        built = choices.code_at(length)
        return built.syndrome_shape if syndrome else built.shape

    length, batches = read_shots(file, shape_at, choices.size(size), form)
    point, problem = choices.flips_at(length, rate, chosen)
    built = build_decoder(point, problem)
    built.threads = max(built.threads, threads)
    answer: Answer = "message" if message else "correction" if correction or syndrome else "lattice"
    suspects = Suspects(problem, chosen.name, rate)
    bar = out != STANDARD or not sys.stdout.isatty()
    with confidences_to(confidence) as note:
        decoding = Decoding(built, file, syndrome, suspects, note, picture)
        write_shots(out, decoding.answers(batches, answer, bar), out_format)
    _finish(suspects.warning(), heralded=bool(suspects.heralded.count))


def _finish(warning: str, *, heralded: bool) -> None:
    if warning:
        print(f"fibcode: {warning}", file=sys.stderr)
    if heralded:
        raise Exit(HERALDED)
