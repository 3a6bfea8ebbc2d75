"""What `fibcode simulate` does: samples points one by one, and prints each when it is done."""

import sys
from collections.abc import Sequence

from fibcode.execution.rates import HEADINGS, rate_cells, rate_line
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.point import STIM, Budget, Point, assignments
from fibcode.sampling.rows import COLUMNS, Row, line
from fibcode.study.collect import sample


def simulate(points: Sequence[Point], budget: Budget, threads: int, as_csv: bool) -> None:
    width = max(len("noise"), *(len(_noise(point)) for point in points))
    print(line(COLUMNS).strip() if as_csv else rate_line("noise".ljust(width), HEADINGS))
    most = 0
    for point in points:
        counts = sample(point, budget, threads)
        most = max(most, 0 if counts.runs else counts.shots)
        if as_csv:
            text = line(Row(point, fingerprint(point), counts).cells()).strip()
        else:
            text = rate_line(_noise(point).ljust(width), rate_cells(point, counts))
        print(text, flush=True)
    if most > budget.max_shots:
        print(
            f"fibcode: shots are drawn in whole chunks, so up to {most:,} were taken for "
            f"--shots {budget.max_shots}; each rate is of the shots in its row",
            file=sys.stderr,
        )


def _noise(point: Point) -> str:
    names = [point.code_options["file"]] if point.code == STIM else []
    names += [point.noise] * (point.noise != STIM)
    return ",".join([*names, *assignments(point.noise_keywords | point.readings)])
