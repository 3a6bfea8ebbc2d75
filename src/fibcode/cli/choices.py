"""The code, noise and decoder that a command's flags ask for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fibcode.codes.base import Code
from fibcode.errors import InputError
from fibcode.noise.base import Problem
from fibcode.sampling.point import Point
from fibcode.study.document import read_assignments
from fibcode.study.files import Fields, with_files
from fibcode.study.options import options_of_code
from fibcode.study.points import points_of
from fibcode.study.schema import Choice, CodeChoice, DecoderChoice, Sweep, Whole
from fibcode.study.trial import build_code, build_problem, check_code, check_decoder
from fibcode.study.wording import checked

Options = Sequence[str] | None


@dataclass(frozen=True)
class Choices:
    code: Choice
    decoder: DecoderChoice

    @classmethod
    def from_flags(
        cls, code: str, code_options: Options, decoder: str | None = None, options: Options = None
    ) -> "Choices":
        chosen = choice(code, code_options, "--code-option", CodeChoice)
        check_code(chosen.name, chosen.options)
        choices = cls(chosen, choice(decoder, options, "--option", DecoderChoice))
        check_decoder(choices.decoder.name, choices.decoder.options)
        return choices

    def code_at(self, size: int) -> Code:
        options, files = with_files(self.code.name, options_of_code(self.code), Fields(size))
        return build_code(Point(size, 0, code=self.code.name, code_options=options, files=files))

    def points(self, seed: int = 0, **axes: Any) -> list[Point]:
        """The points that a study would make of a sweep with these further keys."""
        sweep = checked(Sweep, axes | {"code": self.code})
        return list({x.label: x for x in points_of(sweep, seed, self.decoder)}.values())

    def flips_at(self, size: int, p: float, noise: Choice) -> tuple[Point, Problem]:
        """A point and its problem, for a command whose files hold the code's own bits."""
        (point,) = self.points(sizes=size, p=p, noise=noise)
        problem = build_problem(point)
        if problem.side_information or problem.code.shape != self.code_at(size).shape:
            raise InputError(
                f"a file of bits cannot hold {noise.name} noise; use `fibcode simulate`, or for a "
                "circuit `fibcode export` and `fibcode decode --model`"
            )
        return point, problem

    def size(self, text: str | None) -> int | None:
        """The value of `--size`, if it is given, once it is seen to suit the code."""
        return None if text is None else self.code_at(checked(Whole, text, "--size")).size


def choice(name: str | None, options: Options, flag: str, kind: type[Choice] = Choice) -> Any:
    """A name with the options that follow a flag."""
    values = read_assignments(options or (), flag).values
    if "name" in values:
        raise InputError(f"{flag}: name is no option; choose with --code, --noise or --decoder")
    return checked(kind, values | {"name": name}, flag)
