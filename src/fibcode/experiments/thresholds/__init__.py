"""How do any codes, noise models, circuits and decoders compare?"""

from dataclasses import replace
from typing import Any

from fibcode.experiments.captions import captioned
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, Setup, Table, crossings
from fibcode.study.schema import Sweep


def _labelled(setup: Setup) -> list[tuple[Point, str | None]]:
    """A point of each curve, in the study's order, with the user's name for its code."""
    found: dict[str, tuple[Point, str | None]] = {}
    sweep: Sweep
    for sweep in setup.settings.sweeps.values():
        for code in sweep.code:
            for point in setup.study.points_of(sweep.model_copy(update={"code": [code]})):
                key = replace(point, p=0, rare=None, files=None).label
                if key not in found or not found[key][1]:
                    found[key] = replace(point, rare=None), code.label or sweep.label
    return list(found.values())


def _curves(setup: Setup) -> dict[str, Any]:
    """A space before each label, so that none can pass for an import path."""
    return {"curves": [{"point": x.as_dict(), "label": f" {y or ''}"} for x, y in _labelled(setup)]}


_figure = captioned(__file__)
_COMPARED = ("rates", "ratios", "suppression", "pseudo_thresholds")

EXPERIMENT = Experiment(
    "thresholds",
    "Failure rates and thresholds",
    tables=[
        crossings(),
        Table(
            "codes",
            f"{__name__}.codes:describe",
            ["counts"],
            _curves,
            decodes=lambda setup: [point for point, _ in _labelled(setup)],
        ),
        Table(
            "comparisons",
            f"{__name__}.comparisons:compare",
            ["curves", "codes"],
            makes=[f"{name}.csv" for name in _COMPARED],
        ),
    ],
    figures=[
        _figure("by_round", "figures:by_round", ["rates"]),
        _figure("threshold_log", "figures:logarithmic", ["rates", "crossings"]),
        _figure("threshold_linear", "figures:linear", ["rates", "crossings"]),
        _figure("heralded_share", "figures:heralded", ["rates"]),
    ],
    section=f"{__name__}.section:section",
    evidence=["counts", "crossings", "codes", *_COMPARED],
    by_default=True,
    own_page=True,
)
