"""ARIMA's seasons, drift and holes, and the tuned code beside its definition."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import toeplitz
from scipy.optimize import minimize, minimize_scalar

import refimpl as ri
from refimpl.core.errors import HoleError
from refimpl.linear.likelihood import Likelihood
from refimpl.linear.orders import Orders
from refimpl.linear.search import maximise, stationary
from refimpl.plain import arima

NOISE = np.random.default_rng(0).standard_normal(200)
LYNX = np.log10(ri.datasets.lynx())
WALK = pd.Series(np.cumsum(0.5 + NOISE[1:81] + 0.4 * NOISE[:80]) + np.tile([3, 0, -1, -2], 20))
HOLES = {
    "none": [],
    "scattered": [9, 10, 31, 47, 62],
    "leading": [0, 1, 2],
    "among the first": [1, 3, 5, 7],
    "trailing": [77, 78, 79],
    "in the last season": [40, 78],
    "outage": range(20, 55),
    "every third": range(1, 80, 3),
}
MODELS = [
    ((2, 0, 1), None, [0.9, -0.3, 0.4]),
    ((2, 1, 0), None, [0.5, -0.3]),
    ((0, 2, 2), None, [-0.5, -0.45]),
    ((0, 1, 1), (0, 1, 1, 4), [-0.4, -0.97]),
    ((1, 0, 0), (2, 0, 0, 4), [0.5, 0.4, 0.3]),
    ((1, 0, 2), (1, 2, 1, 4), [0.5, 1.5, 0.2, -0.3, 0.6]),
]


def without(y, holes):
    return y.mask(np.isin(np.arange(len(y)), holes))


def exact(y, orders):
    return Likelihood(y, np.empty((len(y), 0)), orders, [], exact=True)


@pytest.mark.parametrize("holes", HOLES.values(), ids=HOLES)
@pytest.mark.parametrize(("order", "season", "arma"), MODELS)
def test_the_filters_equal_the_written_out_covariance(order, season, arma, holes):
    y, orders, arma = without(WALK, holes), Orders(*order, *season or ()), np.array(arma)
    fit = ri.ARIMA(y, order, seasonal_order=season, trend="none", missing="skip").fit(fixed=arma)
    y, nothing = y.to_numpy(), np.empty((80, 0))
    llf, best = arima.likelihood(y, nothing, arma, orders, "ml")
    mean, ratios = arima.forecast(y, arma, orders, 9)
    assert_allclose(fit.llf, llf, rtol=1e-9)
    assert_allclose(fit.resid, best.resid, atol=1e-7)
    assert_allclose(fit.forecast(9).mean, mean, rtol=1e-9)
    assert_allclose(fit.forecast(9).se ** 2, fit.sigma2 * ratios, rtol=1e-8)

    # The search's objective lacks a constant.
    deviance, other = (
        exact(y, orders).deviance,
        arima.likelihood(y, nothing, arma / 2, orders, "ml"),
    )
    assert_allclose((deviance(arma / 2) - deviance(arma)) * fit.nobs / 2, llf - other[0], rtol=1e-8)


@pytest.mark.parametrize("holes", ["none", "trailing", "in the last season"])
def test_paths_have_the_exact_variance(holes):
    model = ri.ARIMA(
        without(WALK, HOLES[holes]), (0, 1, 1), seasonal_order=(0, 1, 1, 4), missing="skip"
    )
    fit = model.fit(fixed=[-0.4, -0.99])
    naive, unit_shocks = fit.forecast(9), np.eye(9)[:, :, None]
    responses = fit._process(model, 9, {}).errors.response_to(unit_shocks)[:, :, 0]
    assert_allclose(fit.sigma2 * np.sum(responses**2, axis=0), naive.se**2)
    drawn = fit.forecast(9, method="monte-carlo", paths=4000, seed=0)
    assert_allclose(drawn.se, naive.se, rtol=0.05)
    assert np.isfinite(fit.forecast(2, method="bootstrap", seed=0).interval()).all(axis=None)


def test_the_drift_of_a_random_walk_is_its_mean_step():
    fit, slope = ri.ARIMA(WALK, (0, 1, 0), drift=True).fit(), WALK.diff().mean()
    assert_allclose([fit.drift, fit.bse["drift"]], [slope, WALK.diff().std(ddof=0) / 79**0.5])
    assert_allclose(fit.forecast(3).mean, WALK.iloc[-1] + slope * np.arange(1, 4))
    assert ri.ARIMA(WALK, (0, 1, 0), trend="linear").fit().params.equals(fit.params)
    assert "ARIMA(0, 1, 0) with drift" in str(fit.summary())


def test_a_linear_trend_keeps_its_clock_for_a_history_that_starts_later():
    fit = ri.ARIMA(LYNX, (2, 0, 0), trend="linear").fit()
    assert list(fit.params.index) == ["ar.L1", "ar.L2", "mean", "drift"]
    later = fit.forecast(30, history=fit.model.with_data(LYNX.iloc[50:]))
    assert_allclose(later.mean, fit.forecast(30).mean)


def test_residuals_keep_their_times_around_holes():
    y = without(LYNX, [0, 40, 41, 113])
    fit = ri.ARIMA(y, (1, 1, 0), missing="skip").fit()
    assert fit.resid.index.equals(y.dropna().index[1:])
    assert_allclose(fit.fittedvalues + fit.resid, y.dropna()[1:])
    assert fit.forecast(2).mean.index.tolist() == [1935, 1936]
    assert np.isfinite(fit.diagnostics(5)["acf"]).all()
    assert "109 rows, and 3 skipped" in str(fit.summary())
    conditional = fit.model.fit(method="css")
    assert conditional.resid.index.equals(y.diff().diff().dropna().index)


def test_a_hole_in_a_regressor_is_a_hole_in_the_series():
    x = pd.Series(NOISE[:114], LYNX.index)
    one = ri.ARIMA(LYNX, (1, 0, 1), exog=without(x, [5, 113]), missing="skip").fit()
    other = ri.ARIMA(without(LYNX, [5, 113]), (1, 0, 1), exog=x, missing="skip").fit()
    assert_allclose(one.params, other.params)
    assert_allclose(one.forecast(exog=[1.0]).se, other.forecast(exog=[1.0]).se)


def test_an_explosive_fit_does_not_forecast_from_a_hole():
    model = ri.ARIMA(np.r_[NOISE, np.nan], (1, 0, 0), trend="none", missing="skip")
    with pytest.raises(HoleError, match="needs the last 1 rows whole"):
        model.fit(method="css", fixed=[1.1]).forecast()


def test_a_history_may_end_in_holes():
    fit = ri.ARIMA(LYNX, (2, 0, 1), missing="skip").fit()
    holed = fit.forecast(2, history=fit.model.with_data(without(LYNX, [111, 112, 113])))
    shorter = fit.forecast(5, history=fit.model.with_data(LYNX.iloc[:111]))
    assert_allclose([holed.mean, holed.se], [shorter.mean[3:], shorter.se[3:]])


def test_every_other_value_still_shows_the_autocorrelation():
    y = pd.Series(np.convolve(NOISE, 0.8 ** np.arange(40))[:200])
    every_other = ri.ARIMA(y[::2].to_numpy(), (1, 0, 0)).fit()
    fit = ri.ARIMA(without(y, range(1, 200, 2)), (1, 0, 0), missing="skip").fit()
    assert_allclose(fit.ar_params**2, every_other.ar_params, rtol=1e-6)


@pytest.mark.parametrize("fixed", [None, [0.5, 0.1, 3.0]])
def test_a_fit_pickled_without_its_covariance_finds_it(fixed):
    fit = ri.ARIMA(LYNX, (1, 0, 1)).fit(fixed=fixed)
    assert_allclose(np.diag(fit.covariance), fit.bse**2)
    pd.testing.assert_frame_equal(replace(fit, _covariance=None).covariance, fit.covariance)


def test_css_residuals_rebuild_the_series_and_refit_to_the_same():
    fit = ri.ARIMA(WALK, (1, 0, 1), seasonal_order=(1, 1, 0, 4), drift=True).fit(method="css")
    rebuilt = fit._rebuild(fit.resid.to_numpy()[None, :, None])[0, :, 0]
    assert_allclose(rebuilt, WALK, atol=1e-10)
    assert_allclose(fit._refit(fit.model.with_data(rebuilt)).params, fit.params, atol=1e-6)
    with pytest.raises(ri.RefimplError, match="were fixed"):
        fit.model.fit(fixed=fit.params.to_numpy() / 2)._refit(fit.model)


def test_a_rebuilt_series_has_the_same_holes():
    y = without(WALK, [0, 2, 30, 79])
    fit = ri.ARIMA(y, (0, 1, 1), missing="skip").fit()
    assert_array_equal(np.isnan(fit._rebuild(np.ones((2, fit.nobs, 1)))[1, :, 0]), y.isna())


def seasonal(y=WALK, order=(0, 0, 0), season=(0, 1, 0, 4), **options):
    return ri.ARIMA(y, order, seasonal_order=season, missing="skip", **options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: seasonal(season=(0, 1, 1)), "four whole numbers"),
        (lambda: seasonal(season=(0, 1, 1, 1)), "period of seasonal_order must be at least 2"),
        (lambda: seasonal(season=(0, 0, 1, 8760)), "sines and cosines"),
        (lambda: seasonal(season=(1, 1, 0, 40)), "need at least 82"),
        (lambda: seasonal(trend="constant"), "drift=True"),
        (lambda: seasonal(order=(0, 1, 0), drift=True), "remove a drift too"),
        (lambda: seasonal(without(WALK, range(2, 80, 4))), "the season of row 3"),
        (lambda: seasonal(without(WALK, range(4, 80))), "the holes leave 4 complete rows"),
        (
            lambda: seasonal(without(WALK, range(1, 80, 2)), (1, 0, 0), None).fit(method="css"),
            "CSS 0",
        ),
        (
            lambda: seasonal(without(WALK, [9]), exog=np.sin(np.arange(80) * np.pi / 2)).fit(),
            "zero",
        ),
        (lambda: ri.ARIMA(without(WALK, [9])), 'missing="skip"'),
        (
            lambda: (
                seasonal(without(WALK, [79]), (1, 0, 0)).fit(method="css", fixed=[1.1]).forecast()
            ),
            "needs the last 5 rows whole",
        ),
    ],
)
def test_refusals_name_their_cause(call, words):
    with pytest.raises(ri.RefimplError, match=words):
        call()


def test_standard_errors_exist_only_at_a_strict_maximum():
    # An MA(1)'s likelihood is the same at θ and 1 / θ, so between two maxima lies a minimum.
    likelihood = exact(NOISE[1:] + 0.3 * NOISE[:-1], Orders(0, 0, 1))
    assert np.isinf(likelihood.covariance(np.ones(1), np.empty(0))).all()
    assert np.isfinite(likelihood.covariance(np.array([0.3]), np.empty(0))).all()


def test_the_likelihood_is_maximised_from_far_on_the_non_invertible_side():
    y = NOISE[1:41] + 0.5 * NOISE[:40]

    def deviance(ma):
        covariance = toeplitz(np.r_[1 + ma**2, ma, np.zeros(38)])
        return 40 * np.log(y @ np.linalg.solve(covariance, y)) + np.linalg.slogdet(covariance)[1]

    best = minimize_scalar(deviance, bounds=(-1, 1), options={"xatol": 1e-8}).x
    assert_allclose(maximise(exact(y, Orders(0, 0, 1)), [np.array([1e6])])[0], [best], atol=1e-5)


def test_a_search_that_stops_on_a_slope_has_not_converged(monkeypatch):
    def no_steps(*arguments, options, **keywords):
        return minimize(*arguments, options={"maxiter": 0}, **keywords)

    # At θ = 0 the slope is about twice the first autocorrelation, which here is near 0.3.
    likelihood = exact(NOISE[1:] + 0.3 * NOISE[:-1], Orders(0, 0, 1))
    assert maximise(likelihood, [np.zeros(1)])[1]
    monkeypatch.setattr("scipy.optimize.minimize", no_steps)
    assert not maximise(likelihood, [np.zeros(1)])[1]


def test_an_integrated_forecast_assumes_nothing_about_the_level():
    # Changes of 0 and 1 in an MA(1) with θ = 1/2 predict a next change of 10/21.
    fit = ri.ARIMA(1e6 + np.array([0.0, 0.0, 1.0]), (0, 1, 1)).fit(fixed=[0.5])
    assert_allclose(fit.forecast().mean - 1e6, [1 + 10 / 21], atol=1e-9)


def test_a_start_that_is_not_stationary_is_damped():
    start = stationary(np.array([2.0, 0.3, 0.5]), Orders(1, 0, 1, 1, 0, 0, 4))
    assert_allclose(start, [0.99, 0.3, 0.5])


def test_a_thorough_search_finds_the_hill_across_a_common_root():
    # A slow cycle under noise: from roots that cancel near -0.8, a climb stays on that side.
    y = NOISE + 0.4 * np.sin(np.arange(200) / 15)
    likelihood, start = exact(y, Orders(2, 0, 2)), np.array([-0.8, 0.0, 0.8, 0.0])
    near, far = (maximise(likelihood, [start], thorough=each)[0] for each in (False, True))
    assert likelihood.deviance(far) < likelihood.deviance(near) - 1 / 200
