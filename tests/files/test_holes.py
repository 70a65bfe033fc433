"""Filling, holidays and changes of the clock."""

import pickle

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.core.time_index import future_index

WEEKDAYS = pd.bdate_range("2024-01-02", "2024-03-01", name="date")
HOLIDAYS = pd.to_datetime(["2024-01-15", "2024-02-19"])


def series(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)), index, name="y")


def test_filling_counts_empty_cells_and_absent_rows_together(read):
    content = "year,a,b\n2001,1,1\n2002,,2\n2005,5,5\n2006,,6\n2007,7,7\n"
    with pytest.warns(UserWarning) as caught:
        frame = read(content, missing="interpolate", gaps="interpolate")
    assert list(frame["a"]) == list(frame["b"]) == [1, 2, 3, 4, 5, 6, 7]
    assert [str(each.message) for each in caught] == [
        "Interpolated 4 of the 7 values of 'a'. The longest run is 3, from 2002.",
        "Interpolated 2 of the 7 values of 'b'. The longest run is 2, from 2003.",
    ]
    assert caught[0].filename.endswith("conftest.py")


@pytest.mark.parametrize("zone", [None, "America/Toronto"])
@pytest.mark.parametrize("rows", ["absent", "empty", "empty with weekends"])
@pytest.mark.filterwarnings("ignore:Left out")
def test_forecasts_follow_trading_days(read, rows, zone):
    y = series(WEEKDAYS.difference(HOLIDAYS))
    written = {"absent": y, "empty": y.reindex(WEEKDAYS)}.get(rows, y.asfreq("D")).to_csv()
    keyword, value = ("gaps", "keep") if rows == "absent" else ("missing", "drop")
    with pytest.raises(ri.RefimplError, match=f"days off, leave them out with --{keyword} {value}"):
        read(written)
    table = pickle.loads(pickle.dumps(read(written, timezone=zone, **{keyword: value})))
    assert list(table["y"]) == list(y)
    ahead = ri.AR(table["y"]).fit().forecast(2).mean.index
    assert list(ahead) == list(pd.date_range("2024-03-04", periods=2, tz=zone))


def test_dropping_is_reported_and_excuses_no_other_gap(read):
    with pytest.warns(ri.RefimplWarning, match=r"Left out 2 of the 5 rows.*run is 2, from row 3"):
        assert list(read("y\n1\nNA\nNA\n4\n5\n", missing="drop")["y"]) == [1, 4, 5]
    with pytest.warns(ri.RefimplWarning), pytest.raises(ri.RefimplError, match="--gaps"):
        read("year,y\n2001,1\n2002,\n2003,3\n2004,4\n2009,5\n", missing="drop")


@pytest.mark.parametrize(
    ("zone", "change", "reading"),
    [
        ("America/Santiago", "2024-09-08 00:00", "2024-09-08 01:00-03:00"),
        ("America/Havana", "2024-11-03 00:00", "2024-11-03 00:00-04:00"),
        ("Europe/Paris", "2024-03-31 02:30", "2024-03-31 03:00+02:00"),
        ("Europe/Paris", "2024-10-27 02:30", "2024-10-27 02:30+02:00"),
    ],
)
@pytest.mark.parametrize("frequency", ["D", "W-SUN", pd.DateOffset(months=12)], ids=str)
def test_calendar_steps_cross_a_change_of_the_clock(read, zone, change, reading, frequency):
    wall = pd.date_range(end=change, periods=6, freq=frequency)
    wall = wall.append(pd.date_range(change, periods=4, freq=frequency)[1:]).rename("date")
    whole = read(series(wall).to_csv(), timezone=zone).index
    assert whole[5] == pd.Timestamp(reading)
    assert list(whole[6:].tz_localize(None)) == list(wall[6:])
    for end in (4, 5, 6, 7):
        index = read(series(wall[:end]).to_csv(), timezone=zone).index
        for each in (index, pd.DatetimeIndex(list(index))):
            assert list(future_index(each, 9 - end)) == list(whole[end:])


def test_a_dated_future_may_skip_a_holiday_to_come(read):
    y = read(series(WEEKDAYS.difference(HOLIDAYS)).to_csv(), gaps="keep")["y"]
    fit = ri.ARIMA(y, (1, 0, 0), exog=np.arange(len(y))).fit()
    future = pd.Series([50.0, 60.0], pd.to_datetime(["2024-03-04", "2024-03-06"]))
    with pytest.warns(ri.RefimplWarning, match="holidays to come"):
        dated = fit.forecast(2, exog=future).mean
    assert dated.equals(fit.forecast(2, exog=future.to_numpy()).mean)
