"""The step that draws a set of figures."""

import time
from pathlib import Path
from typing import Any

from fibcode.analysis.csv_files import write_csv
from fibcode.figures.chart import points_shown
from fibcode.figures.style import save, styled
from fibcode.provenance.record import record_path, sha256
from fibcode.steps.inputs import read_for, resolve
from fibcode.steps.job import Notes


def draw(
    *,
    pictures: list[Path],
    prints: list[Path],
    numbers: list[Path],
    figures: dict[str, str],
    baseline: dict[str, Any],
    depends_on: list[str],
    keywords: dict[str, dict[str, Any]] | None = None,
    **inputs: Any,
) -> dict[Path, Notes]:
    """Draw each figure from the inputs that its function names, as PNG, PDF and CSV.

    `keywords` has the settings of each figure that takes any.
    Of a figure that is not among `pictures`, only the numbers are written, which is much quicker.
    """
    notes = {}
    for table in numbers:
        start, function = time.process_time(), resolve(figures[table.stem])
        tables = read_for(function, inputs, baseline)
        own = (keywords or {}).get(table.stem, {})
        figure, plotted = styled(function)(**tables, **own)
        write_csv(plotted, table)
        identity = f"fibcode:{table.stem}:{sha256(table)[:16]}"
        if table.with_suffix(".png") in pictures:
            save(figure, table.with_suffix(""), identity)
        notes[record_path(table)] = Notes(
            tuple(tables),
            cpu_seconds=time.process_time() - start,
            details={"drawn_by": figures[table.stem], "identity": identity}
            | {"shown": points_shown(figure)}
            | {key: own[key] for key in own.keys() & {"seed"}},
        )
    return notes
