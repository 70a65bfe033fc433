"""Impulse responses of linear fits, bands for all, and the warning that they explode."""

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.base.responses import largest_root
from refimpl.plotting.canvas import render
from refimpl.threshold.impulse import Responses, explosion, instability
from refimpl_validation import samples

TABLE = pd.DataFrame(samples.nonlinear(np.random.default_rng(0), 90, 3), columns=["z", "a", "m"])
NOISE = np.random.default_rng(1).standard_normal(300)


def growing(root, n=60):
    return ri.simulate_threshold(n, [[root]], [], initial=[5], errors=NOISE[: n - 1])


def test_an_autoregression_responds_with_the_powers_of_its_slope():
    fit = ri.AR(TABLE["a"], 1, trend="linear").fit()
    powers = fit.params["a.L1"] ** np.arange(5)
    np.testing.assert_allclose(fit.impulse_responses(4).loc["a"], np.sqrt(fit.sigma2) * powers)
    found = fit.impulse_responses(4, orthogonal=False, cumulative=True, size=-2)
    np.testing.assert_allclose(found, -2 * powers.cumsum())


@pytest.mark.parametrize("options", [{"impulse": "z"}, {"shock": [1, -2, 0.5], "size": 3}])
def test_a_threshold_model_of_one_regime_responds_as_a_var(options):
    linear = ri.VAR(TABLE, [1, 3], trend="linear").fit().impulse_responses(**options)
    single = ri.TVAR(TABLE, [1, 3], regimes=1, trend="linear").fit()
    np.testing.assert_allclose(single.impulse_responses(paths=1, **options), linear, atol=1e-12)


def test_tables_are_labelled_in_the_series_order():
    fit = ri.VAR(TABLE, 2).fit()
    every, shares = fit.impulse_responses(3), fit.variance_decomposition(3)
    assert list(every.index.unique("impulse")) == list(shares.columns) == ["z", "a", "m"]
    np.testing.assert_array_equal(every.loc["a"], fit.impulse_responses(3, impulse="a"))
    assert every.loc[("a", 0), "z"] == 0
    assert shares.loc[("z", 1)].tolist() == [1, 0, 0]
    with pytest.raises(ri.RefimplError, match="impulse names 'b'"):
        fit.impulse_responses(impulse="b")


def test_the_largest_root_is_that_of_the_lag_polynomial():
    expected = np.abs(np.roots([1, -0.5, 0, 0.9])).max()
    assert largest_root(np.array([[0.5], [-0.9]]), [1, 3]) == pytest.approx(expected)
    assert largest_root(np.empty((0, 2)), []) == 0


def test_a_linear_band_at_one_step_is_the_slopes_interval():
    fit = ri.AR(NOISE, 1).fit()
    bands = fit.impulse_response_bands(1, level=0.68, orthogonal=False, refits=150, seed=0)
    slope, error = fit.params.iloc[1], fit.bse.iloc[1]
    ends = [bands.lower.iloc[1], bands.upper.iloc[1]]
    np.testing.assert_allclose(ends, [slope - error, slope + error], atol=0.35 * error)
    assert bands.lower.iloc[0] == bands.upper.iloc[0] == 1


def test_linear_bands_undo_the_bias_of_least_squares():
    fit = ri.AR(growing(0.8, 40), 1).fit()
    bands = fit.impulse_response_bands(1, level=0.01, orthogonal=False, refits=100, seed=0)
    assert bands.lower.iloc[1] > fit.params.iloc[1] + 0.02


@pytest.mark.parametrize(
    ("model", "options", "panels"), [(ri.VAR, {}, 9), (ri.TVAR, {"impulse": "a", "paths": 9}, 6)]
)
def test_bands_are_laid_out_as_the_responses_and_plot(model, options, panels):
    fit = model(TABLE, 1).fit()
    bands = fit.impulse_response_bands(3, cumulative=True, refits=10, seed=0, **options)
    responses = fit.impulse_responses(3, **options, **{"seed": 0} if options else {})
    pd.testing.assert_frame_equal(bands.responses, responses.groupby(level=0).cumsum())
    assert (bands.lower <= bands.upper).all(axis=None)
    assert list(bands.to_frame().columns.unique(0)) == ["response", "lower", "upper"]
    assert "10 refits" in repr(bands)
    assert len(bands.plot().axes) == panels


