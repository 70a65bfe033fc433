"""A kernel fit does only the work that is asked of it, and any fit can be repeated."""

import pickle

import numpy as np
import pytest

import refimpl as ri
from refimpl.functional.estimators.smoother import Smoother

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

Y, OTHER = ri.simulation.sbk_expar2().simulate(600, replications=2, seed=0).to_numpy().T
AWKWARD = {
    "smooth": Y,
    "rounded": Y.round(1),
    "many zeros": np.maximum(Y, 0),
    "far from zero": Y + 1e5,
    "heavy tails": Y**5,
}


@pytest.mark.parametrize("method", ["fit_local_linear", "fit_backfitted"])
def test_a_forecast_fits_only_the_windows_that_it_needs(method, monkeypatch):
    windows, at = [], Smoother.at
    monkeypatch.setattr(Smoother, "at", lambda fit, u: windows.append(len(u)) or at(fit, u))
    fit = getattr(ri.FCAR(Y, 2), method)()
    fit.forecast(3)
    paths = fit.forecast(2, method="bootstrap", paths=20, seed=0).paths
    assert sum(windows) < 150

    drawn = np.random.default_rng(0).integers(len(fit.resid), size=(20, 2))
    assert sum(windows) > fit.nobs
    np.testing.assert_allclose(paths, fit.forecast(2, method="bootstrap", indices=drawn).paths)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("method", ["fit_local_linear", "fit_local_constant", "fit_backfitted"])
def test_the_quick_check_finds_every_deficient_window(name, method):
    y = AWKWARD[name][:200]
    for trend, share, kernel in [
        ("none", 0.02, "triweight"),
        ("none", 0.3, "gaussian"),
        ("constant", 0.3, "uniform"),
    ]:
        model = ri.FCAR(y, 2, trend=trend)
        fit = getattr(model, method)(bandwidth=share * np.ptp(y), kernel=kernel)
        every = fit.windows(model.functional_values)
        np.testing.assert_array_equal(fit.deficient, every["deficient"].any(axis=1))
        np.testing.assert_array_equal(fit.smoother.sparse_rows[1], every["empty"].any(axis=1))


def test_a_fit_that_was_pickled_unused_has_its_residuals():
    fit = ri.FCAR(Y[:100], 2).fit_local_linear()
    assert pickle.loads(pickle.dumps(fit)).resid.equals(fit.resid)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("fit_local_linear", {"bandwidth": 0.5, "kernel": "quartic"}),
        ("fit_backfitted", {"bandwidth": 0.5, "sequential": True, "knots": 7}),
        ("fit_arranged", {"window": 0.5, "min_size": 12}),
        ("fit_spline", {"knots": 4, "placement": "quantile", "ar_order": 1}),
        ("fit_spline", {"knots": {"y.L1": 2, "y.L2": 3}, "degree": 2}),
        ("fit_spline", {"knot_positions": [-1, 0, 2], "ar_order": 1, "method": "cochrane-orcutt"}),
    ],
)
def test_a_refit_is_the_same_call_on_other_data(method, options):
    first, second = ri.FCAR(Y[:150], 2), ri.FCAR(OTHER[:150], 2)
    refit = getattr(first, method)(**options)._refit(second)
    np.testing.assert_allclose(refit.resid, getattr(second, method)(**options).resid)


def test_the_covariance_of_a_spline_is_that_of_its_regression():
    fit = ri.FCAR(Y, 1).fit_spline(degree=1, knots=2, basis="truncated-power")
    design = np.column_stack([Y[:-1], Y[:-1] ** 2])
    expected = fit.ssr / (fit.nobs - 2) * np.linalg.inv(design.T @ design)
    np.testing.assert_allclose(fit.covariance, expected)
    assert fit.covariance.columns.equals(fit.params.index)

    sparse = ri.FCAR(Y, 1).fit_spline(degree=0, knot_positions=[-2, 0, 5, 6])
    np.testing.assert_allclose(np.diag(sparse.covariance), sparse.bse**2)
    assert np.isinf(sparse.covariance.iloc[2, 2]) and np.isnan(sparse.covariance.iloc[0, 2])
