"""Turns a sweep into its points, with one spelling for each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from fibcode.codes import CODES
from fibcode.decoders import missing_library
from fibcode.noise import CIRCUITS
from fibcode.noise.problems import noise_model, reads_checks
from fibcode.noise.strikes import Struck
from fibcode.registry import lookup
from fibcode.sampling.point import STIM, Point
from fibcode.sampling.spelling import decoder_key, noise_key, stored
from fibcode.study.files import Fields, paths_of, rounds_of, with_files
from fibcode.study.options import changed_options, options_of_code
from fibcode.study.schema import BudgetSpec, Choice, DecoderChoice, Rounds, Sweep
from fibcode.study.trial import blaming, build_code, check_noise
from fibcode.study.wording import checked


def points_of(
    sweep: Sweep, seed: int, decoder: DecoderChoice | None = None, beside: Iterable[Sweep] = ()
) -> list[Point]:
    """A sweep's points. `decoder` is for a sweep that names none, and `beside` it are the others.

    A decoder with no name is the usual one for the point's code and noise.
    """
    has_own_noise = sweep.circuit and sweep.noise[0].name not in CIRCUITS
    codes, noises = _codes_of(sweep), [Choice(name=STIM)] if has_own_noise else sweep.noise
    every = (code for one in (sweep, *beside) for code in _codes_of(one))
    paths = {path for code in every for path in paths_of(code.name, code.options).values()}
    points = []
    decoders = sweep.decoder or [decoder or DecoderChoice()]
    decoders = [one for one in decoders if not (sweep.optional and missing_library(one.name))]
    for code, choice, noise in product(codes, decoders, noises):
        undecided = list(_undecided(sweep, seed, code, noise, paths))
        name = choice.name or usual_decoder(undecided[0])
        with blaming("decoder", name):
            options = changed_options(name, choice.options)
        options = stored(decoder_key(name, noise.name), options)
        points += [replace(point, decoder=name, options=options) for point in undecided]
    return points


def under(budget: BudgetSpec, points: list[Point]) -> list[Point]:
    """The points, which a budget of precision allows to be split."""
    return [replace(point, rare=True) for point in points] if budget.precision else points


def with_references(points: Iterable[Point]) -> list[Point]:
    """The distinct points. Of those that meet the same errors, the first is the reference."""
    groups: dict[int, dict[str, Point]] = defaultdict(dict)
    for point in points:
        groups[point.stream(0)][point.label] = point
    paired = []
    for first, *others in (group.values() for group in groups.values()):
        reference = {"decoder": first.decoder, "options": first.options}
        paired += [first, *(replace(point, reference=reference) for point in others)]
    return paired


def usual_decoder(point: Point) -> str:
    """The decoder that suits a point, whichever it names."""
    if point.rounds or point.code == STIM:
        return "belief"
    if name := getattr(noise_model(point.noise), "default_decoder", None):
        return name
    with blaming("code", point.code):
        code = lookup("code", point.code, CODES)
    if not hasattr(code, "default_decoder"):  # a user's function may return any code
        code = build_code(point)
    return getattr(code, "default_decoder", "probe")


def _codes_of(sweep: Sweep) -> list[Choice]:
    circuits = (Choice.model_validate({"name": STIM, "file": x}) for x in sweep.circuit or ())
    return list(circuits) or list(sweep.code)


def _undecided(
    sweep: Sweep, seed: int, code: Choice, noise: Choice, paths: set[str]
) -> Iterator[Point]:
    """The points of one code and one noise model, as yet with the default decoder."""
    unset: list[Any] = [None]
    options, every_rounds = noise.options, sweep.rounds or unset
    if noise.name != STIM:
        with blaming("noise", noise.name):
            if code.name != STIM and reads_checks(noise_model(noise.name)):
                # Its rounds are the sweep's, which may also be written among its options.
                own = checked(Rounds, options.pop("rounds"), "rounds") if "rounds" in options else 0
                every_rounds = [own] if own else sweep.rounds or ["L"]
            check_noise(noise.name, options)
            options = changed_options(noise.name, options, noise_model, also=Struck)
    spelt = options_of_code(code)
    options |= {"postselect": True} if sweep.postselect else {}
    for size, p, given, q in product(sweep.sizes, sweep.p, every_rounds, sweep.q or unset):
        rounds = int(given[:-1] or 1) * size if isinstance(given, str) else given
        with blaming("circuit" if sweep.circuit else "code", code.name):
            fields = Fields(
                size, p if noise.name == STIM else None, rounds if sweep.circuit else None
            )
            code_options, files = with_files(code.name, spelt, fields, paths)
            if sweep.circuit:
                rounds = rounds_of(spelt["file"], fields)
        yield Point(
            *(size, p, noise.name, seed, code.name, code_options),
            rounds=rounds,
            q=q,
            noise_options=stored(noise_key(noise.name, code.name), options) or None,
            files=files,
        )
