"""A hole in an outside series stops only the forecasts that would read it."""

import numpy as np
import pytest

import refimpl as ri
from refimpl.core.errors import HoleError
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

Y, X = nonlinear(np.random.default_rng(0), 150, 2).T
SKIP = {"lags": [1, 6], "missing": "skip"}
# Each reads the last six rows of y, and the last two of x.
FITS = {
    "exog": lambda: ri.FCAR(Y, exog=X, exog_lags=2, **SKIP).fit_local_constant(bandwidth=9),
    "variable": lambda: ri.FCAR(Y, functional_variable=X, momentum=1, **SKIP).fit(),
    "tar": lambda: ri.TAR(Y, exog=X, exog_lags=2, **SKIP).fit(),
    "tar-variable": lambda: ri.TAR(Y, threshold_variable=X, momentum=1, **SKIP).fit(),
    "star": lambda: ri.STAR(Y, threshold_variable=X, delay=2, trim=0.15, **SKIP).fit(),
    "naarx": lambda: ri.NAARX(Y, X, input_lags=2, **SKIP).fit(),
    "naarx-input-model": lambda: ri.NAARX(Y, X, input_ar_order=2, **SKIP).fit(),
    "tarx": lambda: ri.TARX(Y, X, threshold_variable="inputs", delay=2, **SKIP).fit(),
}


@pytest.mark.parametrize("name", FITS)
def test_an_outside_series_is_needed_as_far_back_as_its_own_lags(name):
    fit = FITS[name]()
    (keyword,) = fit.model.outside_series
    future = {} if keyword == "inputs" else {keyword: np.zeros(4)}

    def forecast(x, method):
        history = fit.model.with_data(Y, **{keyword: x})
        return fit.forecast(4, method=method, paths=9, seed=0, history=history, **future).mean

    rows_from_end = np.arange(len(X), 0, -1)
    for method in fit.forecast_methods:
        unread = np.where(rows_from_end == 3, np.nan, X)
        np.testing.assert_allclose(forecast(unread, method), forecast(X, method))
    with pytest.raises(HoleError, match=f"last 2 rows, and {keyword} is missing at 148"):
        forecast(np.where(rows_from_end == 2, np.nan, X), "naive")
