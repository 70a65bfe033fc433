"""Every cell of the Dickey-Fuller table, and the edges of the search for knots."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import refimpl as ri
from refimpl.core.checks import check_tail_share
from refimpl.plain.arma import ArmaFit
from refimpl.plain.transfer import alternating_least_squares, most_knots, percentile_knots
from refimpl.transfer.breaks import best_position, free_candidates
from refimpl.transfer.noise import checked_covariance_root

# n, phi, statistic and p-value of adf.test(filter(sin((1:n)^2), phi, "recursive"), k = 0) in
# tseries 0.10.53. The four series of each length fall between four separate pairs of columns.
ADF_IN_R = [
    (26, 0.60898, -4.1500098733, 0.0180229114),
    (26, 1.06412, -3.3999754935, 0.0777811815),
    (26, 1.1008, -1.0501385177, 0.9132149239),
    (26, 1.11128, -0.4201828906, 0.9784207333),
    (51, 1.02218, -4.0002655724, 0.0164171898),
    (51, 1.02812, -3.3001812377, 0.0812216816),
    (51, 1.04072, -1.0507587542, 0.9217564447),
    (51, 1.04481, -0.4196890927, 0.9820725400),
    (101, 0.8543, -3.8500272346, 0.0191922306),
    (101, 0.93608, -3.3000204739, 0.0749965877),
    (101, 1.02729, -1.0512693543, 0.9263641634),
    (101, 1.02808, -0.4211673072, 0.9837720306),
    (251, 0.88961, -3.8499834780, 0.0170008261),
    (251, 0.92894, -3.2999425115, 0.0716762481),
    (251, 1.01166, -1.0507334301, 0.9289139629),
    (251, 1.01249, -0.4189494685, 0.9850477514),
    (501, 0.95728, -3.8501152051, 0.0164942397),
    (501, 0.97911, -3.2999586830, 0.0706967788),
    (501, 1.00681, -1.0442942432, 0.9315654446),
    (501, 1.00719, -0.4141082983, 0.9857223501),
    (20001, 1.0003449, -3.8502727821, 0.0162903810),
    (20001, 1.0003516, -3.3026512729, 0.0698946428),
    (20001, 1.0003781, -1.0469447650, 0.9314540377),
    (20001, 1.0003852, -0.4236239760, 0.9853789010),
]
NOISE = np.random.default_rng(0).standard_normal((80, 3))


@pytest.mark.parametrize(("n", "phi", "statistic", "pvalue"), ADF_IN_R)
def test_adf_pvalues_agree_with_r_all_over_the_table(n, phi, statistic, pvalue):
    test = ri.adf_test(lfilter([1], [1, -phi], np.sin(np.arange(1.0, n + 1) ** 2)), 0)
    assert_allclose([test.statistic, test.pvalue], [statistic, pvalue], atol=1e-8, rtol=0)
    assert not test.notes


@pytest.mark.parametrize(("lags", "least"), [(0, 6), (3, 12)])
def test_adf_needs_two_residual_degrees_of_freedom(lags, least):
    # n - 1 - lags rows for lags + 3 coefficients.
    assert ri.adf_test(NOISE[:least, 0], lags).lags == lags
    with pytest.raises(ri.RefimplError, match="too short"):
        ri.adf_test(NOISE[: least - 1, 0], lags)


def test_without_trimming_a_break_may_stand_next_to_another():
    assert_array_equal(free_candidates(np.arange(7.0), 0, np.array([3.0])), [1, 2, 4, 5])


def test_a_knot_is_found_under_a_level_that_dwarfs_the_bend():
    x = np.arange(20.0)

    def hinges(knots):
        return np.maximum(x[:, None] - knots, 0)

    response = 1e10 + np.maximum(x - 12, 0)
    assert best_position(response, np.column_stack([x**0, x]), hinges, 4.0, x[1:-1]) == 12


def test_weights_have_ar1_noise_by_default_and_keep_the_order_of_the_inputs():
    inputs = pd.DataFrame(NOISE[:, :2], columns=["rain", "heat"])
    y = 3 * inputs["rain"] + 2 * inputs["heat"] + 0.1 * NOISE[:, 2]
    weights = ri.transfer_weights(y, inputs, 0)
    assert list(weights.significant.items()) == [("rain", [0]), ("heat", [0])]
    assert_allclose(weights.table, ri.transfer_weights(y, inputs, 0, ar_order=1).table)


@pytest.mark.parametrize(("n", "lags"), [(27, 2), (28, 3)])
def test_the_default_adf_lags_are_the_cube_root_of_n_less_one(n, lags):
    assert ri.adf_test(NOISE[:n, 0]).lags == lags


def test_a_knot_may_stand_next_to_either_end():
    assert_array_equal(percentile_knots(np.array([0.0, 1.0, 2.0]), 1), [1])


def test_half_the_rows_cannot_be_trimmed_from_each_side():
    with pytest.raises(ri.RefimplError, match="trim"):
        check_tail_share(0.5, "trim")


def test_the_alternating_algorithm_counts_every_coefficient():
    # One row goes to the lag, and there are 2 + 1 + 1 coefficients.
    with pytest.raises(ri.RefimplError, match="need at least 6"):
        model = ri.TransferFunction(
            NOISE[:5, 0], NOISE[:5, 1], 0, splines=False, ar_order=1, ma_order=1
        )
        model.fit(method="alternating")


def test_invertibility_goes_by_the_sign_convention_of_a_moving_average():
    # 1 + 1.2z + 0.5z² has both roots at modulus √2, and 1 - 1.2z - 0.5z² has one at 0.65.
    invertible = np.array([1.2, 0.5])

    def root(ma, columns):
        fit = ArmaFit(np.zeros(2), np.empty(0), ma, NOISE[:12, 0], converged=True)
        return checked_covariance_root(fit, NOISE[:12, 0], NOISE[:12, columns], list("abcd"))

    assert np.isfinite(root(invertible, [1, 2])).all()
    with pytest.warns(ri.RefimplWarning, match="not invertible"):
        root(-invertible, [1, 2])
    with pytest.raises(ri.RefimplError, match="collinear"):
        root(invertible, [1, 1])
    with pytest.raises(ri.RefimplError, match="not invertible"):
        root(-invertible, [1, 1])


def test_the_grid_of_knot_counts_shrinks_with_the_degree():
    # 5 times 1000 to the powers 1/5, 1/7 and 1/9 is 19.9, 13.4 and 10.8.
    assert [most_knots(1000, degree) for degree in (1, 2, 3)] == [19, 13, 10]


def test_the_alternating_algorithm_has_no_moving_average_by_default():
    assert len(alternating_least_squares(NOISE[:, 0], NOISE[:, 1:], 1).ma) == 0


def test_a_knot_is_found_among_more_candidates_than_one_batch_holds():
    x = np.arange(5000.0)

    def hinges(knots):
        return np.maximum(x[:, None] - knots, 0)

    line = np.column_stack([x**0, x])
    assert best_position(hinges(4000)[:, 0], line, hinges, 100.0, x[10::10]) == 4000
