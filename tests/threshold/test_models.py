"""Labels, options, bad input and plots."""

import pickle

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.plotting.canvas import render
from refimpl_validation.cases.threshold_data import SERIES


def test_labels_and_summary(table, pair):
    model = ri.TVAR(pair, 2, regimes=3, threshold_variable=table["z"], momentum=1, trend="common")
    fit = model.fit()
    assert fit.regime.index.equals(table.index[2:])
    assert fit.params.index[:2].tolist() == [("all", "const"), (0, "a.L1")]
    assert fit.params.loc[2].shape == (4, 2)
    assert fit.regime_covariances.loc[1].index.tolist() == ["a", "b"]
    text = str(fit.summary())
    assert "z[t-1] - z[t-2] (outside series)" in text
    assert repr(float(fit.thresholds[0])) in text
    assert "P-values of the correlations" in fit._repr_html_()


def test_each_way_to_name_the_threshold_variable(pair):
    ways = ["b", [0, 1], {"b": 1}, pd.Series({"b": 1.0}), pair["b"], pair["b"].to_numpy()]
    fits = [ri.TVAR(pair, 1, threshold_variable=way).fit() for way in ways]
    assert len({(fit.ssr, *fit.thresholds) for fit in fits}) == 1
    assert fits[0].ssr != ri.TVAR(pair, 1).fit().ssr


def test_lags_by_regime_and_by_exogenous_column(table):
    exog_lags = [{"x": [0, 2]}, {"z": 1, "x": [1]}]
    fit = ri.TAR(table["a"], [2, [3]], exog=table[["x", "z"]], exog_lags=exog_lags).fit()
    assert fit.params.loc[0].index.tolist() == ["const", "a.L1", "a.L2", "x", "x.L2"]
    assert fit.params.loc[1].index.tolist() == ["const", "a.L3", "z", "x.L1", "z.L1"]
    a, x, z = (table[name] for name in "axz")
    upper = pd.concat([a * 0 + 1, a.shift(3), z, x.shift(1), z.shift(1)], axis=1)
    rows = fit.regime.index[fit.regime == 1]
    expected = np.linalg.lstsq(upper.loc[rows], a[rows], rcond=None)[0]
    np.testing.assert_allclose(fit.params.loc[1], expected)


@pytest.mark.parametrize("variable", [None, "b", [1, -1], {"a": 2}, "outside"])
def test_with_data_and_pickling_keep_the_model(table, pair, variable):
    outside = {"exog": table["x"]}
    if variable == "outside":
        outside["threshold_variable"] = table["z"]

    def build(rows):
        series = {name: each[:rows] for name, each in outside.items()}
        options = {"threshold_variable": variable, **series}
        return ri.TVAR(pair[:rows], [[], [1, 2]], momentum=1, exog_lags=[1], **options)

    longer = build(90).with_data(pair, **outside)
    assert longer.fit().ssr == build(120).fit().ssr
    fit = pickle.loads(pickle.dumps(build(90).fit()))
    ahead = fit.forecast(1, history=longer).mean
    assert ahead.index[0] == pd.Timestamp("2010-01-01")
    assert not np.allclose(ahead, fit.forecast(1).mean)


def test_searched_thresholds_count_as_parameters(pair):
    model = ri.TVAR(pair, 1, regimes=3)
    searched = model.fit()
    assert searched.aic - model.fit(thresholds=searched.thresholds).aic == pytest.approx(4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regimes": 0}, "regimes must be at least 1"),
        ({"regimes": 4}, "pass 3 values as thresholds="),
        ({"regimes": 3, "trim": 0.34}, "no way to split"),
        ({"regimes": 3, "lags": [[1], [2]]}, "entries for 2 regimes"),
        ({"trim": 0.5}, "trim must be"),
        ({"trend": "square"}, "trend must be one of"),
        ({"lags": 0, "trend": "none"}, "no coefficients"),
        ({"lags": 70}, "too short"),
        ({"lags": "2"}, "whole number"),
        ({"lags": [np.array(1), 2.5]}, "whole number"),
        ({"delay": 0}, "outside"),
        ({"threshold_variable": "c"}, "names 'c'"),
        ({"threshold_variable": np.ones(120)}, "1 distinct value$"),
        ({"threshold_variable": np.ones(119)}, "data's length"),
        ({"exog_lags": 2}, "needs exog"),
        ({"exog": np.ones(120)}, "const, exog are linearly dependent"),
        ({"exog": np.eye(120, 2), "exog_lags": {"exog1": 0}}, "'exog2' of exog no lag"),
        ({"exog": np.arange(120), "exog_lags": {"q": 0}}, "names 'q'"),
    ],
)
def test_bad_specifications_are_refused(pair, options, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.TVAR(pair, **options).fit()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.fit(thresholds=[0, 1]), "2 regimes need 1"),
        (lambda m: m.fit(thresholds=[np.nan]), "missing"),
        (lambda m: m.fit(search="grid"), "search must be"),
        (lambda m: m.select(regimes=[4]), "at most 3"),
        (lambda m: m.respecified(lags=[2]).select(), "orders 1 to p"),
        (lambda m: m.respecified(exog=m.data["a"], exog_lags=1), "rename the columns"),
        (lambda m: m.tsay_test(initial=2), "at least 3"),
        (lambda m: m.sup_lr_test(3), "null must be at most 2"),
        (lambda m: m.sup_f_test(replications=0), "replications"),
        (lambda m: m.fit(thresholds=[0]).threshold_confidence_set(), "searched for"),
        (lambda m: m.fit().threshold_confidence_set(which=1), "which"),
        (lambda m: m.fit().impulse_responses(impulse="c"), "names 'c'"),
        (lambda m: m.fit().impulse_responses(shock=[1]), "a number for"),
        (lambda m: m.fit().simulate(indices=[0]), "bootstrap"),
        (lambda m: m.respecified(regimes=1).fit().plot_search(), "no threshold"),
    ],
)
def test_bad_requests_are_refused(pair, call, message):
    with pytest.raises(ri.RefimplError, match=message):
        call(ri.TVAR(pair, 1, regimes=2))


