"""The order and the delay by Tsay's test."""

import numpy as np
import pytest

import refimpl as ri

LYNX = np.log10(ri.datasets.lynx())


def test_each_row_is_the_test_on_the_shared_sample():
    fit = ri.TAR(LYNX, 3, regimes=3).select(criterion="tsay", delays=[1, 2, 4])
    for (order, delay), row in fit.selection.iterrows():
        test = ri.TAR(LYNX.iloc[4 - max(order, delay) :], order, delay=delay).tsay_test()
        assert list(row) == pytest.approx([test.statistic, test.pvalue, np.log(test.pvalue)])
    order, delay = fit.selection["pvalue"].idxmin()
    assert fit.ssr == ri.TAR(LYNX, order, delay=delay, regimes=3).fit().ssr


def test_it_finds_the_delay_of_several_series():
    slopes = [[0.7 * np.eye(2)], [-0.6 * np.eye(2)]]
    y = ri.simulate_threshold(400, slopes, [0.0], delay=3, seed=0)
    assert ri.TVAR(y, 2).select(criterion="tsay", delays=range(1, 5)).model.state.delay == 3


def test_it_warns_where_linearity_is_never_rejected():
    noise = np.random.default_rng(0).standard_normal(200)
    with pytest.warns(ri.RefimplWarning, match="no order and delay rejects linearity"):
        fit = ri.TAR(noise).select(criterion="tsay")
    assert fit.selection["pvalue"].min() > 0.05


@pytest.mark.parametrize("regimes", [1, [1, 2], [2, 3]])
def test_it_does_not_choose_the_regimes(regimes):
    with pytest.raises(ri.RefimplError, match="not the regimes"):
        ri.TAR(LYNX, 2).select(criterion="tsay", regimes=regimes)


def test_an_order_whose_terms_are_all_common_is_passed_over():
    model = ri.TAR(LYNX, 2, common=["const", 1])
    fit = model.select(criterion="tsay", delays=[2, 3])
    assert list(fit.selection.index) == [(2, 2), (2, 3)] and fit.model.lags == (1, 2)
