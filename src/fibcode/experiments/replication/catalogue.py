"""The paper's figures in its order, with their captions."""

from fibcode.experiments.replication.diagrams import SIZE
from fibcode.study.experiment import Figure, Reads

_HOME = "fibcode.experiments.replication"
_CODE, _DECODER = "The Fibonacci code", "The decoder"
_IID, _SPANNING = "Bit-flip noise", "Spanning noise"
_RUNTIME, _LOW_NOISE = "Runtime and failures", "Low error rates"
_OTHERS = "Other codes"
_CODEWORDS: Reads = {"codewords": lambda setup: setup.layout.codewords(SIZE)}
_SYMMETRY: Reads = {"symmetry": lambda setup: setup.layout.symmetry(SIZE)}

FIGURES = [
    Figure(
        "overview",
        f"{_HOME}.diagrams.fibonacci:overview",
        "The Fibonacci code at `L = 32`, on a torus. (a) Its codewords are fractals, far heavier "
        "than a line. (b) A flipped row and a flipped column, with the checks that they violate. "
        "Such an error can destroy the information in a surface code. (c) A line of slope one, "
        "which winds twice round the short way.",
        category=_CODE,
        title="The code, and errors that span it",
    ),
    Figure(
        "fig01_checks",
        f"{_HOME}.diagrams.fibonacci:checks",
        "A check of the Fibonacci code, and the self-similar syndromes of its errors, on part"
        " of the lattice. (a) The check at face `f` adds four bits: that of `f`, its two "
        "neighbours in the row, and the one above (Eq. 1). (b) One flipped bit violates four "
        "checks. (c, d) Heavier errors leave the same four defects, spread two and four times"
        " as wide. The error needed to spread them is a fractal, and grows faster than the "
        "distance between them.",
        category=_CODE,
        title="Checks and defects",
    ),
    Figure(
        "fig02_codeword",
        f"{_HOME}.diagrams.fibonacci:codeword",
        "The codeword at `L = 32` whose message is a single 1, as read from the workflow's "
        "file of codewords. The message fills the bottom row, and each bit above is the sum "
        "of the three nearest bits below it (Eq. 2). Every codeword is a sum of sideways "
        "shifts of this one.",
        reads=_CODEWORDS,
        category=_CODE,
        title="A codeword",
    ),
    Figure(
        "fig03_symmetry",
        f"{_HOME}.diagrams.fibonacci:fundamental_symmetry",
        "The fundamental symmetry at `L = 32`, as read from the file that the decoder runs "
        "on. It grows down from its apex by Eq. 4, and is named after the filled face `F`. "
        "Each bit belongs to an even number of the boxed checks, so they sum to zero, and any"
        " error leaves an even number of defects among them. The decoder uses every "
        "translation of it.",
        reads=_SYMMETRY,
        category=_CODE,
        title="The fundamental symmetry",
    ),
    Figure(
        "fig04_matching_graph",
        f"{_HOME}.diagrams.matching:whole_graph",
        "The decoder's matching graph at `L = 32`. Its vertices are the checks of the symmetry, "
        "and an edge joins two that one flipped bit can violate together. Either of two bits "
        "can cause a thick edge, which lowers its weight. A bit with four defects joins all "
        "six pairs of them; the longest of those edges is drawn as an arch, to clear the "
        "vertex between its ends.\n\nAll edges stay on the grey triangle but the two special "
        "ones, which leave the frame and come back on the other side. One joins the ends of "
        "the base, and the other joins the apex to the middle of the base.",
        reads=_SYMMETRY,
        category=_DECODER,
        title="The matching graph",
    ),
    Figure(
        "fig05_strings",
        f"{_HOME}.diagrams.matching:strings",
        "Flipped bits as pieces of string on the matching graph. Only the defects on the "
        "symmetry are shown, and the green edges are their least-weight matching. One bit can"
        " make (a) a horizontal piece that skips a face, (b, c) a diagonal piece, or (d) a "
        "vertical one. (e) Neighbours in a row are joined by flipping either of two bits. (f)"
        " A bit with four defects is matched as two short strings. (g) Where pieces meet "
        "their defects cancel, and only the ends of the whole string are seen.",
        reads=_SYMMETRY,
        category=_DECODER,
        title="Errors as strings",
    ),
    Figure(
        "fig06_probes",
        f"{_HOME}.diagrams.matching:probes",
        "The matching graph of the symmetry is moved a quarter of the way across and half "
        "of the way up, so that both special edges are in view. Each dashed line cuts one "
        "edge of the graph, and only the circled bit can cause that edge. A probe returns the"
        " parity of the matched edges that its line cuts. (a) A string over the vertical line"
        " sets the vertical probe, `V`. (b) A string over the horizontal line sets the "
        "horizontal probe, `H`. The third string cuts neither line, and affects neither "
        "probe.\n\nOnly the defects on the symmetry are shown. The green edges, and the values"
        " of `V` and `H`, come from their least-weight matching.",
        reads=_SYMMETRY,
        category=_DECODER,
        title="The two probes",
    ),
    Figure(
        "fig07_spanning_band",
        f"{_HOME}.diagrams.matching:band",
        "Why the vertical probe survives an error that spans the lattice. In the hatched "
        "band, each bit is flipped with probability one half. The symmetry is placed to test "
        "the bit `f`, so it meets the band only with two corners, shown in dark grey, and "
        "most of the errors never touch it.\n\nThe two panels differ only in `f`. Above each "
        "are the numbers of defects on the symmetry to the left and right of the dashed line."
        " (a) With `f` intact both are even, and the matching pairs each side within itself. "
        "(b) With `f` flipped both are odd, so the matching has to cross the line, and the "
        "probe reports the flip.",
        reads=_SYMMETRY,
        category=_DECODER,
        title="A probe across a spanning error",
    ),
    Figure(
        "fig08_duplication",
        f"{_HOME}.diagrams.other_codes:duplication",
        "Finding a symmetry for a lattice of irregular size. (a) An error and its syndrome on"
        " a torus that no fundamental symmetry tiles. (b) Two copies each way make a torus "
        "that the smallest one does tile, and the repeated syndrome is that of the repeated "
        "error. (c) More copies make room for larger triangles, which may locate the errors "
        "better. In (b) and (c), the shaded checks are verified to sum to zero when the "
        "figure is drawn.",
        category=_DECODER,
        title="Duplicating an irregular lattice",
    ),
    Figure(
        "fig09_failure_rate",
        f"{_HOME}.figures.low_noise:failure_rates",
        "(a) The probe decoder's failure rate when each bit flips independently with probability "
        "`p`. The curves steepen as the lattice grows. Solid lines are our direct fit of Eq. 7 to "
        "the strong points of all sizes at once, and dashed lines are Eq. 7 with the paper's "
        "parameters. (b, c) The fitted points over each of the two. Error bars are 95% "
        "Clopper-Pearson intervals. A point with no failures is an upper limit, and is left out "
        "where another point gives a tighter one.",
        reads=["counts", "fits", "published"],
        category=_IID,
        title="The failure rate at low noise",
    ),
    Figure(
        "threshold_iid",
        f"{_HOME}.figures.thresholds:iid",
        "The paper fits this threshold, but does not plot it. (a) The failure rate, with 95% "
        "intervals. The dotted line is where the decoder's weights tie, and its behaviour steps. "
        "(b) The curves cross where nearly every shot fails, so this panel shows the successes "
        "from close up. Rings mark where a size crosses the next. (c) Those crossings, "
        "with 95% intervals that allow for the interpolation. The dashed line is the paper's "
        "threshold. The dotted line and its band are our fit of Eq. 11, which makes the paper's "
        "sizes meet at one point.",
        reads=["counts", "fits", "published"],
        category=_IID,
        title="The threshold under bit flips",
    ),
    Figure(
        "fig10_spanning_noise",
        f"{_HOME}.diagrams.fibonacci:spanning_noise",
        "One sample of the spanning noise model at `L = 32` and `p = 0.04`, picked to hold "
        "both a row and a column. With probability `p` each, the model flips (a) whole rows, "
        "(b) whole columns and (c) single bits. Each panel shows the defects of its own "
        "error. (d) The decoder faces the sum of the three, in which a bit flipped twice is "
        "back in its first state.",
        category=_SPANNING,
        title="Spanning noise",
    ),
    Figure(
        "fig11_threshold_spanning",
        f"{_HOME}.figures.thresholds:spanning",
        "Each row, each column and each bit flips with probability `p`. (a) The failure rate, "
        "with 95% intervals. (b) The curves cross where nearly every shot fails, so this panel "
        "shows the successes from close up. Rings mark where a size crosses the next. "
        "(c) Those crossings, with 95% intervals that allow for the interpolation. The dashed "
        "line is the paper's threshold. The dotted line and its band are our fit of Eq. 11, which"
        " makes the paper's sizes meet at one point.",
        reads=["counts", "fits", "published"],
        category=_SPANNING,
        title="The threshold under spanning noise",
    ),
    Figure(
        "fig12_iterations",
        f"{_HOME}.figures.runtime:iterations",
        "The mean number of iterations that the decoder runs under independent bit flips, until "
        "the syndrome is empty or it gives up. Failed shots count as well as successful ones. "
        "Error bars are 95% intervals of the mean. The dotted line is where the decoder's weights"
        " tie, and its behaviour steps.",
        reads=["counts"],
        category=_RUNTIME,
        title="Iterations",
    ),
    Figure(
        "fig13_heralded",
        f"{_HOME}.figures.runtime:heralded",
        "Heralded failures over all failures, under independent bit flips. In a heralded failure "
        "the decoder stops with defects left, and so knows that it has failed. In the others it "
        "clears the syndrome but reaches the wrong codeword. Error bars are 95% Clopper-Pearson "
        "intervals. Points with too few failures to give a useful share are left out. The dotted "
        "line is where the decoder's weights tie, and its behaviour steps.",
        reads=["counts"],
        category=_RUNTIME,
        title="Heralded failures",
    ),
    Figure(
        "fig14_lines",
        f"{_HOME}.figures.low_noise:lines",
        "The first stage of the paper's fit. Above, on logarithmic axes, a least-squares line "
        "passes through each size's lowest error rates that have enough failures. Below, the "
        "measured rate over that line: an arch means that the curve bends within the window. "
        "Error bars are 95% intervals. The second stage fits their gradients and intercepts.",
        reads=["counts", "fits"],
        category=_LOW_NOISE,
        title="A line for each size",
    ),
    Figure(
        "fig15_gradients",
        f"{_HOME}.figures.exponents:gradients",
        "The gradients `G(L)` of the sizes' lines, with 95% intervals. The ansatz reads a "
        "gradient as the weight of the lightest errors that fail. The curves are `G = αL^γ`, "
        "whose slope on these axes is γ. The solid one is fitted to the paper's sizes and "
        "continued beyond them, and the dotted one is fitted to all. Below are the residuals of "
        "each.",
        reads=["fits", "published"],
        category=_LOW_NOISE,
        title="The lines' gradients",
    ),
    Figure(
        "fig16_intercepts",
        f"{_HOME}.figures.exponents:intercepts",
        "The intercepts `I(L)` of the sizes' lines, with 95% intervals. The ansatz reads an"
        " intercept as the logarithm of the number of lightest errors that fail. The curves are "
        "`I = log A + βL^δ`. The solid one is fitted to the paper's sizes and continued beyond "
        "them, and the dotted one is fitted to all. Below are the residuals of each.",
        reads=["fits", "published"],
        category=_LOW_NOISE,
        title="The lines' intercepts",
    ),
    Figure(
        "exponents",
        f"{_HOME}.figures.exponents:methods",
        "The exponents of Eq. 7 by two methods, as the window of each size and other choices are "
        "varied one at a time. Bars are 95% intervals of sampling noise, widened where the data "
        "reject the model. The paper's conclusions rest on exponents above 1, which is the thin "
        "line.",
        reads=["fits", "published"],
        category=_LOW_NOISE,
        title="How the exponents depend on the method",
    ),
    Figure(
        "fig17_eight_vertex",
        f"{_HOME}.diagrams.other_codes:eight_vertex",
        "The eight-vertex model on a torus of side 8, with bits on the faces and checks on "
        "the vertices. (a) A check adds the four faces around its vertex. (b) One flipped bit"
        " violates the checks at its four corners. (c) A patch of them leaves defects only "
        "where its outline turns. (d) An error on most of a row has the same defects as the "
        "rest of that row, which is lighter. A decoder that picks the lighter one completes a"
        " codeword, and so fails.",
        category=_OTHERS,
        title="The eight-vertex model",
    ),
    Figure(
        "fig18_ising",
        f"{_HOME}.diagrams.other_codes:ising",
        "The Ising model on a torus of side 8, with bits on the faces and checks on the "
        "edges. (a, b) A check compares the two faces that share its edge. (c) One flipped "
        "bit violates the checks on its four sides. (d) The defects of a patch trace its "
        "whole outline. (e) A band round the torus still shows its outline, and a majority "
        "vote corrects it as long as it covers less than half of the faces.",
        category=_OTHERS,
        title="The Ising model",
    ),
    Figure(
        "fig19_newman_moore",
        f"{_HOME}.diagrams.other_codes:newman_moore",
        "A symmetry of the Newman-Moore model at `L = 24`. Each small triangle is one of its "
        "checks, with a corner on each of the check's three bits. Tips that leave the frame "
        "end on the opposite side of the torus. The checks are verified to sum to zero when "
        "the figure is drawn.\n\nColours tell its six Sierpinski triangles apart. The circled "
        "sites are computed as the bits whose flip changes the parity of the defects on some "
        "triangle. Each of the nine is shared by two triangles, and a probe can test it. A "
        "diagonal step of `L/3` maps the symmetry to itself, so they give three distinct "
        "tests.",
        category=_OTHERS,
        title="The Newman-Moore model",
    ),
]
