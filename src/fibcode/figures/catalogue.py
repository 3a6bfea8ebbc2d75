"""The list of figures. The workflow reads it at start-up, so it imports nothing heavy."""

from fibcode.figures import beyond, comparison, diagrams
from fibcode.figures.entry import Entry

_IID, _SPANNING = "IV-A Bit-flip noise", "IV-B Spanning noise"
_RUNTIME, _LOW_NOISE = "Appendix A: Runtime and failures", "Appendix B: Low error rates"

CATALOGUE: dict[str, tuple[Entry, ...]] = {
    "monte_carlo": (
        Entry("fig09_failure_rate", _IID, "fibcode.figures.low_noise:failure_rates"),
        Entry("threshold_iid", _IID, "fibcode.figures.thresholds:iid"),
        Entry("fig11_threshold_spanning", _SPANNING, "fibcode.figures.thresholds:spanning"),
        Entry("fig12_iterations", _RUNTIME, "fibcode.figures.runtime:iterations"),
        Entry("fig13_heralded", _RUNTIME, "fibcode.figures.runtime:heralded"),
        Entry("fig14_lines", _LOW_NOISE, "fibcode.figures.low_noise:lines"),
        Entry("fig15_gradients", _LOW_NOISE, "fibcode.figures.low_noise:gradients"),
        Entry("fig16_intercepts", _LOW_NOISE, "fibcode.figures.low_noise:intercepts"),
    ),
    "diagrams": diagrams.FIGURES,
    "comparison": comparison.FIGURES,
    "beyond": beyond.FIGURES,
}
