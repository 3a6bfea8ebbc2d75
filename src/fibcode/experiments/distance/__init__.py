"""What is the distance of the Fibonacci code? docs/distance.md has the proof."""

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, Table
from fibcode.study.schema import Section

_SIZES = {"counted": [4, 8, 16, 32, 64], "proved": [128, 256]}

_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "distance",
    "The distance, and a guarantee",
    settings=Section,
    folder="beyond",
    tables=[
        Table(
            "table",
            f"{__name__}.tables:distances",
            {"codewords": lambda setup: list(map(setup.layout.codewords, _SIZES["counted"]))},
            lambda setup: _SIZES,
            makes=["distance.csv", "weights.csv"],
        )
    ],
    figures=[
        _figure(
            "beyond_distance", "figures:distance", {"distances": "distance", "weights": "weights"}
        ),
    ],
    claims=f"{__name__}.tables:CLAIMS",
    section=f"{__name__}.tables:section",
    prominence=1,
)
