import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import refimpl as ri
from refimpl.core.errors import HoleError
from refimpl.preparation.transforms import normal_moments

N, STEPS = 90, 6
MONTHS = pd.period_range("2000-03", periods=N + STEPS, freq="M")
NOISE = np.random.default_rng(0).normal(size=(N + STEPS, 4))
SEASON = np.sin(np.arange(N + STEPS) * np.pi / 6)[:, None]
WHOLE = pd.DataFrame(
    np.exp(3 + 0.2 * SEASON + np.cumsum(0.01 + 0.03 * NOISE, axis=0)), MONTHS, list("ywxz")
)
PAST, FUTURE = WHOLE[:N], WHOLE[N:]
Y = PAST.y

# From a table, the model; and its estimator.
MODELS = {
    "var": (lambda t: ri.VAR(t[["y", "w"]], 2), "select"),
    "arima": (lambda t: ri.ARIMA(t.y, (1, 0, 0), exog=t.x), "fit"),
    "tar": (lambda t: ri.TAR(t.y, threshold_variable=t.z, exog=t.x), "fit"),
    "star": (lambda t: ri.STAR(t.y), "fit"),
    "spline": (lambda t: ri.FCAR(t.y), "fit_spline"),
    "fcr": (lambda t: ri.FCR(t.y, t.x, t.z), "fit"),
    "vfcar": (lambda t: ri.VFCAR(t[["y", "w"]], functional_variable=t.z), "fit_local_linear"),
    "additive": (lambda t: ri.AdditiveModel(t.y, t.x), "fit"),
    "transfer": (lambda t: ri.TransferFunction(t.y, t.x, ar_order=1), "fit"),
    "tarx": (lambda t: ri.TARX(t.y, t.x), "fit"),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_every_models_paths_are_those_of_preparing_by_hand(name):
    build, estimator = MODELS[name]
    logs = np.log(WHOLE[["y", "w"]])
    by_hand = logs.join(WHOLE.x).diff(4).diff().join(WHOLE.z)[5:]

    def paths(model, future):
        ahead = {key: future[list(each)] for key, each in model.outside_series.items()}
        fit = pickle.loads(pickle.dumps(getattr(model, estimator)()))
        return fit.forecast(STEPS, method="bootstrap", paths=7, seed=0, **ahead)

    changes = paths(build(by_hand[:-STEPS]), by_hand[-STEPS:]).paths.reshape(7, STEPS, -1)
    z = [np.tile(row[: changes.shape[2]], (7, 1)) for row in logs.to_numpy()[N - 5 : N]]
    for step in range(STEPS):
        z.append(z[-1] + z[-4] - z[-5] + changes[:, step])
    wanted = np.exp(z[5:]).swapaxes(0, 1).squeeze()

    model = ri.Prepared(build(PAST), transform="log", seasonal_difference=4, difference=1)
    forecast = paths(model, FUTURE)
    np.testing.assert_allclose(forecast.paths, wanted, rtol=1e-6)
    np.testing.assert_allclose(forecast.mean, wanted.mean(axis=0), rtol=1e-6)
    np.testing.assert_allclose(forecast.median, np.median(wanted, axis=0), rtol=1e-6)
    lower = np.quantile(wanted, 0.1, axis=0)
    np.testing.assert_allclose(forecast.interval(0.8)["lower"], lower, rtol=1e-6)
    assert forecast.to_frame().index.equals(FUTURE.index)


def test_a_formula_equals_that_of_an_arima_which_differences_for_itself():
    fixed = {"fixed": [-0.95, 0.01]}
    own = ri.ARIMA(np.log(Y), (0, 1, 1), exog=PAST.x).fit(**fixed).forecast(STEPS, exog=FUTURE.x)
    model = ri.ARIMA(Y, (0, 0, 1), exog=PAST.x, trend="none")
    fit = ri.Prepared(model, transform="log", difference=1).fit(**fixed)
    forecast, lognormal = (
        fit.forecast(STEPS, exog=FUTURE.x),
        stats.lognorm(own.se, 0, np.exp(own.mean)),
    )
    np.testing.assert_allclose(forecast.interval(), np.exp(own.interval()), rtol=1e-9)
    np.testing.assert_allclose(forecast.median, lognormal.median(), rtol=1e-9)
    np.testing.assert_allclose(forecast.mean, lognormal.mean(), rtol=1e-9)
    np.testing.assert_allclose(forecast.se, lognormal.std(), rtol=1e-9)


@pytest.mark.parametrize("centre", [-3.0, -0.5, 4.0])
@pytest.mark.parametrize(
    ("transform", "edge", "inverse"),
    [("sqrt", 0, lambda z: z**2), (2.0, -0.5, lambda z: np.sqrt(1 + 2 * z))],
)
def test_moments_count_what_falls_below_the_range_as_zero(transform, edge, inverse, centre):
    first, second = (
        stats.norm(centre, 1.5).expect(lambda z, k=k: inverse(z) ** k, lb=edge, ub=30)
        for k in (1, 2)
    )
    found = normal_moments(np.array([centre]), np.array([1.5]), transform)
    assert np.ravel(found) == pytest.approx([first, np.sqrt(second - first**2)], rel=1e-6)


@pytest.mark.parametrize("transform", ["sqrt", -0.2])
def test_a_formula_for_several_series_is_the_limit_of_gaussian_paths(transform):
    table = PAST[["y", "w"]].assign(w=Y * PAST.w)
    fit = ri.Prepared(ri.VAR(table, 2), transform=transform, difference=1).fit()
    exact, drawn = fit.forecast(4), fit.forecast(4, method="monte-carlo", paths=40_000, seed=0)
    assert ((exact.mean - drawn.mean).abs() < 4 * exact.se / 200).all(axis=None)
    np.testing.assert_allclose(exact.se, drawn.se, rtol=0.04)
    np.testing.assert_allclose(exact.interval()["upper"], drawn.interval()["upper"], rtol=0.04)


@pytest.mark.parametrize(
    ("kind", "frequency", "season"),
    [
        ("month", "MS", lambda t: t.month),
        ("quarter", "MS", lambda t: t.quarter),
        ("day-of-week", "B", lambda t: t.day_of_week),
        ("time-of-day", "h", lambda t: t.hour),
        ("time-of-week", "6h", lambda t: t.strftime("%a %H")),
        ("day-of-year", "D", lambda t: t.strftime("%m%d").str.replace("0229", "0228")),
    ],
)
def test_seasonal_means_follow_the_calendar_and_the_clock(kind, frequency, season):
    zone = "Europe/Paris" if frequency == "h" else None  # The clock changes on the way.
    times = pd.date_range("2020-02-27", periods=800, freq=frequency, tz=zone)
    y = pd.Series(np.random.default_rng(1).normal(size=800), times)
    means = y[:770].groupby(season(times[:770])).mean()
    forecast = ri.Prepared(ri.AR(y[:770], 0), seasonal_means=kind).fit().forecast(30)
    np.testing.assert_allclose(forecast.mean, means[season(times[770:])], atol=1e-12)


@pytest.mark.parametrize("start", [0, 7, 61])
def test_a_history_keeps_the_estimates_and_its_place_in_the_cycle(start):
    fit = ri.Prepared(ri.AR(Y[:50]), transform="box-cox", seasonal_means=12).fit()
    z = pd.Series(stats.boxcox(Y, fit.power), Y.index.month)
    means = z[:50].groupby(level=0).mean()
    constant, slope = fit.inner.params
    wanted = (
        constant + slope * (z.iloc[-1] - means[Y.index[-1].month]) + means[FUTURE.index[0].month]
    )
    ahead = fit.forecast(history=fit.model.with_data(Y[start:])).median
    assert stats.boxcox(ahead.to_numpy(), fit.power) == pytest.approx(wanted)
    assert ahead.index[0] == FUTURE.index[0]
    with pytest.raises(ri.RefimplError, match="with_data"):
        fit.forecast(history=ri.AR(Y))


def test_fitted_values_are_in_the_original_units_and_no_difference_spans_a_hole():
    y = Y.mask(np.isin(np.arange(N), [40, N - 2]))
    fit = ri.Prepared(ri.AR(y, 0, missing="skip"), transform="log", seasonal_difference=4).fit()
    growth = np.log(y).diff(4).dropna()
    wanted = (y.shift(4) * np.exp(growth.mean()))[growth.index]
    pd.testing.assert_series_equal(fit.fittedvalues, wanted)
    pd.testing.assert_series_equal(fit.resid, y[growth.index] - wanted)
    assert fit.forecast(2).median.iloc[1] == pytest.approx(y.iloc[-3] * np.exp(growth.mean()))
    with pytest.raises(HoleError, match=f"missing at {y.index[-2]}"):
        fit.forecast(3)
    assert "log, difference at lag 4" in str(fit)
    np.testing.assert_array_equal(fit.plot().axes[0].lines[0].get_ydata(), y)


def test_raw_regressors_are_only_cut():
    model = ri.Prepared(ri.ARIMA(Y, exog=PAST.x), difference=1, raw_regressors=True)
    assert model.inner.outside_series["exog"].x.equals(PAST.x[1:])


def test_equal_changes_of_rounded_data_stay_equal():
    tenths = np.random.default_rng(0).integers(1000, 1020, size=200)
    changes = ri.Prepared(ri.AR(tenths / 10), difference=2).inner.values
    assert len(np.unique(changes)) == len(np.unique(np.diff(tenths, 2)))


@pytest.mark.parametrize("options", [{}, {"method": "bootstrap", "seed": 0}])
@pytest.mark.parametrize("transform", ["log", -1.0])
def test_a_mean_that_heavy_tails_make_meaningless_is_said_to_be(transform, options):
    y = np.exp(np.cumsum(0.4 * NOISE[:, 0]))
    fit = ri.Prepared(ri.AR(y, 0), transform=transform, difference=1).fit()
    with pytest.warns(ri.RefimplWarning, match="use the median"):
        forecast = fit.forecast(80, **options)
    assert forecast.to_frame().notna().all(axis=None) and forecast.se.notna().all()
    assert np.isinf(forecast.mean.iloc[-1]) == (transform == -1)
    np.testing.assert_array_equal(forecast.plot().axes[0].lines[1].get_ydata()[1:], forecast.median)


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (Y - Y.min(), {"transform": "log"}, 'above 0.* is 0 at .*"sqrt" takes zeros'),
        (-Y, {"transform": "sqrt"}, "at least 0"),
        (Y, {"transform": "exp"}, "must be one of"),
        (Y, {"seasonal_difference": 1}, "at least 2"),
        (Y, {"seasonal_difference": N}, "too short"),
        (Y[:20], {"seasonal_means": "month"}, "too short for the means of 12"),
        (Y, {"seasonal_means": "time-of-day"}, "the same season"),
        (Y.to_numpy(), {"seasonal_means": "month"}, "needs dates"),
        (np.arange(30) / 10, {"difference": 1}, "once prepared.*constant"),
        (
            Y.to_timestamp().set_axis(pd.date_range(end="2001-03-30", periods=N)),
            {"seasonal_means": "month"},
            "no value in the season of 2001-04-01",
        ),
    ],
)
def test_refusals(y, options, words):
    with pytest.raises(ri.RefimplError, match=words):
        ri.Prepared(ri.AR(y), **options).fit().forecast(2)


