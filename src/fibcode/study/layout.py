"""Where a study's files go, and what each point's job is told."""

from dataclasses import asdict
from functools import cache, cached_property
from typing import Any

from fibcode.cache import remembered
from fibcode.codes import make_code
from fibcode.errors import InputError
from fibcode.pairing.plan import Plan
from fibcode.sampling.fingerprint import fingerprint, simulation_source
from fibcode.sampling.point import digest
from fibcode.study.study import REPLICATION, Study, Task


class Layout:
    """The paths of a study's results."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.root = study.results.rstrip("/") or "/"

    @cached_property
    def tasks(self) -> dict[str, Task]:
        return self.study.tasks()

    @cached_property
    def sizes(self) -> list[int]:
        """The sizes at which the replication simulates the Fibonacci code."""
        points = [task.point for task in self.study.tasks(REPLICATION).values()]
        return sorted({point.L for point in points if point.code == "fibonacci"})

    def fit_windows(self) -> dict[str, Any]:
        sizes = self.study.fits.sizes or [size for size in self.sizes if size <= 64]
        return self.study.fits.model_dump() | {"sizes": sizes}

    def stem(self, label: str) -> str:
        """The id in a name keeps counts apart if the seed or the decoder's behaviour differ."""
        point = self.tasks[label].point
        return f"{label}-{point.strong_id(fingerprint(point))[:12]}"

    def check_stem(self, label: str, short_id: str) -> None:
        """A cluster job reads the study and the source afresh, so they may have changed."""
        if label not in self.tasks or self.stem(label) != f"{label}-{short_id}":
            raise InputError(
                f"the study has no point {label}-{short_id}. "
                "If the study or the decoder was edited during this run, start it again."
            )

    def ledger(self, label: str) -> str:
        return f"{self.root}/ledgers/{self.stem(label)}.csv"

    def point(self, label: str) -> str:
        return f"{self.root}/points/{self.stem(label)}.csv"

    def points(self, part: str) -> list[str]:
        return [self.point(label) for label in self.study.tasks(part)]

    def codewords(self, size: int, code: str = "fibonacci") -> str:
        return f"{self.root}/codewords/{code}-L{size}.npy"

    def symmetry(self, size: int, code: str = "fibonacci", four_defects: str = "clique") -> str:
        """Named by its content, so that a point's record never refers to a file since rewritten."""
        name = f"{code}-L{size}-{four_defects}-{_plan_digest(code, size, four_defects)}"
        return f"{self.root}/symmetries/{name}.json"

    def symmetry_of(self, label: str) -> list[str]:
        """The symmetry file that the point's decoder runs, if it runs one."""
        point = self.tasks[label].point
        if point.decoder != "probe" or point.code_options or ":" in point.code:
            return []
        return [self.symmetry(point.L, point.code, point.options.get("four_defects", "clique"))]

    def settings(self, label: str) -> dict[str, Any]:
        point, budgets, _ = self.tasks[label]
        return {
            "point": asdict(point),
            "fingerprint": fingerprint(point),
            "budgets": [asdict(budget) for budget in budgets],
            "ledger": f"ledgers/{self.stem(label)}.csv",
        }


@cache
def _plan_digest(code: str, size: int, four_defects: Any) -> str:
    def compute() -> bytes:
        plan = Plan.build(make_code(code, size), four_defects)  # type: ignore[arg-type]
        return digest(asdict(plan))[:8].encode()

    key = f"{simulation_source()} {code} {size} {four_defects}"
    return remembered("plans", key, compute).decode()
