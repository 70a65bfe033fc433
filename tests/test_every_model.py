"""What holds for every model, checked against every kind of input."""

import copy
import dataclasses
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import refimpl as ri
from refimpl.plotting.canvas import render
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

N, STEPS = 120, 3
# Whole numbers, so that every dtype holds the same values.
VALUES = np.round(100 * nonlinear(np.random.default_rng(0), N + STEPS, 4))

# Each takes a series y, a table of two series, and two outside series x and z.
FITS = {
    "star": lambda y, table, x, z: ri.STAR(y, 1, threshold_variable=z, exog=x).fit(),
    "expar": lambda y, table, x, z: ri.EXPAR(y, 2).fit(),
    "ar": lambda y, table, x, z: ri.AR(y, 2).fit(),
    "ar-yule-walker": lambda y, table, x, z: ri.AR(y, 3).select(method="yule-walker"),
    "arima": lambda y, table, x, z: ri.ARIMA(y, (1, 0, 1), exog=x).fit(),
    "arima-css": lambda y, table, x, z: ri.ARIMA(y, (1, 1, 0)).fit(method="css"),
    "var": lambda y, table, x, z: ri.VAR(table, 2).fit(),
    "tar": lambda y, table, x, z: ri.TAR(y, 2, threshold_variable=z, exog=x).fit(),
    "setar": lambda y, table, x, z: ri.TAR(y, 2).select(),
    "tvar": lambda y, table, x, z: ri.TVAR(table, 1, regimes=3, momentum=1).fit(),
    "spline": lambda y, table, x, z: ri.FCAR(y, 2).fit_spline(degree=1, ar_order=1),
    "penalised": lambda y, table, x, z: ri.FCAR(y, 2, exog=x).fit(),
    "penalised-fcr": lambda y, table, x, z: ri.FCR(y, x, z).fit(),
    "penalised-vfcar": lambda y, table, x, z: ri.VFCAR(table, 1).fit(),
    "local-linear": lambda y, table, x, z: ri.FCAR(y, 2, functional_variable=z).fit_local_linear(),
    "local-constant": lambda y, table, x, z: ri.FCAR(y, 2).fit_local_constant(),
    "backfitted": lambda y, table, x, z: ri.FCAR(y, 2, delay=2).fit_backfitted(),
    "arranged": lambda y, table, x, z: ri.FCAR(y, 2).fit_arranged(),
    "fcr": lambda y, table, x, z: ri.FCR(y, x, z).fit_spline(
        knots=2, ar_order=1, method="cochrane-orcutt"
    ),
    "vfcar": lambda y, table, x, z: ri.VFCAR(table, 1, functional_variable=z).fit_local_linear(),
    "additive": lambda y, table, x, z: ri.AdditiveModel(y, x).fit(),
    "transfer": lambda y, table, x, z: ri.TransferFunction(y, x, 1, ar_order=1).fit(),
    "naarx": lambda y, table, x, z: ri.NAARX(y, x, 2).fit(),
    "tarx": lambda y, table, x, z: ri.TARX(y, x, 2).fit(),
}
each_fit = pytest.mark.parametrize("name", FITS)

INDEXES = {
    "range": pd.RangeIndex(N + STEPS),
    "years": pd.Index(np.arange(1900, 1900 + N + STEPS)),
    "periods": pd.period_range("2000-01", periods=N + STEPS, freq="M"),
    "dates": pd.date_range("2000-01-01", periods=N + STEPS, freq="MS"),
    "dates-without-frequency": pd.DatetimeIndex(
        list(pd.date_range("2000", periods=N + STEPS, freq="W"))
    ),
    "zone-aware": pd.date_range("2021-03-09", periods=N + STEPS, freq="h", tz="America/Denver"),
}


def arguments(values, convert=np.array):
    return [convert(values[:, columns]) for columns in (0, [0, 1], 2, 3)]


def labelled(index=None, dtype=float):
    def convert(values):
        kind = pd.Series if values.ndim == 1 else pd.DataFrame
        return kind(values, index=index).astype(dtype)

    return convert


def forecast(fit, **options):
    """Outside series stay at their last values."""
    future = {
        name: past.to_numpy()[[-1] * STEPS] for name, past in fit.model.outside_series.items()
    }
    return fit.forecast(STEPS, **options, **future)


def test_every_model_is_listed():
    public = [getattr(ri, name) for name in ri.__all__]
    models = {each for each in public if inspect.isclass(each) and issubclass(each, ri.Model)}
    fitted = {type(fit(*arguments(VALUES)).model) for fit in FITS.values()}
    # Prepared wraps any of these, and has its tests in tests/preparation.
    assert fitted == models - {ri.Model, ri.Prepared}


@each_fit
def test_the_container_and_the_dtype_do_not_matter(name):
    expected = forecast(FITS[name](*arguments(VALUES[:N]))).mean.to_numpy()
    containers = [
        np.ndarray.tolist,
        lambda values: values.astype(np.int16),
        lambda values: np.asfortranarray(values, dtype=np.float32),
        *(labelled(dtype=dtype) for dtype in ("Int64", "Float64", object)),
    ]
    for convert in containers:
        given = arguments(VALUES[:N], convert)
        np.testing.assert_allclose(forecast(FITS[name](*given)).mean, expected, rtol=1e-6)


@each_fit
def test_labels_come_back_and_forecasts_continue_them(name):
    for index in INDEXES.values():
        fit = FITS[name](*arguments(VALUES[:N], labelled(index[:N])))
        assert fit.resid.index.equals(index[N - fit.nobs : N])
        assert fit.fittedvalues.index.equals(fit.resid.index)
        ahead = forecast(fit, method="bootstrap", paths=20, seed=0)
        assert ahead.mean.index.equals(index[N:])
        assert ahead.interval(0.9).index.equals(index[N:])


