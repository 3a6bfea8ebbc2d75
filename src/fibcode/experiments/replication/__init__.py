"""Do the paper's results replicate? Its settings are the study's top-level keys."""

from typing import Any

from fibcode.experiments.replication.catalogue import FIGURES
from fibcode.sampling.point import Point
from fibcode.sources import project_folder
from fibcode.study.experiment import Experiment, Setup, Table
from fibcode.study.options import changed_options


def baseline(setup: Setup) -> dict[str, Any]:
    """What marks the points that are fitted and plotted."""
    decoder = setup.study.decoder
    return {"code": "fibonacci", "decoder": decoder.name, "options": changed_options(decoder)}


def _sizes(setup: Setup) -> list[int]:
    """The sizes at which the Fibonacci code is simulated."""
    points = [task.point for task in setup.study.tasks("replication").values()]
    return sorted({point.L for point in points if point.code == "fibonacci"})


def _fact_sizes(setup: Setup) -> list[int]:
    return sorted({4, *_sizes(setup)})


def _windows(setup: Setup) -> dict[str, Any]:
    sizes = setup.study.fits.sizes or [size for size in _sizes(setup) if size <= 64]
    return {"seed": setup.study.seed, "windows": setup.study.fits.model_dump() | {"sizes": sizes}}


def _published(setup: Setup) -> dict[str, Any]:
    return {"text": (project_folder() / "config" / "published.yaml").read_text(encoding="utf-8")}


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
            decodes=lambda setup: [Point(size, 0.1) for size in _fact_sizes(setup)],
        ),
        Table("fit", f"{__name__}.tables:fit", ["counts"], _windows, ["fits.csv"]),
    ],
    figures=FIGURES,
    claims=f"{__name__}.claims:CLAIMS",
    section=f"{__name__}.section:section",
    headlines=[
        *("row_corrected", "column_corrected", "suppression_spanning"),
        *("crossing_iid", "crossing_spanning", "gamma_above_one", "gamma", "delta"),
        *("heralded_dominate", "fewest_iterations", "no_light_failures"),
    ],
)
