"""The fast search against a literal refit, and its conventions."""

from itertools import combinations

import numpy as np
import pytest

import refimpl as ri
from refimpl.plain.threshold import fewest_rows, regime_of
from refimpl.threshold.profile import candidate_cuts, ssr_curve, ssr_surface
from refimpl.threshold.sample import fit_regimes
from refimpl_validation import samples

AWKWARD = {
    "plain": lambda y: y,
    "ties": lambda y: np.round(3 * y),
    "mean-1e6": lambda y: y + 1e6,
    "scales": lambda y: y * [1e-9, 1e9],
    "tiny": lambda y: y * 1e-40,
    "outlier": lambda y: y + 1e7 * (np.arange(len(y)) == 0)[:, None],
    "zero-when-low": lambda y: np.column_stack([y[:, 0], y[:, 1] * (y[:, 0] > -0.8)]),
}


def refitted(sample, thresholds, trim):
    rows = np.bincount(regime_of(sample.state, thresholds), minlength=sample.regimes)
    if rows.min() < trim * len(sample.state):
        return np.inf
    try:
        return fit_regimes(sample, thresholds).ssr
    except ri.RefimplError:
        return np.inf


@pytest.mark.parametrize("trend", ["constant", "common", "none"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_every_candidate_and_pair_equals_a_refit(kind, trend):
    y = AWKWARD[kind](samples.nonlinear(np.random.default_rng(1), 48, 2))
    sample = ri.TVAR(y, [[1], [1, 2], [2]], trend=trend).sample().arranged()
    cuts = candidate_cuts(sample, 0.15)
    values = sample.state[cuts - 1]
    expected = np.full((len(cuts), len(cuts)), np.inf)
    for low, high in combinations(range(len(cuts)), 2):
        expected[low, high] = refitted(sample, values[[low, high]], 0.15)
    tolerance = 1e-7 if kind in ("mean-1e6", "outlier") else 1e-11
    np.testing.assert_allclose(ssr_surface(sample, cuts, 0.15), expected, rtol=tolerance)
    assert np.isfinite(expected).any()

    two = sample.with_regimes(2)
    expected = [refitted(two, [value], 0.15) for value in values]
    np.testing.assert_allclose(ssr_curve(two, cuts, 0.15), expected, rtol=tolerance)
    assert np.isfinite(expected).any()


def test_a_long_profile_equals_refits():
    y = samples.nonlinear(np.random.default_rng(2), 5000, 2)
    model = ri.TVAR(y, 2)
    profile = model.fit().profile["ssr"].iloc[::400]
    refits = [model.fit(thresholds=[value]).ssr for value in profile.index]
    np.testing.assert_allclose(profile, refits, rtol=1e-12)


def test_a_tie_goes_to_the_lower_regime(pair):
    fit = ri.TVAR(pair.round(), 1).fit(thresholds=[0])
    assert (fit.threshold_values == 0).any()
    assert (fit.regime == (fit.threshold_values > 0)).all()


@pytest.mark.parametrize("search", ["exhaustive", "sequential"])
@pytest.mark.parametrize("regimes", [2, 3])
def test_the_smallest_thresholds_win_among_equals(regimes, search):
    rng = np.random.default_rng(3)
    x, z = rng.normal(size=100), rng.permutation(100)
    model = ri.TAR(2 * x + 1, 0, regimes=regimes, threshold_variable=z, delay=0, exog=x)
    assert model.fit(search=search).thresholds.tolist() == [14, 29][: regimes - 1]


def test_trimming_is_not_moved_by_rounding():
    assert 0.07 * 100 > 7
    assert [fewest_rows(0.07, 100), fewest_rows(0.07, 101)] == [7, 8]


def test_given_thresholds_are_kept_and_not_trimmed(pair):
    low = np.sort(pair["a"].iloc[:-1])[3]
    fit = ri.TVAR(pair, 1).fit(thresholds=[low, -0.123, 0.456])
    assert fit.thresholds.tolist() == [low, -0.123, 0.456]
    assert (fit.regime == 0).sum() == 4
    assert (fit.model.regimes, fit.search, fit.profile) == (4, None, None)
    with pytest.raises(ri.RefimplError, match="regime 0 has 3 rows"):
        ri.TVAR(pair, 1).fit(thresholds=[low - 1e-9])


def test_the_sequential_search_keeps_the_best_single_threshold(pair):
    single = ri.TVAR(pair, 2).fit()
    model = ri.TVAR(pair, 2, regimes=3)
    fit = model.fit(search="sequential")
    assert single.thresholds[0] in fit.thresholds
    assert model.fit().ssr <= fit.ssr < single.ssr
    assert fit.profile["second"].min() == pytest.approx(fit.ssr)


def test_a_huge_exhaustive_search_is_refused_and_the_sequential_runs():
    model = ri.TAR(np.random.default_rng(4).normal(size=20_000), 1, regimes=3)
    for attempt in (model.fit, model.select, lambda: model.sup_f_test(1, 3)):
        with pytest.raises(ri.RefimplError, match=r'5,000 candidates.*search="sequential"'):
            attempt()
    assert model.fit(search="sequential").regime_shares.min() >= 0.15


def test_many_tied_rows_are_searched_exhaustively():
    rng = np.random.default_rng(5)
    z = rng.integers(10, size=30_000)
    y = rng.normal(size=len(z)) + (z > 2) + (z > 6)
    fit = ri.TAR(y, 1, regimes=3, threshold_variable=z, delay=0).fit()
    assert fit.thresholds.tolist() == [2, 6]
    assert fit.profile.min().tolist() == pytest.approx([fit.ssr] * 2)


def test_selection_finds_the_truth_on_one_sample():
    y = ri.simulate_threshold(400, [[0.6, -0.4], [-0.5, 0.2]], [0], delay=2, seed=6)
    fit = ri.TAR(y, 3, regimes=3).select(criterion="bic", search="sequential")
    assert (fit.model.regimes, fit.model.lags, fit.model.state.delay) == (2, (1, 2), 2)
    on_shared_rows = ri.TAR(y[1:], 2, delay=2).fit()
    constant = np.log(2 * np.pi) + 1 + np.log(397) / 397
    assert fit.selection.loc[(2, 2, 2), "bic"] == pytest.approx(on_shared_rows.bic / 397 - constant)


def test_selection_can_choose_a_linear_model():
    y = samples.arma(np.random.default_rng(7), 300, (0.6,))
    fit = ri.TAR(y, 2).select(criterion="bic")
    assert fit.model.regimes == 1
    np.testing.assert_allclose(fit.params, ri.AR(y, 1).fit().params)
    assert "1 regime" in str(fit.summary())
