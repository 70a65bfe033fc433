"""Robust bands and the wild bootstrap test. A benchmark measures their rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import refimpl as ri
from refimpl.plain.local import robust_limits

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

RNG = np.random.default_rng(0)
X, U = RNG.normal(size=(300, 2)) @ [[1, 0.8], [0, 0.6]], RNG.uniform(-1, 1, 300)
NOISE = RNG.normal(size=300)
POINTS = np.array([-0.6, 0.0, 0.7])
Y = ri.simulation.sbk_expar2().simulate(200, seed=3).rename("y")
FITS = {
    "local-linear": lambda model: model.fit_local_linear(bandwidth=0.8),
    "local-constant": lambda model: model.fit_local_constant(bandwidth=0.8),
    "sbll": lambda model: model.fit_backfitted(bandwidth=[0.8, 1.0], knots=4),
    "sbk": lambda model: model.fit_backfitted(bandwidth=0.8, smoother="local-constant"),
    "spline": lambda model: model.fit_spline(degree=1, knots=2),
    "spline-ar": lambda model: model.fit_spline(degree=1, knots=2, ar_order=1),
}


def test_the_limits_of_a_mean_are_students():
    y = NOISE[:12]
    expected = stats.t.interval(0.9, 11, y.mean(), stats.sem(y))
    np.testing.assert_allclose(robust_limits(y, np.ones((12, 1)), np.eye(1), 0.9)[:, 0], expected)


@pytest.mark.parametrize("name", FITS)
def test_a_band_closes_on_curved_functions_that_the_estimate_misses(name):
    y = (X * np.column_stack([U**2, 1 - 2 * U**2])).sum(axis=1) + 1e-4 * NOISE
    fit, truth = FITS[name](ri.FCR(y, X, U)), np.column_stack([POINTS**2, 1 - 2 * POINTS**2])
    band = fit.bands(POINTS, method="robust")
    assert np.abs(fit.coefficient_functions(POINTS).to_numpy() - truth).max() > 0.05
    for side in ("lower", "upper"):
        np.testing.assert_allclose(band[side], truth, atol=3e-4)


@pytest.mark.parametrize("name", FITS)
def test_a_band_widens_where_the_variance_is_high(name):
    band = FITS[name](ri.FCR(NOISE * np.where(U > 0.3, 10, 1), X, U)).bands(
        [-0.7, 0.7], method="robust"
    )
    width = (band["upper"] - band["lower"]).to_numpy()
    assert (width[1] > 3 * width[0]).all()


@pytest.mark.parametrize("method", ["fit_local_linear", "fit_backfitted"])
def test_each_equation_has_the_band_of_its_own_regression(method):
    data = pd.DataFrame({"a": Y.to_numpy(), "b": NOISE[:200]})
    vector = getattr(ri.VFCAR(data), method)(bandwidth=0.6).bands([0.1], method="robust")
    alone = ri.FCR(NOISE[1:200], data.to_numpy()[:-1], Y.to_numpy()[:-1])
    expected = getattr(alone, method)(bandwidth=0.6).bands([0.1], method="robust")
    np.testing.assert_allclose(vector.xs("b", axis=1, level=1), expected)


def test_a_band_is_infinite_where_the_data_leave_it_open():
    far = ri.FCR(NOISE, X, np.r_[U[:-2], 3, 3.1]).fit_local_linear(bandwidth=0.5)
    singular = ri.FCAR(Y, 1, trend="constant").fit_local_linear(bandwidth=0.5)
    for band in (far.bands([2, 3, 1e50], method="robust"), singular.bands([0.1], method="robust")):
        assert (band["lower"] == -np.inf).all(axis=None) and (band["upper"] == np.inf).all(
            axis=None
        )


def test_a_band_does_not_depend_on_the_units():
    for fit in FITS.values():
        usual = fit(ri.FCR(NOISE, X, U)).bands(POINTS, method="robust")
        scaled = fit(ri.FCR(NOISE * 1e-30, X * 1e30, U)).bands(POINTS, method="robust")
        np.testing.assert_allclose(scaled * 1e60, usual, rtol=1e-6)


def test_no_filter_of_a_band_runs_across_a_hole():
    def band(order):
        rows = np.concatenate([[-1, *part] for part in np.array_split(np.arange(300), 3)[order]])
        model = ri.FCR(np.r_[NOISE, np.nan][rows], X[rows], U[rows], missing="skip")
        return FITS["spline-ar"](model).bands(POINTS, method="robust")

    np.testing.assert_allclose(band(slice(None)), band(slice(None, None, -1)), rtol=1e-6)


def test_a_plot_draws_the_robust_band_and_says_so():
    fit = FITS["local-linear"](ri.FCR(NOISE, X, U))
    figure = fit.plot(level=0.8)
    drawn = figure.axes[1].collections[0].get_paths()[0].vertices
    middle = np.linspace(U.min(), U.max(), 201)[100]
    expected = fit.bands([middle], level=0.8, method="robust").to_numpy()[0, [1, 3]]
    np.testing.assert_allclose(np.sort(drawn[drawn[:, 0] == middle, 1]), expected)
    assert "robust pointwise 80%" in figure.get_suptitle()
    assert "conventional" in fit.plot(method="conventional").get_suptitle()


@pytest.mark.parametrize(
    ("fit", "kind"),
    [
        (lambda: ri.FCAR(Y).fit_arranged(), "an arranged fit"),
        (lambda: ri.FCAR(Y).fit_spline(covariance=np.eye(199)), "known error covariance"),
        (lambda: ri.FCAR(Y[:18], 2).fit_spline(knots=2), "16 rows or fewer"),
        (
            lambda: ri.VFCAR(X, functional_variable=[U, NOISE]).fit_local_constant(bandwidth=2),
            "several functional variables",
        ),
    ],
)
def test_a_fit_without_robust_bands_says_so(fit, kind):
    fit = fit()
    with pytest.raises(ri.RefimplError, match=f"{kind} has no robust bands"):
        fit.bands(method="robust")
    assert fit.band_method == "conventional"
    with pytest.raises(ri.RefimplError, match="method"):
        fit.bands(method="wide")


def test_the_plain_test_hints_at_the_robust_one_when_the_variance_changes():
    steady, changing = (
        ri.FCR(NOISE * scale, X, U).fit_local_linear() for scale in (1, np.exp(1.5 * U))
    )
    with pytest.warns(ri.RefimplWarning, match=r"constancy_test\(robust=True\)"):
        assert changing.constancy_test(replications=9, seed=0).notes
    assert not steady.constancy_test(replications=9, seed=0).notes
    assert not changing.constancy_test(replications=9, seed=0, robust=True).notes


@pytest.mark.parametrize("method", ["fit_local_linear", "fit_backfitted"])
def test_the_wild_bootstrap_rejects_varying_coefficients(method):
    fit = getattr(ri.FCAR(Y, 2), method)(bandwidth=0.5)
    assert fit.constancy_test(replications=19, seed=0, robust=True).pvalue == 0.05
    unchanged = fit.constancy_test(robust=True, multipliers=np.ones((1, fit.nobs)))
    assert unchanged.replicates[0] == pytest.approx(unchanged.statistic)
    for draws in ({"robust": True, "indices": [[0]]}, {"multipliers": [[1]]}):
        with pytest.raises(ri.RefimplError, match="takes its draws as multipliers"):
            fit.constancy_test(**draws)
