"""Boundaries of the core arithmetic that no case against R stands on."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import refimpl as ri
from refimpl.core.bases import SplineBasis, place_knots
from refimpl.core.criteria import log_variance
from refimpl.core.inference import error_correlations
from refimpl.core.least_squares import least_squares, null_columns
from refimpl.core.state import resolve_state
from refimpl.plain.regression import refined, two_sided_pvalues


def test_no_regressors_leave_an_empty_column_for_each_response():
    response = np.arange(12.0).reshape(4, 3)
    fit = least_squares(np.empty((4, 0)), response)
    assert fit.coefficients.shape == (0, 3)
    assert_array_equal(fit.resid, response)


def test_a_column_of_zeros_is_named_as_such():
    design = np.column_stack([np.ones(5), np.zeros(5)])
    with pytest.raises(ri.RefimplError, match="column 1 is zero throughout"):
        least_squares(design, np.arange(5.0))


def test_two_values_are_enough_for_knots():
    assert_allclose(place_knots([1.0, 3.0], 3), [1, 2, 3])


def test_error_correlations_need_columns_that_vary_and_not_rows():
    # r = 1/2 on one degree of freedom: t = 1/√3, and Cauchy's tails hold 1 - 2 atan(t)/π = 2/3.
    correlations, pvalues = error_correlations(np.array([[-1.0, -1.0], [0.0, 1.0], [1.0, 0.0]]))
    assert_allclose([correlations[0, 1], pvalues[0, 1]], [1 / 2, 2 / 3])
    with pytest.raises(ri.RefimplError, match="that vary"):
        error_correlations(np.array([[1.0, 5.0], [2.0, 5.0], [4.0, 5.0]]))


def test_knots_that_span_nothing_are_refused():
    with pytest.raises(ri.RefimplError, match="too short"):
        place_knots([1.0], 3)
    with pytest.raises(ri.RefimplError, match="increasing"):
        SplineBasis(np.array([0.0, 0.5, 0.5, 1.0]), 1)


def test_an_exact_estimate_is_significant_unless_it_is_zero():
    assert_array_equal(two_sided_pvalues(np.array([0.0, 2.0]), np.zeros(2), 5), [1, 0])


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
def test_dependent_columns_are_found_in_a_wide_matrix_of_any_size(unit):
    assert null_columns(unit * np.array([[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]])).tolist() == [0, 1]


def test_a_series_of_weights_goes_by_its_labels():
    data = pd.DataFrame(np.zeros((5, 2)), columns=["a", "b"])
    both = resolve_state(pd.Series({"b": -2.0, "a": 1.0}), data, "z", delay=1, momentum=0)
    assert_array_equal(both.weights, [1, -2])
    assert both.name == "(a - 2*b)"
    assert resolve_state("b", data, "z", delay=1, momentum=0).name == "b"


def test_two_residuals_leave_no_degree_of_freedom_for_a_correlation():
    with pytest.raises(ri.RefimplError, match="three or more"):
        error_correlations(np.array([[1.0, 2.0], [2.0, 5.0]]))


def test_both_bases_are_cubic_by_default():
    assert_allclose(ri.bspline_basis([0.5], [], [0, 1]), [[1 / 8, 3 / 8, 3 / 8, 1 / 8]])
    assert_allclose(ri.truncated_power_basis([3.0], [1.0]), [[1, 3, 9, 27, 8]])


def test_equal_boundary_knots_are_refused():
    with pytest.raises(ri.RefimplError, match="two increasing"):
        ri.bspline_basis([1.0], [], [1, 1])


@pytest.mark.parametrize("resid", [np.zeros(4), np.array([[1.0, 2.0]])])
def test_a_singular_residual_covariance_has_no_logarithm(resid):
    with pytest.raises(ri.RefimplError, match="exactly"):
        log_variance(resid)


def test_refinement_moves_wrong_coefficients_to_the_right_ones():
    mean, resid, _ = refined(
        np.ones((4, 1)), np.array([1.0, 2, 3, 6]), np.ones(1), np.array([[0.5]])
    )
    assert_allclose(mean, [3])
    assert_allclose(resid, [-2, -1, 0, 3])