@each_fit
def test_series_whose_indexes_disagree_are_refused(name):
    y, table, _, _ = arguments(VALUES[:N], labelled(INDEXES["dates"][:N]))
    _, _, x, z = arguments(VALUES[:N], labelled(INDEXES["dates"][1 : N + 1]))
    if FITS[name](*arguments(VALUES[:N])).model.outside_series:
        with pytest.raises(ri.RefimplError, match="disagree"):
            FITS[name](y, table, x, z)
    else:
        assert FITS[name](y, table, x, z).resid.index[-1] == y.index[-1]


@each_fit
def test_inputs_are_neither_changed_nor_kept(name):
    for convert in (np.array, labelled()):
        given = arguments(VALUES[:N], convert)
        before = copy.deepcopy(given)
        fit = FITS[name](*given)
        expected = forecast(fit).mean
        for now, then in zip(given, before, strict=True):
            np.testing.assert_array_equal(now, then)
            now *= 0
        np.testing.assert_array_equal(forecast(fit).mean, expected)


@each_fit
def test_a_result_is_frozen_pickles_and_displays(name):
    y, table, x, z = arguments(VALUES[:N], labelled(INDEXES["periods"][:N]))
    table.columns = ["<b>$y_$", "other"]
    fit = FITS[name](y.rename("<b>$y_$"), table, x.rename("<i>$x_$"), z.rename("<u>$z_$"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.resid = None
    assert fit.ssr == pytest.approx(np.sum(np.square(fit.resid.to_numpy())))
    observed = fit.model.data.to_numpy()[-fit.nobs :].squeeze()
    np.testing.assert_allclose(fit.fittedvalues + fit.resid, observed, atol=1e-9)

    ahead = forecast(fit, method="monte-carlo", paths=50, seed=0)
    restored = pickle.loads(pickle.dumps(fit))
    np.testing.assert_array_equal(
        forecast(restored, method="monte-carlo", paths=50, seed=0).paths, ahead.paths
    )

    assert "<b>$y_$" in str(fit.summary())
    for page in (fit._repr_html_(), ahead._repr_html_()):
        assert "<table" in page and not any(tag in page for tag in ("<b>", "<i>", "<u>"))
    assert render(fit.plot()).startswith(b"\x89PNG")
    if isinstance(fit, ri.ParametricResult):
        assert fit.params.index.equals(fit.bse.index) and fit.params.index.equals(fit.pvalues.index)
        assert fit.aic < fit.bic
        variances = np.sort(fit.bse.to_numpy().ravel() ** 2)
        np.testing.assert_allclose(np.sort(np.diag(fit.covariance)), variances, rtol=1e-8)


@each_fit
def test_refits_on_its_own_data_give_the_fit_back(name):
    fit = FITS[name](*arguments(VALUES[:N]))
    np.testing.assert_allclose(fit._refit(fit.model).resid, fit.resid, rtol=1e-4, atol=1e-3)
    if not name.startswith(("arima", "fcr")):  # Their residuals are not all of one recursion.
        rebuilt = fit._rebuild(fit._resid_matrix[None])[0]
        np.testing.assert_allclose(rebuilt[:30], fit.model.values[:30], atol=1e-6)
    ahead = forecast(fit, method="bootstrap", paths=20, seed=0, refits=10)
    assert ahead.refits >= 5 and np.isfinite(ahead.paths).all()


SHAPES = {
    "noise": lambda rng, n: rng.standard_normal(n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "two values": lambda rng, n: rng.integers(2, size=n),
    "one spike": lambda rng, n: np.arange(n) == rng.integers(n),
    "a line": lambda rng, n: np.arange(n),
    "a cycle": lambda rng, n: np.arange(n) % 3,
    "a sine": lambda rng, n: np.sin(np.arange(n)),
    "growth": lambda rng, n: 1.5 ** np.arange(n),
    "a walk": lambda rng, n: np.cumsum(rng.standard_normal(n)),
    "a gap": lambda rng, n: rng.standard_normal(n) + 1e3 * rng.integers(2, size=n),
}
UNITS = [(1, 0), (1, 0), (1, 1e9), (1e-55, 0), (1e50, 0), (1e-300, 0)]


@st.composite
def awkward_values(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from([60, 60, 60, 25, 12, 6, 1]))
    columns = []
    for _ in range(4):
        unit, level = draw(st.sampled_from(UNITS))
        columns.append(
            level + unit * SHAPES[draw(st.sampled_from(list(SHAPES)))](rng, n).astype(float)
        )
    return np.column_stack(columns)


@each_fit
@settings(max_examples=40)
@given(values=awkward_values())
def test_any_input_gives_finite_output_or_a_named_error(name, values):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ri.RefimplWarning)
            fit = FITS[name](*arguments(values))
            assert np.isfinite(fit.resid.to_numpy()).all() and np.isfinite(fit.ssr)
            if isinstance(fit, ri.ParametricResult):
                # An infinite standard error is how a result says that the data leave one open.
                assert np.isfinite(fit.params.to_numpy()).all()
                assert (fit.bse.to_numpy() >= 0).all() and (fit.pvalues.to_numpy() >= 0).all()
            assert "nan" not in str(fit.summary()).lower().split()
            assert np.isfinite(forecast(fit).to_frame().to_numpy()).all()
            drawn = forecast(fit, method="bootstrap", paths=10, seed=0)
            assert np.isfinite(drawn.to_frame().to_numpy()).all()
    except ri.RefimplError as error:
        assert str(error)
