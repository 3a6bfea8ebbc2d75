"""The step that draws a figure."""

from pathlib import Path
from typing import Any

from fibcode.analysis.csv_files import write_csv
from fibcode.execution.provenance.record import sha256
from fibcode.execution.steps.inputs import read_for, resolve
from fibcode.execution.steps.job import Notes
from fibcode.figures.chart import points_shown
from fibcode.figures.style import save, styled


def draw(
    *,
    pictures: list[Path],
    numbers: Path,
    function: str,
    keywords: dict[str, Any],
    baseline: dict[str, Any],
    depends_on: list[str],
    **inputs: Any,
) -> Notes:
    """Call a `Figure`'s function, and save what it draws as PNG and PDF, and its numbers as CSV.

    With no `pictures`, only the numbers are written, which is much quicker.
    """
    plot = resolve(function)
    figure, plotted = styled(plot)(**read_for(plot, inputs, baseline), **keywords)
    write_csv(plotted, numbers)
    identity = f"fibcode:{numbers.stem}:{sha256(numbers)[:16]}"
    if pictures:
        save(figure, numbers.with_suffix(""), identity)
    details = {"drawn_by": function, "identity": identity, "shown": points_shown(figure)}
    return Notes(details=details)
