"""missing="skip": each fit is that of the complete rows, written out by hand as a regression."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import refimpl as ri
from refimpl.plain import local

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

WHOLE = ri.simulation.sbk_expar2().simulate(200, seed=3).rename("y")
Y = WHOLE.mask(np.isin(np.arange(200), [0, 30, 31, 32, 77, 120, 122]))
POINTS = np.array([-0.2, 0.0, 0.2])
FITS = {
    "penalised": lambda model: model.fit(),
    "local-linear": lambda model: model.fit_local_linear(),
    "local-constant": lambda model: model.fit_local_constant(bandwidth="cross-validation"),
    "backfitted": lambda model: model.fit_backfitted(placement="quantile"),
    "arranged": lambda model: model.fit_arranged(),
    "spline": lambda model: model.fit_spline(),
}


def shifted(y, *lags):
    return pd.concat({lag: y.shift(lag) for lag in lags}, axis=1).dropna()


@pytest.mark.parametrize("name", FITS)
def test_a_fit_is_that_of_the_complete_rows(name):
    rows = shifted(Y, 0, 1, 2)
    by_hand = FITS[name](ri.FCR(rows[0], rows[[1, 2]], rows[1]))
    for model in (
        ri.FCAR(Y, 2, missing="skip"),
        ri.FCR(Y, pd.concat({1: Y.shift(1), 2: Y.shift(2)}, axis=1), Y.shift(1), missing="skip"),
    ):
        fit = FITS[name](model)
        pd.testing.assert_series_equal(fit.resid, by_hand.resid, check_names=False)
        np.testing.assert_allclose(fit.bands(POINTS), by_hand.bands(POINTS))
        np.testing.assert_allclose(fit.fittedvalues + fit.resid, rows[0], atol=1e-12)
        assert "skipped" in str(fit.summary())
        assert np.isfinite(fit.diagnostics(4).to_numpy()).all()


@pytest.mark.parametrize("name", FITS)
def test_every_forecast_starts_from_the_end_and_refuses_a_hole_there(name):
    fit = FITS[name](ri.FCAR(Y, 2, missing="skip"))
    first = fit.forecast(1).mean.iloc[0]
    for method in fit.forecast_methods:
        mean = fit.forecast(3, method=method, seed=0, paths=200).mean
        assert np.isfinite(mean).all() and abs(mean.iloc[0] - first) < 0.06
    with pytest.raises(ri.RefimplError, match="missing at"):
        fit.forecast(history=fit.model.with_data(Y.iloc[:79]))


def test_a_direct_forecast_pairs_rows_by_their_times():
    fit = ri.FCAR(Y, 1, missing="skip").fit_local_linear(bandwidth=0.5)
    rows, last = shifted(Y, 0, 1, 2, 3).to_numpy(), Y.to_numpy()[-1:]
    slope = local.local_linear(rows[:, 0], rows[:, 3:], rows[:, 3], last, 0.5, kernel=fit.kernel)
    assert fit.forecast(3, method="direct").mean.iloc[2] == pytest.approx(slope[0, 0] * last[0])


def test_a_search_scores_every_candidate_on_the_rows_that_all_can_use():
    rows, grid = shifted(Y, 0, 1, 2, 3), [0.4, 0.8]
    table = ri.FCAR(Y, 2, missing="skip").select(delays=[1, 3], grid=grid).selection
    smallest = ri.FCR(rows[0], rows[1], rows[1])
    by_hand = smallest.fit_local_linear(bandwidth="cross-validation", grid=grid).selection
    np.testing.assert_allclose(table.loc[1, 1]["score"], by_hand["score"])


def test_holes_in_any_series_of_a_vector_model_take_their_rows():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"a": Y.to_numpy(), "b": rng.normal(size=200)})
    z, x = pd.Series(rng.normal(size=200)), pd.Series(rng.normal(size=200), name="x")
    data.loc[50, "b"] = z[60] = x[70] = np.nan
    model = ri.VFCAR(data, functional_variable=z, exog=x, missing="skip")
    rows = pd.concat([data, data.shift(1).add_suffix("1"), x, z.shift(1).rename("u")], axis=1)
    rows = rows.dropna()
    by_hand = ri.FCR(rows["b"], rows[["a1", "b1", "x"]], rows["u"]).fit_local_linear(bandwidth=2)
    fit = model.with_data(data, functional_variable=z, exog=x).fit_local_linear(bandwidth=2)
    pd.testing.assert_series_equal(fit.resid["b"], by_hand.resid)


@pytest.mark.parametrize("model", [ri.FCAR, ri.VFCAR])
def test_holes_are_refused_unless_skipped_and_where_they_leave_nothing(model):
    with pytest.raises(ri.RefimplError, match='missing="skip"'):
        model(Y, 2)
    with pytest.raises(ri.RefimplError, match="the holes leave 0 complete rows"):
        model(WHOLE.mask(np.arange(200) % 3 == 0), 2, missing="skip")


def test_ar_errors_minimise_the_white_noise_of_consecutive_rows():
    model = ri.FCAR(Y, 1, missing="skip")
    fit, rows = model.fit_spline(degree=1, knots=2, ar_order=2), shifted(Y, 0, 1, 2, 3)

    def noise(point):
        errors = [rows[k] - (point[0] + point[1] * rows[k + 1]) * rows[k + 1] for k in range(3)]
        return errors[0] - point[2] * errors[1] - point[3] * errors[2]

    best = optimize.least_squares(noise, np.zeros(4), xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    np.testing.assert_allclose(fit.ar_params, best[2:], atol=1e-6)
    pd.testing.assert_series_equal(fit.resid, noise(best), check_names=False, atol=1e-6)
    np.testing.assert_allclose(fit.fittedvalues + fit.resid, rows[0], atol=1e-12)

    scores = model.fit_spline(degree=1, knots=2, ar_order=[0, 2]).ar_selection["aic"]
    plain = ri.FCR(rows[0], rows[1], rows[1]).fit_spline(degree=1, knots=2)
    expected = [
        np.log(each.ssr / len(rows)) + 2 * k / len(rows) for each, k in ((plain, 2), (fit, 4))
    ]
    np.testing.assert_allclose(scores, expected)


def test_ar_errors_refuse_what_a_hole_spoils():
    model = ri.FCAR(Y.iloc[:80], 1, missing="skip")
    assert np.isfinite(model.fit_spline(knots=2, ar_order=1).forecast(2).mean).all()
    with pytest.raises(ri.RefimplError, match="last 2 errors"):
        model.fit_spline(knots=2, ar_order=2).forecast()
    with pytest.raises(ri.RefimplError, match="Cochrane-Orcutt iteration cannot skip"):
        model.fit_spline(ar_order=1, method="cochrane-orcutt")
    with pytest.raises(ri.RefimplError, match="the holes leave 0 rows"):
        model.fit_spline(ar_order=45)


@pytest.mark.parametrize("name", ["fit_spline", "fit"])
def test_an_evaluation_skips_the_origins_whose_last_errors_a_hole_takes(name):
    def fitter(y):
        return getattr(ri.FCAR(y, 1, missing="skip"), name)(ar_order=2)

    found = ri.rolling_origin(
        Y.iloc[:86], {"ar-errors": fitter}, train_size=74, refit=False, missing="skip"
    )
    # The hole is row 77. A forecast reads its origin and the two rows before it.
    assert list(found.origins) == list(Y.index[[73, 74, 75, 80, 81, 82, 83, 84]])


def test_refits_do_not_need_the_fits_own_last_errors():
    model = ri.FCAR(Y.iloc[:80], 1, missing="skip")
    fit = model.fit_spline(degree=1, knots=2, ar_order=2)
    ahead = fit.forecast(2, method="bootstrap", refits=10, seed=0, history=model.with_data(Y))
    assert ahead.refits == 10
