"""Where a study's points, codewords and symmetries go."""

from collections import defaultdict
from dataclasses import asdict
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from fibcode.codes import make_code
from fibcode.decoders.pairing.plan import Plan
from fibcode.known import known
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.point import Point, digest
from fibcode.sampling.source import source_of
from fibcode.study.document import StudyError
from fibcode.study.study import Study, Task


class Layout:
    """The paths of what a study's experiments share."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.root = study.results.rstrip("/") or "/"

    @cached_property
    def tasks(self) -> dict[str, Task]:
        return self.study.tasks()

    def task(self, stem: str) -> Task:
        """The task whose files are named `<label>-<id>`."""
        for task in self._labelled.get(stem.rpartition("-")[0], ()):
            if Path(self.total(task.point)).stem == stem:
                return task
        # A cluster job reads the study and the source afresh, so they may have changed.
        raise StudyError(
            f"the study has no point {stem}. "
            "If the study or the decoder was edited during this run, start it again."
        )

    @cached_property
    def _labelled(self) -> dict[str, list[Task]]:
        labelled = defaultdict(list)
        for task in self.tasks.values():
            labelled[task.point.label].append(task)
        return labelled

    def ledger(self, point: Point) -> str:
        return f"{self.root}/ledgers/{point.file_name(fingerprint(point))}"

    def total(self, point: Point) -> str:
        """The file that holds the sum of a point's ledger."""
        return f"{self.root}/points/{point.file_name(fingerprint(point))}"

    def parts(self, point: Point) -> Path:
        """The folder in which a point that is split keeps its parts until it is done."""
        return Path(self.root, "progress", Path(self.total(point)).stem)

    def codewords(self, size: int, code: str = "fibonacci") -> str:
        return f"{self.root}/codewords/{code}-L{size}.npy"

    def symmetry(self, size: int, code: str = "fibonacci", four_defects: str = "clique") -> str:
        """Named by its content, so that a point's record never refers to a file since rewritten."""
        name = f"{code}-L{size}-{four_defects}-{_plan_digest(code, size, four_defects)}"
        return f"{self.root}/symmetries/{name}.json"

    def symmetry_of(self, point: Point) -> list[str]:
        """The symmetry file that the point's decoder runs, if it runs one."""
        if point.decoder != "probe" or point.code_options or point.reference or ":" in point.code:
            return []
        return [self.symmetry(point.L, point.code, point.options.get("four_defects", "clique"))]


@cache
def _plan_digest(code: str, size: int, four_defects: Any) -> str:
    def compute() -> str:
        plan = Plan.build(make_code(code, size), four_defects)  # type: ignore[arg-type]
        return digest(asdict(plan))[:8]

    source = source_of(Point(size, 0, code=code))
    return known("plans", f"{source} {code} {size} {four_defects}", compute)
