import codecs
import csv
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_decoding.operator.run_table import append_run, check_run_table, read_runs
from bci_wheelchair_interfaces.errors import InputError

PLAIN = "recording,seconds,collisions,rating\nzoë.edf,95.5,2,7\nb.edf,1204,0,9\n"
SAVED = {
    "plain": PLAIN.encode(),
    "no last line end": PLAIN.strip().encode(),
    "Excel UTF-8": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "Excel Unicode text": PLAIN.replace(",", "\t").encode("utf-16"),
    "big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "old Mac": PLAIN.replace("\n", "\r").encode(),
    "German Excel": "sep=;\r\nFile;Time (s);Collisions;Rating\r\nzoë.edf;95,5;2;7\r\n"
    "b.edf;1.204,0;0;9\r\n;;;\r\n".encode("cp1252"),
    "titled and reordered": "Runs in May\n\nSelf-rating (1-10),Notes,Number of collisions,Run,"
    'Task time,File name\n7,"tired, a bit",2,1,1:35.5,C:\\eeg\\ZOË.EDF\n9,,0,2,"1,204.0 s",b\n'
    "8,,1,,,Mean\n".encode(),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_saved_table_is_read_and_added_to_in_its_own_dialect(path, content):
    path.write_bytes(content)
    append_run(path, recording="bags/café", seconds=61.27, collisions=1, rating=5)
    assert path.read_bytes().startswith(content)
    runs = read_runs(path, ["b.edf", "zoë.edf", "café"])
    assert runs.indicators.tolist() == [[1204, 0, 9], [95.5, 2, 7], [61.3, 1, 5]]


def test_a_decimal_comma_is_kept(path):
    path.write_bytes(SAVED["German Excel"])
    append_run(path, recording="c", seconds=8.5, collisions=None, rating=None)
    assert path.read_bytes().endswith(b"\r\nc;8,5;;\r\n")


def test_a_new_table_has_headings_the_date_and_blanks_to_fill_in(path):
    before = datetime.date.today()
    append_run(path, recording="run1", seconds=80, collisions=None, rating=None)
    header, row = path.read_text("utf-8-sig").splitlines()
    assert header == "recording,seconds,collisions,rating,date"
    assert row in {f"run1,80,,,{day}" for day in (before, datetime.date.today())}
    assert read_runs(path, ["run1"]).unfinished == ["run1 (line 2 has no collisions or rating)"]


@given(st.text("=+-@1a,;\t\"'(|é", max_size=8))
def test_no_name_becomes_a_formula_or_is_lost(tmp_path_factory, start):
    path, name = tmp_path_factory.mktemp("table") / "runs.csv", f"{start}x"
    append_run(path, recording=name, seconds=1, collisions=0, rating=1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cell = list(csv.reader(file))[1][0]
    assert cell in (name, f"./{name}")
    assert cell[0].isalpha() or cell[0] == "."
    assert read_runs(path, [name]).recordings == [0]


def test_a_table_of_just_the_three_indicators_is_taken_in_order(path):
    path.write_text("time,collisions,rating\n60,0,9\n90,1,4\n")
    assert read_runs(path, ["a", "b"]).by_order
    with pytest.raises(InputError, match="2 rows for 3 recordings"):
        read_runs(path, ["a", "b", "c"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line of headings"),
        ("PK\x03\x04", "save it from the spreadsheet as CSV"),
        ("recording,seconds,rating\nb.edf,1,1", "no column headed collisions"),
        (PLAIN.replace("rating", "rating,Rating"), "two columns for rating"),
        (PLAIN.replace("1204", "soon"), "line 3: seconds is 'soon'"),
        (PLAIN.replace("1204", "inf"), "line 3: seconds is 'inf'"),
        (PLAIN.replace("1204", '"1,204"'), "thousands or decimals"),
        (PLAIN.replace("1204", "120,4"), "line 3 has more cells"),
        (PLAIN.replace(",9", ",0"), "not a number from 1 to 10"),
        (PLAIN + "old/b.edf,5,5,5", "lines 3 and 4 are both for b.edf"),
        (PLAIN + "x" * 2_000_000, "larger than the limit"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_table_is_refused_with_its_line(path, text, message):
    path.write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_runs(path, ["b.edf"])


def test_nothing_is_written_where_it_does_not_belong(path, tmp_path):
    for content, name, rating, message in (
        (b"time,O1,O2\n0,1,2\n", "a", 5, "no column headed recording"),
        (SAVED["German Excel"], "跑", 5, "save it as UTF-8"),
        (SAVED["plain"], "a", 11, "rating must be from 1 to 10"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            append_run(path, recording=name, seconds=1, collisions=0, rating=rating)
        assert path.read_bytes() == content
    for bad in (tmp_path, tmp_path / "missing" / "runs.csv"):
        with pytest.raises(InputError, match="cannot"):
            check_run_table(bad)
