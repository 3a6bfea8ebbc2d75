import io
import sys

import pytest
import sinter
from scipy.stats import binomtest

from fibcode.sampling.rows import from_csv


def table(done):
    assert done.status == 0, done.err
    header, *rows = map(str.split, done.out.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_table_has_each_point_once_with_its_exact_interval(fibcode):
    done = fibcode("simulate --size 8 16 --p 0.2 0.25 0.20 --noise IID --shots 1e3")
    rows = table(done)
    assert [(row["L"], row["p"]) for row in rows] == [
        (size, p) for size in ("8", "16") for p in ("0.2", "0.25")
    ]
    assert done.err == ""
    for row in rows:
        exact = binomtest(int(row["failures"]), 1000)
        shown = [float(row[column]) for column in ("rate", "95%_low", "95%_high")]
        assert shown == pytest.approx([exact.statistic, *exact.proportion_ci()], abs=6e-4)


def test_the_counts_and_ids_are_the_workflows(fibcode, results):
    workflow = sinter.read_stats_from_csv_files(results / "counts.csv")
    done = fibcode("simulate -L 8 16 -p 0.12 0.3 --shots 2000 --seed 1 --threads 3 --csv")
    ours = sinter.read_stats_from_csv_files(io.StringIO(done.out))
    assert len(ours) == 4
    counts = {stat.strong_id: (stat.shots, stat.errors, stat.custom_counts) for stat in workflow}
    for stat in ours:
        assert counts[stat.strong_id] == (stat.shots, stat.errors, stat.custom_counts)


def test_it_says_when_whole_chunks_take_more_shots(fibcode):
    done = fibcode("simulate --size=8 --p=0.1 --shots 150")
    assert table(done)[0]["shots"] == "200"
    assert "up to 200 were taken for --shots 150" in done.err


def test_a_failure_target_stops_early_but_not_before_min_shots(fibcode):
    line = "simulate -L 8 -p 0.3 --shots 1e9 --failures 20"
    (row,) = table(fibcode(line))
    assert int(row["failures"]) >= 20
    assert int(row["shots"]) <= 50
    assert table(fibcode(line, "--min-shots", 300))[0]["shots"] == "300"


def test_options_reach_the_point_in_one_spelling(fibcode):
    done = fibcode("simulate -L 8 -p 0.1 --shots 10 --csv --option stop=RISE weights=edge")
    assert from_csv(done.out)[0].point.options == {"stop": "rise"}


def test_another_code_gets_its_usual_decoder(fibcode):
    done = fibcode("simulate --code Ising -L 5 -p 0.1 --shots 10 --csv")
    assert from_csv(done.out)[0].point.decoder == "majority"


def test_a_bar_is_drawn_on_a_terminals_standard_error_only(fibcode, monkeypatch):
    line = "simulate -L 8 -p 0.1 --shots 100"
    plain = fibcode(line)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    drawn = fibcode(line)
    assert (plain.err, drawn.out) == ("", plain.out)
    assert "failures in 100 shots" in drawn.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-L 8 12 -p 0.1", "power of two"),
        ("-L 1e9 -p 0.1", "limit of 1024"),
        ("-L 8.5 -p 0.1", "--size: '8.5' is not a whole number"),
        ("-L 8 -p 30", "for 30% write 0.3"),
        ("-L 8 -p 0.1 -0.2", "--p: '-0.2' is not above 0"),
        ("-L 8 -p 0,1", "decimal comma"),
        ("-L 8 -p nan", "--p: 'nan' is not a number"),
        ("-L 8 -p 0.1 --shots 0", "--shots: '0' is out of range"),
        ("-L 8 -p 0.1 --shots 10 --min-shots 20", "--min-shots"),
        ("-L 8 -p 0.1 --noise spaning", "did you mean 'spanning'?"),
        ("-L 8 -p 0.1 --decoder prob", "did you mean 'probe'?"),
        ("-L 8 -p 0.1 --option stpo=rise", "did you mean 'stop'?"),
        ("-L 8 -p 0.1 --option stop=rize", "did you mean 'rise'?"),
        ("-L 8 -p 0.1 --option p=0.2", "no option 'p'"),
        ("-L 8 -p 0.1 --option stop", "write key=value"),
        ("-L 8 -p 0.1 --code irregular --code-option heigth=3", "did you mean 'height'?"),
        ("-L 8 -p 0.1 --code ising --decoder probe", "the usual decoder for it is 'majority'"),
    ],
)
def test_a_mistake_stops_it_before_any_output(refusal, flags, words):
    assert words in refusal(f"simulate {flags}")


def test_rounds_and_q_reach_the_point(fibcode):
    lines = fibcode("simulate -L 4 -p 0.03 --rounds 3 L --q 0.1 --shots 10").out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == ["iid,rounds=3,q=0.1", "iid,rounds=4,q=0.1"]
    assert "give rounds too" in fibcode("simulate -L 4 -p 0.03 --q 0.1").err