def test_one_series_plots():
    bands = ri.TAR(TABLE["a"].rename("$x_"), 1).fit().impulse_response_bands(2, refits=10, seed=0)
    assert render(bands.plot()).startswith(b"\x89PNG")


def test_an_explosive_linear_fit_warns_and_at_last_refuses():
    fit = ri.VAR(np.column_stack([growing(1.05), NOISE[-60:]]), 1).fit()
    for method in (fit.impulse_responses, fit.variance_decomposition):
        with pytest.warns(ri.RefimplWarning, match="explosive, with a root of modulus 1.0"):
            method(2)
    with pytest.raises(ri.DivergenceError, match="explosive"):
        fit.impulse_responses(6000)


@pytest.mark.parametrize(
    ("model", "steps", "words"),
    [
        (ri.TAR(ri.datasets.lynx(), 2), 10, "pairs of paths.*Regime 0 is explosive"),
        (ri.TAR(growing(1.05), 1), 8, "goes on growing.*explosive"),
        (ri.TAR(growing(1.05), 1, regimes=1), 1, "never die out"),
    ],
)
def test_exploding_threshold_responses_name_the_regime(model, steps, words):
    with pytest.warns(ri.RefimplWarning, match=words):
        model.fit().impulse_responses(steps, paths=10, seed=0)


def test_stable_regimes_can_explode_by_switching():
    roots, flat = [0.5, 0.9], np.ones((2, 3, 1))
    assert "1 of 2 pairs" in explosion(Responses(flat, np.array([5, 1e3])), roots, np.ones(1))
    assert not explosion(Responses(flat, np.array([5, 50])), roots, np.ones(1))
    assert "the switching is not" in instability(roots)


@pytest.mark.filterwarnings("error::refimpl.RefimplWarning")
def test_an_explosive_regime_of_a_stable_model_gives_no_warning():
    lynx = ri.TAR(np.log10(ri.datasets.lynx()), 2, delay=2).fit()
    river = ri.TAR(ri.datasets.ice_river()["flow.jok"], 2).fit()
    for fit in (lynx, river):
        assert max(fit._roots) > 1
        for steps in (1, 5, 10):
            fit.impulse_responses(steps, paths=10, seed=0)


def test_responses_leave_out_the_paths_that_would_read_a_hole():
    holed = TABLE.copy()
    holed.loc[40, "a"] = holed.loc[70, "z"] = np.nan
    model = ri.TAR(holed["a"], [2], threshold_variable=holed["z"], delay=0, missing="skip")
    fit = model.fit(thresholds=[0.0])
    found = fit.impulse_responses(2, shock=[1], paths=2, seed=0)

    regime = (holed["z"] > 0).astype(int)
    starts = [t for t in range(2, 88) if not (40 <= t <= 42 or 68 <= t <= 72)]
    slopes = fit.params.xs("a.L2", level="regressor")
    for number in (0, 1):
        expected = np.mean([slopes[regime[t + 2]] for t in starts if regime[t] == number])
        assert found[number].tolist() == pytest.approx([1, 0, expected])
    with pytest.raises(ri.RefimplError, match="threshold_variable, which is missing at 70"):
        fit.simulate(seed=0)
    assert np.isfinite(fit.simulate(70, seed=0)).all()


def test_a_simulated_trend_counts_as_a_fitted_one():
    slopes, trends = [[0.5], [-0.4]], [0.01, -0.02]
    y = ri.simulate_threshold(60, slopes, [0], trends=trends, burn_in=5, errors=NOISE[:64])
    low, time = y[:-1].to_numpy() <= 0, np.arange(2, 61)
    means = np.where(low, 0.5 * y[:-1] + 0.01 * time, -0.4 * y[:-1] - 0.02 * time)
    np.testing.assert_allclose(y[1:] - means, NOISE[5:64], atol=1e-12)

    fit = ri.TAR(y, 2, trend="linear", common=[2]).fit(thresholds=[0])
    np.testing.assert_allclose(fit.simulate(method="bootstrap", indices=np.arange(58)), y)
