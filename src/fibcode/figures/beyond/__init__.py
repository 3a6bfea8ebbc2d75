"""The figures of the set `beyond`. The workflow reads this list, so it imports nothing heavy."""

from fibcode.figures.entry import Entry

_DECODERS, _DISTANCE = "Beyond 1: Better decoders", "Beyond 2: The distance"
_RARE = "Beyond 3: The low-noise limit"

FIGURES = (
    Entry("beyond_decoders_iid", _DECODERS, f"{__name__}.decoders:iid"),
    Entry("beyond_decoders_spanning", _DECODERS, f"{__name__}.decoders:spanning"),
    Entry("beyond_distance", _DISTANCE, f"{__name__}.weights:distance"),
    Entry("beyond_least_weight", _RARE, f"{__name__}.weights:least_failing_weight"),
    Entry("beyond_witnesses", _RARE, f"{__name__}.patterns:witness_gallery"),
    Entry("beyond_lines", _RARE, f"{__name__}.patterns:line_map"),
    Entry("beyond_rare_events", _RARE, f"{__name__}.rare:rare_events"),
    Entry("beyond_floors", _RARE, f"{__name__}.rare:failure_floors"),
)
