"""How the forecasters relate to each other, and to the model classes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.forecasting import engine
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.backfitting import backfitted_smoother
from refimpl.functional.estimators.designs import LagDesign

LYNX = np.log10(ri.datasets.lynx())
MODEL = ri.FCAR(LYNX, 2, delay=2)
each_method = pytest.mark.parametrize(
    "method", ["fit_local_linear", "fit_local_constant", "fit_backfitted", "fit_arranged"]
)


@each_method
def test_all_forecasters_agree_at_one_step(method):
    fit = getattr(MODEL, method)()
    naive = fit.forecast(1).mean
    assert list(naive.index) == [1935]
    for forecaster in ("multistage", "direct"):
        assert_allclose(fit.forecast(3, method=forecaster).mean.iloc[:1], naive)
    every_residual = np.arange(fit.nobs)[:, None]
    bootstrap = fit.forecast(1, method="bootstrap", indices=every_residual)
    assert_allclose(bootstrap.mean, naive + fit.resid.mean())
    simulated = fit.forecast(1, method="monte-carlo", paths=4000, seed=0)
    assert_allclose(simulated.mean, naive, atol=4 * np.sqrt(fit.ssr / fit.nobs / 4000))


@each_method
@pytest.mark.parametrize("forecaster", ["naive", "multistage", "direct"])
def test_another_history_keeps_the_estimates(method, forecaster):
    fit = getattr(MODEL, method)()
    forecast = fit.forecast(2, method=forecaster, history=MODEL.with_data(LYNX.loc[:1900]))
    assert_allclose(forecast.mean.loc[1901], fit.fittedvalues.loc[1901])


def test_multistage_is_a_refit_on_the_longer_series():
    fit = MODEL.fit_backfitted()
    first, second = fit.forecast(2, method="multistage").mean
    longer = ri.FCAR(np.r_[LYNX, first], 2, delay=2).fit_backfitted(bandwidth=fit.bandwidth)
    assert_allclose(longer.forecast(1).mean, second)


@pytest.mark.parametrize("forecaster", ["naive", "multistage", "direct"])
def test_a_regression_forecasts_as_the_same_autoregression(forecaster):
    fit = MODEL.fit_local_linear()
    expected = fit.forecast(2, method=forecaster).mean.to_numpy()
    regression = ri.FCR(MODEL.response, MODEL.regressors, MODEL.functional_values)
    y = LYNX.to_numpy()
    future = {"regressors": [[y[-1], y[-2]], [expected[0], y[-1]]], "functional_variable": y[-2:]}
    forecast = regression.fit_local_linear().forecast(2, method=forecaster, **future)
    assert_allclose(forecast.mean, expected)


def test_plain_arrays_give_what_the_model_gives():
    values, design = LYNX.to_numpy()[:, None], LagDesign.self_exciting([1, 2], delay=2)
    smoother, fit = backfitted_smoother(design.sample(values)), MODEL.fit_backfitted()
    naive = engine.naive(forecasts.process(smoother, design, values), 4)
    assert_allclose(naive.mean[:, 0], fit.forecast(4).mean)
    staged = forecasts.multistage(smoother, design, values, 4)
    assert_allclose(staged.mean[:, 0], fit.forecast(4, method="multistage").mean)


def test_a_quiet_tally_counts_empty_windows():
    values, design = np.r_[LYNX, 50][:, None], LagDesign.self_exciting([1])
    smoother, tally = backfitted_smoother(design.sample(values)), forecasts.EmptyWindows(quiet=True)
    run = forecasts.direct(smoother, design, values, 3, outside="extrapolate", empty=tally)
    assert tally.count == 3
    assert not run.mean.any()


def test_a_seed_repeats_a_bootstrap():
    fit = MODEL.fit_backfitted()
    first, again = (fit.forecast(4, method="bootstrap", paths=50, seed=3) for _ in range(2))
    pd.testing.assert_frame_equal(first.interval(), again.interval())
