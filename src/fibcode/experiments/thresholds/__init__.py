"""Where do the failure curves of any codes, noise models or circuits cross?"""

from fibcode.study.experiment import Experiment, Figure, crossings

_BARS = "Error bars are 95% Clopper-Pearson intervals."
_BAND = "A line marks where the two largest sizes cross, and a band its 95% interval."

EXPERIMENT = Experiment(
    "thresholds",
    "Thresholds",
    tables=[crossings()],
    figures=[
        Figure(
            "threshold_linear",
            f"{__name__}.figures:linear",
            f"The share of the shots that fail, at each size. {_BAND} {_BARS}",
            reads=["curves", "crossings"],
            title="Failure rates",
        ),
        Figure(
            "threshold_log",
            f"{__name__}.figures:logarithmic",
            f"The same on logarithmic axes, where no failures give an upper limit. {_BAND} {_BARS}",
            reads=["curves", "crossings"],
            title="Failure rates on logarithmic axes",
        ),
        Figure(
            "heralded_share",
            f"{__name__}.figures:heralded",
            "The share of the failures in which the decoder gave up. Where it is high, a decoder "
            f"that tries harder may do better. {_BARS}",
            reads=["curves"],
            title="Heralded failures",
        ),
    ],
    section=f"{__name__}.section:section",
    evidence=["curves", "crossings"],
    by_default=True,
    own_page=True,
)
