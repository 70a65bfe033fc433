"""Paths, standard input, workbooks, size limits, wrong options and the command-line flags."""

import inspect
import io
import subprocess
import sys
import zipfile
from datetime import datetime

import click
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

from refimpl.cli import reading
from refimpl.core.errors import RefimplError, RefimplWarning
from refimpl.files import read_table
from refimpl.files.options import CHOICES

ROWS = [["date", "y"], [datetime(2020, 1, 31), 1.234], [datetime(2020, 2, 29), 0.1]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_a_workbook_gives_the_same_table_as_text(read):
    offset = [["A title"], [], *([None, *row] for row in ROWS)]
    frame = read(workbook(notes=[["Read me"]], data=offset))
    assert frame.equals(read("date,y\n2020-01-31,1.234\n2020-02-29,0.1\n"))
    assert frame.index.freqstr == "ME"


def test_stored_numbers_ignore_the_decimal_mark(read):
    assert list(read(workbook(a=[["y"], [1.234], ["2,5"]]), decimal=",")["y"]) == [1.234, 2.5]


def test_sheets(read):
    data = workbook(First=ROWS, Second=[["z"], [7], [8]])
    with pytest.raises(RefimplError, match="--sheet from 'First', 'Second'"):
        read(data)
    assert list(read(data, sheet="second")["z"]) == list(read(data, sheet=2)["z"]) == [7, 8]


@pytest.mark.parametrize(
    ("cell", "message"), [(None, "row 3 is blank"), ("x", "row 3.*'x'"), (True, "row 3.*'True'")]
)
def test_bad_cells_in_a_workbook(read, cell, message):
    with pytest.raises(RefimplError, match=message):
        read(workbook(a=[["y"], [1], [cell], [3]]))


def test_a_damaged_workbook(read):
    with pytest.raises(RefimplError, match="not a readable xlsx"):
        read(workbook(a=ROWS)[:900])


def test_size_limits(read, tmp_path):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1\n" * (size // 2)

    path = tmp_path / "large.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    for source, size in ((path, 1), (path, 0.001), (Endless(), 1)):
        with pytest.raises(RefimplError, match=f"limit of {size} MB.*--max-size"):
            read_table(source, max_size=size)
    with pytest.raises(RefimplError, match="limit of 5,000,000 rows"):
        read(b"1\n" * 5_000_001)


def test_unreadable_sources(tmp_path):
    for source in (tmp_path / "absent.csv", tmp_path, "a\0b"):
        with pytest.raises(RefimplError, match="cannot be read"):
            read_table(source)
    with pytest.raises(RefimplError, match="give a path"):
        read_table([1, 2])


@pytest.mark.parametrize(
    "options",
    [
        {"gaps": "fill"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"delimiter": ";;"},
        {"header": -1},
        {"header": 9},
        {"skip_row": 0},
        {"timezone": "Mars/Olympus"},
        {"date_format": "%Y%Q"},
        {"max_size": 0},
        {"sheet": "a"},
        {"decimal": ",", "thousands": ","},
    ],
)
def test_wrong_options(read, options):
    with pytest.raises(RefimplError, match="--" + next(iter(options)).replace("_", "-")):
        read("date,y\n2020-01-01,1\n", **options)


def test_flags_match_the_keywords():
    assert list(reading._FLAGS) == list(inspect.signature(read_table).parameters)[1:]
    for keyword, choices in CHOICES.items():
        assert set(reading._FLAGS[keyword][1]["type"].choices) == set(choices) - {None}


def test_flags_reach_the_reader_of_standard_input():
    @click.command()
    @click.argument("path")
    @reading.reading_options(without=["sheet"], missing="interpolate")
    @click.option("--steps", default=2)
    def show(path, steps, reading):
        click.echo((steps, read_table(path, **reading).to_dict("list")))

    arguments = ["-", "--column", "Y", "--missing-code", "-999", "--header", "1"]
    result = CliRunner().invoke(show, arguments, input=b"x,y\n5,1\n4,-999\n7,3\n")
    assert result.output == "(2, {'Y': [1.0, 2.0, 3.0]})\n"
    assert "--sheet" not in CliRunner().invoke(show, ["--help"]).output


def test_the_flags_import_nothing_heavy():
    code = "import sys, refimpl.cli.reading; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_formulas_without_a_saved_value(read):
    rows = [["y"], [1], [2], ["=A3+1"], ["=A4+1"]]
    with pytest.raises(RefimplError, match=r"row 4.*no saved value.*save it.*--last-row 3"):
        read(workbook(a=rows))
    assert list(read(workbook(a=rows), last_row=3)["y"]) == [1, 2]
    with pytest.warns(RefimplWarning, match="no saved value.*2, from B2"):
        frame = read(workbook(a=[["y", "z"], [1, "=A2"], [2], ["=SUM(A2:A3)"]]), columns="y")
    assert list(frame["y"]) == [1, 2]


def test_hours_that_drift_are_whole_and_true_milliseconds_stay(read):
    hours = pd.date_range("2020-01-01", periods=30, freq="h")
    drifting = hours - pd.to_timedelta([k // 10 for k in range(30)], unit="ms")
    index = read(workbook(a=[["time", "y"], *([time, 1] for time in drifting)])).index
    assert (list(index), index.freqstr) == (list(hours), "h")
    jittery = hours + pd.to_timedelta([0, 7, 2] * 10, unit="ms")
    found = read(workbook(a=[["time", "y"], *([time, 1] for time in jittery)]), gaps="keep")
    assert list(found.index) == list(jittery)


def test_serials_follow_the_workbooks_date_system(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.epoch = datetime(1904, 1, 1)
    for row in (["date", "y"], [366, 1], [367, 2]):  # 1904 is a leap year
        book.active.append(row)
    book.save(stream)
    assert read(stream.getvalue(), date_format="excel").index[0] == datetime(1905, 1, 1)


def test_a_sheet_with_only_a_header(read):
    with pytest.raises(RefimplError, match=r"a header, and no rows of numbers below it\.$"):
        read(workbook(a=ROWS[:1]))
