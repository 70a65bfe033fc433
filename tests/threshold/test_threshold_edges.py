"""Units, levels, defaults, and searches with the least room that they can have."""

from itertools import combinations, permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain.threshold import fewest_rows
from refimpl.threshold.profile import ssr_curve, ssr_surface
from refimpl.threshold.sample import Sample
from refimpl.threshold.updating import growing_fits

Y = np.random.default_rng(0).standard_normal(60)


def ssr(response, *columns):
    design = np.column_stack(columns)
    return np.sum((response - design @ np.linalg.lstsq(design, response, rcond=None)[0]) ** 2)


def test_a_threshold_variable_of_two_values_has_its_one_candidate():
    z = (np.arange(60) % 3 == 0).astype(float)
    assert_allclose(ri.TAR(Y, 1, threshold_variable=z).fit().thresholds, [0])


def test_a_small_trim_asks_for_one_row():
    assert [fewest_rows(trim, 50) for trim in (0, 0.01, 0.02, 0.021)] == [1, 1, 1, 2]


def test_a_regime_may_have_no_regressor():
    past, now = Y[:-1], Y[1:]
    cuts = np.sort(past)[8:-9]  # 15% of 59 rows are 9.
    best = cuts[np.argmin([ssr(now, past * (past <= cut)) for cut in cuts])]
    assert_allclose(ri.TAR(Y, [[1], []], trend="none").fit().thresholds, [best])
    fits = growing_fits(Y.reshape(30, 2), 0)
    assert_allclose(fits.ssr, np.cumsum(Y**2)[1::2])
    assert fits.last_rows.shape == (0, 2, 30)


def test_the_sup_test_is_by_default_of_one_regime_against_two():
    past, now, ones = Y[:-1], Y[1:], np.ones(59)
    lows = [past <= cut for cut in np.sort(past)[8:-9]]
    two = min(ssr(now, ones, past, low, low * past) for low in lows)
    test = ri.TAR(Y, 1).sup_f_test(replications=1, seed=0)
    assert_allclose(test.statistic, 59 * (ssr(now, ones, past) - two) / two)


