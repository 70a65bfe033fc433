"""Defaults, sample sizes and units at the edge of what the linear estimators accept."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import refimpl as ri
from refimpl.core.diagnostics import autocorrelations
from refimpl.linear.autoregression import autoregression
from refimpl.linear.generalised import covariance_factor
from refimpl.plain.arima import invertible
from refimpl.plain.arma import conditional_least_squares
from refimpl.plain.linear import demean

NOISE = np.random.default_rng(0).standard_normal(200)


@pytest.mark.parametrize(("n", "last"), [(3, 2), (8, 7), (50, 16), (200, 23)])
def test_the_default_last_lag_is_ten_log10_n_and_less_than_n(n, last):
    assert autocorrelations(NOISE[:n]).index.tolist() == list(range(1, last + 1))


def test_autocorrelations_start_at_lag_one():
    assert_allclose(autocorrelations([1.0, 2.0, 3.0, 4.0], 1)["acf"], [1.25 / 5])
    with pytest.raises(ri.RefimplError, match="lags"):
        autocorrelations(NOISE, 0)


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_the_symmetry_of_a_covariance_is_judged_in_its_own_units(unit):
    rounded = unit * np.array([[4.0, 2.0 + 1e-14], [2.0, 10.0]])
    assert_allclose(covariance_factor(rounded, 2), np.sqrt(unit) * np.array([[2, 0], [1, 3]]))
    with pytest.raises(ri.RefimplError, match="not symmetric"):
        covariance_factor(unit * np.array([[4.0, 2.001], [2.0, 10.0]]), 2)


def test_conditional_least_squares_counts_the_arma_coefficients_too():
    # Two rows go to lags, and there are 1 + 2 + 1 coefficients.
    with pytest.raises(ri.RefimplError, match="need at least 7"):
        ri.ARIMA(NOISE[:6], (2, 0, 1)).fit(method="css")


def test_demeaning_keeps_the_last_bit_of_a_large_level():
    assert_array_equal(demean(2.0**52 + np.array([0.0, 1.0, 2.0, 5.0])), [-2, -1, 0, 3])


def test_an_autoregression_without_lags_is_the_mean_of_every_row():
    fit = autoregression(np.array([1.0, 2.0, 6.0]), [], "constant")
    assert_allclose(fit.coefficients, [3])
    assert_allclose(fit.resid, [-2, -1, 3])


def test_conditional_least_squares_takes_an_exact_fit():
    fit = conditional_least_squares(np.array([3.0, 0.0, 0.0]), np.eye(3, 1), 0)
    assert_array_equal(fit.coefficients, [3])
    assert_array_equal(fit.noise, [0, 0, 0])


def test_the_ljung_box_test_spends_no_degree_of_freedom_by_default():
    assert autocorrelations(NOISE, 3)["df"].tolist() == [1, 2, 3]


def test_an_autoregression_needs_one_row_more_than_its_coefficients():
    y = np.array([1.0, 2.0, 3.0])
    assert_allclose(autoregression(y, [1], "none").coefficients, [8 / 5])
    with pytest.raises(ri.RefimplError, match="need at least 4"):
        autoregression(y, [1], "constant")


def test_only_the_roots_inside_the_circle_are_turned_out():
    # (1 + 2z)(1 + z/4) has the autocorrelations of (1 + z/2)(1 + z/4).
    assert_allclose(invertible(np.array([2.25, 0.5])), [0.75, 0.125])
