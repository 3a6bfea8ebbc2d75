"""How do the other codes and lattices that the paper sketches fare (III-F, Appendix C)?"""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.sampling.point import Point, canonical
from fibcode.study.experiment import Experiment, Setup, Table, crossings
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: PairedSweeps = Field(default_factory=dict)
    """The failure curves of each code. A sweep's decoder defaults to its code's own."""
    lattices: Annotated[PairedSweeps, variants_of("duplication")] = Field(default_factory=dict)
    """The decoder `duplication`: its default `triangle` first, and then others."""


def _points(setup: Setup) -> list[Point]:
    """The lattices and decoders of the sweeps, as the facts have them: only `stop` is set."""
    points = [task.point.alone()[0] for task in setup.study.tasks("other_codes").values()]
    return [
        replace(
            x, noise="iid", options={key: x.options[key] for key in x.options.keys() & {"stop"}}
        )
        for x in points
    ]


def _lattices(setup: Setup) -> dict[str, Any]:
    """Each lattice whose parameters are tabulated, once for every decoder that meets it."""
    found: dict[str, dict[str, Any]] = {}
    for x in _points(setup):
        lattice = {"code": x.code, "size": x.L, "options": x.code_options, "decoder": x.decoder}
        found.setdefault(canonical(lattice), lattice | x.options)
    return {"lattices": list(found.values())}


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "other_codes",
    "Other codes and lattices",
    settings=Settings,
    aside=True,
    folder="comparison",
    paired={"sweeps": "codes", "lattices": "duplication"},
    tables=[
        Table("facts", f"{__name__}.facts:all_facts", settings=_lattices, decodes=_points),
        crossings("counts/codes"),
        Table("duplication", f"{__name__}.tables:duplication", {"lattices": "counts/duplication"}),
    ],
    figures=[
        _figure("comparison_codes", "figures:failure_curves", ["curves", "crossings"]),
        _figure("comparison_duplication", "figures:triangles", ["duplication"]),
    ],
    claims=f"{__name__}.claims:CLAIMS",
    section=f"{__name__}.section:section",
    evidence=["facts", "curves", "crossings", "duplication", "replication.published"],
)
