"""Do the paper's results replicate? It also reads the study's keys `decoder` and `fits`."""

from functools import partial
from typing import Any

from fibcode.experiments.replication.catalogue import FIGURES
from fibcode.experiments.replication.decoder import other_decoder, probe_options
from fibcode.sampling.point import Point
from fibcode.sampling.spelling import stored
from fibcode.sources import project_folder
from fibcode.study.experiment import Experiment, Reads, Setup, Table
from fibcode.study.options import changed_options
from fibcode.study.schema import DecoderChoice


def baseline(setup: Setup) -> dict[str, Any]:
    """What marks the points that are fitted and plotted."""
    return baseline_of(setup.study.decoder)


def baseline_of(decoder: DecoderChoice) -> dict[str, Any]:
    name, given = decoder.name or "probe", decoder.options
    options = stored(name, changed_options(name, given))
    return {"code": "fibonacci", "decoder": name, "options": options}


def of_readings(table: str, setup: Setup) -> str | None:
    """A table of the experiment `readings`, if the study has that and the paper's decoder."""
    is_run = "readings" in setup.study.chosen and not other_decoder(baseline(setup))
    return f"{setup.layout.root}/readings/{table}.csv" if is_run else None


def _sizes(setup: Setup) -> list[int]:
    """The sizes at which the Fibonacci code is simulated."""
    points = [task.point for task in setup.study.tasks("replication").values()]
    return sorted({point.L for point in points if point.code == "fibonacci"})


def _fact_sizes(setup: Setup) -> list[int]:
    return sorted({4, *_sizes(setup)})


def fit_settings(setup: Setup) -> dict[str, Any]:
    """The seed and the windows of the fits."""
    sizes = setup.study.fits.sizes or [size for size in _sizes(setup) if size <= 64]
    return {"seed": setup.study.seed, "windows": setup.study.fits.model_dump() | {"sizes": sizes}}


def _published(setup: Setup) -> dict[str, Any]:
    return {"text": (project_folder() / "config" / "published.yaml").read_text(encoding="utf-8")}


_EVIDENCE: Reads = {
    **{name: name for name in ("counts", "published", "facts", "fits")},
    **{f"reading_{name}": partial(of_readings, name) for name in ("points", "facts", "fits")},
}

EXPERIMENT = Experiment(
    "replication",
    "The replication",
    folder="",
    baseline=baseline,
    tables=[
        Table("published", f"{__name__}.tables:published", (), _published, ["published.yaml"]),
        Table(
            "facts",
            f"{__name__}.tables:facts",
            {
                "codewords": lambda setup: list(map(setup.layout.codewords, _fact_sizes(setup))),
                "symmetries": lambda setup: list(map(setup.layout.symmetry, _fact_sizes(setup))),
            },
            lambda setup: {"options": probe_options(baseline(setup))},
            decodes=lambda setup: [
                Point(size, 0.1, options=probe_options(baseline(setup)))
                for size in _fact_sizes(setup)
            ],
        ),
        Table("fit", f"{__name__}.tables:fit", ["counts"], fit_settings, ["fits.csv"]),
    ],
    figures=FIGURES,
    claims=f"{__name__}.claims:CLAIMS",
    section=f"{__name__}.section:section",
    evidence=_EVIDENCE,
    by_default=True,
    page_title="Correcting spanning errors with a fractal code: a replication, and beyond",
    headlines=[
        *("row_corrected", "column_corrected", "suppression_spanning"),
        *("crossing_iid", "threshold_iid", "crossing_spanning", "threshold_spanning"),
        *("gamma_above_one", "gamma", "delta"),
        *("heralded_dominate", "fewest_iterations", "no_light_failures"),
    ],
)
