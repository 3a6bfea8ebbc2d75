"""The abstract and the conclusion."""

from fibcode.analysis.claims import Evidence, Verdicts
from fibcode.analysis.fits import headline_sizes
from fibcode.analysis.pages import Block, listed, sentences

THRESHOLDS = "crossing_iid", "crossing_spanning"


def blocks(evidence: Evidence) -> list[Block]:
    return [
        Block("", _abstract(evidence), part="abstract"),
        Block("", _conclusion(evidence), part="conclusion"),
    ]


def diagonal_fails_at(evidence: Evidence) -> list[int]:
    """The study's sizes at which the winding diagonal defeats the decoder."""
    facts = evidence.facts[evidence.facts["L"] >= min(headline_sizes(evidence.fits))]
    return facts["L"][~facts["diagonal_corrected"].astype(bool)].tolist()


def _abstract(evidence: Evidence) -> str:
    v, sizes = Verdicts(evidence.verdicts), headline_sizes(evidence.fits)
    crossings = (
        f"The curves of L = {listed(sizes[-2:])} cross at an error rate of {v.ours('crossing_iid')}"
        f" under bit flips, and {v.ours('crossing_spanning')} when whole rows and columns flip too."
        f" The paper has {v.paper('crossing_iid')} and {v.paper('crossing_spanning')}."
    )
    exponent = f"we find γ = {v.ours('gamma')}, and the paper {v.paper('gamma')}."
    steep = "Over the rates that sampling reaches, the log of the failure rate falls as L^γ"
    return sentences(
        "The Fibonacci code is a classical code whose codewords are fractals. Nixon and Brown"
        " ([arXiv:2002.11738](https://arxiv.org/abs/2002.11738)) decode it by matching on its"
        " symmetries, and find that it survives errors which span the whole L × L/2 lattice. We"
        " repeat their study with independent code.",
        v.choose(
            *THRESHOLDS,
            agrees="**Both thresholds replicate.**",
            differs="**The thresholds do not both replicate.**",
            subject="the thresholds",
        ),
        v.measured(*THRESHOLDS) and crossings,
        v.choose(
            "gamma",
            agrees=f"**The steep fall with size replicates.** {steep}: {exponent}",
            differs=f"**The exponent does not replicate.** {steep}: {exponent}",
            subject="the paper's exponent γ, of the failure rate's fall with L",
        ),
        v.differ("no_light_failures")
        and bool(failing := diagonal_fails_at(evidence))
        and "**The inference that no error of weight about L can fail does not hold:** a diagonal"
        f" of weight L defeats the paper's decoder at L = {listed(failing)}.",
    )


def _conclusion(evidence: Evidence) -> str:
    v = Verdicts(evidence.verdicts)
    central = "row_corrected", "column_corrected", "suppression_spanning"
    return sentences(
        v.choose(
            *central,
            agrees="The paper's central result stands. Its decoder corrects flipped rows and"
            " columns, and under mild spanning noise a larger lattice fails less.",
            differs="We do not reproduce the paper's central result, that its decoder withstands"
            " flipped rows and columns.",
            subject="whether the paper's decoder withstands spanning noise",
        ),
        v.agree(*THRESHOLDS, "gamma")
        and "At the paper's sizes we recover its thresholds and, within the uncertainty of the"
        " method, its exponent γ. They describe those sizes and rates, and are not limits.",
        v.differ("no_light_failures")
        and "The decoder does not correct every line, however, so the fitted exponent should not"
        " be read as the growth of the lightest error that fails.",
    )
