import csv
import io

import pytest
import sinter

from fibcode.analysis.counts import read_counts
from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row, to_csv

POINTS = [Point(8, 0.1), Point(12, 0.2, code="irregular", code_options={"height": 5})]
CLEAN = to_csv(Row(point, "f", Counts(10**7, 30, 20, 50, 90, 2.25), ("a b",)) for point in POINTS)
HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)


def rewritten(change=lambda row: row, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(map(change, csv.reader(io.StringIO(CLEAN))))
    return text.getvalue()


def by_sinter():
    stats = sinter.read_stats_from_csv_files(io.StringIO(CLEAN))
    return "\n".join([sinter.CSV_HEADER, *(stat.to_csv_line() for stat in stats)])


@pytest.fixture
def read(tmp_path):
    def run(content):
        path = tmp_path / "counts.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_counts(path).to_dict("records")

    return run


SAVED = {
    "sinter": by_sinter(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": rewritten(delimiter="\t").encode("utf-16"),
    "semicolons": rewritten(delimiter=";"),
    "all quoted": rewritten(quoting=csv.QUOTE_ALL),
    "spreadsheet numbers": CLEAN.replace("10000000,30,", "1.00E+07,30.0,"),
    "gaps": f"{HEADER.title()},,,,\n{FIRST}\n{SECOND}  \n",
    "joined": f"\ufeff{HEADER}{SECOND}\ufeff{HEADER}{FIRST}",
    "other columns": rewritten(lambda row: ["note", *row[::-1], "", ""]),
    "capitals": CLEAN.replace("iid", "IID").replace("0.1,", "0.10,"),
}


@pytest.mark.parametrize("way", SAVED)
def test_counts_as_people_save_them(read, way):
    counts = read(SAVED[way])
    assert counts == read(CLEAN)
    assert [row["code_options"] for row in counts] == [{}, {"height": 5}]
    assert (counts[0]["shots"], counts[0]["heralded"], counts[0]["seconds"]) == (10**7, 20, 2.25)


def test_a_ledgers_chunks_are_added(tmp_path):
    with open_ledger(tmp_path / "ledger.csv", POINTS[0], "f") as ledger:
        ledger.append(Counts(10, 3, 1))
        ledger.append(Counts(10, 4, 2))
    counts = read_counts(tmp_path / "ledger.csv")
    assert counts[["shots", "failures", "heralded"]].to_numpy().tolist() == [[20, 7, 3]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        (CLEAN + FIRST, "line 4: it repeats the shots of line 2"),
        (CLEAN.replace("discards", "errors"), "line 1: the column errors is repeated"),
        (CLEAN.replace("2.250000", "2,25"), "line 2"),
        (f"My counts,,,\n\n{CLEAN}", "the first line must name the columns"),
        (rewritten(delimiter=";").replace("2.250000", "2,25"), "for a decimal comma"),
        (CLEAN.replace("10000000", '"10,000,000"'), "line 2: shots: '10,000,000' is not a number"),
        (CLEAN.replace("10000000", "1e30"), "line 2: shots is 1000"),
        (CLEAN.replace(",30,0,", ",30,999999999999,"), "line 2: the counts must satisfy"),
        (CLEAN.replace("0.2,", "NaN,"), "line 3: p: nan is not a number"),
        (CLEAN.replace("0.2,", "30,"), "line 3: p is 30"),
        (CLEAN.replace("10000000", "#VALUE!"), "line 2: shots: '#VALUE!' is not a number"),
        (CLEAN.replace("10000000", "####"), "line 2: shots: '####' is not a number"),
        (CLEAN.replace("probe", "é:a").encode("cp1252"), "line 2: it is not Unicode"),
        (CLEAN[:-20], "not a table"),
        (HEADER + FIRST[:12], "line 2: no value for seconds"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_wrong_counts_get_one_line(read, content, words):
    with pytest.raises(ValueError, match=r"counts\.csv") as caught:
        read(content)
    assert words in str(caught.value)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(ValueError, match="limit of 256 MiB"):
        read_counts(tmp_path / "huge.csv")
