"""The jobs of the target `comparison`: one for each sweep."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from fibcode.codes import CODES
from fibcode.errors import InputError
from fibcode.registry import lookup
from fibcode.sampling.point import Point, canonical
from fibcode.study.load import StudyError
from fibcode.study.schema import DecoderChoice
from fibcode.study.study import Study
from fibcode.study.trial import check_decoder, try_out


class ComparisonJobs:
    """Tries every point first, so that a mistake is a `StudyError` before any job starts."""

    def __init__(self, study: Study) -> None:
        if study.comparison is None:
            raise StudyError(study.lacks("comparison"))
        self._study = study
        self.sweeps = {
            f"{topic}-{name}": sweep
            for topic, sweeps in study.comparison
            for name, sweep in sweeps.items()
        }
        self._points = {}
        for job in self.sweeps:
            try:
                self._points[job] = self._expand(job)
                try_out(self._points[job])
            except InputError as error:
                raise StudyError(f"comparison.{job.replace('-', '.')}: {error}") from None

    def settings(self, job: str) -> dict[str, Any]:
        """What a job is told: its budget, and its points in groups that share their errors."""
        groups = defaultdict(list)
        for point in self._points[job]:
            groups[point.stream(0)].append(asdict(point))
        budget = self.sweeps[job].budget or self._study.budget
        return {"groups": [*groups.values()], "budget": budget.model_dump()}

    def lattices(self) -> list[dict[str, Any]]:
        """Each lattice whose parameters are tabulated, once for every decoder that meets it."""
        found = [
            {"code": one.code, "size": one.L, "options": one.code_options, "decoder": one.decoder}
            for job, points in self._points.items()
            if job.startswith(("codes-", "duplication-"))
            for one in points
        ]
        return [*{canonical(lattice): lattice for lattice in found}.values()]

    def _expand(self, job: str) -> list[Point]:
        sweep, points = self.sweeps[job], []
        for decoder in sweep.decoder or ():
            check_decoder(decoder.name, decoder.options)
        for code in sweep.code:
            own = getattr(lookup("code", code.name, CODES), "default_decoder", "probe")
            narrowed = {"code": [code], "decoder": sweep.decoder or [DecoderChoice(name=own)]}
            points += self._study.points_of(sweep.model_copy(update=narrowed))
        return [*{point.label: point for point in points}.values()]
