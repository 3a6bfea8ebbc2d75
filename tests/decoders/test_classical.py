"""The decoders of Section III-F and Appendix C, and union-find, against independent answers."""

from itertools import combinations

import numpy as np
import pymatching
import pytest
from ldpc.union_find_decoder import UnionFindDecoder
from scipy import sparse

from fibcode import FibonacciCode, ProbeDecoder
from fibcode.analysis.capacity import majority_failure_rate
from fibcode.codes.eight_vertex import EightVertexCode
from fibcode.codes.irregular import IrregularCode
from fibcode.codes.ising import IsingCode
from fibcode.codes.newman_moore import NewmanMooreCode
from fibcode.decoders import make_decoder
from fibcode.decoders.duplication import DuplicationDecoder, choose_triangle
from fibcode.decoders.line_matching import LineMatchingDecoder
from fibcode.decoders.majority import MajorityDecoder
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.pairing.union_find import UnionFind
from fibcode.decoders.pairing.weights import edge_weights
from fibcode.decoders.toom import ToomDecoder


def words(bits):
    return (np.arange(2**bits)[:, None] >> np.arange(bits) & 1).astype(np.uint8)


def noisy(rng, code, p, shots):
    return (rng.random((shots, *code.shape)) < p).astype(np.uint8)


def light(bits, weight):
    """Every word with from 1 to `weight` ones."""
    picks = [pick for w in range(1, weight + 1) for pick in combinations(range(bits), w)]
    found = np.zeros((len(picks), bits), np.uint8)
    for word, pick in zip(found, picks, strict=True):
        word[list(pick)] = 1
    return found


def failed(decoder, errors):
    errors = errors.reshape(-1, *decoder.code.shape)
    return (decoder.decode_batch(decoder.code.syndrome(errors)).correction != errors).any((1, 2))


def perimeter(regions):
    return sum((regions ^ np.roll(regions, 1, axis)).sum((-2, -1)) for axis in (-2, -1))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_line_matching_finds_a_shortest_boundary_and_its_smaller_side(size, rng):
    code = EightVertexCode(size)
    errors = noisy(rng, code, 0.3, 200)
    found = LineMatchingDecoder(code).decode_batch(code.syndrome(errors)).correction
    rivals = errors[:, None] ^ code.encode(words(code.k))
    assert np.array_equal(code.syndrome(found), code.syndrome(errors))
    assert np.array_equal(perimeter(found), perimeter(rivals).min(axis=1))
    assert 2 * found.sum((1, 2)).max() <= code.n


@pytest.mark.parametrize(("size", "weight"), [(5, 2), (7, 3)])
def test_line_matching_corrects_up_to_half_the_distance(size, weight):
    assert not failed(LineMatchingDecoder(EightVertexCode(size)), light(size**2, weight)).any()


def test_most_failures_of_line_matching_are_a_few_whole_lines_from_the_error(rng):
    code = EightVertexCode(32)
    errors = noisy(rng, code, 0.2, 200)
    found = LineMatchingDecoder(code).decode_batch(code.syndrome(errors)).correction
    before = (found != errors).any((1, 2)).sum()
    for axis in (2, 1, 2, 1):
        found ^= 2 * found.sum(axis, keepdims=True) > code.size
    assert before > 40 and (found != errors).any((1, 2)).sum() < before / 5


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("p", [0.1, 0.45])
def test_majority_vote_meets_its_closed_form_exactly(size, p):
    errors = words(size**2)
    flips = errors.sum(axis=1, dtype=int)
    chances = p**flips * (1 - p) ** (size**2 - flips)
    rate = chances @ failed(MajorityDecoder(IsingCode(size)), errors)
    assert rate == pytest.approx(majority_failure_rate(size**2, p))


