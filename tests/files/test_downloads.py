"""Layouts that publishers use. Each holds the same 30 months, or says what to do."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from refimpl.core.errors import RefimplError, RefimplWarning

MONTHS = pd.period_range("2018-01", periods=30, freq="M")
VALUES = [round(20 + 5 * np.sin(k * k), 1) for k in range(30)]
NAMES = [month.strftime("%b") for month in MONTHS[:12]]
SEASONS = ["DJFMAMJJASONDJ"[k : k + 3] for k in range(12)]
GERMAN = ["Jan", "Feb", "März", "Apr", "Mai", "Juni", "Juli", "Aug", "Sep", "Okt", "Nov", "Dez"]


def long(row):
    """A line for each month, from its year y, month m, name and value v."""
    return "".join(
        row.format(
            y=each.year,
            m=each.month,
            v=value,
            name=each.strftime("%B"),
            german=GERMAN[each.month - 1],
            season=SEASONS[each.month - 1],
            middle=each.year + (each.month - 0.5) / 12,
            once=each.year if each.month == 1 else "",
        )
        + "\n"
        for each, value in zip(MONTHS, VALUES, strict=True)
    )


def wide(separator=",", pad="", names=NAMES, extra=None, cell="{}", step=1):
    padded = VALUES + [pad] * 6 * (pad is not None)
    rows = [[2018 + k, *padded[12 * k : 12 * k + 12], *[1.5] * bool(extra)] for k in range(3)]
    rows = [["Year", *names, *[extra] * bool(extra)]] * bool(names) + rows[::step]
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in rows)


def assert_the_months(frame):
    assert list(frame.index) == list(MONTHS)
    assert list(frame.iloc[:, -1]) == VALUES


PLAIN = "month,y\n" + long("{y}-{m:02},{v}")
YEARLY = "2018,5\n2019,6\n2020,7\n"
LONG = {
    "nameless": long("{y};{m:02};{middle:.3f};{v}"),
    "month first": long("{m} {y} {v}"),
    "after a station": long("S1,7,{y},{m},{v}"),
    "newest first": "\n".join(reversed(long("{y},{m},{v}").split())),
    "unknown names": "Ano,Mês,y\n" + long("{y},{m},{v}"),
    "a known month only": "Month,År,y\n" + long("{m},{y},{v}"),
    "seasons": "SEAS YR y\n" + long("{season} {y} {v}"),
    "period codes": "id,Year,Period,y\n" + long("A1,{y},M{m:02},{v}"),
    "German": "Jahr;Monat;y\n" + long("{y};{german};{v}"),
    "the year once": "Year,Month,y\n" + long("{once},{name},{v}"),
    "mid-month": "time,y\n" + long("{middle:.2f},{v}"),
    "nameless mid-month": long("{middle:.4f} {v}"),
    "ruled footer": "Prices;;\n;;y\n" + long("{y};{name};{v}") + "______\n© Office, 2020\nAs of: 1",
    "footnotes": PLAIN + "\n1) provisional\n* e\nLast updated,2020-07-01,by us,at noon\n",
}


@pytest.mark.parametrize("content", LONG.values(), ids=LONG)
def test_long_tables(read, content):
    assert_the_months(read(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "\nYearly\nmonth,y\n" + YEARLY, "Row 33.*second table.*--last-row 31.*header 34"),
        (PLAIN + "year,mean\n" + YEARLY, "second table"),
        (PLAIN + "Yearly means\n" + YEARLY, "second table"),
        (PLAIN + "\nOther weights\n" + PLAIN, "second table"),
        (PLAIN + PLAIN, "second table"),
        (PLAIN + "\nmonth,forecast\n2020-07,1\n2020-08,2\n", "second table"),
        (PLAIN.replace("2019-01", "\nmonth,y\n2019-01"), "header recurs, first in row 15"),
        ("Year Month Sea temp\n" + long("{y} {m} {v}"), "4 words for 3 columns"),
        (PLAIN + "Mean,20\nHighest,25\n", "Row 32.*summary"),
        (PLAIN + "-----\nTotal,600\n-----\nSource: us\n", "summary"),
        (PLAIN.replace(",", " ") + "Note: provisional after 2019\n", "note that ends"),
        ("2018-01,1\n" * 5 + "\nmonth,x,y\n" + long("{y}-{m:02},1,{v}"), "Rows 1 to 5.*another"),
    ],
)
def test_what_is_left_out_is_reported(read, content, message):
    with pytest.warns(RefimplWarning, match=message):
        assert_the_months(read(content))


def test_either_table_can_be_chosen(read):
    both = PLAIN + "\nYearly\nyear,mean\n" + YEARLY
    assert_the_months(read(both, last_row=31))
    assert read(both, header=34)["mean"].to_dict() == {2018: 5, 2019: 6, 2020: 7}


def test_a_longer_narrower_second_table_does_not_set_the_width(read):
    with pytest.warns(RefimplWarning, match="second table"):
        frame = read("year,a,b\n2018,1,2\n2019,3,4\n\n" + PLAIN)
    assert frame.to_dict("list") == {"a": [1, 3], "b": [2, 4]}


@pytest.mark.parametrize(
    ("content", "first_advice"),
    [
        (PLAIN + YEARLY, "--last-row 31"),
        (PLAIN + "\n" + YEARLY, "--last-row 31"),
        (PLAIN + long("{y}-{m:02},1"), "--last-row 31"),
        (PLAIN + "\n2018,1,2\n2019,3,4\n", "--last-row 31"),
        ("a,b\n1,2\n3,4\nc,d\n5,6\n7,8\n", "--last-row 3"),
        (
            "year,half,y\n" + "".join(f"{2000 + k // 2},{'ab'[k % 2]},1\n" for k in range(8)),
            "--time",
        ),
        ("77001 2020 0\n" + long("1 {m} {v}"), "--skip-row 1"),
        ("400,500,600\n" + long("{v},{v},{v}"), "--header 1"),
        ("depth,10,20\n" + long("{v},{v},{v}"), "--header 1"),
        (PLAIN.replace(str(VALUES[3]), "***"), "--missing-code"),
        (PLAIN.replace("2019-01", "sensor off\n2019-01"), "--skip-row 14"),
        (PLAIN + "2020-0", "--skip-row 32"),
        (PLAIN + "2020-07,…\n", "--trim-ends"),
    ],
)
def test_the_first_advice(read, content, first_advice):
    with pytest.raises(RefimplError) as caught:
        read(content)
    assert ("--" + str(caught.value).partition("--")[2]).startswith(first_advice)


@pytest.mark.parametrize("first", ["0,1,2", "2019,2020,2021", "1000,21,22", "30,21,19"])
def test_a_first_row_of_numbers_may_be_a_header(read, first):
    content = f"{first}\n" + long("{v},{v},{v}")
    with pytest.raises((RefimplError, RefimplWarning), match="--header 1"):
        read(content)
    assert list(read(content, header=1, columns="V3")["V3"]) == VALUES
    assert len(read(content, header="none")) == 31


WIDE = {
    "blank ends": (wide(), {}),
    "a short last row": (wide(pad=None), {}),
    "blanks between": (wide(" ", pad=None), {}),
    "lined up, with a mean": (wide("", extra="Ann", cell="{:>7}"), {}),
    "dashes, with a season": ("A title\n" + wide(" ", "---", extra="DJF"), {}),
    "codes": (wide(pad=-99.9), {"missing_code": -99.9}),
    "newest first": (wide(step=-1), {}),
    "German": (wide(";", names=GERMAN), {}),
    "seasons": (wide(names=SEASONS), {}),
    "as R prints it": (wide("", cell="{:>6}").replace("Year", "    "), {}),
    "years across": (
        pd.read_csv(io.StringIO(wide()), index_col=0).T.to_csv(index_label="Month"),
        {"header": 1},
    ),
}


@pytest.mark.parametrize(("content", "options"), WIDE.values(), ids=WIDE)
def test_years_by_months(read, content, options):
    assert_the_months(read(content, wide="stack", **options))


def test_a_nameless_table_between_a_span_of_years_and_notes(read):
    content = " 2018 2020\n" + wide(" ", -99.9, ()) + " -99.9\n Index 3.4 from version 5\n 5N 5S\n"
    with pytest.warns(RefimplWarning) as caught:
        assert_the_months(read(content, wide="stack", missing_code=-99.9))
    assert "read as its months" in str(caught[-1].message)


def test_the_columns_of_months_stay_unless_stacked(read):
    with pytest.warns(RefimplWarning, match="--wide stack"):
        assert list(read(wide(), missing="keep")) == NAMES
    assert list(read(wide(), columns="Jan")["Jan"]) == VALUES[::12]


def test_what_cannot_be_stacked(read):
    with pytest.raises(RefimplError, match="years start in 'Oct'"):
        read(wide(names=NAMES[9:] + NAMES[:9]), wide="stack")
    with pytest.raises(RefimplError, match=r"row 4.*has 8 cells"):  # Is the last one July?
        read(wide(" ", extra="Annual"), wide="stack")
    with pytest.raises(RefimplError, match=r"row 2.*missing value"):
        read(wide().replace(f",{VALUES[3]},", ",,", 1), wide="stack")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "Year,Q1,Q2,Q3,Q4\n2019,,1,2,3\n2020,4,5,,",
            pd.period_range("2019Q2", "2020Q2", freq="Q"),
        ),
        (
            "2019 2 1\n2019 3 2\n2019 4 3\n2020 1 4\n2020 2 5",
            pd.period_range("2019Q2", "2020Q2", freq="Q"),
        ),
        (
            "30 12 2019 1\n31 12 2019 2\n1 1 2020 3\n2 1 2020 4\n3 1 2020 5",
            pd.date_range("2019-12-30", periods=5),
        ),
        ("Year,y\n" + "".join(f"{1950.5 + k},{k + 1}\n" for k in range(5)), range(1950, 1955)),
        ("".join(f"{1950.5 + k} {k + 1}\n" for k in range(5)), range(1950, 1955)),
    ],
)
def test_quarters_days_and_mid_years(read, content, expected):
    frame = read(content, wide="stack")
    assert (list(frame.index), list(frame.iloc[:, -1])) == (list(expected), [1, 2, 3, 4, 5])


def test_nameless_times_stay_columns_and_are_no_ground_for_refusal(read):
    lines = long("{y},{m},{v}").splitlines()
    with pytest.warns(RefimplWarning, match="leaving a gap"):
        frame = read("\n".join(lines[:9] + lines[10:]))
    assert (list(frame), frame.attrs) == (["V1", "V2", "V3"], {"time_columns": ["V1", "V2"]})
    with pytest.warns(RefimplWarning, match="--time V1 --time V2"):
        assert len(read("\n".join(lines[:10] + lines[9:]))) == 31


def test_duplicates_still_make_a_year_of_its_seasons(read):
    assert list(read(LONG["seasons"], duplicates="first")["y"]) == VALUES[::12]


@pytest.mark.parametrize("name", ["age_calBP", "Age (ka)", "yr b2k", "Year BP", "years ago"])
@pytest.mark.parametrize("named", [False, True])
def test_ages_run_from_high_to_low(read, name, named):
    content = f"{name},y\n" + "".join(f"{100 + 10 * k},{k}\n" for k in range(6))
    with pytest.warns(RefimplWarning, match="from high"):
        assert list(read(content, time=name if named else None)["y"]) == [5, 4, 3, 2, 1, 0]


def test_uneven_and_doubtful_ages(read):
    with pytest.warns(RefimplWarning, match="unevenly spaced"):
        assert list(read("age_bp,y\n90,1\n80,2\n64,3\n54,4\n")["y"]) == [1, 2, 3, 4]
    with pytest.warns(RefimplWarning, match="--newest-first"):
        assert list(read("age,y\n1,1\n2,2\n4,3\n8,4\n9,5\n")["y"]) == [1, 2, 3, 4, 5]
    assert list(read("average_bp,y\n80,1\n90,2\n95,3\n")["y"]) == [1, 2, 3]


def zipped(**files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a=data, **{"m/._a": "x"})],
)
def test_compressed_files(read, pack):
    assert_the_months(read(pack(PLAIN.encode())))
    with pytest.raises(RefimplError, match=r"limit of 0\.1 MB"):
        read(pack(b"1\n" * 100_000), max_size=0.1)
    with pytest.raises(RefimplError, match="not a readable"):
        read(pack(PLAIN.encode())[:-30])


def test_a_header_that_begins_like_a_compressed_file(read):
    assert_the_months(read("BZh9 " + PLAIN))


def test_an_archive_of_several_files(read):
    data = zipped(readme="Words " * 200, **{"the data.csv": PLAIN})
    with pytest.raises(RefimplError, match=r"Give --member 'the data\.csv' or --member readme"):
        read(data)
    assert_the_months(read(data, member="the data.csv"))
