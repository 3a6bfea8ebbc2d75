"""How well can the Fibonacci code be decoded?"""

from typing import Any

from fibcode.experiments.better_decoders.settings import Settings
from fibcode.experiments.captions import captioned
from fibcode.experiments.replication import baseline
from fibcode.experiments.replication.decoder import probe_options
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, Setup, Table


def _points(setup: Setup) -> list[Point]:
    lines, options = setup.settings.lines, {"probe": probe_options(baseline(setup))}
    return [
        Point(size, lines.p, decoder=decoder, options=options.get(decoder, {}))
        for decoder, sizes in lines.sizes.items()
        for size in sizes
    ]


def _lines(setup: Setup) -> dict[str, Any]:
    points = _points(setup)
    return setup.settings.lines.model_dump(exclude={"sizes"}) | {
        "decoders": [(point.decoder, point.L, fingerprint(point)) for point in points],
        "options": {point.decoder: point.options for point in points},
        "seed": setup.study.seed,
    }


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "better_decoders",
    "Better decoders",
    settings=Settings,
    folder="beyond",
    tables=[
        Table(
            "lines", f"{__name__}.lines:try_lines", settings=_lines, decodes=_points, costly=True
        ),
        Table(
            "shapes", f"{__name__}.lines:try_shapes", settings=_lines, decodes=_points, costly=True
        ),
        Table("ratios", f"{__name__}.ratios:compare", ["counts"]),
    ],
    figures=[
        _figure("beyond_decoders_iid", "figures:iid", ["counts"]),
        _figure("beyond_decoders_spanning", "figures:spanning", ["counts"]),
        _figure("beyond_lines", "line_map:line_map", ["lines"]),
    ],
    section=f"{__name__}.section:section",
    evidence=["counts", "ratios", "shapes"],
    prominence=2,
)
