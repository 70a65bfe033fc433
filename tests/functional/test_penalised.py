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
    fit = ri.FCR(y, x, u).fit(temper=False)
    total = fit.intercept(u) + fit.coefficient_functions(u).iloc[:, 0] * x
    np.testing.assert_allclose(total, fit.fittedvalues)
    shown = ri.FCR(y, x, u, trend="constant").fit().coefficient_functions(u)
    np.testing.assert_allclose(shown["const"], fit.intercept(u))
    own = ri.FCR(y, pd.DataFrame({"x": x, "one": 1.0}), u).fit().coefficient_functions(u)
    np.testing.assert_allclose(own[["one", "x"]], shown)


def test_a_process_around_zero_gets_the_papers_functions_and_a_constant_intercept():
    process, points = ri.simulation.sbk_expar6(), np.linspace(-2, 1, 13)
    fit = ri.FCAR(process.simulate(400, seed=0), 6).fit(temper=False)
    error = fit.coefficient_functions(points) - process.coefficient_functions(points).to_numpy()
    assert error.iloc[:, 0].abs().mean() < 0.1
    assert np.ptp(fit.intercept(points)) < 1e-8
    u, x = fit.model.functional_values, fit.model.regressors
    total = fit.intercept(u) + (fit.coefficient_functions(u) * x).sum(axis=1)
    np.testing.assert_allclose(total, fit.fittedvalues, atol=1e-8)


def test_far_from_the_data_a_forecast_is_the_autoregressions():
    model = ri.FCAR(LYNX, 2, delay=2)
    far = model.with_data(np.r_[LYNX, 3, 1e4])
    linear = ri.AR(LYNX, 2).fit().params @ [1, 1e4, 3]
    assert model.fit().forecast(history=far).mean.item() == pytest.approx(linear, abs=0.01)
    assert abs(model.fit(temper=False).forecast(history=far).mean.item() - linear) > 100


def test_curves_through_single_extreme_rows_do_not_reach_the_forecast():
    y = ri.datasets.lynx().iloc[:84]
    tempered, followed = (ri.FCAR(y, 3).fit(temper=each) for each in (True, False))
    assert tempered.forecast(6).mean.abs().max() < y.max()
    with pytest.warns(ri.RefimplWarning, match="far beyond the data"):
        followed.forecast(6)


@pytest.mark.parametrize("ar_order", [0, 1])
def test_fitted_values_are_one_step_forecasts_also_after_a_hole(ar_order):
    y = ri.simulation.spline_expar().simulate(200, seed=0).to_numpy().copy()
    y[100] = np.nan
    fit = ri.FCAR(y, 2, missing="skip").fit(ar_order=ar_order)
    assert list(fit.resid.index[97 - ar_order :][:2]) == [99, 103 + ar_order]
    for t in (99, 103 + ar_order):
        ahead = fit.forecast(history=fit.model.with_data(y[:t])).mean.item()
        assert ahead == pytest.approx(fit.fittedvalues[t])
    assert np.isfinite(fit.bands([0.0], method="robust")).all(axis=None)
    again = fit._refit(fit.model.with_data(2 * y))
    np.testing.assert_allclose(again.resid, 2 * fit.resid, atol=1e-8)


def test_ar_errors_are_found():
    fit = ri.FCAR(ri.simulation.spline_expar().simulate(1000, seed=0), 2).fit(ar_order=1)
    assert fit.converged
    assert fit.ar_params["ar.L1"] == pytest.approx(0.6, abs=0.1)
    assert "ar.L1" in str(fit.summary())
    with pytest.raises(ri.RefimplError, match="AR errors has no direct forecast"):
        fit.forecast(2, method="direct")


def test_robust_bands_follow_the_spread():
    rng = np.random.default_rng(0)
    x, u = rng.standard_normal(2000), rng.uniform(-1, 1, 2000)
    fit = ri.FCR(x + np.where(u > 0, 3, 1) * rng.standard_normal(2000), x, u).fit()
    bands = fit.bands([-0.6, 0.6], method="robust")
    calm, wild = (bands["upper"] - bands["lower"]).iloc[:, 0]
    assert 2 < wild / calm < 4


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
    fit = ri.FCAR(LYNX.iloc[:100], 2).fit(temper=False)
    later = fit.forecast(history=fit.model.with_data(LYNX.iloc[:113])).mean.item()
    u, lags = LYNX.iloc[112], LYNX.iloc[[112, 111]].to_numpy()
    by_hand = fit.intercept([u]).item() + fit.coefficient_functions([u]).to_numpy()[0] @ lags
    models = {"fit": lambda past: ri.FCAR(past, 2).fit(temper=False)}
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
    with pytest.raises(ri.RefimplError, match="ar_order is for one series"):
        ri.VFCAR(pd.DataFrame({"a": y, "b": x})).fit(ar_order=1)
    with pytest.raises(ri.RefimplError, match="ar_order=200 leaves 100 rows"):
        ri.FCR(y, x, u).fit(ar_order=200)
    with pytest.raises(ri.RefimplError, match="too short"):
        ri.FCAR([1.0, 3.0, 2.0], 1).fit()
