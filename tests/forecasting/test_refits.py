"""Forecasts by regime, and intervals that allow for error in the estimates."""

from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.forecasting import rebuilding
from refimpl.plain import forecasting, linear
from refimpl.threshold.dynamics import Dynamics
from refimpl_validation import samples
from refimpl_validation.operations.uncertainty import REGIME_FORECAST

VALUES = samples.nonlinear(np.random.default_rng(0), 90, 3)
Y, X, Z = VALUES.T
HOLED = np.where(np.isin(np.arange(90), [1, 30, 31, 60]), np.nan, Y)
DRAW = {"method": "bootstrap", "seed": 0}


def uneven(n=400):
    """The upper regime's errors are five times the lower's, and the series ends in it."""
    model = {"intercepts": [0.5, -0.5], "covariance": [0.16, 4]}
    y = ri.simulate_threshold(n, [[0.5], [-0.4]], [0], **model, seed=0)
    return y[: np.flatnonzero(y > 1)[-1] + 1]


def test_a_history_is_placed_on_the_fits_clock():
    months = pd.period_range("1990-01", periods=400, freq="M")
    y = pd.Series(np.random.default_rng(0).normal(size=400), months)
    fit = ri.AR(y[20:60], 1).fit()
    for first in (0, 20, 35, 60, 300):
        assert fit._time_shift(fit.model.with_data(y[first : first + 40])) == first - 20
    with pytest.raises(ri.RefimplError, match="cannot be placed"):
        fit._time_shift(fit.model.with_data(y[:10]))


def test_a_new_error_falls_below_a_draw_as_often_as_its_uniform_says():
    rng, uniforms = np.random.default_rng(1), np.array([0.025, 0.1, 0.5, 0.975])
    pools = rng.logistic(size=(1500, 30, 1))
    draws = np.array([forecasting.smooth_draws(pool, uniforms)[:, 0] for pool in pools])
    np.testing.assert_allclose(np.mean(1 / (1 + np.exp(-draws)), axis=0), uniforms, atol=0.005)


def test_smooth_draws_keep_the_series_dependence():
    rng = np.random.default_rng(1)
    pool = rng.multivariate_normal([0, 0], [[1, -1.6], [-1.6, 4]], 500)
    drawn = forecasting.smooth_draws(pool, rng.random(20_000))
    np.testing.assert_allclose(np.cov(drawn.T), np.cov(pool.T), rtol=0.06)


def test_a_step_has_the_spread_of_its_regime():
    fit = ri.TAR(uneven(), 1).fit()
    assert fit.forecast(**DRAW, by_regime=True).se.iloc[0] == pytest.approx(2, rel=0.15)
    assert fit.forecast(**DRAW).se.iloc[0] < 1.6


@pytest.mark.parametrize("thresholds", [[], [0.0]])
def test_a_forecast_by_regime_is_its_operation(thresholds):
    y, uniforms = VALUES[:, :2], np.random.default_rng(0).random((7, 3))
    found = ri.TVAR(y, 1).fit(thresholds=thresholds).forecast(3, **DRAW, paths=7, by_regime=True)
    inputs = {"y": y, "lags": [1], "thresholds": thresholds, "uniforms": uniforms}
    expected = REGIME_FORECAST.run(REGIME_FORECAST.complete(inputs))["paths"]
    np.testing.assert_allclose(found.paths, expected)
    assert "by regime" in repr(found)


def test_a_regime_of_few_residuals_warns():
    fit = ri.TAR(Y, 1).fit(thresholds=[np.sort(Y[:-1])[-9]])
    with pytest.warns(ri.RefimplWarning, match="regime 1 has only 8 residuals"):
        fit.forecast(**DRAW, by_regime=True)


def test_refits_follow_the_definitions():
    y, lags, rng = VALUES[:40, :2], [1, 2], np.random.default_rng(0)
    found = ri.VAR(y, lags, trend="linear").fit().forecast(2, **DRAW, paths=12, refits=10)

    fit = linear.autoregression(y, lags, "linear")
    errors = forecasting.smooth_draws(fit.resid, rng.random((12, 2)))
    own, shifts, spreads = linear.forecast(y, lags, "linear", fit.coefficients, errors), [], []
    for drawn in fit.resid[(38 * rng.random((10, 38))).astype(int)]:
        rebuilt = linear.forecast(y[:2], lags, "linear", fit.coefficients, drawn[None]).mean
        refit = linear.autoregression(np.vstack([y[:2], rebuilt]), lags, "linear")
        ahead = linear.forecast(y, lags, "linear", refit.coefficients, errors)
        shifts.append(ahead.mean - own.mean)
        spreads.append(ahead.paths.std(0) / own.paths.std(0) * refit.resid.std(0) / drawn.std(0))
    expected = forecasting.widen(own.paths, np.array(shifts), np.array(spreads))
    np.testing.assert_allclose(found.paths, expected, atol=1e-9)
    np.testing.assert_allclose(found.mean, own.mean)
    assert (found.refits, found.failed_refits) == (10, 0)


