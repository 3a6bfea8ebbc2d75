import pandas as pd
import pytest
import sinter

from fibcode.analysis.counts import counts_table, read_counts
from fibcode.analysis.csv_files import read_csv, write_csv
from fibcode.analysis.curves import with_systems
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row


def write(path, *rows):
    path.write_text("\n".join([sinter.CSV_HEADER, *rows]) + "\n")
    return path


def row(L, errors, custom, id="0123"):
    metadata = {"code": "fibonacci", "L": L, "noise": "iid", "p": 0.1, "seed": 1}
    metadata |= {"options": {"stop": "stall"}, "sweeps": ["low", "curves"]}
    stats = sinter.TaskStats(
        strong_id=id, decoder="probe", json_metadata=metadata, shots=100, errors=errors, seconds=1.5
    )
    stats.custom_counts.update(custom)
    return stats.to_csv_line()


def test_reads_what_sinter_writes(tmp_path):
    custom = {"heralded": 5, "iterations": 150, "iterations_squared": 260}
    counts = read_counts(write(tmp_path / "c.csv", row(16, 7, custom), row(8, 0, {}, id="1e5")))
    assert counts.to_dict("records")[1] == {
        "id": "0123",
        "code": "fibonacci",
        "code_options": {},
        "L": 16,
        "noise": "iid",
        "p": 0.1,
        "decoder": "probe",
        "options": {"stop": "stall"},
        "sweeps": ["low", "curves"],
        "shots": 100,
        "failures": 7,
        **custom,
        "seconds": 1.5,
    }
    assert counts.loc[0, ["id", "heralded", "iterations"]].tolist() == ["1e5", 0, 0]


def test_a_header_alone_is_an_empty_table(tmp_path):
    counts = read_counts(write(tmp_path / "c.csv"))
    assert counts.empty
    assert counts["failures"].dtype == "int64"


def test_bad_files_name_their_fault(tmp_path):
    path = tmp_path / "c.csv"
    with pytest.raises(ValueError, match="line 2: the counts must satisfy"):
        read_counts(write(path, row(8, 1, {"heralded": 2})))
    with pytest.raises(ValueError, match="line 2: the metadata lacks 'noise'"):
        read_counts(write(path, row(8, 1, {}).replace("noise", "model")))
    path.write_text("shots,errors\n1,0\n")
    with pytest.raises(ValueError, match="lacks seconds"):
        read_counts(path)


def test_q_is_the_rate_of_wrong_readings_and_not_that_of_the_strikes():
    struck = {"noise_options": {"p": 0.002, "lines": "p"}, "rounds": 3}
    points = [Point(3, p, "circuit", 0, "cubic", {}, "belief", **struck) for p in (0.002, 0.02)]
    counts = counts_table(Row(point, "0" * 16, Counts(10, 1)) for point in points)
    assert counts["q"].tolist() == [0.002, 0.002]
    assert with_systems(counts)["system"].nunique() == 1


def test_a_spreadsheet_takes_no_text_for_a_formula(tmp_path):
    texts = ["=1+1.stim; belief", "@x", "-cmd", "+cmd", "'=x", "-1/2", "it's"]
    write_csv(table := pd.DataFrame({"text": texts, "x": -1.5}), tmp_path / "t.csv")
    starts = [line[0] for line in (tmp_path / "t.csv").read_text().splitlines()[1:]]
    assert "".join(starts) == "'''''-i"
    assert read_csv(tmp_path / "t.csv").equals(table)
