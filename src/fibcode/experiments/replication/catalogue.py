"""The paper's figures in its order."""

from fibcode.experiments.captions import captioned
from fibcode.experiments.replication.diagrams import SIZE
from fibcode.study.experiment import Reads

_CODE, _DECODER = "The Fibonacci code", "The decoder"
_IID, _SPANNING = "Bit-flip noise", "Spanning noise"
_RUNTIME, _LOW_NOISE = "Runtime and failures", "Low error rates"
_OTHERS = "Other codes"
_CODEWORDS: Reads = {"codewords": lambda setup: setup.layout.codewords(SIZE)}
_SYMMETRY: Reads = {"symmetry": lambda setup: setup.layout.symmetry(SIZE)}

_figure = captioned(__file__)

FIGURES = [
    _figure("overview", "diagrams.fibonacci:overview", (), _CODE),
    _figure("fig01_checks", "diagrams.fibonacci:checks", (), _CODE),
    _figure("fig02_codeword", "diagrams.fibonacci:codeword", _CODEWORDS, _CODE),
    _figure("fig03_symmetry", "diagrams.fibonacci:fundamental_symmetry", _SYMMETRY, _CODE),
    _figure("fig04_matching_graph", "diagrams.matching:whole_graph", _SYMMETRY, _DECODER),
    _figure("fig05_strings", "diagrams.matching:strings", _SYMMETRY, _DECODER),
    _figure("fig06_probes", "diagrams.matching:probes", _SYMMETRY, _DECODER),
    _figure("fig07_spanning_band", "diagrams.matching:band", _SYMMETRY, _DECODER),
    _figure("fig08_duplication", "diagrams.other_codes:duplication", (), _DECODER),
    _figure(
        "fig09_failure_rate",
        "figures.low_noise:failure_rates",
        ["counts", "fits", "published"],
        _IID,
    ),
    _figure("threshold_iid", "figures.thresholds:iid", ["counts", "fits", "published"], _IID),
    _figure("fig10_spanning_noise", "diagrams.fibonacci:spanning_noise", (), _SPANNING),
    _figure(
        "fig11_threshold_spanning",
        "figures.thresholds:spanning",
        ["counts", "fits", "published"],
        _SPANNING,
    ),
    _figure("fig12_iterations", "figures.runtime:iterations", ["counts"], _RUNTIME),
    _figure("fig13_heralded", "figures.runtime:heralded", ["counts"], _RUNTIME),
    _figure("fig14_lines", "figures.low_noise:lines", ["counts", "fits"], _LOW_NOISE),
    _figure("fig15_gradients", "figures.exponents:gradients", ["fits", "published"], _LOW_NOISE),
    _figure("fig16_intercepts", "figures.exponents:intercepts", ["fits", "published"], _LOW_NOISE),
    _figure("exponents", "figures.exponents:methods", ["fits", "published"], _LOW_NOISE),
    _figure("fig17_eight_vertex", "diagrams.other_codes:eight_vertex", (), _OTHERS),
    _figure("fig18_ising", "diagrams.other_codes:ising", (), _OTHERS),
    _figure("fig19_newman_moore", "diagrams.other_codes:newman_moore", (), _OTHERS),
]
