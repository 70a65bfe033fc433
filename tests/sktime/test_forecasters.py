"""The forecasters give the models' own numbers, and keep sktime's contract."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("sktime", reason="needs sktime: tox -e sktime")

from sktime.forecasting.compose import ForecastingPipeline
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from sktime.transformations.series.boxcox import LogTransformer
from sktime.transformations.series.exponent import ExponentTransformer
from sktime.utils import check_estimator

import refimpl as ri
import refimpl.sktime as forecasters
from refimpl.sktime import FCARForecaster, STARForecaster, TARForecaster, TVARForecaster

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

LYNX = pd.Series(ri.datasets.lynx().to_numpy(), pd.period_range("1821", "1934", freq="Y"))
LOGS = np.log(LYNX)
RIVER = ri.datasets.ice_river().iloc[:300].to_period("D")


@pytest.mark.parametrize("name", forecasters.__all__)
def test_sktimes_own_checks_pass(name):
    results = check_estimator(getattr(forecasters, name), raise_exceptions=False, verbose=False)
    assert len(results) > 100
    assert {test: result for test, result in results.items() if result != "PASSED"} == {}


@pytest.mark.parametrize(
    ("forecaster", "fit"),
    [
        (TARForecaster(2, delay=2), lambda: ri.TAR(LOGS, 2, delay=2).fit()),
        (STARForecaster(2, delay=2), lambda: ri.STAR(LOGS, 2, delay=2, trim=0.15).fit()),
        (FCARForecaster(2), lambda: ri.FCAR(LOGS, 2).fit()),
        (
            FCARForecaster(2, estimator="spline", fit_options={"knots": 3}),
            lambda: ri.FCAR(LOGS, 2).fit_spline(knots=3),
        ),
    ],
)
def test_forecasts_and_intervals_are_the_models(forecaster, fit):
    fit, forecaster = fit(), forecaster.clone().set_params(random_state=3).fit(LOGS)
    expected = fit.forecast(5, method="bootstrap", seed=3, by_regime=fit.has_regimes)
    assert forecaster.predict([2, 5]).index.equals(expected.mean.index[[1, 4]])
    np.testing.assert_allclose(forecaster.predict([2, 5]), expected.mean.iloc[[1, 4]])
    intervals = forecaster.predict_interval([2, 5], coverage=0.8)
    np.testing.assert_allclose(intervals, expected.interval(0.8).iloc[[1, 4]])
    np.testing.assert_allclose(forecaster.predict_var([5]), expected.se.iloc[-1] ** 2)
    np.testing.assert_allclose(forecaster.predict([-1, 0]), fit.fittedvalues.iloc[-2:])


def test_x_gives_regressors_and_a_threshold_variable_to_several_series():
    flows, weather = RIVER[["flow.vat", "flow.jok"]], RIVER[["prec", "temp"]]
    forecaster = TVARForecaster(threshold_variable="temp", delay=0, random_state=0)
    forecaster.fit(flows[:-3], weather[:-3])
    past, future = (
        {"threshold_variable": part["temp"], "exog": part[["prec"]]}
        for part in (weather[:-3], weather[-3:])
    )
    fit = ri.TVAR(flows[:-3], delay=0, **past).fit()
    expected = fit.forecast(3, method="bootstrap", seed=0, by_regime=True, **future).interval(0.9)
    intervals = forecaster.predict_interval([1, 2, 3], weather[-3:], coverage=0.9)
    for name in flows:
        np.testing.assert_allclose(intervals[name], expected.xs(name, axis=1, level=1))
    with pytest.raises(ri.RefimplError, match="needs 3 future values"):
        forecaster.predict([3], weather[-3:-1])


@pytest.mark.parametrize("refit", [False, True])
def test_an_update_moves_the_origin_and_refits_if_asked(refit):
    forecaster = TARForecaster(2, trend="linear", method="naive").fit(LOGS[:80])
    forecaster.update(LOGS[75:], update_params=refit)
    whole = ri.TAR(LOGS, 2, trend="linear")
    fit = (whole if refit else whole.with_data(LOGS[:80])).fit()
    np.testing.assert_allclose(forecaster.predict([1, 2]), fit.forecast(2, history=whole).mean)
    last = fit.forecast(history=whole.with_data(LOGS[:-1])).mean
    np.testing.assert_allclose(forecaster.predict([0]), last)


def test_holes_are_skipped_only_if_asked():
    holed = LOGS.mask(np.arange(len(LOGS)) == 40)
    expected = ri.TAR(holed, 2, missing="skip").fit().forecast().mean
    found = TARForecaster(2, missing="skip", method="naive").fit(holed).predict([1])
    np.testing.assert_allclose(found, expected)
    with pytest.raises(ValueError, match="missing"):
        TARForecaster(2).fit(holed)


def test_absent_times_warn():
    with pytest.warns(ri.RefimplWarning, match="unevenly spaced"):
        TARForecaster(2).fit(LOGS.drop(LOGS.index[40:50]))
    forecaster = TARForecaster(2).fit(LOGS[:80])
    with pytest.warns(ri.RefimplWarning, match="unevenly spaced"):
        forecaster.update(LOGS[90:], update_params=False)


@pytest.mark.parametrize(("column", "spoilt"), [("flow.jok", 1), ("temp", 0)])
def test_an_updated_row_that_reads_a_hole_has_no_prediction(column, spoilt):
    table = RIVER.copy()
    table.loc[table.index[-3], column] = np.nan
    y, x = table["flow.jok"], table[["temp"]]
    forecaster = FCARForecaster(missing="skip").fit(y[:-9], x[:-9])
    found = forecaster.update(y[-9:], x[-9:], update_params=False).predict([-2, -1, 0])
    assert np.flatnonzero(found.isna()).tolist() == [spoilt]


def test_bad_parameters_are_named():
    with pytest.raises(ri.RefimplError, match="no column of X or of y"):
        FCARForecaster(functional_variable="wind").fit(RIVER["flow.jok"], RIVER[["temp"]])
    with pytest.raises(ri.RefimplError, match="as a column of X"):
        TARForecaster(threshold_variable=RIVER["temp"].to_numpy()).fit(RIVER["flow.jok"])
    with pytest.raises(ri.RefimplError, match="paths, for a variance, must be at least 2"):
        TARForecaster(paths=1).fit(LOGS).predict_var([1])


def test_pipelines_transform_y_and_x():
    pipeline = (LogTransformer() * TARForecaster(2, delay=2, random_state=0)).fit(LYNX)
    logs = ri.TAR(LOGS, 2, delay=2).fit().forecast(3, method="bootstrap", seed=0, by_regime=True)
    intervals = pipeline.predict_interval([1, 2, 3], coverage=0.9)
    np.testing.assert_allclose(intervals, np.exp(logs.interval(0.9)))

    flow, rain = RIVER["flow.jok"], RIVER[["prec"]] + 1
    steps = [ExponentTransformer(0.5), FCARForecaster(2, method="naive")]
    found = ForecastingPipeline(steps).fit(flow[:-2], rain[:-2]).predict([1, 2], rain[-2:])
    fit = ri.FCAR(flow[:-2], 2, exog=rain[:-2] ** 0.5).fit()
    np.testing.assert_allclose(found, fit.forecast(2, exog=rain[-2:] ** 0.5).mean)


def test_cross_validation_scores_and_tunes():
    splitter = ExpandingWindowSplitter(fh=[1], initial_window=80, step_length=3)
    forecaster, metric = TARForecaster(2, delay=2, method="naive"), MeanAbsoluteError()
    scores = evaluate(forecaster, splitter, LOGS, scoring=metric, error_score="raise")

    def errors(lags):
        fits = {end: ri.TAR(LOGS[:end], lags, delay=2).fit() for end in range(80, len(LOGS), 3)}
        return [abs(fit.forecast().mean.iloc[0] - LOGS.iloc[end]) for end, fit in fits.items()]

    np.testing.assert_allclose(scores["test_MeanAbsoluteError"], errors(2))
    search = ForecastingGridSearchCV(forecaster, splitter, {"lags": [1, 2]}, scoring=metric)
    tried = search.fit(LOGS).cv_results_["mean_test_MeanAbsoluteError"]
    np.testing.assert_allclose(tried, [np.mean(errors(1)), np.mean(errors(2))])


def test_the_code_of_its_page_runs(capsys):
    page = (Path(__file__).parents[2] / "docs/sktime.md").read_text("utf-8")
    exec(page.split("```py\n")[1].split("```")[0], {})
    assert "lower" in capsys.readouterr().out
