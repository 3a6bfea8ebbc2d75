"""The step that turns the measurements beyond the paper into tables and claims."""

from pathlib import Path

import pandas as pd

from fibcode.analysis.beyond import rates as rare
from fibcode.analysis.beyond.claims import CLAIMS, Evidence
from fibcode.analysis.beyond.departures import ansatzes, departures, least_weights
from fibcode.analysis.beyond.page import to_markdown
from fibcode.analysis.beyond.targets import check_targets, comparable
from fibcode.analysis.claims import load_published
from fibcode.analysis.counts import read_counts
from fibcode.analysis.fits import read_fits


def tabulate(
    *,
    published: Path,
    fits: Path,
    replication: Path,
    counts: Path,
    distances: Path,
    witnesses: Path,
    planted: Path,
    spectrum: Path,
    runs: list[Path],
    shapes: Path,
    page: Path,
    **outputs: Path,
) -> None:
    """Write the tables that `outputs` name, and a page that sums them up."""
    fitted, compared = ansatzes(load_published(published), read_fits(fits)), read_counts(counts)
    direct = comparable(pd.concat([read_counts(replication), compared]).drop_duplicates("id"))
    direct = direct[(direct["decoder"] == "probe") & (direct["noise"] == "iid")]
    rates = rare.all_rates(pd.read_csv(spectrum), pd.concat(map(pd.read_csv, runs)), direct)
    floors = rare.floors(pd.read_csv(planted))
    tables = {"distances": pd.read_csv(distances), "shapes": pd.read_csv(shapes)}
    tables |= {
        "targets": check_targets(compared, tables["shapes"]),
        "least_weight": least_weights(pd.read_csv(witnesses), tables["distances"], fitted),
        "rates": rates,
        "floors": floors,
        "validation": rare.validation(rates, floors),
        "departures": departures(rates, floors, fitted),
    }
    tables["claims"] = CLAIMS.judge(Evidence(*(tables[name] for name in Evidence._fields)))
    for name, path in outputs.items():
        tables[name].to_csv(path, index=False, float_format="%.6g")
    page.write_text(to_markdown(tables), encoding="utf-8")
