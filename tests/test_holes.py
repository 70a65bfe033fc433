"""What holds for every model that skips holes."""

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.plotting.canvas import render
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

VALUES = nonlinear(np.random.default_rng(0), 200, 3)
FIRST, SECOND = VALUES[:90], VALUES[90:]

# Each takes a series y, a table of two series, an outside series x, and the keyword ``missing``.
FITS = {
    "ar": lambda y, table, x, **o: ri.AR(y, 2, **o).select(),
    "var": lambda y, table, x, **o: ri.VAR(table, 2, **o).fit(),
    "tar": lambda y, table, x, **o: ri.TAR(y, 2, exog=x, **o).fit(),
    "tvar": lambda y, table, x, **o: ri.TVAR(table, 1, momentum=1, **o).fit(),
    "star": lambda y, table, x, **o: ri.STAR(y, 1, **o).fit(),
    "expar": lambda y, table, x, **o: ri.EXPAR(y, 2, **o).fit(),
    "penalised": lambda y, table, x, **o: ri.FCAR(y, 2, **o).fit(),
    "spline": lambda y, table, x, **o: ri.FCAR(y, 2, **o).fit_spline(degree=1, ar_order=1),
    "backfitted": lambda y, table, x, **o: ri.FCAR(y, 2, **o).fit_backfitted(),
    "fcr": lambda y, table, x, **o: ri.FCR(y, x, x, **o).fit_local_constant(),
    "vfcar": lambda y, table, x, **o: ri.VFCAR(table, 1, **o).fit_local_linear(),
    "additive": lambda y, table, x, **o: ri.AdditiveModel(y, x, **o).fit(),
    "transfer": lambda y, table, x, **o: ri.TransferFunction(
        y, x, 1, ar_order=1, ma_order=1, **o
    ).fit(optimise_knots=True),
    "transfer-select": lambda y, table, x, **o: ri.TransferFunction(y, x, ar_order=3, **o).select(
        degree=1, interior_knots=[1, 2], with_noise=True
    ),
    "naarx": lambda y, table, x, **o: ri.NAARX(y, x, 2, cutoffs={"inputs": 1}, **o).fit(),
    "tarx": lambda y, table, x, **o: ri.TARX(y, x, 2, **o).fit(),
}
each_fit = pytest.mark.parametrize("name", FITS)


def fitted(name, *stretches, gap=1, missing="skip"):
    values = np.vstack([stretches[0], np.full((gap, 3), np.nan), *stretches[1:]])
    return FITS[name](values[:, 0], values[:, :2], values[:, 2], missing=missing)


def forecast(fit, **options):
    future = {name: np.zeros(3) for name in fit.model.outside_series}
    return fit.forecast(3, **options, **future)


def test_every_model_is_listed():
    public = [getattr(ri, name) for name in ri.__all__]
    models = {each for each in public if isinstance(each, type) and issubclass(each, ri.Model)}
    # ARIMA reads across a hole, by its exact likelihood. Prepared has the holes of its model.
    assert {type(fitted(name, FIRST, SECOND).model) for name in FITS} == models - {
        ri.Model,
        ri.ARIMA,
        ri.Prepared,
    }


@each_fit
def test_nothing_is_read_across_a_gap(name):
    """Then neither the gap's length nor the order of the stretches can matter."""
    fit = fitted(name, FIRST, SECOND)
    longer, swapped = fitted(name, FIRST, SECOND, gap=25), fitted(name, SECOND, FIRST)
    np.testing.assert_allclose(longer.resid, fit.resid, atol=1e-6)
    np.testing.assert_allclose(
        np.sort(swapped.resid, axis=0), np.sort(fit.resid, axis=0), atol=1e-5
    )
    np.testing.assert_allclose(forecast(longer).mean, forecast(fit).mean, atol=1e-6)
    assert fit.nobs <= fitted(name, FIRST, SECOND, gap=0).nobs


@each_fit
def test_results_keep_the_rows_times(name):
    fit = fitted(name, FIRST, SECOND, gap=7)
    observed = fit.model.data.loc[fit.resid.index].to_numpy().squeeze()
    np.testing.assert_allclose(fit.fittedvalues + fit.resid, observed, atol=1e-9)
    assert np.isfinite(fit.diagnostics(5)["acf"]).all()
    assert "skipped" in str(fit.summary())
    assert render(fit.plot()).startswith(b"\x89PNG")
    ahead = forecast(fit, method="bootstrap", paths=20, seed=0, refits=10).to_frame()
    assert list(ahead.index) == [207, 208, 209] and np.isfinite(ahead.to_numpy()).all()


@each_fit
def test_holes_are_refused_by_default(name):
    with pytest.raises(ri.RefimplError, match=r'position 90\. missing="skip"'):
        fitted(name, FIRST, SECOND, missing="refuse")


@pytest.mark.parametrize("name", sorted(FITS.keys() - {"additive", "fcr"}))
def test_a_forecast_does_not_start_from_a_hole(name):
    with pytest.raises(ri.RefimplError, match="missing at 200"):
        forecast(fitted(name, VALUES))


def test_naarx_is_least_squares_on_the_complete_rows():
    table = pd.DataFrame(VALUES[:, :2], columns=["y", "x"])
    table.iloc[[20, 21, 77], 0], table.iloc[[50, 130], 1] = np.nan, np.nan
    rows = table.assign(one=1.0, past=table["y"].shift(2), before=table["x"].shift()).dropna()
    design = rows[["one", "past", "x", "before"]].to_numpy()
    expected, ssr, *_ = np.linalg.lstsq(design, rows["y"], rcond=None)
    fit = ri.NAARX(table["y"], table["x"], [2], input_lags=1, missing="skip").fit()
    assert fit.resid.index.equals(rows.index)
    np.testing.assert_allclose(fit.params, expected)
    covariance = ssr / (len(rows) - 4) * np.linalg.inv(design.T @ design)
    np.testing.assert_allclose(fit.covariance, covariance)


@pytest.mark.parametrize("known", [False, True])
def test_rolling_errors_are_the_forecasts_from_each_complete_origin(known):
    y, x = VALUES[:, 0].copy(), VALUES[:, 2].copy()
    y[[60, 185]], x[[100, 192]] = np.nan, np.nan
    model = ri.TransferFunction(y[:180], x[:180], 1, ar_order=1, ma_order=2, missing="skip")
    fit = model.fit()
    errors = fit.rolling_errors(model.with_data(y, inputs=x), known_inputs=known)[1]
    assert set(range(179, 199)) - set(errors.index) == {185, 186, 192, 193}
    assert list(errors.index[errors.isna()]) == [184, *[191] * known]
    for last, error in errors.dropna().items():
        history = model.with_data(y[: last + 1], inputs=x[: last + 1])
        ahead = fit.forecast(history=history, inputs=x[[last + 1]] if known else None)
        assert error == pytest.approx(ahead.mean.iloc[0] - y[last + 1])
