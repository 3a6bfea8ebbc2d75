"""The code and the problem of a point."""

from typing import TYPE_CHECKING, Any

from fibcode.codes import make_code
from fibcode.codes.base import Code
from fibcode.decoders import make_decoder
from fibcode.noise.base import Problem
from fibcode.noise.problems import make_problem
from fibcode.sampling.point import STIM, Point
from fibcode.user_files import locate

if TYPE_CHECKING:
    from fibcode.decoders.base import Decoder


def code_options_of(point: Point) -> dict[str, Any]:
    """Its code's options, with the path of each file that they name."""
    return point.code_options | {key: locate(name) for key, name in (point.files or {}).items()}


def code_of(point: Point) -> Code:
    return make_code(point.code, point.L, **code_options_of(point))


def problem_of(point: Point) -> Problem:
    p, options = point.noise_settings
    if point.code == STIM:
        from fibcode.noise.detectors import DetectorProblem  # only then is Stim imported
        from fibcode.noise.steps import step_rates

        postselect = options.pop("postselect", False)
        rates = None if point.noise == STIM else step_rates(point.noise, p, point.q, **options)
        return DetectorProblem(code_options_of(point)["file"], rates, postselect)
    return make_problem(code_of(point), p, point.noise, point.rounds, point.q, **options)


def decoder_of(point: Point, problem: Problem, **extras: Any) -> "Decoder":
    p = point.noise_settings[0] or point.p
    return make_decoder(point.decoder, problem, p, point.noise, **point.decoder_keywords | extras)
