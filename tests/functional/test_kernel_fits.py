"""Properties of the local, backfitted and arranged fits."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.core.kernels import KERNELS
from refimpl.core.least_squares import pseudo_inverse
from refimpl.functional.tuned.windows import regress_windows
from refimpl.plain.backfitting import interior_knots

LYNX = np.log10(ri.datasets.lynx())
FITS = {
    "local-linear": lambda model: model.fit_local_linear(),
    "local-constant": lambda model: model.fit_local_constant(),
    "sbll": lambda model: model.fit_backfitted(),
    "sbk": lambda model: model.fit_backfitted(smoother="local-constant"),
    "sequential": lambda model: model.fit_backfitted(sequential=True),
    "arranged": lambda model: model.fit_arranged(),
}
each_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)


def regression(n=200, terms=2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, terms)), rng.uniform(-1, 1, n), rng.standard_normal(n)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bandwidth", [0.4, "rule-of-thumb"])
def test_linear_functions_are_recovered_without_noise(kernel, bandwidth):
    x, u, _ = regression()
    y = (1 + 2 * u) * x[:, 0] + (0.5 - u) * x[:, 1]
    fit = ri.FCR(y, x, u).fit_local_linear(bandwidth=bandwidth, kernel=kernel)
    points = np.array([-1.1, 0, 0.6])
    assert_allclose(fit.coefficient_functions(points), np.c_[1 + 2 * points, 0.5 - points])


def test_sbll_recovers_a_linear_function_of_one_term():
    x, u, _ = regression(terms=1)
    fit = ri.FCR((1 + 2 * u) * x[:, 0], x, u).fit_backfitted(bandwidth=0.3)
    assert_allclose(fit.coefficient_functions([0.25]), [[1.5]])


@each_fit
def test_constant_coefficients_are_recovered_without_noise(fit):
    x, _, _ = regression()
    model = ri.FCR(x @ [0.7, -0.2], x, np.linspace(0, 1, len(x)))
    assert_allclose(fit(model).coefficient_functions([0.1, 0.9]), [[0.7, -0.2]] * 2)


def test_a_huge_bandwidth_gives_the_global_fit():
    model = ri.FCAR(LYNX, 2, delay=2)
    x, u = model.regressors, model.functional_values
    constant = ri.AR(LYNX, 2, trend="none").fit()
    assert_allclose(model.fit_local_constant(bandwidth=1e7).resid, constant.resid, atol=1e-10)
    assert_allclose(model.fit_arranged(window=1e7).resid, constant.resid, atol=1e-10)
    lines = np.c_[x, x * u[:, None]]
    fitted = lines @ np.linalg.lstsq(lines, model.response, rcond=None)[0]
    assert_allclose(model.fit_local_linear(bandwidth=1e6).fittedvalues, fitted)


@each_fit
@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_results_do_not_depend_on_the_units(fit, factor):
    # Rescaling rounds u + window differently, so the series must have no ties.
    y = LYNX + 1e-3 * regression(len(LYNX))[2]
    plain, scaled = (fit(ri.FCAR(y * each, 2, delay=2)) for each in (1, factor))
    points = np.array([2.5, 3.2])
    assert_allclose(scaled.resid / factor, plain.resid, atol=1e-9)
    assert_allclose(scaled.standard_errors(points * factor), plain.standard_errors(points))


def test_a_minimum_norm_solution_does_not_depend_on_a_regressors_units():
    x, u, y = regression(40)
    with pytest.warns(ri.RefimplWarning, match="rank-deficient"):
        plain, scaled = (
            ri.FCR(y, x * units, u).fit_local_linear(bandwidth=0.05) for units in (1, [1e6, 1e-6])
        )
    assert_allclose(scaled.coefficient_functions(u) * [1e6, 1e-6], plain.coefficient_functions(u))


@pytest.mark.parametrize("gap", [1e-4, 1e-7, 1e-8, 1e-11, 0])
def test_the_window_solver_keeps_the_svds_rank_and_solution(gap):
    x, _, _ = regression(30, 3)
    x[:, 2] = x[:, 0] + gap * x[:, 2]
    y, starts, stops = x @ [1, 2, 3], np.array([0, 4, 9, 30]), np.array([30, 6, 9, 30])
    estimates = regress_windows(y[None], x.T, starts, stops)
    for window, rows in enumerate(map(slice, starts[:2], stops[:2])):
        inverse, rank = pseudo_inverse(x[rows])
        assert estimates.rank[window, 0] == rank
        assert_allclose(estimates.coefficients[window, :, 0], inverse @ y[rows], rtol=1e-6)
    assert estimates.empty[2:].all()
    assert not estimates.coefficients[2:].any()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("degree", ["local-linear", "local-constant"])
@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_one_backfitted_term_is_the_local_fit(kernel, degree):
    x, u, y = regression(300, 1)
    model, options = ri.FCR(y, x, np.round(u**3, 2)), {"bandwidth": 1 / 32, "kernel": kernel}
    local = getattr(model, "fit_" + degree.replace("-", "_"))(**options)
    backfitted, points = model.fit_backfitted(smoother=degree, **options), np.linspace(-1, 1, 301)
    assert_allclose(backfitted.coefficient_functions(points), local.coefficient_functions(points))
    pd.testing.assert_frame_equal(backfitted.windows(points), local.windows(points))


def test_the_knot_rule_takes_the_smaller_limit():
    assert interior_knots(500, 4) == 29
    assert interior_knots(500, 10) == 24
    assert interior_knots(15, 10) == 0


def test_the_pilot_and_the_pseudo_responses_are_labelled_and_consistent():
    fit = ri.FCAR(LYNX, 2, delay=2).fit_backfitted()
    assert fit.pilot.index.equals(LYNX.index[2:])
    assert list(fit.pseudo_responses) == list(fit.bandwidth.index) == ["lynx.L1", "lynx.L2"]
    first = LYNX - fit.pilot["lynx.L2"] * LYNX.shift(2)
    assert_allclose(fit.pseudo_responses["lynx.L1"], first.dropna())
    assert fit.bins["rows"].sum() == fit.nobs


def test_the_oracle_of_one_term_is_the_estimate():
    x, u, noise = regression(terms=1)
    fit = ri.FCR(np.sin(3 * u) * x[:, 0] + 0.1 * noise, x, u).fit_backfitted()
    assert_allclose(fit.efficiency(lambda at: np.sin(3 * at)), 1)


def test_bands_are_normal_around_the_estimate():
    fit = ri.FCAR(LYNX, 2, delay=2).fit_local_linear()
    margin = fit.bands([3], level=0.9)["upper"] - fit.coefficient_functions([3])
    assert_allclose(margin, 1.6448536269514722 * fit.standard_errors([3]))


@each_fit
def test_a_fit_is_labelled_and_survives_pickling(fit):
    result = fit(ri.FCAR(LYNX, 2, delay=2))
    assert_allclose(result.fittedvalues + result.resid, LYNX.iloc[2:])
    assert result.coefficient_functions([]).shape == (0, 2)
    again = pickle.loads(pickle.dumps(result))
    assert repr(again) == repr(result)
    pd.testing.assert_series_equal(again.forecast(3).mean, result.forecast(3).mean)


def test_cross_validation_picks_the_known_bandwidth_for_the_lynx():
    model, grid = ri.FCAR(LYNX, 2, delay=2), np.arange(60, 131, 5) / 100
    fit = model.fit_local_linear(bandwidth="cross-validation", grid=grid)
    assert fit.bandwidth == fit.selection["score"].idxmin() == 0.9


@pytest.mark.parametrize(("grid", "edge"), [([0.5, 0.7], "largest"), ([1.0, 0.9], "smallest")])
def test_a_choice_at_the_edge_of_the_grid_warns(grid, edge):
    with pytest.warns(ri.RefimplWarning, match=edge):
        fit = ri.FCAR(LYNX, 2, delay=2).fit_local_linear(bandwidth="cross-validation", grid=grid)
    assert edge in repr(fit)


@pytest.mark.filterwarnings("ignore:the chosen bandwidth")
def test_equal_scores_go_to_the_first_candidate():
    fit = ri.FCAR(LYNX, 2).fit_local_linear(
        bandwidth="cross-validation", grid=[7, 5, 9, 11, 13], kernel="uniform"
    )
    assert fit.bandwidth == 7


@pytest.mark.parametrize("estimator", ["local-linear", "local-constant", "backfitted"])
@pytest.mark.filterwarnings("ignore:the chosen bandwidth")
def test_select_finds_the_delay_and_refits_on_the_winners_sample(estimator):
    functions = [lambda u: 0.8 * np.tanh(3 * u), -0.4]
    y = ri.simulation.FCARProcess(functions, delay=3).simulate(400, seed=0)
    fit = ri.FCAR(y, 2).select(delays=[1, 3, 5], estimator=estimator, grid=[0.5, 1, 2, 4])
    assert (fit.model.lags, fit.model.state.delay, fit.nobs) == ((1, 2), 3, 397)
    assert fit.selection["score"].idxmin() == (2, 3, np.max(fit.bandwidth))


@each_fit
def test_the_constancy_test_rejects_a_varying_coefficient(fit):
    x, u, noise = regression(100)
    result = fit(ri.FCR(2 * u * x[:, 0] + 0.3 * noise, x, u))
    test = result.constancy_test(replications=19, seed=0)
    assert test.pvalue == 0.05
    assert_allclose(result.constancy_test(replications=19, seed=0).replicates, test.replicates)


@pytest.mark.parametrize("name", ["local-linear", "sbll", "arranged"])
@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_no_fit_builds_a_square_matrix(name):
    x, u, noise = regression(3000)
    model = ri.FCR(np.sin(4 * u) * x[:, 0] + noise, x, u)
    tracemalloc.start()
    FITS[name](model).bands()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000**2 * 8 / 4


def test_labelled_bandwidths_go_to_their_terms():
    fit = ri.FCAR(LYNX, 2).fit_backfitted(bandwidth=pd.Series({"lynx.L2": 2, "lynx.L1": 1}))
    assert fit.bandwidth.tolist() == [1, 2]


def test_a_plot_crops_wild_tails_and_says_so():
    y = np.sqrt(1 + ri.datasets.sunspots())
    fit = ri.FCAR(y, [1, 2, 3, 6, 8], delay=3).fit_local_linear()
    figure = fit.plot()
    assert "off the scale" in figure.get_suptitle()
    middle = fit.coefficient_functions([y.median()]).iloc[0]
    for panel, value in zip(figure.axes, middle, strict=True):
        assert panel.get_ylim()[0] < value < panel.get_ylim()[1]