def test_an_exact_fit_is_not_tested(table):
    model = ri.TAR(2 * table["x"].rename("y"), 1, exog=table["x"])
    for test in (model.tsay_test, model.sup_f_test):
        with pytest.raises(ri.RefimplError, match="exactly"):
            test()


def test_the_tests_detect_regimes():
    slopes = [[0.6 * np.eye(2)], [-0.6 * np.eye(2)], [0.3 * np.eye(2)]]
    z = np.random.default_rng(1).normal(size=200)
    y = ri.simulate_threshold(200, slopes, [-0.4, 0.4], threshold_variable=z, seed=2)
    model = ri.TVAR(y, 1, threshold_variable=z)
    assert model.tsay_test().pvalue < 0.01
    for regimes in [(1, 2), (1, 3), (2, 3)]:
        assert model.sup_lr_test(*regimes, replications=9, seed=3).pvalue == 0.1


def test_bootstrap_samples_that_explode_are_left_out_and_counted():
    model = ri.TAR(SERIES["runaway"](), 1)
    with pytest.warns(ri.RefimplWarning, match="of 20 bootstrap samples are left out"):
        test = model.sup_f_test(2, 3, replications=20, seed=0)
    assert 0 < len(test.replicates) < 20
    assert f"{20 - len(test.replicates)} explode" in str(test)
    largest = int(np.argmax(model.fit().resid))
    with pytest.raises(ri.RefimplError, match="1 of 1 bootstrap samples"):
        model.sup_f_test(2, 3, indices=np.full((1, 50), largest))


def test_bootstrap_tests_repeat_with_their_seed(pair):
    first, second = (ri.TVAR(pair).sup_f_test(replications=5, seed=1) for _ in range(2))
    np.testing.assert_array_equal(first.replicates, second.replicates)
    assert len(set(first.replicates)) == 5


def test_the_confidence_set_of_one_series_is_hansens_ratio(table):
    fit = ri.TAR(table["a"], 1).fit()
    found = fit.threshold_confidence_set(0.95)
    expected = fit.nobs * (fit.profile["ssr"] / fit.ssr - 1)
    np.testing.assert_allclose(found.statistics, expected, atol=1e-10)
    assert found.critical_value == pytest.approx(7.35, abs=0.005)
    assert found.interval[0] <= fit.thresholds[0] < found.interval[1]
    assert "95% confidence set" in repr(found)


@pytest.mark.parametrize("how", [{}, {"search": "sequential"}, {"thresholds": [-1.5, 0.5]}])
def test_the_search_plot_marks_the_thresholds(pair, how):
    fit = ri.TVAR(pair, 1, regimes=3).fit(**how)
    in_time, in_order, by_candidate = fit.plot_search().axes
    assert [line.get_ydata()[0] for line in in_time.lines[1:]] == fit.thresholds.tolist()
    assert (np.diff(in_order.lines[0].get_ydata()) >= 0).all()
    *curves, marks = by_candidate.lines
    assert marks.get_xydata().tolist() == [[value, fit.ssr] for value in fit.thresholds]
    assert len(curves) == 2
    assert all(np.isfinite(curve.get_ydata()).any() for curve in curves)


def test_fitted_values_are_drawn_over_the_data(pair):
    fit = ri.TVAR(pair, 1).fit()
    figure = fit.plot()
    np.testing.assert_array_equal(figure.axes[1].lines[1].get_ydata(), fit.fittedvalues["b"])
    assert render(figure).startswith(b"\x89PNG")
