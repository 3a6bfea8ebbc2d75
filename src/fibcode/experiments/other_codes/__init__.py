"""How do the other codes and lattices that the paper sketches fare (III-F, Appendix C)?"""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from fibcode.sampling.point import Point, canonical
from fibcode.study.experiment import Experiment, Figure, Setup, Table, crossings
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
        Figure(
            "comparison_codes",
            f"{__name__}.figures:failure_curves",
            "The failure rates of the Fibonacci code and the three models of Appendix C, under "
            "independent bit flips (left) and spanning noise (right). The Ising model has two "
            "decoders, which meet the same errors. The curves of majority vote under bit flips "
            "are the closed form. A line marks where the two largest sizes cross. Error bars "
            "are 95% Clopper-Pearson intervals. The codes differ in length and rate at equal L, so "
            "compare the trends with L rather than the heights of the curves.",
            reads=["curves", "crossings"],
            title="Four classical codes",
        ),
        Figure(
            "comparison_duplication",
            f"{__name__}.figures:triangles",
            "The Fibonacci code on lattices of several widths and heights, decoded by duplicating"
            " the syndrome until triangles of a given width tile it (Section III-F). A wider "
            "triangle takes more copies. The ring marks the default, the first triangle that is "
            "as wide and as tall as the lattice. The points of one lattice share their errors, so"
            " they differ more surely than their error bars suggest, which are 95% "
            "Clopper-Pearson intervals. The table of duplication has the paired intervals.",
            reads=["duplication"],
            title="Irregular lattices",
        ),
    ],
    claims=f"{__name__}.claims:CLAIMS",
    section=f"{__name__}.section:section",
    evidence=["facts", "curves", "crossings", "duplication", "replication.published"],
)
