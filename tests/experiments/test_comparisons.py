"""What the page of a study of one's own says, against closed forms and sinter."""

import numpy as np
import pandas as pd
import pytest
import sinter
from matplotlib.text import Text

from fibcode.analysis.counts import counts_table
from fibcode.analysis.csv_files import read_csv, write_csv
from fibcode.analysis.curves import curves_of
from fibcode.experiments.thresholds import figures
from fibcode.experiments.thresholds.codes import describe
from fibcode.experiments.thresholds.comparisons import compare, per_round
from fibcode.figures.style import styled
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row

TORIC = {"code": "two-polynomial", "code_options": {"f": "1 + x", "g": "1 + y"}}


def tables(label=" ", rates=(0.001, 0.003, 0.02)):
    """Rates for a round of 0.02 (p / 0.01)^((d + 1) / 2), and twice that for the second decoder."""
    rows = []
    for d in 3, 5:
        for decoder, factor in ("matching", 1), ("belief", 2):
            for p in rates:
                rate = factor * 0.02 * (p / 0.01) ** ((d + 1) / 2)
                failures = round(1e8 * per_round(rate, 1 / (2 * d), 2))
                point = Point(d, p, "si1000", decoder=decoder, rounds=2 * d, **TORIC)
                rows.append(Row(point, "f", Counts(10**8, failures)))
    counts = counts_table(rows)
    curves = [{"point": row.point.as_dict(), "label": label} for row in rows[:: len(rates)]]
    found = curves_of(counts, 0) | {"codes": describe(counts=counts, curves=curves)}
    return found | compare(curves=found["curves"], codes=found["codes"])


@pytest.mark.parametrize("rate", [0, 1e-30, 1e-7, 0.01, 0.4, 0.7, 0.9999])
@pytest.mark.parametrize("observables", [1, 12])
def test_a_rate_for_a_round_is_sinters(rate, observables):
    theirs = sinter.shot_error_rate_to_piece_error_rate(rate, pieces=7, values=observables)
    assert per_round(rate, 7, observables) == pytest.approx(theirs, rel=1e-6, abs=1e-20)


def test_names_distances_ratios_suppression_and_pseudo_thresholds():
    found = tables()
    codes = found["codes"].drop_duplicates("name")[["name", "d", "circuit_d", "rounds"]]
    assert codes.to_numpy().tolist() == [["[[18,2]]", 3, 3, 6], ["[[50,2]]", 5, 5, 10]]
    assert found["rates"]["panel"].nunique() == 1 and found["rates"]["system"].nunique() == 2
    ratios = found["ratios"].query("p == 0.001")
    assert set(ratios["over"]) == {"matching"} and ratios["value"].tolist() == pytest.approx(
        [2, 2], rel=0.01
    )
    factors = found["suppression"]
    assert ((factors["low"] < 0.01 / factors["p"]) & (factors["high"] > 0.01 / factors["p"])).all()
    assert len(factors) == 6 and (factors["high"] < 1.1 * factors["low"]).all()
    # 0.02 (p / 0.01)^n = 2p at p = 0.01.
    pseudo = found["pseudo_thresholds"].query("decoder_name == 'matching'")
    assert pseudo["value"].tolist() == pytest.approx([0.01, 0.01], rel=0.01)


@pytest.mark.parametrize("rates", [(0.004,), (0.00401, 0.00402), (1e-4, 0.002, 0.02)])
def test_no_text_is_clipped_and_no_tick_repeats(rates):
    found = tables(" " + "r=9,d=3,noise=si1000,$x^$" * 2, rates)
    rows = found["rates"]
    rows = pd.concat([rows.assign(panel=f"{x} " + "W" * 150) for x in "abc"])
    figure, _ = styled(figures.by_round)(rates=rows)
    styled(figure.draw_without_rendering)()
    shown = [*figure.legends, *(axes._left_title for axes in figure.axes)]
    boxes = np.array([one.get_window_extent().extents for one in shown])
    assert boxes.min() >= 0 and (boxes[:, 2:] <= figure.bbox.extents[2:]).all()
    for axes in figure.axes:
        ticks = list(map(Text.get_text, axes.get_xticklabels()))
        assert ticks and len(set(ticks)) == len(ticks)


@pytest.mark.parametrize("label", ["007", "NA", "=1+1"])
def test_a_label_stays_text_in_a_table(label, tmp_path):
    write_csv(tables()["codes"].assign(name=label), tmp_path / "codes.csv")
    assert set(read_csv(tmp_path / "codes.csv")["name"]) == {label}
