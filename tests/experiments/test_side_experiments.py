"""The experiments on noisy checks, the Ising memory and the cubic code, on small inputs."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import fibcode
from fibcode.analysis.claims import Evidence
from fibcode.analysis.counts import counts_table
from fibcode.analysis.curves import curves_of
from fibcode.experiments.cubic import example
from fibcode.experiments.cubic.section import toric_floor
from fibcode.experiments.noisy_checks import results as noisy
from fibcode.figures.curves import curve_panels
from fibcode.noise import shapes
from fibcode.noise.toom import ToomMemory
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row


def counts(failures, **fields):
    rows = (
        Row(Point(size, p, **fields), "f", Counts(1000, count))
        for (size, p), count in failures.items()
    )
    return counts_table(rows)


def test_the_upper_limit_of_a_second_decoder_has_its_stroke():
    both = [counts({(8, 0.1): 0}, decoder=name) for name in ("belief", "bp-osd")]
    curves, crossings = curves_of(pd.concat(both, ignore_index=True), 0).values()
    figure, numbers = curve_panels({"Both": curves}, crossings)
    (tail,) = (lines for lines in figure.axes[0].collections if lines.get_segments())
    assert tail.get_segments()[0][1].tolist() == [0.1, numbers["high"].iloc[-1]]
    assert tail.get_linestyle()[0][1] is not None


def test_the_ratio_to_a_published_rate_carries_the_noise_of_both():
    ours = counts({(10, 0.03): 100}, code="polynomial", code_options={"height": 3}, rounds=7)
    published = [{"height": 3, "p": 0.03, "rate": 0.05, "failures": 100}]
    tables = curves_of(ours, seed=0)
    tables["ldpc_cat"] = noisy.beside_published(curves=tables["curves"], published=published)
    ratio = tables["ldpc_cat"].loc[0, ["ratio_low", "ratio", "ratio_high"]].tolist()
    width = 1.96 * np.sqrt(0.9 / 100 + 0.95 / 100)
    assert ratio == pytest.approx(2 * np.exp([-width, 0, width]), rel=0.03)
    assert "lower at 0, and higher at 1" in noisy.section(Evidence(**tables))[0].text


def test_toom_keeps_a_bit_that_noise_alone_would_lose_unless_its_checks_lie(rng):
    code = fibcode.IsingCode(16)

    def losses(broken):
        errors = ToomMemory(code, 0.02, 200, broken).draw(rng, 100).errors
        return (errors.mean(axis=(1, 2)) >= 0.5).sum()

    assert losses(0.0) == 0
    assert 30 < losses(0.5) < 75


def test_the_floor_of_the_toric_layers_is_nearly_met():
    (row,) = fibcode.collect(
        8, 0.002, noise="spanning", code="toric-layers", max_shots=2000
    ).to_dict("records")
    floor = toric_floor(np.array(8), np.array(0.002))
    assert floor == pytest.approx(1 - binom.pmf(range(0, 9, 2), 8, 0.002).sum() ** 16)
    assert row["rate"] == pytest.approx(floor, abs=0.035)


@pytest.mark.parametrize("shape", shapes.SHAPES[:5])
@pytest.mark.parametrize("size", [7, 8])
def test_a_path_meets_every_layer_once(shape, size, rng):
    for _ in range(10):
        sites = np.argwhere(shapes.draw_shape(rng, shape, size))
        assert len(sites) == size == max(len(set(axis)) for axis in sites.T[1:])


def test_the_picture_shows_lines_that_cast_their_shadows():
    table = example.decoded_example(seed=1)
    lines, found = (
        table[table["kind"] == kind].iloc[:, 1:].to_numpy() for kind in ("line", "found")
    )
    assert len(lines) > 3 and (lines == found).all()
    figure, _ = example.method(example=table)
    for axes in figure.axes[1:]:
        pixels, *strokes = (set(map(tuple, x.get_xydata() % example.SIZE)) for x in axes.lines)
        assert pixels <= set().union(*strokes)