def test_refits_give_a_far_out_regressor_the_textbook_variance():
    fit = ri.TAR(Y, 1, regimes=1, exog=X).fit()
    row, design = np.array([1, Y[-1], 25]), np.column_stack([np.ones(89), Y[:-1], X[1:]])
    variance = fit.sigma2 * (1 + row @ np.linalg.solve(design.T @ design, row))
    assert variance > 4 * fit.sigma2
    found = fit.forecast(**DRAW, refits=60, exog=[25]).se.iloc[0]
    assert found == pytest.approx(np.sqrt(variance), rel=0.15)


FITS = {
    "trend and holes": lambda: ri.AR(HOLED, [1, 3], trend="linear", missing="skip").fit(),
    "no lags": lambda: ri.AR(Y, 0).fit(),
    "outside series": lambda: ri.TAR(
        HOLED, 2, threshold_variable=Z, exog=X, common=[2], missing="skip"
    ).fit(),
    "AR errors": lambda: ri.FCAR(HOLED, 1, missing="skip").fit_spline(
        degree=1, knots=2, ar_order=2
    ),
    "regression with AR errors": lambda: ri.FCR(Y, X, Z).fit_spline(knots=2, ar_order=1),
}


@pytest.mark.parametrize("name", FITS)
def test_its_own_residuals_rebuild_a_fits_data(name):
    fit = FITS[name]()
    same, other = fit._rebuild(np.array([fit._resid_matrix, fit._resid_matrix[::-1]]))
    np.testing.assert_allclose(same, fit.model.values, atol=1e-9)
    assert np.array_equal(np.isnan(other), np.isnan(same))
    assert np.nanmax(np.abs(other - same)) > 0.1

    future = {key: [0.0] for key in fit.model.outside_series}
    ahead = fit.forecast(**DRAW, refits=10, by_regime=fit.has_regimes, **future)
    assert ahead.refits == 10 and np.isfinite(ahead.paths).all()


def test_failed_refits_are_counted_then_warned_of_then_refused():
    def run(failures):
        series = np.tile(Y[:, None], (40, 1, 1))
        series[:failures, -1] = 1e9
        return rebuilding.measure_each(lambda size: (series, series), np.add, 40, Y[:, None])

    assert len(run(2)) == 38
    with pytest.warns(ri.RefimplWarning, match="3 of 40 refits failed.*explodes"):
        run(3)
    with pytest.raises(ri.RefimplError, match="21 of 40 refits failed"):
        run(21)


@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_a_few_runaway_paths_do_not_move_the_interval():
    errors = np.random.default_rng(2).standard_normal(149)
    y = ri.simulate_threshold(150, [[0.3]], [], errors=errors)
    fit = ri.TAR(y, 1).fit(thresholds=[0])
    # A third regime, which the data never reach and which explodes.
    steep = np.array([*fit._coefficients, [[0.0], [30.0]]])

    class Unstable(ri.TARResult):
        def _process(self, model, steps, future):
            limits = np.array([0, y.max() + 0.2])
            dynamics = Dynamics(model.terms, model.state, limits, steep)
            return dynamics.process(model.values[-1:], None, None, len(model.data))

    unstable = Unstable(**{each.name: getattr(fit, each.name) for each in fields(fit)})
    found = unstable.forecast(6, **DRAW, refits=20)
    assert found.mean.iloc[-1] > 100
    usual = fit.forecast(6, **DRAW, refits=20).interval(0.8)
    np.testing.assert_allclose(found.interval(0.8), usual, atol=0.3)


def test_an_unstable_fit_reports_its_failed_refits():
    fit = ri.TAR(ri.datasets.lynx(), 2).fit()
    with pytest.raises(ri.RefimplError, match="the fit is unstable"):
        fit.forecast(**DRAW, refits=10)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"refits": 20}, "refits is an option of"),
        ({"by_regime": True, "method": "monte-carlo"}, "by_regime is an option of"),
        ({**DRAW, "refits": 3}, "at least 10"),
        ({**DRAW, "refits": True}, "whole number"),
        ({**DRAW, "refits": 20, "paths": 19}, "paths, with so many refits"),
        ({**DRAW, "by_regime": True, "indices": [[0]]}, "makes its own draws"),
        ({**DRAW, "by_regime": "yes"}, "True or False"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(ri.RefimplError, match=words):
        ri.TAR(Y, 1).fit().forecast(**options)


def test_a_fit_without_regimes_or_estimates_refuses():
    with pytest.raises(ri.RefimplError, match="threshold models"):
        ri.AR(Y, 1).fit().forecast(**DRAW, by_regime=True)
    with pytest.raises(ri.RefimplError, match="fixed"):
        ri.ARIMA(Y, (1, 0, 0)).fit(fixed=[0.5, 0]).forecast(**DRAW, refits=10)
