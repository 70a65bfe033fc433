"""Degrees of freedom, ranks, default grids and the smallest samples."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.core.kernels import KERNELS
from refimpl.core.state import StateVariable
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.backfitting import oracle_smoother
from refimpl.functional.estimators.bandwidths import default_grid, rule_of_thumb
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.local import local_smoother
from refimpl.functional.estimators.spline import fit_spline_coefficients
from refimpl.functional.models.bandwidth_search import Candidates, Estimator, Search
from refimpl.functional.models.order_search import search_orders
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import regress_windows
from refimpl.plain.regression import first_lowest

X, U, E = np.random.default_rng(0).standard_normal((3, 60))
Y = X * np.sin(U) + 0.3 * E

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")


def test_the_default_grid_runs_from_a_sixteenth_of_the_range_to_twice_it():
    sample = Sample.of(Y[:3], X[:3], np.array([1.0, 4.0, 17.0]))
    assert_allclose(default_grid(sample, KERNELS["epanechnikov"])[:, 0], 2 ** (np.arange(16) / 3))


def test_one_fold_of_one_row_scores_the_last_rows_error():
    # So wide a uniform kernel makes the fit a regression through the origin.
    fit = ri.FCR(Y, X, U).fit_local_constant(
        kernel="uniform", bandwidth="cross-validation", grid=[100], folds=1, fold_size=1
    )
    slope = X[:-1] @ Y[:-1] / (X[:-1] @ X[:-1])
    assert_allclose(fit.selection["score"], [(Y[-1] - slope * X[-1]) ** 2])


def test_a_tenth_of_nine_rows_is_no_fold():
    with pytest.raises(ri.RefimplError, match="too short to cross-validate"):
        ri.FCR(Y[:9], X[:9], U[:9]).fit_local_constant(bandwidth="cross-validation")


def test_joint_ar_errors_cost_their_lags_and_their_coefficients():
    fit = fit_spline_coefficients(Y, np.column_stack([X, X * U, X * U**2]), ar_order=2)
    assert fit.df_resid == (60 - 2) - (3 + 2)


@pytest.mark.parametrize("method", ["joint", "cochrane-orcutt"])
def test_a_spline_fit_needs_rows_for_its_ar_coefficients(method):
    with pytest.raises(ri.RefimplError, match="need at least 7"):
        fit_spline_coefficients(Y[:6], np.column_stack([X, U])[:6], ar_order=2, method=method)


@pytest.mark.parametrize(("gap", "rank"), [(2e-10, 1), (2e-8, 2)])
def test_the_rank_cutoff_is_a_share_of_the_largest_singular_value(gap, rank):
    # The singular values of [1, 1 ± gap] are in the ratio gap / 2, whatever the length.
    design = np.column_stack([np.ones(2000), 1 + gap * np.resize([1, -1], 2000)])
    assert fit_spline_coefficients(np.resize(Y, 2000), design).rank == rank


@pytest.mark.parametrize(("ar_order", "most"), [(0, 11), ([0, 1], 9)])
def test_the_search_keeps_every_basis_that_leaves_a_row_to_spare(ar_order, most):
    # A linear spline has a coefficient for each knot. AR(1) errors add one, and lose a row.
    model = ri.FCR(Y[:12], X[:12], np.arange(12.0))
    fit = model.fit_spline(degree=1, knots=range(2, 15), ar_order=ar_order, criterion="aicc")
    assert fit.selection.index.get_level_values("knots").tolist() == list(range(2, most + 1))


def test_two_ar_orders_are_a_choice():
    persistent = X + np.cumsum(E)
    fit = ri.FCR(persistent, X, U).fit_spline(degree=1, knots=2, ar_order=[0, 1])
    assert fit.ar_order == 1
    assert fit.ar_selection.index.tolist() == [0, 1]


def test_an_intercept_beside_u_is_refused_only_where_u_has_many_values():
    few, many = np.arange(60.0) % 4, np.arange(60.0) % 5
    fit = ri.FCR(Y, few, few, trend="constant").fit_spline(degree=1, knots=2)
    assert_allclose(fit.fittedvalues, np.polyval(np.polyfit(few, Y, 2), few))
    with pytest.raises(ri.RefimplError, match="cannot be told apart"):
        ri.FCR(Y, many, many, trend="constant").fit_spline(degree=1, knots=2)


def test_a_functional_variable_may_have_a_level_as_large_as_a_time_stamp():
    u = np.arange(60.0)
    design = np.column_stack([X, X * u])
    fit = ri.FCR(Y, X, 1e12 + u).fit_spline(degree=1, knots=2)
    assert_allclose(fit.fittedvalues, design @ np.linalg.lstsq(design, Y, rcond=None)[0])


def test_a_score_of_zero_wins():
    assert first_lowest(np.array([1.0, 0.0, 0.0])) == 1


def test_cross_validation_needs_a_fold():
    with pytest.raises(ri.RefimplError, match="folds"):
        ri.FCR(Y, X, U).fit_local_constant(bandwidth="cross-validation", folds=0)


def test_only_a_grid_with_a_choice_has_an_edge():
    def warnings(*scores):
        grid = np.arange(1.0, len(scores) + 1)[:, None]
        return "".join(Candidates(grid, pd.DataFrame({"score": scores})).warnings)

    assert warnings(1) == warnings(2, 1, 2) == ""
    assert "smallest" in warnings(1, 2)
    assert "nearly linear" not in warnings(1, 2)
    assert "nearly linear" in warnings(2, 1)


def test_a_straight_function_without_noise_gets_the_widest_bandwidth():
    sample = Sample.of(X * (1 + U), X, U)
    assert_allclose(rule_of_thumb(sample, KERNELS["epanechnikov"]), [np.ptp(U)])


@pytest.mark.parametrize(("slope", "unit"), [(1e6, 1), (0, 1e-6)])
def test_the_constancy_test_is_free_of_a_constant_coefficient_and_of_units(slope, unit):
    plain, moved = (
        ri.FCR(y, X, U).fit_local_linear(bandwidth=2).constancy_test(replications=3, seed=0)
        for y in (Y, slope * X + unit * Y)
    )
    assert_allclose(moved.statistic, plain.statistic, rtol=1e-6)
    assert_allclose(moved.replicates, plain.replicates, rtol=1e-6)


def test_a_direct_forecast_goes_on_while_a_row_is_to_spare():
    # So wide a uniform kernel makes step s a regression through the origin on lag s.
    y, design = Y[:8], LagDesign.self_exciting([1])
    fit = local_smoother(design.sample(y[:, None]), bandwidth=100, kernel="uniform", degree=0)
    expected = [[y[-1] * (y[s:] @ y[:-s]) / (y[:-s] @ y[:-s])] for s in range(1, 7)]
    assert_allclose(forecasts.direct(fit, design, y[:, None], 6).mean, expected)
    with pytest.raises(ri.RefimplError, match="too short for a direct forecast"):
        forecasts.direct(fit, design, y[:, None], 7)


def test_a_delay_that_leaves_the_first_functional_variable_constant_is_refused():
    late = np.r_[np.zeros(58), 1, 1]
    states = [StateVariable(name, None, 1, 0) for name in ("late", "u")]
    design = LagDesign([1], "none", states, [late, U])
    with pytest.raises(ri.RefimplError, match=r"late\[t-2\]"):
        search_orders(design, Y[:, None], [2], Estimator(kernel="uniform", degree=0), Search())


def test_a_variance_that_rounds_below_zero_gives_a_standard_error_of_zero():
    fit = replace(fit_spline_coefficients(Y, X[:, None]), covariance=np.array([[-1e-20]]))
    assert fit.standard_errors(np.ones((1, 1))).tolist() == [0]


def test_the_default_search_is_over_two_to_six_knots():
    table = ri.FCR(Y, X, U).fit_spline().selection
    assert table.index.get_level_values("knots").tolist() == [2, 3, 4, 5, 6]


def test_the_oracle_is_local_linear_by_default_and_so_keeps_a_line():
    oracle = oracle_smoother(Sample.of(X * (1 + U), X, U), 1 + U[:, None], bandwidth=2)
    assert_allclose(oracle.at(np.array([1.0])).coefficients, [[[2]]])


@pytest.mark.parametrize(
    ("options", "name"),
    [({}, "ols"), ({"covariance": np.eye(60)}, "gls"), ({"ar_order": 1}, "joint")],
)
def test_a_spline_fit_names_its_method_and_one_ar_order_is_no_search(options, name):
    fit = ri.FCR(Y, X, U).fit_spline(degree=1, knots=2, **options)
    assert fit.method == name
    assert fit.ar_selection is None


def test_a_degree_too_high_for_the_sample_does_not_stop_the_lower_ones():
    assert ri.FCR(Y[:5], X[:5], U[:5]).fit_spline(degree=[1, 5], knots=2).degree == 1


@pytest.mark.parametrize(("condition", "rank"), [(0.8e9, 2), (1.2e9, 1)])
def test_a_windows_rank_goes_by_its_singular_values_and_not_its_pivots(condition, rank):
    # Both pivots of [[1, a], [0, 1]] are 1, and its condition number is about a².
    regressors = np.array([[1, 0, 0], [np.sqrt(condition), 1, 0]])
    fit = regress_windows(np.ones((1, 3)), regressors, np.array([0]), np.array([3]))
    assert fit.rank.tolist() == [[rank, rank]]
