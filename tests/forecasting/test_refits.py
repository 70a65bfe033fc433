"""Intervals that allow for error in the estimates."""

import numpy as np
import pandas as pd
import pytest

import refimpl as ri


def test_a_history_is_placed_on_the_fits_clock():
    y = pd.Series(
        np.random.default_rng(0).normal(size=400), pd.period_range("1990-01", periods=400, freq="M")
    )
    fit = ri.AR(y[20:60], 1).fit()
    for first in (0, 20, 35, 60, 300):
        assert fit._time_shift(fit.model.with_data(y[first : first + 40])) == first - 20
    with pytest.raises(ri.RefimplError, match="cannot be placed"):
        fit._time_shift(fit.model.with_data(y[:10]))
