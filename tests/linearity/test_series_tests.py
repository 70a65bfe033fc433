"""The tests that take a series alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from refimpl import RefimplError, RefimplWarning
from refimpl.linear.nonlinearity import (
    keenan_test,
    mcleod_li_test,
    terasvirta_test,
    tsay_quadratic_test,
)
from refimpl_validation import samples

# On a grid of 1/1024, so that adding a level rounds nothing.
Y = np.round(samples.nonlinear(np.random.default_rng(4), 120)[:, 0] * 1024) / 1024
OF_THE_MEAN = [keenan_test, tsay_quadratic_test, terasvirta_test]
each_test = pytest.mark.parametrize("test", [*OF_THE_MEAN, mcleod_li_test])


@each_test
@pytest.mark.parametrize(("level", "unit"), [(1e9, 1), (-50, -1e55), (0, 1e-55)])
def test_level_and_units_change_nothing(test, level, unit):
    moved, expected = test((Y + level) * unit, None), test(Y, None)
    assert moved.order == expected.order
    assert_allclose([moved.statistic, moved.pvalue], [expected.statistic, expected.pvalue], 1e-10)


def test_at_order_one_keenan_and_tsay_add_the_same_term():
    assert_allclose(keenan_test(Y, 1).statistic, tsay_quadratic_test(Y, 1).statistic, rtol=1e-10)


def test_garch_errors_get_a_hint_and_are_what_mcleod_and_li_find():
    y = pd.read_csv(Path(__file__).with_name("linear-mean-garch-errors.csv"))["y"]
    for test in OF_THE_MEAN:
        with pytest.warns(RefimplWarning, match=r"TAR\(x, 1\).sup_f_test\(robust=True\)"):
            test(y, 1)
    found = mcleod_li_test(y, lags=4)
    assert found.pvalue == found.pvalues.loc[4] < 1e-6


@each_test
@pytest.mark.parametrize(
    ("x", "order", "message"),
    [
        (np.r_[Y, np.nan], 1, "missing values"),
        (np.ones(30), 1, "constant"),
        ([], 1, "too short"),
        (Y[:8], 3, "at order 3 needs .* give a lower order"),
        (Y, 1.5, "whole number"),
        (0.9 ** np.arange(40), 1, "exactly"),
        (np.arange(40.0), 2, "collinear"),
    ],
)
def test_bad_input_is_refused_by_name(test, x, order, message):
    with pytest.raises(RefimplError, match=message):
        test(x, order)


def test_residuals_of_one_size_have_no_autocorrelation_to_test():
    with pytest.raises(RefimplError, match="all of one size"):
        mcleod_li_test(np.tile([1, 1, -1, -1], 10), 0)
