"""The options of STAR and EXPAR, their forecasts, and what they refuse."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.plain import regression, transition
from refimpl.plotting.canvas import render

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

LYNX = np.log10(ri.datasets.lynx())
AT = [8.0, 3.2]


def by_hand(y, at=AT):
    """The rows of two lags and delay 2, with NaN where they read a hole."""
    x = np.column_stack([np.ones(len(y)), y.shift(1), y.shift(2)])
    g = 1 / (1 + np.exp(-at[0] * (x[:, [2]] - at[1])))
    return pd.DataFrame(np.hstack([x * (1 - g), x * g]), index=y.index)


def test_holes_cost_their_rows_and_no_others():
    y = LYNX.mask(LYNX.index.isin([1850, 1890, 1891]))
    model = ri.STAR(y, 2, delay=2, missing="skip")
    design = by_hand(y)[y.notna()].dropna()
    fit = model.fit(fixed=AT)
    assert fit.resid.index.equals(design.index) and fit.threshold_values.index.equals(design.index)
    np.testing.assert_allclose(fit.params, np.linalg.lstsq(design, y[design.index])[0])
    searched = model.fit(search="smooth")
    assert searched.nobs == len(design) and searched.ssr < fit.ssr
    assert np.isfinite(searched.forecast(2, method="bootstrap", paths=40, refits=20).se).all()
    assert render(searched.plot_transition()).startswith(b"\x89PNG")
    with pytest.raises(ri.RefimplError, match='missing="skip"'):
        ri.STAR(y, 2)


def test_select_scores_every_candidate_on_the_rows_that_all_can_use():
    y = LYNX.mask(LYNX.index == 1850)
    fit = ri.STAR(y, 2, transition="exponential", missing="skip").select(criterion="bic")
    rows = pd.concat([y, y.shift(1), y.shift(2)], axis=1).dropna().to_numpy()
    x = np.column_stack([np.ones(len(rows)), rows[:, 1:]])
    sample = (rows[:, 0], x, x[:, :0], x[:, 2], "exponential")
    resid = transition.fit(*sample, transition.search(*sample)).resid
    assert fit.selection.loc[(2, 2), "bic"] == pytest.approx(regression.score("bic", resid, 8))
    assert (len(fit.model.lags), fit.model.state.delay) == fit.selection["bic"].idxmin()


def test_select_shares_a_common_lag_in_the_orders_that_have_it():
    options = {"delays": 2, "search": "smooth"}
    table = ri.STAR(LYNX, 2, common=2).select(**options).selection
    for order, common, count in [(1, None, 6), (2, 2, 7)]:
        resid = ri.STAR(LYNX, order, delay=2, common=common).fit(search="smooth").resid
        expected = np.log(np.mean(resid**2)) + 2 * count / 112
        assert table.loc[(order, 2), "aic"] == pytest.approx(expected)
    only = ri.STAR(LYNX, 2, common=["const", 1]).select(**options).selection
    assert list(only.index) == [(2, 2)]


def test_a_trend_keeps_its_clock_in_a_history_and_common_terms_are_shared():
    fit = ri.STAR(LYNX, 2, delay=2, trend="linear", common=["trend"]).fit(fixed=AT)
    design = by_hand(pd.concat([LYNX, pd.Series([0.0])])).to_numpy()
    design = np.column_stack([np.arange(1, 116), design])[2:]
    expected = np.linalg.lstsq(design[:-1], LYNX.iloc[2:])[0]
    assert fit.params.index[0] == ("all", "trend")
    np.testing.assert_allclose(fit.params, expected)
    for history in (None, fit.model.with_data(LYNX.iloc[-20:])):
        assert fit.forecast(history=history).mean.iloc[0] == pytest.approx(design[-1] @ expected)


def test_the_covariance_is_that_of_a_differenced_jacobian():
    fit = ri.STAR(LYNX, 2, delay=2).fit(start=AT)

    def mean(params):
        return by_hand(LYNX, params[6:]).to_numpy()[2:] @ params[:6]

    params = fit.params.to_numpy()
    jacobian = np.column_stack([mean(params + h) - mean(params - h) for h in 1e-5 * np.eye(8)])
    expected = fit.ssr / (112 - 8) * np.linalg.inv(jacobian.T @ jacobian / 4e-10)
    np.testing.assert_allclose(fit.covariance, expected, rtol=1e-4)
    assert fit.parameter_count == 9 and fit.model.fit(fixed=AT).parameter_count == 7


@pytest.mark.parametrize(
    ("trim", "options"), [(0, {"fixed": AT}), (0, {"search": "smooth"}), (0.3, {})]
)
def test_a_refit_keeps_the_options(trim, options):
    model = ri.STAR(LYNX, 2, delay=2, trim=trim)
    other = model.with_data(LYNX.iloc[:-3])
    refit = model.fit(**options)._refit(other)
    np.testing.assert_allclose(refit.resid, other.fit(**options).resid, atol=1e-6)


def test_a_smooth_search_that_found_a_step_is_repeated_as_a_smooth_one():
    fit = replace(ri.STAR(LYNX, 2, delay=2).fit(), search="smooth")
    assert fit.status == "step" and fit._refit(fit.model).converged


@pytest.mark.parametrize("model", [ri.STAR, ri.EXPAR])
def test_an_exactly_linear_series_gets_the_linear_fit(model):
    with pytest.warns(ri.RefimplWarning, match="linear model fits the data exactly"):
        fit = model(np.arange(20), trend="constant").fit()
    assert fit.status == "linear" and np.isinf(fit.bse).all()
    assert "no transition" in str(fit.summary())
    np.testing.assert_allclose(fit.forecast(3).mean, [20, 21, 22])


def test_a_wild_regime_does_not_forecast_in_silence():
    rng = np.random.default_rng(0)
    y, z = rng.standard_normal(80), rng.uniform(0, 1, 80)
    y[[19, 20, 39, 40, 79]], z[[20, 40]] = [0, 4, 0.01, -4, 2], [2, 2.1]
    fit = ri.STAR(y, 1, threshold_variable=z, delay=0).fit()
    assert fit.status == "edge"
    for options in ({}, {"method": "bootstrap", "seed": 0}):
        with pytest.warns(ri.RefimplWarning, match="pass the data's range"):
            assert abs(fit.forecast(threshold_variable=[2.05], **options).mean.iloc[0]) > 100


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ri.STAR(LYNX, [[1], [1, 2]]), "same lags in both regimes"),
        (lambda: ri.STAR(LYNX, transition="expar"), "transition must be one of"),
        (lambda: ri.EXPAR(LYNX, degree=2), "degree must be at most 1"),
        (lambda: ri.EXPAR(LYNX, trend="linear"), "trend must be one of"),
        (lambda: ri.STAR(LYNX[:10], 2), "too short"),
        (lambda: ri.STAR(LYNX, trim=0.5), "trim must be at least 0 and below 0.5"),
        (lambda: ri.STAR(LYNX).fit(fixed=3.0), "two numbers"),
        (lambda: ri.STAR(LYNX).fit(start=[-1, 3]), "gamma of start must be above 0"),
        (lambda: ri.STAR(LYNX).fit(start=AT, search="smooth"), "only one of"),
        (lambda: ri.STAR(LYNX).fit(fixed=[1e6, 9]), r"collinear: const \(1\)"),
        (lambda: ri.STAR(LYNX, [2]).select(), "orders 1 to p"),
        (lambda: ri.STAR(LYNX > 3).fit(), "2 distinct values"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(call, words):
    with pytest.raises(ri.RefimplError, match=words):
        call()
