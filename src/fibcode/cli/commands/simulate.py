"""`fibcode simulate`."""

from typing import Annotated

from typer import Option

from fibcode.cli import flags
from fibcode.errors import InputError

SETTINGS = {"cls": flags.SeveralValues}


def command(
    size: Annotated[list[str], Option("--size", "-L", metavar="L...", help="The linear sizes.")],
    p: Annotated[list[str], Option("--p", "-p", metavar="P...", help="The error rates.")],
    noise: Annotated[
        list[str] | None, Option(metavar="NAME...", help=flags.NOISE_HELP, show_default="iid")
    ] = None,
    noise_option: flags.NoiseOptions = None,
    circuit: Annotated[
        list[str] | None,
        Option(
            metavar="FILE...",
            help="Stim circuits or models; a path may hold {L}, {p}, {r} and *.",
        ),
    ] = None,
    postselect: Annotated[
        bool, Option("--postselect", help="Discard by the detectors that have a fourth coordinate.")
    ] = False,
    rounds: Annotated[
        list[str] | None,
        Option(metavar="T...", help="Rounds of noisy readings, or L for as many as the size."),
    ] = None,
    q: Annotated[
        list[str] | None,
        Option("--q", metavar="Q...", help="The chances of a wrong reading.", show_default="p"),
    ] = None,
    shots: Annotated[
        str | None,
        Option(
            metavar="N",
            help="Stop at the first whole chunk that reaches so many shots.",
            show_default="1e4, or 1e8 with --precision",
        ),
    ] = None,
    failures: Annotated[
        str | None, Option(metavar="N", help="Stop sooner, at so many failures.")
    ] = None,
    precision: Annotated[
        str | None,
        Option(metavar="R", help="Or at this relative error, by splitting where that is cheaper."),
    ] = None,
    min_shots: Annotated[str, Option(metavar="N", help="But not before so many shots.")] = "0",
    seed: flags.SeedText = "0",
    code: flags.CodeName = "fibonacci",
    code_option: flags.CodeOptions = None,
    decoder: flags.DecoderName = None,
    option: flags.DecoderOptions = None,
    threads: flags.Threads = 1,
    csv: Annotated[bool, Option("--csv", help="Print sinter's CSV, not a table.")] = False,
) -> None:
    """Measure failure rates, with 95% intervals.

    A study with the same seed and budget gives the same counts. Examples:

    \b
      fibcode simulate --size 32 --p 0.2 0.25 --noise iid --shots 1e4
      fibcode simulate -L 8 16 -p 0.1 --failures 100 --shots 1e7 --csv > counts.csv
      fibcode simulate -L 16 -p 0.15 --option engine=pymatching weights=uniform
      fibcode simulate -L 16 -p 0.01 --precision 0.2
      fibcode simulate -L 8 16 -p 0.05 --rounds L
      fibcode simulate -L 16 -p 0.15 --decoder mine:BitFlip
      fibcode simulate -L 4 8 -p 0.1 --code cubic --noise depolarising --noise-option bias=10
      fibcode simulate -L 3 5 -p 0.001 --circuit "surface_{L}_{p}.stim"
    """
    from fibcode.cli.choices import Choices, choice
    from fibcode.cli.simulation import simulate
    from fibcode.sampling.point import Budget
    from fibcode.study.points import under
    from fibcode.study.schema import (
        MAX_POINTS,
        MOST_FOR_PRECISION,
        BudgetSpec,
        Count,
        Name,
        Precision,
        Rate,
        ReadingRate,
        Rounds,
        Seed,
        Several,
        Sweep,
        Whole,
    )
    from fibcode.study.trial import try_out
    from fibcode.study.wording import checked

    names = checked(Several[Name], noise or "iid", "--noise")
    noises = [choice(name, noise_option, "--noise-option") for name in names]
    sizes, rates = checked(Several[Whole], size, "--size"), checked(Several[Rate], p, "--p")
    axes = {
        "noise": noises,
        "sizes": sizes,
        "p": rates,
        "circuit": circuit,
        "postselect": postselect,
    }
    axes["rounds"] = rounds and checked(Several[Rounds], rounds, "--rounds")
    axes["q"] = q and checked(Several[ReadingRate], q, "--q")
    if checked(Sweep, axes).count > MAX_POINTS:
        raise InputError(f"that is above the limit of {MAX_POINTS:,} points; ask for fewer")
    usual = MOST_FOR_PRECISION if precision else 10_000
    limits = {
        "max_shots": checked(Count, usual if shots is None else shots, "--shots"),
        "failures": failures and checked(Count, failures, "--failures"),
        "precision": precision and checked(Precision, precision, "--precision"),
        "min_shots": checked(Whole, min_shots, "--min-shots"),
    }
    if not 0 <= limits["min_shots"] <= limits["max_shots"]:
        raise InputError("--min-shots must lie between 0 and --shots; change one of them")
    budget = checked(BudgetSpec, limits)
    root = checked(Seed, seed, "--seed")
    points = Choices.from_flags(code, code_option, decoder, option).points(root, **axes)
    try_out(points)
    simulate(under(budget, points), Budget(**budget.limits), threads, csv)