def test_toom_follows_the_north_east_centre_vote_on_the_bits(rng):
    code = IsingCode(6)
    errors = noisy(rng, code, 0.4, 500)
    result = ToomDecoder(code).decode_batch(code.syndrome(errors))
    bits = errors
    for _ in range(8 * code.size):
        bits = (bits + np.roll(bits, -1, 1) + np.roll(bits, -1, 2)) // 2
    assert np.array_equal(errors ^ result.correction, bits)
    assert np.array_equal(result.heralded, bits.min((1, 2)) != bits.max((1, 2)))
    assert 0 < result.heralded.sum() < 500


@pytest.mark.parametrize("size", [8, 17])
def test_toom_clears_any_island_but_no_stripe_that_majority_vote_clears(size):
    code, (y, x) = IsingCode(size), np.indices((size, size))
    assert not failed(ToomDecoder(code), ((y > 0) & (x > 0)).astype(np.uint8)).any()
    stripes = np.array([y == 1, x == 1, y < 3, (x + y) % size < 2], np.uint8)
    assert ToomDecoder(code).decode_batch(code.syndrome(stripes)).heralded.all()
    assert not failed(MajorityDecoder(code), stripes).any()


@pytest.mark.parametrize("size", [3, 6, 12, 24])
@pytest.mark.parametrize("ties", ["no_flip", "flip"])
def test_the_newman_moore_probes_are_pymatchings(size, ties, rng):
    code = NewmanMooreCode(size)
    syndromes = code.syndrome(noisy(rng, code, 0.3, 2000 // size**2))
    ours, theirs = (
        ProbeDecoder(code, 0.3, engine=engine, ties=ties).probes(syndromes)
        for engine in ("elimination", "pymatching")
    )
    assert len(ours) == 3 and np.array_equal(ours, theirs)


def test_the_newman_moore_probes_are_those_of_the_lightest_error(rng):
    code = NewmanMooreCode(3)
    symmetry, every = code.symmetry(), words(9).reshape(-1, 3, 3)
    seen = code.syndrome(every) & symmetry.faces
    for syndrome in code.syndrome(noisy(rng, code, 0.4, 40)):
        fitting = every[(seen == syndrome & symmetry.faces).all((1, 2))]
        lightest = fitting[fitting.sum((1, 2)) == fitting.sum((1, 2)).min()]
        verdicts = ProbeDecoder(code, 0.1).probes(syndrome)
        for verdict, (y, x) in zip(verdicts, symmetry.probes.values(), strict=True):
            assert verdict[y, x] == lightest[:, y, x].all()


@pytest.mark.parametrize("size", [6, 12, 24])
def test_a_newman_moore_line_defeats_the_probe_decoder_but_not_bp_osd(size):
    code, lines = NewmanMooreCode(size), (np.indices((size, size)) == 1).astype(np.uint8)
    assert ProbeDecoder(code, 0.05).decode_batch(code.syndrome(lines)).heralded.all()
    assert not failed(make_decoder("bp-osd", code, 0.05), lines).any()


def test_the_newman_moore_decoder_corrects_every_light_error():
    assert not failed(ProbeDecoder(NewmanMooreCode(6), 0.05), light(36, 3)).any()


@pytest.mark.parametrize(("width", "height", "triangle"), [(6, 3, 8), (10, 4, 8), (5, 3, 16)])
def test_duplication_probes_as_matching_on_the_duplicated_lattice_does(
    width, height, triangle, rng
):
    """Build the big lattice outright, and see what it costs there to flip a bit or to keep it."""
    code, p = IrregularCode(width, height), 0.13
    decoder = DuplicationDecoder(code, p, triangle=triangle)
    big = IrregularCode(width * decoder.copies[1], height * decoder.copies[0])
    one = FibonacciCode(triangle).symmetry()
    faces = np.tile(one.faces, np.array(big.shape) // one.faces.shape).astype(bool)
    defects_of = big.syndrome(np.eye(big.n).reshape(-1, *big.shape))[:, faces]
    causes = {}
    for bit, defects in enumerate(defects_of):
        for pair in combinations(np.flatnonzero(defects).tolist(), 2):
            causes.setdefault(pair, []).append(bit)

    syndromes = code.syndrome(noisy(rng, code, p, 12))
    votes = decoder.engine.votes(syndromes, code.preimage(syndromes))
    clear = []
    for probe, (y, x) in enumerate(one.probes.values()):
        apex = np.flatnonzero(np.argwhere(faces)[:, 0] == big.shape[0] - 1)
        verdicts = []
        for nudge in (1e-3, -1e-3):
            matching = pymatching.Matching()
            for pair, bits in causes.items():
                special = y * big.shape[1] + x in bits and (probe or set(pair) & set(apex))
                weight = np.log((1 - p) / p / len(bits)) + nudge * bool(special)
                matching.add_edge(*pair, {0} if special else set(), weight)
            moved = [
                np.tile(np.roll(syndromes, (y - i, x - j), (1, 2)), decoder.copies)[:, faces]
                for i, j in np.ndindex(code.shape)
            ]
            found = matching.decode_batch(np.concatenate(moved))
            verdicts.append(found.reshape(height, width, -1).transpose(2, 0, 1))
        untied = verdicts[0] == verdicts[1]
        assert np.array_equal((votes >> probe & 1)[untied], verdicts[0][untied])
        clear.append(verdicts[0][untied].sum())
    assert min(clear) > 5


@pytest.mark.parametrize(("width", "height"), [(10, 6), (12, 5), (7, 7), (9, 4), (8, 4)])
def test_duplication_corrects_any_two_flips(width, height):
    errors = light(width * height, 2)
    errors = errors[errors[:, 0] == 1]  # the rest are their translates
    assert not failed(DuplicationDecoder(IrregularCode(width, height), 0.05), errors).any()


def test_duplication_beyond_64_probes_and_on_degenerate_lattices(rng):
    for width, height in [(1, 1), (1, 5), (2, 1), (3, 2), (11, 5)]:
        code = IrregularCode(width, height)
        syndromes = code.syndrome(noisy(rng, code, 0.1, 20))
        result = DuplicationDecoder(code, 0.4).decode_batch(syndromes)
        left = (code.syndrome(result.correction) != syndromes).any((1, 2))
        assert np.array_equal(result.heralded, left) and not left.all()


def test_the_default_triangle_spans_the_lattice_if_it_can():
    sizes = [(3, 1), (16, 8), (16, 9), (17, 2), (100, 50)]
    assert [choose_triangle(IrregularCode(*size), None) for size in sizes] == [8, 16, 32, 32, 32]


@pytest.mark.parametrize(
    ("size", "triangle", "message"),
    [
        ((301, 201), None, "no workable duplication: .* none is within"),
        ((31, 31), 64, "no workable duplication with triangle=64: .* is triangle=32"),
        ((6, 3), 6, "power of two"),
        ((6, 3), "8", "power of two"),
    ],
)
def test_an_unworkable_duplication_says_so(size, triangle, message):
    with pytest.raises(ValueError, match=message):
        DuplicationDecoder(IrregularCode(*size), 0.1, triangle=triangle)


def matching_graph(size, four_defects="strings"):
    """The Fibonacci graph's plan, and matrices from its edges to vertices and to probes."""
    plan = Plan.build(FibonacciCode(size), four_defects)
    ends = np.zeros((len(plan.graph.edges), len(plan.graph.vertices)), np.uint8)
    for row, edge in zip(ends, plan.graph.edges, strict=True):
        row[[edge.u, edge.v]] = 1
    lines = np.array([[edge.crossings & 1, edge.crossings >> 1] for edge in plan.graph.edges])
    return plan, ends, lines


@pytest.mark.parametrize(("size", "weight"), [(8, 1), (16, 3)])
def test_union_find_is_right_below_half_the_shortest_loop_through_a_probe(size, weight):
    plan, ends, lines = matching_graph(size)
    flipped = light(len(ends), weight)
    exact = pymatching.Matching(ends.T, faults_matrix=lines.T)
    defects = flipped @ ends % 2
    assert np.array_equal(exact.decode_batch(defects), flipped @ lines % 2)
    assert np.array_equal(
        UnionFind(plan, np.ones(len(ends))).verdicts(defects), flipped @ lines % 2
    )


@pytest.mark.parametrize("four_defects", ["strings", "clique"])
def test_union_find_errs_about_as_rarely_as_matching_and_no_more_than_ldpcs(four_defects, rng):
    plan, ends, lines = matching_graph(16, four_defects)
    weights = edge_weights(plan.graph, 0.12)
    flipped = (rng.random((2000, len(ends))) < 1 / (1 + np.exp(weights))).astype(np.uint8)
    defects = flipped @ ends % 2

    def mistakes(verdicts):
        return (verdicts != flipped @ lines % 2).any(axis=1).sum()

    ours = mistakes(UnionFind(plan, weights).verdicts(defects))
    matching = pymatching.Matching(ends.T, weights=weights, faults_matrix=lines.T)
    exact = mistakes(matching.decode_batch(defects))
    assert 100 < 0.9 * exact < ours < 1.3 * exact
    # `ldpc` peels if the method is empty. Its weights rank the edges that a cluster may add, and a
    # step adds the first `bits_per_step` of them, or all if that is 0.
    for method in ("inversion", ""):
        library = UnionFindDecoder(sparse.csr_matrix(ends.T), uf_method=method)
        for llrs, bits_per_step in [(None, 0), (weights, 0), (weights, 1), (weights, 4)]:
            pairings = np.array([library.decode(row, llrs, bits_per_step) for row in defects])
            assert ours < mistakes(pairings @ lines % 2)


def test_union_find_heeds_the_weights_and_ends_on_any_input():
    plan, ends, lines = matching_graph(8)
    special = lines[:, 1] == 1
    beside = ~special & (ends @ ends[special][0] > 0)
    engine = UnionFind(plan, np.ones(len(ends)))
    assert engine.verdicts(ends[special]).tolist() == [[0, 1]]
    assert engine.verdicts(np.eye(ends.shape[1])).shape == (ends.shape[1], 2)  # odd, so impossible
    assert beside.any()
    far = np.array([np.flatnonzero(ends[:, v] & beside)[0] for v in ends[special][0].nonzero()[0]])
    defects = (ends[special].sum(axis=0) + ends[far].sum(axis=0))[None] % 2
    cheap, dear = (np.where(special | beside, w, 1 / w) for w in (0.1, 10))
    assert UnionFind(plan, cheap).verdicts(defects)[0, 1] == 1
    assert UnionFind(plan, dear).verdicts(defects)[0, 1] == 0


def test_union_find_has_no_tie_rule():
    with pytest.raises(ValueError, match="ties='flip'"):
        ProbeDecoder(FibonacciCode(8), 0.1, engine="union-find", ties="flip")


@pytest.mark.parametrize(
    ("code", "name", "options"),
    [
        (FibonacciCode(4), "probe", {"engine": "union-find"}),
        (FibonacciCode(8), "probe", {"engine": "union-find"}),
        (NewmanMooreCode(6), "probe", {"engine": "union-find"}),
        (IrregularCode(6, 4), "duplication", {}),
        (EightVertexCode(6), "line-matching", {}),
        (IsingCode(6), "majority", {}),
        (IsingCode(6), "toom", {}),
    ],
)
@pytest.mark.parametrize("p", [0.1, 1 / 3, 0.49])
def test_results_do_not_depend_on_threads_or_batching(code, name, options, p, rng):
    syndromes = code.syndrome(noisy(rng, code, 0.2, 60))
    before = syndromes.copy()
    whole = make_decoder(name, code, p, **options).decode_batch(syndromes)
    parts = make_decoder(name, code, p, threads=4, **options).decode_batch(syndromes[::-1])
    assert all(np.array_equal(a, b[::-1]) for a, b in zip(whole, parts, strict=True))
    left = (code.syndrome(whole.correction) != syndromes).reshape(60, -1).any(axis=1)
    assert np.array_equal(whole.heralded, left) and np.array_equal(syndromes, before)
