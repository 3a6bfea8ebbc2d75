"""Where do the failure curves of any codes, noise models or circuits cross?"""

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, crossings

_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "thresholds",
    "Thresholds",
    tables=[crossings()],
    figures=[
        _figure("threshold_linear", "figures:linear", ["curves", "crossings"]),
        _figure("threshold_log", "figures:logarithmic", ["curves", "crossings"]),
        _figure("heralded_share", "figures:heralded", ["curves"]),
    ],
    section=f"{__name__}.section:section",
    evidence=["curves", "crossings"],
    by_default=True,
    own_page=True,
)
