"""The penalised fit: its limits, its invariances, and what it refuses."""

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl_validation.samples import nonlinear

LYNX = np.log10(ri.datasets.lynx())
METHODS = ri.PenalisedResult.forecast_methods


def regression(n=300, seed=0):
    rng = np.random.default_rng(seed)
    x, u = 5 + rng.standard_normal(n), rng.uniform(-1, 1, n)
    return np.sin(2 * u) * x + 0.2 * rng.standard_normal(n), x, u


def test_its_limit_is_the_autoregression():
    fit, ar = ri.FCAR(LYNX, 2, trend="constant").fit(smoothing=np.inf), ri.AR(LYNX, 2).fit()
    assert fit.edf == 3
    np.testing.assert_allclose(fit.coefficient_functions([2.0, 3.5]), [ar.params] * 2)
    np.testing.assert_allclose(fit.standard_errors([2.0]), [ar.bse])
    np.testing.assert_allclose(fit.forecast(5).mean, ar.forecast(5).mean)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("momentum", [0, 1])
def test_the_level_and_the_units_change_nothing(method, momentum):
    fit, moved = (ri.FCAR(y, 2, delay=2, momentum=momentum).fit() for y in (LYNX, 1e9 + 1e5 * LYNX))
    assert fit.edf > 4
    assert moved.edf == pytest.approx(fit.edf)
    ahead, other = (each.forecast(4, method=method, paths=20, seed=0) for each in (fit, moved))
    np.testing.assert_allclose((other.mean - 1e9) / 1e5, ahead.mean, rtol=1e-7)


def test_it_finds_the_function_of_a_regressor_far_from_zero():
    fit, points = ri.FCR(*regression()).fit(), np.linspace(-0.9, 0.9, 19)
    error = fit.coefficient_functions(points).iloc[:, 0] - np.sin(2 * points)
    assert error.abs().max() < 0.15


def test_the_intercept_and_the_functions_add_up_to_the_fit():
    y, x, u = regression()
    fit = ri.FCR(y, x, u).fit()
    total = fit.intercept(u) + fit.coefficient_functions(u).iloc[:, 0] * x
    np.testing.assert_allclose(total, fit.fittedvalues)
    shown = ri.FCR(y, x, u, trend="constant").fit().coefficient_functions(u)
    np.testing.assert_allclose(shown["const"], fit.intercept(u))
    own = ri.FCR(y, pd.DataFrame({"x": x, "one": 1.0}), u).fit().coefficient_functions(u)
    np.testing.assert_allclose(own[["one", "x"]], shown)


def test_each_equation_is_the_fit_of_its_own_series():
    y = nonlinear(np.random.default_rng(1), 200, 2)
    fit = ri.VFCAR(pd.DataFrame(y, columns=["a", "b"]), 1).fit()
    alone = ri.FCR(y[1:, 1], y[:-1], y[:-1, 0]).fit()
    assert fit.edf["b"] == pytest.approx(alone.edf)
    np.testing.assert_allclose(
        fit.bands([0.0, 1.0])["upper"]["b"], alone.bands([0.0, 1.0])["upper"]
    )
    assert "Intercept" in str(fit.summary())


def test_history_and_rolling_origin_keep_the_first_estimates():
    fit = ri.FCAR(LYNX.iloc[:100], 2).fit()
    later = fit.forecast(history=fit.model.with_data(LYNX.iloc[:113])).mean.item()
    u, lags = LYNX.iloc[112], LYNX.iloc[[112, 111]].to_numpy()
    by_hand = fit.intercept([u]).item() + fit.coefficient_functions([u]).to_numpy()[0] @ lags
    models = {"fit": lambda past: ri.FCAR(past, 2).fit()}
    rolled = ri.rolling_origin(LYNX, models, train_size=100, refit=False).forecasts["fit"]
    assert [later, rolled.iloc[-1]] == pytest.approx([by_hand] * 2)


def test_an_exact_line_is_linear_and_says_so():
    _, x, u = regression()
    fit = ri.FCR(3 + 2 * x, x, u).fit()
    assert fit.smoothing == np.inf
    assert "that fit is linear" in str(fit.summary())


def test_a_variable_with_two_values_gives_each_its_slope():
    _, x, u = regression()
    fit = ri.FCR(np.where(u > 0, 2, -1) * x + 0.01 * u, x, 1.0 * (u > 0)).fit()
    np.testing.assert_allclose(fit.coefficient_functions([0, 1]), [[-1], [2]], atol=0.01)


def test_the_median_is_that_of_the_paths_or_else_the_forecast():
    fit = ri.FCAR(LYNX, 2).fit()
    drawn = fit.forecast(3, method="bootstrap", paths=11, seed=0)
    np.testing.assert_array_equal(drawn.median, np.sort(drawn.paths, axis=0)[5])
    assert drawn.median.index.equals(drawn.mean.index)
    assert fit.forecast(3).median.equals(fit.forecast(3).mean)


@pytest.mark.parametrize("smoothing", [0, -1.0, 1e-9, np.nan, -np.inf, True, "reml"])
def test_a_bad_smoothing_is_refused(smoothing):
    with pytest.raises(ri.RefimplError, match="smoothing must be"):
        ri.FCAR(LYNX, 2).fit(smoothing=smoothing)


def test_what_cannot_be_fitted_is_named():
    y, x, u = regression()
    with pytest.raises(ri.RefimplError, match="const, b are linearly dependent"):
        ri.FCR(y, pd.DataFrame({"a": x, "b": 3.0}), u).fit()
    with pytest.raises(ri.RefimplError, match="a, b are linearly dependent"):
        ri.FCR(y, pd.DataFrame({"a": x, "b": 1 - x}), u).fit()
    with pytest.raises(ri.RefimplError, match="one functional variable"):
        ri.VFCAR(pd.DataFrame({"a": y, "b": x}), functional_variable=["a", "b"]).fit()
    with pytest.raises(ri.RefimplError, match="too short"):
        ri.FCAR([1.0, 3.0, 2.0], 1).fit()
