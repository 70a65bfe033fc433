"""Exogenous regressors in FCAR and VFCAR."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

N = 110
RNG = np.random.default_rng(0)
DAYS = pd.date_range("2020-01-01", periods=N + 4)
WEATHER = pd.DataFrame(RNG.standard_normal((N + 4, 2)), DAYS, ["cloud", "wind"])
Z = pd.Series(RNG.uniform(-1, 1, N + 4), DAYS, name="z")
PAIR = pd.DataFrame(np.tanh(nonlinear(RNG, N + 4, 2) / 2), DAYS, ["a", "b"])
PAIR = PAIR.add(WEATHER["cloud"] / 4, axis=0)
Y, PAST, AHEAD = PAIR["a"][:N], WEATHER[:N], WEATHER[N:]

FITS = {
    "spline": lambda model: model.fit_spline(knots=2, ar_order=1),
    "local-linear": lambda model: model.fit_local_linear(bandwidth=3),
    "local-constant": lambda model: model.fit_local_constant(),
    "backfitted": lambda model: model.fit_backfitted(),
    "arranged": lambda model: model.fit_arranged(),
}
MODELS = [(ri.FCAR, name) for name in FITS] + [(ri.VFCAR, "local-linear"), (ri.VFCAR, "backfitted")]


@pytest.mark.parametrize("name", FITS)
def test_it_is_the_regression_on_the_same_columns(name):
    model = ri.FCAR(Y, exog=PAST, exog_lags={"wind": [2], "cloud": 1})
    assert model.names == ["a.L1", "cloud", "cloud.L1", "wind.L2"]
    x = pd.concat(
        [Y.shift(1), PAST["cloud"], PAST["cloud"].shift(1), PAST["wind"].shift(2)], axis=1
    )
    by_hand = FITS[name](ri.FCR(Y[2:], x[2:].to_numpy(), Y.shift(1)[2:]))
    fit = FITS[name](model)
    assert_allclose(fit.resid, by_hand.resid, atol=1e-9)
    row = [[Y.iloc[-1], AHEAD["cloud"].iloc[0], PAST["cloud"].iloc[-1], PAST["wind"].iloc[-2]]]
    expected = by_hand.forecast(regressors=row, functional_variable=[Y.iloc[-1]]).mean
    assert_allclose(fit.forecast(exog=AHEAD[["wind", "cloud"]]).mean, expected)


@pytest.mark.parametrize(("kind", "name"), MODELS)
def test_every_forecast_reads_the_future(kind, name):
    fit = FITS[name](kind(Y if kind is ri.FCAR else PAIR[:N], exog=PAST["cloud"]))
    assert "cloud" in str(fit.summary())
    for method in fit.forecast_methods:
        low, high = (
            fit.forecast(3, method=method, paths=20, seed=0, exog=[level] * 3).mean
            for level in (-1, 1)
        )
        assert low.index.equals(DAYS[N : N + 3])
        assert_allclose((high - low).iloc[0], 0.5, atol=0.45)
        with pytest.raises(ri.RefimplError, match="future values of exog"):
            fit.forecast(3, method=method)


@pytest.mark.parametrize("kind", [ri.FCAR, ri.VFCAR])
def test_a_history_and_a_rolling_origin_continue_both_outside_series(kind):
    y = PAIR["a"] if kind is ri.FCAR else PAIR

    def fitter(past, exog, functional_variable):
        model = kind(past, exog=exog, exog_lags=1, functional_variable=functional_variable)
        return model.fit_backfitted(bandwidth=2)

    fit = fitter(y[:N], PAST, Z[:N])
    longer = fit.model.with_data(y[:-1], exog=WEATHER[:-1], functional_variable=Z[:-1])
    last = fit.forecast(history=longer, exog=WEATHER[-1:]).mean.to_numpy().ravel()
    row = np.r_[np.ravel(y.iloc[-2]), WEATHER.iloc[-1], WEATHER.iloc[-2]]
    functions = fit.coefficient_functions([Z.iloc[-2]]).to_numpy().reshape(len(last), -1)
    assert_allclose(last, functions @ row)
    rolled = ri.rolling_origin(
        y,
        {"model": fitter},
        train_size=N,
        refit=False,
        outside_series={"exog": WEATHER, "functional_variable": Z},
        known_ahead=["exog"],
    )
    assert_allclose(np.ravel(rolled.forecasts.loc["model"].iloc[-1]), last)


@pytest.mark.parametrize("kind", [ri.FCAR, ri.VFCAR])
def test_the_selected_model_keeps_exog(kind):
    model = kind(Y if kind is ri.FCAR else PAIR[:N], 2, exog=PAST["cloud"], exog_lags=[3])
    fit = model.select(grid=[2, 3])
    assert fit.model.names[-1] == "cloud.L3"
    assert len(fit.forecast(3).mean) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exog_lags": 1}, "exog_lags needs exog"),
        ({"exog": PAST, "exog_lags": {"cloud": 0}}, "'wind' of exog no lag"),
        ({"exog": PAST, "exog_lags": {"rain": 0}}, "names 'rain'"),
        ({"exog": PAST, "exog_lags": [[0], [1]]}, "exog_lags must be a whole number"),
        ({"exog": PAST, "exog_lags": [N]}, "too short"),
        ({"exog": PAST["wind"].rename("a"), "exog_lags": 1}, "rename the columns"),
        ({"exog": WEATHER}, "exog"),
    ],
)
def test_bad_exog_is_refused(options, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.FCAR(Y, **options)
