import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import refimpl as ri
from refimpl.preparation.symptoms import season, steadier_in_logs, trends


def symptoms(y):
    cycle = season(y)
    return cycle and cycle[:2], trends(y, cycle)


def test_real_series():
    air = ri.datasets.air_passengers()
    assert symptoms(air) == ((12, "month"), True)
    assert symptoms(air.reset_index(drop=True)) == ((12, 12), True)
    assert steadier_in_logs(air.to_frame(), season(air))
    for cyclical in (ri.datasets.lynx(), ri.datasets.sunspots()):
        assert symptoms(cyclical) == symptoms(cyclical.reset_index(drop=True)) == (None, False)


@pytest.mark.parametrize(
    ("frequency", "period", "kind"),
    [
        ("QS", 4, "quarter"),
        ("W", 52, "week"),
        ("B", 5, "day-of-week"),
        ("30min", 48, "time-of-day"),
        ("h", 168, "time-of-week"),
    ],
)
def test_a_season_is_named_by_its_calendar_despite_holes(frequency, period, kind):
    rng, rows = np.random.default_rng(0), max(6 * period, 80)
    y = np.cos(2 * np.pi * np.arange(rows) / period) + 0.3 * rng.normal(size=rows)
    y = pd.Series(y, pd.date_range("2001-01-01", periods=rows, freq=frequency))
    assert symptoms(y.mask(rng.random(rows) < 0.05)) == ((period, kind), False)


@pytest.mark.parametrize("ar", [[0.9], [1.56, -0.81]], ids=["persistent", "cyclical"])
def test_a_stationary_series_seldom_has_any(ar):
    months = pd.period_range("2000-01", periods=120, freq="M")
    draws = lfilter([1], [1, *-np.array(ar)], np.random.default_rng(3).normal(size=(40, 200)))
    found = [symptoms(pd.Series(y[80:], months)) != (None, False) for y in draws]
    assert sum(found) <= 2
