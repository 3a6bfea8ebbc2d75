"""Syndromes in, corrections out."""

from inspect import signature
from typing import TYPE_CHECKING, Any

from fibcode.registry import lookup, suggestion

if TYPE_CHECKING:
    from fibcode.codes.base import Code
    from fibcode.decoders.base import Decoder

DECODERS = {
    "probe": "fibcode.decoders.probe:ProbeDecoder",
    "duplication": "fibcode.decoders.duplication:DuplicationDecoder",
    "line-matching": "fibcode.decoders.line_matching:LineMatchingDecoder",
    "majority": "fibcode.decoders.majority:MajorityDecoder",
    "toom": "fibcode.decoders.toom:ToomDecoder",
    "multiscale": "fibcode.decoders.multiscale:MultiscaleDecoder",
    "maximum-likelihood": "fibcode.decoders.likelihood:MaximumLikelihoodDecoder",
    "bp-osd": "fibcode.decoders.bp_osd:BpOsdDecoder",
}


def make_decoder(
    name: str, code: "Code", p: float, noise: str = "iid", **options: Any
) -> "Decoder":
    """The decoder called `name`. It is told the noise model's name if it has a keyword `noise`."""
    build = lookup("decoder", name, DECODERS)
    keywords = signature(build).parameters
    if not any(keyword.kind is keyword.VAR_KEYWORD for keyword in keywords.values()):
        for option in options.keys() - keywords.keys():
            known = [word for word in keywords if word not in ("code", "p", "noise", "plan")]
            cure = suggestion(option, known) if known else "it takes none"
            raise ValueError(f"the decoder {name!r} has no option {option!r}; {cure}")
    return build(code, p=p, **({"noise": noise} if "noise" in keywords else {}) | options)
