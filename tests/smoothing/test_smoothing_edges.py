"""Units, and the least data and bandwidth that the smoothers work with."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain.additive import interior_knots
from refimpl.plain.smoothing import quartics_in_blocks
from refimpl.smoothing.additive_pilot import additive_pilot
from refimpl.smoothing.binned import Bins, binned_fit
from refimpl.smoothing.plug_in import (
    _mean_squared_curvature,
    _pilot_fit,
    mallows_cp,
)

X = np.linspace(0, 1, 120)
Y = np.sin(6 * X) + 0.3 * np.random.default_rng(0).standard_normal(120)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_plug_in_bandwidth_is_free_of_the_units_of_y(unit):
    assert_allclose(ri.dpill(X, unit * Y), ri.dpill(X, Y), rtol=1e-9)


@pytest.mark.parametrize("divisor", [0, -0.5])
def test_the_divisor_must_be_positive(divisor):
    with pytest.raises(ri.RefimplError, match="divisor"):
        ri.dpill(X, Y, divisor=divisor)


@pytest.mark.parametrize(("degree", "least"), [(1, 0.25), (3, 0.5)])
def test_a_pilot_must_reach_as_many_grid_points_as_its_polynomial_needs(degree, least):
    # Four bandwidths must span one neighbour on each side for a line, and two for a cubic.
    bins = Bins(0.0, 8.0, np.ones(9), np.arange(9.0))
    fit = _pilot_fit(bins, least, degree=degree, derivative=0)
    assert_allclose(fit.estimate[2:-2], [2, 3, 4, 5, 6])
    with pytest.raises(ri.RefimplError, match="a pilot bandwidth"):
        _pilot_fit(bins, 0.99 * least, degree=degree, derivative=0)


def test_the_pilot_has_no_knot_unless_each_coefficient_gets_two_rows():
    assert [interior_knots(rows, 3) for rows in (1, 7, 8, 13, 14)] == [0, 0, 1, 1, 2]


def test_a_kernel_that_reaches_no_neighbour_is_refused():
    with pytest.raises(ri.RefimplError, match="too small for a grid"):
        binned_fit(Bins(0.0, 8.0, np.ones(9), np.arange(9.0)), 0.24, 1)


def test_an_ill_conditioned_window_is_still_weighted_least_squares():
    # A quintic at the first grid point, whose kernel reaches 4 bandwidths, or 40 points.
    near = np.arange(41.0)
    expected = np.polyfit(near / 40, Y[:41], 5, w=np.exp(-((near / 10) ** 2) / 4))[-1]
    assert_allclose(binned_fit(Bins(0.0, 119.0, np.ones(120), Y), 10, 5).estimate[0], expected)


def test_a_faint_positive_theta24_takes_the_constant_for_a_positive_one():
    # KernSmooth 2.23.20: dpill(x, y, blockmax = 1, trim = 0, truncate = FALSE).
    x, noise = np.linspace(0, 1, 200), np.sin(np.arange(1.0, 201) ** 2)
    y = noise - np.polyval(np.polyfit(x, noise, 4), x) + 0.05 * x**4
    assert_allclose(ri.dpill(x, y, max_blocks=1, trim=0, truncate=False), 0.332072409702, rtol=1e-8)


def test_noise_that_is_well_above_the_rounding_of_the_level_is_noise():
    raised = 2e12 + Y
    assert_allclose(ri.dpill(X, raised), ri.dpill(X, raised - 2e12), rtol=1e-6)


@pytest.mark.parametrize("share", ["trim", "edge"])
def test_a_negative_share_is_refused(share):
    with pytest.raises(ri.RefimplError, match=f"{share} must be at least 0"):
        ri.dpill(X, Y, **{share: -0.01})


def test_five_distinct_x_fix_a_quartic():
    # It passes through the five means, and m = x⁴ on a range of 1 has m'' m'''' = 288 x².
    x = np.repeat(np.linspace(0, 1, 5), 2)
    fit = quartics_in_blocks(x, x**4 + np.resize([1, -1], 10), 1)
    assert_allclose([fit.ssr, fit.variance, fit.theta24], [10, 2, 288 * np.mean(x**2)])


def test_the_pilot_counts_the_columns_that_repeat_others():
    assert additive_pilot(Y, X[:, None], 3)[1] == 0
    assert additive_pilot(Y, np.column_stack([X, X]), 3)[1] == 3


def test_a_sample_larger_than_a_block_is_smoothed():
    x = np.linspace(0, 1, 200_001)
    assert_allclose(ri.local_polynomial(x, 2 * x, bandwidth=0.1, points=[0.25]).y, [0.5])


def test_each_block_of_the_pilot_has_six_rows_or_more():
    assert [fit.blocks for fit in mallows_cp(X[:15], Y[:15], 5)[0]] == [1, 2]
    with pytest.raises(ri.RefimplError, match="6 are needed"):
        ri.dpill(X[:5], Y[:5])


def test_two_occupied_bins_have_no_curvature():
    ends = np.r_[3.0, np.zeros(7), 3.0]
    with pytest.raises(ri.RefimplError, match="no curvature"):
        _mean_squared_curvature(Bins(0.0, 1.0, ends, ends), 0.5, 0, 6)


def test_half_the_grid_cannot_be_left_out_at_each_end():
    with pytest.raises(ri.RefimplError, match="edge"):
        ri.dpill(X, Y, edge=0.5)