@pytest.mark.parametrize(("level", "unit"), [(1e5, 1), (0, 1e-9), (0, 1e9)])
def test_the_linearity_tests_are_free_of_level_and_units(level, unit):
    plain, moved = ri.TAR(Y, 1), ri.TAR(level + unit * Y, 1)
    assert_allclose(moved.tsay_test().statistic, plain.tsay_test().statistic, rtol=1e-6)
    first, second = (each.sup_f_test(replications=3, seed=0).replicates for each in (plain, moved))
    assert_allclose(second, first, rtol=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bootstrap_series_that_explodes_against_its_errors_is_left_out(sign):
    # The last two values make the slope about 4, so the path runs off on the side of its start,
    # while the one residual that is drawn again and again points the other way.
    y = sign * np.r_[5, Y[:40], 10, 60]
    slope, intercept = np.polyfit(y[:-1], y[1:], 1)
    opposed = -sign * (y[1:] - intercept - slope * y[:-1])
    row = np.argmin(np.where(opposed > 0, opposed, np.inf))
    with pytest.raises(ri.RefimplError, match="1 explode"):
        ri.TAR(y, 1).sup_f_test(indices=np.full((1, 42), row))


def test_one_starting_point_is_enough_for_an_impulse_response():
    # The upper regime is rows 40 to 59. Only row 40 has 19 more after it, all in that regime.
    fit = ri.TAR(Y, 1, threshold_variable=np.arange(60.0)).fit(thresholds=[38.5])
    slope = np.polyfit(Y[39:-1], Y[40:], 1)[0]
    responses = fit.impulse_responses(19, shock=[1.0], paths=2, seed=0)
    assert_allclose(responses.loc[1], slope ** np.arange(20), atol=1e-12)
    with pytest.raises(ri.RefimplError, match="no row of regime 1"):
        fit.impulse_responses(20, shock=[1.0], paths=2, seed=0)


@pytest.mark.parametrize(("regimes", "search"), [(2, "exhaustive"), (3, "sequential")])
def test_only_the_exhaustive_search_for_two_thresholds_is_limited_in_size(regimes, search):
    model = ri.TAR(np.random.default_rng(0).standard_normal(7500), 1)
    assert len(model.select(regimes=[regimes], search=search).thresholds) == regimes - 1


def test_initial_values_or_errors_alone_switch_the_burn_in_off():
    halving = [[0.5], [0.5]]
    started = ri.simulate_threshold(4, halving, [0], initial=[8], covariance=1e-30, seed=0)
    assert_allclose(started, [8, 4, 2, 1])
    assert_allclose(ri.simulate_threshold(4, halving, [0], errors=[8, 0, 0]), [0, 8, 4, 2])


@pytest.mark.parametrize("unit", [1e-12, 1.0])
def test_a_covariance_must_be_symmetric_to_rounding(unit):
    def simulate(corner):
        covariance = unit * np.array([[1, corner], [0.5, 1]])
        return ri.simulate_threshold(5, np.zeros((2, 1, 2, 2)), [0], covariance=covariance, seed=0)

    assert_allclose(simulate(0.5 + 1e-15), simulate(0.5))
    with pytest.raises(ri.RefimplError, match="symmetric"):
        simulate(0.501)


def test_tsays_recursion_may_start_from_as_many_rows_as_coefficients():
    assert ri.TAR(Y, 1).tsay_test(initial=2).df == (2, 59 - 2 - 2)
    with pytest.raises(ri.RefimplError, match="at least 2"):
        ri.TAR(Y, 1).tsay_test(initial=1)


@pytest.mark.parametrize(("null", "alternative", "name"), [(0, 2, "null"), (2, 2, "alternative")])
def test_the_alternative_has_more_regimes_than_a_null_of_at_least_one(null, alternative, name):
    with pytest.raises(ri.RefimplError, match=name):
        ri.TAR(Y, 1).sup_f_test(null, alternative, replications=1, seed=0)


@pytest.mark.parametrize("columns", list(permutations([(0,), (0, 1), (0, 1, 2)])))
def test_each_of_three_regimes_is_admitted_on_its_own_regressors(columns):
    y, x = Y[:20], np.column_stack([np.ones(20), Y[20:40], Y[40:]])
    x[6:13, 2] = 0
    cuts = np.arange(1, 20)

    def regime(rows, own):
        design = x[np.ix_(rows, own)]
        regular = len(rows) > len(own) == np.linalg.matrix_rank(design)
        return ssr(y[rows], design) if regular else np.inf

    expected = np.full((19, 19), np.inf)
    for low, high in combinations(cuts, 2):
        expected[low - 1, high - 1] = sum(
            map(regime, np.split(np.arange(20), [low, high]), columns)
        )
    sample = Sample(y[:, None], x, np.arange(20.0), columns, ())
    assert_allclose(ssr_surface(sample, cuts, 0), expected)


@pytest.mark.parametrize(("gap", "admitted"), [(3e-10, False), (3e-8, True)])
def test_a_common_intercept_must_stand_clear_of_the_regimes_regressors(gap, admitted):
    x = np.column_stack([np.ones(60), 1 + gap * np.resize([1, -1], 60)])
    sample = Sample(Y[:, None], x, np.arange(60.0), ((1,), (1,)), (0,))
    assert np.isfinite(ssr_curve(sample, np.array([30]), 0.1)).tolist() == [admitted]


def test_fits_grow_over_as_few_as_three_rows():
    table = np.array([[1.0, 1.0], [1.0, 3.0], [1.0, 8.0]])
    assert_allclose(growing_fits(table, 1).ssr, [0, 2, 26], atol=1e-12)


def test_a_simulation_needs_a_lag():
    with pytest.raises(ri.RefimplError, match="coefficients"):
        ri.simulate_threshold(5, np.empty((2, 0)), [0])


def test_weights_are_no_outside_series_and_keep_the_burn_in():
    options = {"threshold_variable": [1, -1], "seed": 0}
    slopes = np.full((2, 1, 2, 2), 0.2)
    whole = ri.simulate_threshold(105, slopes, [0], burn_in=0, **options)
    assert_allclose(ri.simulate_threshold(5, slopes, [0], **options), whole[100:])


@pytest.mark.parametrize("thresholds", [[0, 0], [0.1, 0]])
def test_thresholds_must_increase_strictly(thresholds):
    with pytest.raises(ri.RefimplError, match="must increase"):
        ri.simulate_threshold(5, np.zeros((3, 1)), thresholds)


def test_each_regimes_covariance_must_be_symmetric():
    covariances = [np.eye(2), [[1, 0.5], [0, 1]]]
    with pytest.raises(ri.RefimplError, match="symmetric"):
        ri.simulate_threshold(5, np.zeros((2, 1, 2, 2)), [0], covariance=covariances)
