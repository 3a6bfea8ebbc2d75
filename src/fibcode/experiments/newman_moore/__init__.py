"""Does the Newman-Moore code survive spanning errors, once it has a good decoder?"""

from fibcode.study.experiment import Experiment, Figure, crossings

EXPERIMENT = Experiment(
    "newman_moore",
    "The Newman-Moore code with a better decoder",
    aside=True,
    tables=[crossings()],
    figures=[
        Figure(
            "newman_moore",
            f"{__name__}.results:both_noises",
            "The Newman-Moore code under the multiscale decoder, which knows that whole rows and "
            "columns may flip. Error bars are 95% Clopper-Pearson intervals, and a hollow triangle "
            "that points down is an upper limit. A line marks where the two largest sizes cross.",
            reads=["curves", "crossings"],
            title="The Newman-Moore code, better decoded",
        )
    ],
    claims=f"{__name__}.results:CLAIMS",
    section=f"{__name__}.results:section",
    evidence=["crossings"],
)
