"""The pilot's bins, and backfitting of several series."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain import backfitting, local
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

PAIR = pd.DataFrame(np.tanh(nonlinear(np.random.default_rng(0), 73, 2) / 2), columns=["a", "b"])
ONE, BOTH = ri.FCAR(PAIR["a"], [1]), ri.VFCAR(PAIR)


def test_the_rules_and_a_count_set_the_number_of_knots():
    model = ri.FCAR(nonlinear(np.random.default_rng(1), 502), 2)
    counts = [len(model.fit_backfitted(knots=each).knots) for each in ("sbll", "sbk", 9)]
    assert counts == [29 + 2, 74 + 2, 9]


def test_quantile_bins_hold_equally_many_rows():
    fit = ONE.fit_backfitted(knots=10, placement="quantile")
    assert fit.bins["rows"].tolist() == [8] * 9
    assert "9 at quantiles" in str(fit.summary())
    assert ONE.fit_backfitted(knots=1000, placement="quantile").bins["rows"].min() == 1


@pytest.mark.parametrize("model", [ri.FCAR(PAIR["a"], 2), BOTH], ids=["one", "both"])
def test_the_constancy_test_refits_with_the_same_bins(model):
    n = len(model.response)
    indices = np.random.default_rng(2).integers(n, size=(2, n))
    fit = model.fit_backfitted(bandwidth=1.5, knots=4, placement="quantile")
    defined = backfitting.sbll if model.univariate else backfitting.vector_sbll
    estimator = partial(defined, bandwidth=1.5, bins=backfitting.Bins(4, "quantile"))
    sample = model.response, model.regressors, model.functional_values
    expected = local.constancy_test(*sample, estimator, indices).replicates
    assert_allclose(fit.constancy_test(indices=indices).replicates, expected)


def test_cross_validation_scores_with_the_same_bins():
    options = {"grid": [1.0, 2.0], "knots": 4, "placement": "quantile"}
    tuned = BOTH.fit_backfitted(bandwidth="cross-validation", **options)
    selected = BOTH.select(estimator="backfitted", delays=1, **options)
    assert_allclose(tuned.selection["score"], selected.selection["score"])
    assert len(tuned.knots) == len(selected.knots) == 4
    default = BOTH.fit_backfitted(bandwidth="cross-validation", grid=options["grid"])
    assert not np.allclose(default.selection["score"], tuned.selection["score"])


@pytest.mark.parametrize("options", [{}, {"smoother": "local-constant", "sequential": True}])
def test_each_equation_is_its_own_backfitted_regression(options):
    fit = BOTH.fit_backfitted(**options)
    truth = np.random.default_rng(3).standard_normal((fit.nobs, 4))
    for name, own in zip(PAIR, np.hsplit(truth, 2), strict=True):
        model = ri.FCR(PAIR[name].to_numpy()[1:], BOTH.regressors, BOTH.functional_values)
        alone = model.fit_backfitted(**options)
        for table in ("bandwidth", "pilot", "pseudo_responses", "resid"):
            assert_allclose(getattr(fit, table)[name], getattr(alone, table))
        assert_allclose(fit.standard_errors()[name], alone.standard_errors())
        assert_allclose(fit.oracle(truth)[name], alone.oracle(own))
        assert_allclose(fit.efficiency(truth)[name], alone.efficiency(own))


def test_a_table_of_bandwidths_goes_by_its_labels():
    fit = BOTH.fit_backfitted()
    again = BOTH.fit_backfitted(bandwidth=fit.bandwidth.iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(again.bandwidth, fit.bandwidth)
    assert_allclose(BOTH.fit_backfitted(bandwidth=[1, 2]).bandwidth, [[1, 1], [2, 2]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ONE.fit_backfitted(knots=1), "at least 2"),
        (lambda: ONE.fit_backfitted(knots=[3, 4]), "whole number"),
        (lambda: ONE.fit_backfitted(knots="many"), "'sbll', 'sbk'"),
        (lambda: ONE.fit_backfitted(placement="even"), "placement must be"),
        (lambda: ONE.select(knots=4), 'need estimator="backfitted"'),
        (lambda: BOTH.fit_backfitted(bandwidth=np.ones((2, 3))), r"\(term, equation\)"),
        (lambda: BOTH.fit_backfitted(bandwidth=np.eye(2)), "positive"),
        (lambda: ri.VFCAR(PAIR, functional_variable=["a", "b"]).fit_backfitted(), "one functional"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(ri.RefimplError, match=message):
        call()
