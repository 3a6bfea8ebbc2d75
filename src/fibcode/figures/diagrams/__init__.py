"""The figures of the set `diagrams`. The workflow reads this list, so it imports nothing heavy."""

from fibcode.figures.entry import Entry

SIZE = 32
"""The L of the codeword and symmetry files that the diagrams read, as in the paper's Fig. 2."""

_CODE, _DECODER = "II The Fibonacci code", "III Decoder"
_SPANNING, _OTHERS = "IV-B Spanning noise", "Appendix C: Other codes"

FIGURES: tuple[Entry, ...] = (
    Entry("fig01_checks", _CODE, f"{__name__}.fibonacci:checks"),
    Entry("fig02_codeword", _CODE, f"{__name__}.fibonacci:codeword"),
    Entry("fig03_symmetry", _CODE, f"{__name__}.fibonacci:fundamental_symmetry"),
    Entry("fig04_matching_graph", _DECODER, f"{__name__}.matching:whole_graph"),
    Entry("fig05_strings", _DECODER, f"{__name__}.matching:strings"),
    Entry("fig06_probes", _DECODER, f"{__name__}.matching:probes"),
    Entry("fig07_spanning_band", _DECODER, f"{__name__}.matching:band"),
    Entry("fig08_duplication", _DECODER, f"{__name__}.other_codes:duplication"),
    Entry("fig10_spanning_noise", _SPANNING, f"{__name__}.fibonacci:spanning_noise"),
    Entry("fig17_eight_vertex", _OTHERS, f"{__name__}.other_codes:eight_vertex"),
    Entry("fig18_ising", _OTHERS, f"{__name__}.other_codes:ising"),
    Entry("fig19_newman_moore", _OTHERS, f"{__name__}.other_codes:newman_moore"),
)
