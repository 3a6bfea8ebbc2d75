"""`fibcode distance`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fibcode.cli import flags
from fibcode.errors import InputError

if TYPE_CHECKING:
    from fibcode.noise.detectors import DetectorProblem

_ANY_RATE = 0.001
"""A distance depends on which faults can happen, and not on how often."""


def command(
    size: Annotated[
        str | None, Option("--size", "-L", metavar="L", help="The linear size.")
    ] = None,
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
    circuit: Annotated[
        Path | None, Option(metavar="FILE", help="A Stim circuit or error model, in its place.")
    ] = None,
    noise: Annotated[
        str | None,
        Option(metavar="NAME", help="circuit or si1000: for a memory circuit, or a noiseless one."),
    ] = None,
    noise_option: flags.NoiseOptions = None,
    rounds: Annotated[
        str | None, Option(metavar="T", help="The memory circuit's rounds.", show_default="L")
    ] = None,
    effort: Annotated[
        float, Option(min=0.001, max=10**6, metavar="N", help="Search for N times a few seconds.")
    ] = 1,
    seed: flags.SeedText = "0",
) -> None:
    """Find the distance of a code or a circuit, and the faults that reach it.

    It is exact where that is cheap, and otherwise an upper bound. Examples:

    \b
      fibcode distance --size 8
      fibcode distance --size 4 --code cubic --noise circuit --rounds 2
      fibcode distance --circuit memory.stim
    """
    from fibcode.cli.choices import Choices, choice
    from fibcode.noise import CIRCUITS
    from fibcode.noise.detectors import DetectorProblem
    from fibcode.noise.distances import distance
    from fibcode.study.files import FILE_OPTIONS
    from fibcode.study.schema import Seed, Whole
    from fibcode.study.trial import build_problem
    from fibcode.study.wording import checked

    choices, root = Choices.from_flags(code, code_option), checked(Seed, seed, "--seed")
    if size is None and not circuit and choices.code.name not in FILE_OPTIONS:
        raise InputError("give --size for a code, or --circuit")
    length = checked(Whole, size or 1, "--size")
    if circuit or noise or noise_option or rounds:
        usual = "iid" if circuit and not noise_option else "circuit"
        chosen = choice(noise or usual, noise_option, "--noise-option")
        if noise and chosen.name not in CIRCUITS:
            raise InputError(f"--noise must be {' or '.join(CIRCUITS)}; or leave it out")
        axes = {"noise": chosen, "rounds": rounds, "circuit": circuit}
        source: object = build_problem(choices.points(sizes=length, p=_ANY_RATE, **axes)[0])
    else:
        source = choices.code_at(length)
    found = distance(source, effort, root)
    if found.is_exact:
        print(f"distance {found.high} (exact)")
    elif found.high:
        print(f"distance at most {found.high} (an upper bound; it is at least {found.low})")
    else:
        print(f"distance at least {found.low} (no logical error was found)")
    lines = _located(source, found.faults) if isinstance(source, DetectorProblem) else None
    print(*lines or [" ".join(found.faults)], sep="\n")


def _located(problem: "DetectorProblem", faults: list[str]) -> list[str]:
    """Each fault's symptoms, and one place in the circuit at which it can happen."""
    import stim

    if not isinstance(problem.source, stim.Circuit):
        return faults
    places = {}
    for one in problem.source.explain_detector_error_model_errors(
        dem_filter=stim.DetectorErrorModel("\n".join(f"error(1) {x}" for x in faults)),
        reduce_to_one_representative_error=True,
    ):
        for place in one.circuit_error_locations:
            targets = [x.gate_target for x in place.flipped_pauli_product]
            what = "*".join(f"{x.pauli_type}{x.value}" for x in targets)
            if not what:
                what = f"a wrong measurement {place.flipped_measurement.record_index}"
            symptoms = " ".join(str(x.dem_target) for x in one.dem_error_terms)
            places[symptoms] = f": {what} after {place.tick_offset} ticks"
    return [fault + places.get(fault, "") for fault in faults]
