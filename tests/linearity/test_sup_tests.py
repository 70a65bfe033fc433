"""The sup tests' tuned numerics against the definitions, and what a user meets."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain import threshold_tests as plain
from refimpl.plain.series import Model, Variable
from refimpl.threshold import batches, rebuilding, scores
from refimpl_validation import samples

quiet = pytest.mark.filterwarnings("ignore:the residuals' variance")
LYNX = samples.lynx()
PAIR = samples.nonlinear(np.random.default_rng(1), 45, 2)
SERIES = {
    "pair": PAIR,
    "ties": np.round(PAIR),
    "level": PAIR + 1e5,
    # Beside the outlier every regime's regressors are nearly collinear.
    "outlier": PAIR[:, :1] + 1e4 * (np.arange(45) == 20)[:, None],
    "zeros": np.maximum(PAIR[:, :1], 0),
}


def at_two_delays(common=()):
    return [Model([1], "constant", Variable(delay), start=2, common=common) for delay in (1, 2)]


def normals(rows):
    return np.random.default_rng(2).standard_normal((3, rows))


@quiet
@pytest.mark.parametrize("common", [[], ["const"]])
@pytest.mark.parametrize("name", SERIES)
def test_series_taken_together_get_the_statistics_of_the_definition(name, common):
    y, indices = SERIES[name], np.random.default_rng(2).integers(43, size=(3, 43))
    model = ri.TVAR(y, 1, common=common) if y.shape[1] > 1 else ri.TAR(y, 1, common=common)
    found = model.sup_lr_test(delays=[1, 2], indices=indices)
    expected = plain.sup_test(y, at_two_delays(common), indices, (1, 2), 0.15, kind="LR")
    assert_allclose(found.replicates, expected.replicates, rtol=1e-7)


@pytest.mark.parametrize("name", SERIES)
def test_running_sums_give_the_robust_statistics_of_the_definition(name, monkeypatch):
    monkeypatch.setattr(scores, "_BLOCK", 500)
    y = SERIES[name]
    model = ri.TVAR(y, 1) if y.shape[1] > 1 else ri.TAR(y, 1)
    found = model.sup_f_test(robust=True, delays=[1, 2], multipliers=normals(43))
    expected, winner = plain.robust_sup_test(y, at_two_delays(), normals(43), (1, 2), 0.15)
    assert_allclose(found.statistic, expected.statistic, rtol=1e-7)
    assert_allclose(found.replicates, expected.replicates, rtol=1e-7)
    assert found.delay == winner.variable.delay


def holed(values, *rows):
    values = values.copy()
    values[list(rows), -1] = np.nan
    return values


EXOG = holed(np.random.default_rng(3).standard_normal((45, 1)), 30)
OPTIONS = {
    "trend": (PAIR, {"trend": "linear"}, Model([1], "linear")),
    "common": (
        PAIR,
        {"lags": 2, "trend": "linear", "common": ["trend", 2]},
        Model([1, 2], "linear", common=["trend", 2]),
    ),
    "rounded-momentum": (
        np.round(PAIR, 1),
        {"momentum": 1},
        Model([1], "constant", Variable(momentum=1)),
    ),
    "holes": (
        holed(PAIR, 1, 20, 21, 44),
        {"delay": 2, "exog": EXOG, "missing": "skip"},
        Model([1], "constant", Variable(2), EXOG, [0]),
    ),
}


@quiet
@pytest.mark.parametrize("null", [1, 2])
@pytest.mark.parametrize("name", OPTIONS)
def test_trends_common_terms_ties_and_holes_are_as_defined(name, null):
    y, options, defined = OPTIONS[name]
    model, hypotheses = ri.TVAR(y, **options, trim=0.2), (null, null + 1)
    assert_allclose(model.tsay_test().statistic, plain.tsay_test(y, defined).statistic, rtol=1e-9)
    rows = len(model.times)
    found = model.sup_f_test(*hypotheses, robust=True, multipliers=normals(rows))
    expected, _ = plain.robust_sup_test(y, [defined], normals(rows), hypotheses, 0.2)
    assert_allclose(found.replicates, expected.replicates, rtol=1e-9)
    indices = np.random.default_rng(2).integers(rows, size=(2, rows))
    found = model.sup_lr_test(*hypotheses, indices=indices)
    expected = plain.sup_test(y, [defined], indices, hypotheses, 0.2, kind="LR")
    assert_allclose(found.replicates, expected.replicates, rtol=1e-9)


@pytest.mark.parametrize("robust", [False, True])
def test_with_holes_the_delays_share_the_rows_that_all_can_use(robust):
    z = holed(np.random.default_rng(3).standard_normal((114, 1)), 50)
    options = {"robust": robust, "replications": 3, "seed": 0}
    model = ri.TAR(LYNX, 2, threshold_variable=z, missing="skip")
    searched = model.sup_f_test(delays=[1, 2], **options)
    # One more hole takes from each delay the row that the other loses.
    alone = [
        model.respecified(delay=delay, threshold_variable=holed(z, row)).sup_f_test(**options)
        for delay, row in [(1, 51), (2, 49)]
    ]
    assert_allclose(searched.replicates, np.maximum(*(each.replicates for each in alone)))


def test_the_robust_replicates_do_not_depend_on_their_number():
    model, draws = ri.TAR(LYNX, 2), np.random.default_rng(0).standard_normal((400, 112))
    many, few = (model.sup_f_test(robust=True, multipliers=each) for each in (draws, draws[:3]))
    assert_allclose(many.replicates[:3], few.replicates, rtol=1e-10)


@quiet
def test_groups_and_batches_change_neither_the_draws_nor_the_answers(monkeypatch):
    model = ri.TAR(LYNX, 1, delay=3)
    whole = model.sup_f_test(indices=np.random.default_rng(5).integers(111, size=(7, 111)))
    monkeypatch.setattr(rebuilding, "_AT_ONCE", 3 * 114)
    monkeypatch.setattr(batches, "_MOST_VALUES", 0)
    assert_allclose(model.sup_f_test(replications=7, seed=5).replicates, whole.replicates, 1e-10)


@pytest.mark.parametrize("robust", [False, True])
def test_a_search_over_delays_is_made_in_every_replication(robust):
    options = {"robust": robust, "replications": 19, "seed": 0}
    searched = ri.TAR(LYNX, 2).sup_f_test(delays=[2, 1], **options)
    alone = [ri.TAR(LYNX, 2, delay=delay).sup_f_test(**options) for delay in (1, 2)]
    best = max(alone, key=lambda test: test.statistic)
    assert (searched.delay, searched.statistic) == (best.delay, pytest.approx(best.statistic))
    assert_allclose(searched.replicates, np.maximum(*(each.replicates for each in alone)))
    assert f"y[t-{best.delay}], the best of the delays 1, 2" in str(searched)


def test_a_row_that_a_dummy_fits_alone_counts_for_nothing():
    dummy, draws = 1.0 * (np.arange(114) == 50), normals(113)
    options = {"threshold_variable": np.arange(114.0) % 7, "missing": "skip", "trim": 0.1}
    with_dummy = ri.TAR(LYNX, exog=dummy, common="exog", **options)
    options["threshold_variable"] = holed(options["threshold_variable"][:, None], 49)
    without = ri.TAR(LYNX, **options).sup_f_test(robust=True, multipliers=np.delete(draws, 49, 1))
    found = with_dummy.sup_f_test(robust=True, multipliers=draws)
    assert_allclose(found.replicates, without.replicates, rtol=1e-7)


def test_the_robust_test_is_free_of_levels_and_units():
    first, second = (
        ri.TVAR(y, 1).sup_lr_test(robust=True, replications=9, seed=0)
        for y in (PAIR, (PAIR + 1e4) * [1e-20, 1e20])
    )
    assert_allclose(second.replicates, first.replicates, rtol=1e-8)


def test_garch_errors_mislead_the_plain_tests_which_say_so():
    y = pd.read_csv(Path(__file__).with_name("linear-mean-garch-errors.csv")).iloc[:, -1]
    model = ri.TAR(y, 1)
    for test in (
        model.tsay_test,
        lambda: model.sup_f_test(replications=9, seed=0),
        lambda: model.sup_lr_test(replications=9, seed=0),
    ):
        with pytest.warns(ri.RefimplWarning, match=r"variance clearly changes.*robust=True"):
            assert "robust=True" in test().notes[-1]
    with warnings.catch_warnings(action="error"):
        assert model.sup_f_test(robust=True, seed=0).pvalue > 0.01
        assert model.select(criterion="tsay").selection["pvalue"].min() < 0.001


def test_a_threshold_with_a_constant_variance_is_found_without_a_hint():
    y = ri.simulate_threshold(500, [[0.8], [-0.8]], [0], seed=0)
    assert ri.TAR(y, 1).tsay_test().pvalue < 1e-6
    for robust in (False, True):
        assert ri.TAR(y, 1).sup_f_test(robust=robust, replications=19, seed=0).pvalue == 0.05


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ({}, {"robust": 1}, "robust must be True or False"),
        ({}, {"indices": np.zeros((1, 44))}, "as multipliers"),
        ({}, {"robust": False, "multipliers": normals(44)}, "pass robust=True"),
        ({}, {"multipliers": normals(43)}, r"shape \(replications, 44\)"),
        ({}, {"alternative": 3, "search": "sequential"}, 'no search="sequential"'),
        ({}, {"delays": [0, 1]}, "delay=0"),
        ({}, {"delays": []}, "delays is empty"),
        ({"lags": 7}, {}, "too short for the robust test"),
        ({"trim": 0.4}, {"alternative": 3}, "no way to split 44 rows into three"),
        ({"trim": 0.4}, {"null": 2}, "null's threshold stays"),
        ({"threshold_variable": np.ones(45)}, {"robust": False, "delays": [0, 1]}, "no way"),
    ],
)
def test_refusals_name_their_cause(model, options, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.TVAR(PAIR, **model).sup_f_test(**{"robust": True, **options})
