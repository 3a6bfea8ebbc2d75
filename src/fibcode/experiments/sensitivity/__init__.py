"""How much do the choices that the paper leaves open matter?"""

from typing import Annotated

from pydantic import Field

from fibcode.study.experiment import Experiment, Table
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """The probe decoder as the baseline has it first, and then with each open choice changed."""


EXPERIMENT = Experiment(
    "sensitivity",
    "The open choices",
    "The paper leaves [some choices open](../../docs/differences.md#open-choices).",
    Settings,
    folder="comparison",
    paired={"sweeps": "sensitivity"},
    tables=[Table("sensitivity", f"{__name__}.findings:compare", {"counts": "counts/sensitivity"})],
    claims=f"{__name__}.findings:CLAIMS",
    section=f"{__name__}.findings:section",
    headlines=["degeneracy"],
)
