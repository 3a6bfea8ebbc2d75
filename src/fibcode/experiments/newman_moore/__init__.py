"""Does the Newman-Moore code survive spanning errors, once it has a good decoder?"""

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, crossings

_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "newman_moore",
    "The Newman-Moore code with a better decoder",
    aside=True,
    tables=[crossings()],
    figures=[_figure("newman_moore", "results:both_noises", ["curves", "crossings"])],
    claims=f"{__name__}.results:CLAIMS",
    section=f"{__name__}.results:section",
    evidence=["crossings"],
)