@pytest.mark.parametrize("refit", [True, False])
def test_an_evaluation_prepares_from_the_past_and_scores_in_the_original_units(refit):
    def fitter(past):
        return ri.Prepared(ri.AR(past), transform="box-cox", seasonal_means="month").fit()

    spoiled = Y.where(np.arange(N) < N - 1, 1000)
    first, second = (
        ri.rolling_origin(y, {"ar": fitter}, train_size=N - 3, refit=refit) for y in (Y, spoiled)
    )
    assert first.forecasts.equals(second.forecasts)
    wanted = fitter(Y[:-3]).forecast().mean.iloc[0] - Y.iloc[-3]
    assert first.errors["ar"].iloc[0] == pytest.approx(wanted)


def test_an_evaluation_passes_over_the_same_origins_for_all_models():
    y = pd.Series(NOISE[:40, 0]).mask(np.arange(40) == 33)
    models = {p: lambda past, p=p: ri.AR(past, p, missing="skip").fit() for p in (1, 3)}
    with pytest.raises(ri.RefimplError, match='missing="skip"'):
        ri.rolling_origin(y, models)
    result = ri.rolling_origin(y, models, steps=2, train_size=31, missing="skip")
    assert (list(result.origins), result.passed_over) == ([30, 31, 32, 36, 37], (33, 34, 35))
    assert "3 more, for holes" in str(result) and result.failures.empty
    errors = [models[1](y[: t + 1]).forecast(2).mean - y for t in result.origins]
    by_step = np.array(
        [each[[t + 1, t + 2]] for t, each in zip(result.origins, errors, strict=True)]
    )
    np.testing.assert_allclose(result.rmse[1], np.sqrt(np.nanmean(by_step**2, axis=0)))
    assert result.errors.notna().all()
