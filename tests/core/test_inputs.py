from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.core.atomic import write_atomically
from refimpl.core.inputs import same_labels
from refimpl.core.state import resolve_state
from refimpl.core.time_index import future_index

Y = np.random.default_rng(0).standard_normal(40)


def spoilt(value):
    return [*Y[:7], value, *Y[8:]]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (spoilt(np.nan), r"missing values \(NaN\) at position 7"),
        (spoilt(None), "missing values"),
        (pd.Series(spoilt(None), index=range(1900, 1940), dtype="Float64"), r"7 \(1907\)"),
        (np.ma.masked_array(Y, Y[3] == Y), "missing values.*position 3"),
        (spoilt(np.inf), "infinite values at position 7"),
        (spoilt(10**400), "rescaling"),
        (Y * 1e-200, "rescaling"),
        (spoilt("x"), "not text"),
        (Y + 1j, "complex"),
        (pd.date_range("2020", periods=40), "dates"),
        ([[1, 2], [3]], "equal length"),
        ([], "empty"),
        (3.0, "series or a table"),
        (np.ones(40), "constant"),
        (Y[:4], "too short"),
        (Y.reshape(20, 2), "one series"),
        (pd.Series(Y, index=pd.date_range("2020", periods=40)[::-1]), "time order"),
        (pd.Series(Y, index=pd.date_range("2020", periods=20).repeat(2)), "twice"),
    ],
)
def test_a_bad_series_is_refused_with_its_cause(y, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.AR(y, 2)


@pytest.mark.parametrize("lags", [-1, 1.5, "2", True, [], [0, 1], [1, 1], None])
def test_impossible_lags_are_refused(lags):
    with pytest.raises(ri.RefimplError, match="lags"):
        ri.AR(Y, lags)


def test_series_are_paired_by_label_or_not_at_all():
    y = pd.Series(Y)
    with pytest.raises(ri.RefimplError, match="indexes of y and exog disagree"):
        ri.ARIMA(y, exog=pd.Series(Y**2, index=y.index + 1))
    with pytest.raises(ri.RefimplError, match="unequal lengths"):
        ri.ARIMA(y, exog=Y[1:])
    dated = pd.Series(Y**2, index=pd.date_range("2020", periods=40))
    assert ri.ARIMA(Y, exog=dated).data.index.equals(dated.index)


@pytest.mark.parametrize(
    "whole",
    [
        pd.RangeIndex(12),
        pd.Index(np.arange(1900, 1960, 5)),
        pd.period_range("2020Q1", periods=12, freq="Q"),
        pd.period_range("2020-01", periods=24, freq="M")[::2],
        pd.date_range("2020-01-31", periods=12, freq="ME"),
        pd.date_range("2020-01-01", periods=12, freq="B"),
        pd.date_range("2020-01-01", periods=12, freq="MS") + pd.Timedelta(days=14),
        pd.date_range("2021-03-04", periods=12, freq="D", tz="America/New_York"),
        pd.date_range("2021-11-06 16:00", periods=12, freq="h", tz="America/New_York"),
        pd.timedelta_range(0, periods=12, freq="10min"),
    ],
    ids=lambda index: f"{index[0]}",
)
def test_an_index_is_continued_with_or_without_a_frequency(whole):
    assert future_index(whole[:9], 3).equals(whole[9:])
    assert future_index(pd.Index(list(whole[:9])), 3).equals(whole[9:])


def test_uneven_times_warn_and_forecasts_count_steps():
    index = pd.date_range("2020", periods=41).delete(17)
    with pytest.warns(ri.RefimplWarning, match="unevenly spaced") as caught:
        model = ri.AR(pd.Series(Y, index=index))
    assert caught[0].filename == __file__
    assert model.fit().forecast(2).mean.index.tolist() == [1, 2]


def test_the_state_variable_is_the_same_in_the_sample_and_in_a_forecast():
    frame = pd.DataFrame({"a": Y[:20], "b": Y[20:]})
    state = resolve_state({"a": 0.5, "b": -2}, frame, "z", delay=2, momentum=1)
    total = 0.5 * frame["a"] - 2 * frame["b"]
    expected = (total.shift(2) - total.shift(3)).to_numpy()
    assert str(state) == "(0.5*a - 2*b)[t-2] - (0.5*a - 2*b)[t-3]"
    np.testing.assert_array_equal(state.observed(frame.to_numpy(), None, 3), expected[3:])
    assert state.upcoming(frame.to_numpy()[None, :-1], None, 19) == expected[-1]


@pytest.mark.parametrize(
    ("given", "delay", "message"),
    [("c", 1, "names 'c'"), ([0, 0], 1, "all zero"), ([1, 2, 3], 1, "shape"), ("a", 0, "delay=0")],
)
def test_a_bad_state_variable_is_refused(given, delay, message):
    frame = pd.DataFrame({"a": Y[:20], "b": Y[20:]})
    with pytest.raises(ri.RefimplError, match=message):
        resolve_state(given, frame, "z", delay=delay, momentum=0)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "out.csv"
    write_atomically(path, "old")

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(ri.RefimplError, match="No space left"):
        write_atomically(path, "new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.csv", "old")]


def test_plain_dates_are_continued_and_must_run_forward():
    y = pd.Series(Y, index=pd.date_range("2020-01-01", periods=len(Y), freq="MS").date)
    ahead = [date(2023, 5, 1), date(2023, 6, 1)]
    assert list(ri.AR(y).fit().forecast(2).mean.index) == ahead
    fit = ri.ARIMA(y, exog=np.arange(len(Y))).fit()
    for labels in (ahead, pd.DatetimeIndex(ahead)):
        assert list(fit.forecast(2, exog=pd.Series([40, 41], labels)).mean.index) == ahead
    with pytest.raises(ri.RefimplError, match="not in time order"):
        ri.AR(y.iloc[::-1])
    with pytest.warns(ri.RefimplWarning, match="unevenly spaced"):
        ri.AR(y.drop(y.index[5]))


def test_falling_years_warn_and_falling_depths_do_not():
    with pytest.warns(ri.RefimplWarning, match="newest first"):
        ri.AR(ri.datasets.lynx()[::-1])
    assert ri.AR(pd.Series(Y, index=range(80, 0, -2))).fit().forecast().mean.index == [0]


def test_labels_are_the_same_whatever_their_unit_zone_or_type():
    days = pd.date_range("2020-01-01", periods=3)
    zoned = days.tz_localize("Asia/Tokyo")
    early = pd.DatetimeIndex(np.array(["1000-01-01", "1000-01-02", "1000-01-03"], "datetime64[s]"))
    groups = [
        [days.as_unit("ns"), days.as_unit("s"), days.astype(object), pd.Index(days.date)],
        [zoned, zoned.tz_convert("UTC").as_unit("s"), zoned.astype(object)],
        [early, early.as_unit("ms")],
        [days.tz_localize("UTC")],
        [days.as_unit("ns") + pd.Timedelta(1, "ns")],
        [days[:2]],
        [pd.RangeIndex(3), pd.Index([0, 1, 2])],
        [pd.MultiIndex.from_arrays([days, days])],
    ]
    numbered = [(number, index) for number, group in enumerate(groups) for index in group]
    for (one, first), (other, second) in product(numbered, repeat=2):
        assert same_labels(first, second) == (one == other), (first, second)
