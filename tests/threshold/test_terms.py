"""Time trends, common terms and holes, against regressions that pandas lays out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri

FAMILIES = [ri.AR, ri.VAR, ri.TAR, ri.TVAR]


def series_for(family, table):
    return table[["a"] if family.univariate else ["a", "b"]]


def by_hand(y, order, threshold=None, delay=1):
    """The complete rows of a regression on an intercept, the time and the lags."""
    x = pd.concat([y.shift(lag) for lag in range(1, order + 1)], axis=1)
    x = np.column_stack([np.ones(len(y)), np.arange(1, len(y) + 1), x])
    if threshold is not None:
        z = y.iloc[:, [0]].shift(delay).to_numpy()
        x = np.hstack([x * (z <= threshold), x * (z > threshold)]) + 0 * z
    whole = np.isfinite(x).all(axis=1) & y.notna().all(axis=1).to_numpy()
    return x[whole], y[whole]


@pytest.mark.parametrize("holes", [[], [0, 30, 31, 70]])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_trend_counts_every_row_and_no_lag_crosses_a_hole(family, holes, table):
    y = series_for(family, table).copy()
    y.iloc[holes, -1] = np.nan
    fit = family(y, 2, trend="linear", missing="skip").fit()
    x, response = by_hand(y, 2, *getattr(fit, "thresholds", []))
    assert fit.resid.index.equals(response.index)
    assert_allclose(fit.params.squeeze(), np.linalg.lstsq(x, response, rcond=None)[0].squeeze())
    assert np.isfinite(fit.forecast(3, method="bootstrap", paths=5, seed=0).paths).all()
    assert_allclose(fit._refit(fit.model).resid, fit.resid)
    assert "trend" in str(fit.summary())


@pytest.mark.parametrize("family", FAMILIES)
def test_time_goes_on_from_the_fits_origin(family, table):
    y = series_for(family, table).add(np.arange(120) / 10, axis=0)
    fit = family(y[:100], 2, trend="linear").fit()
    x = by_hand(y, 2, *getattr(fit, "thresholds", []))[0]
    expected = (x @ fit.params.to_numpy()).reshape(118, -1)
    for history, row in [(None, 100), (y[:110], 110), (y[40:110], 110), (y[103:119], 119)]:
        history = None if history is None else fit.model.with_data(history)
        assert_allclose(np.ravel(fit.forecast(1, history=history).mean), expected[row - 2])


def test_the_plot_of_a_search_draws_no_line_across_a_hole(table):
    y = table["a"].where(np.arange(120) != 50)
    in_time = ri.TAR(y, missing="skip").fit().plot_search().axes[0].lines[0]
    assert np.flatnonzero(np.isnan(in_time.get_ydata())).tolist() == [49, 50]


def test_orders_and_delays_are_compared_on_the_rows_that_all_can_use(table):
    y = table[["a"]].copy()
    y.iloc[[30, 70]] = np.nan
    rows = by_hand(y, 2, 0.0, delay=4)[1].index

    def expected(parameters):
        x, response = by_hand(y, 1)
        kept = response.index.isin(rows)
        ssr = np.linalg.lstsq(x[kept], response[kept], rcond=None)[1][0]
        return np.log(ssr / len(rows)) + 2 * parameters / len(rows)

    options = {"trend": "linear", "missing": "skip"}
    scores = ri.TAR(y, 2, **options).select(delays=[1, 4]).selection["aic"]
    assert scores[1, 1, 1] == pytest.approx(expected(3))
    rows = by_hand(y, 3)[1].index
    assert ri.AR(y, 3, **options).select().selection["aic"][1] == pytest.approx(expected(3))


@pytest.mark.parametrize("regimes", [2, 3])
@pytest.mark.parametrize("common", ["lags", ["const", "trend", 2, "exog"]])
def test_the_search_with_common_terms_equals_refits(common, regimes, table):
    y, x = table[["a", "b"]][:60], table["x"][:60]
    model = ri.TVAR(y, 2, regimes=regimes, trend="linear", exog=x, common=common, trim=0.28)
    terms = ri.plain.series.Model(
        [1, 2],
        "linear",
        exog=x.to_numpy()[:, None],
        exog_lags=[0],
        common=[1, 2] if common == "lags" else common,
    )
    rows, fit = ri.plain.threshold.sample(y.to_numpy(), terms, regimes), model.fit()
    if regimes == 2:
        assert_allclose(fit.profile["ssr"], ri.plain.threshold.curve(rows, 0.28))
    else:
        assert_allclose(fit.profile["lower"], ri.plain.threshold.surface(rows, 0.28).min(axis=1))
    assert "b.L2" in fit.params.loc["all"].index


def test_common_lags_are_those_that_every_regime_has(table):
    fit = ri.TAR(table["a"], [[1], [1, 2]], common="lags").fit()
    assert list(fit.params.index) == [("all", "a.L1"), (0, "const"), (1, "const"), (1, "a.L2")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: ri.TAR(y, [[1], [1, 2]], common=2), "2, which is not a term of every regime"),
        (lambda y: ri.TAR(y, common="trend"), "'trend', which is not a term"),
        (lambda y: ri.TAR(y, common="both"), "must be one of"),
        (lambda y: ri.TAR(y, common=["const", "lags"]), "nothing changes with the regime"),
        (lambda y: ri.FCAR(y, trend="linear"), "'none', 'constant', not 'linear'"),
        (lambda y: ri.AR(y, trend="linear").fit().mean, "no constant mean"),
        (lambda y: ri.AR(y, trend="linear").fit(method="yule-walker"), "time trend"),
        (lambda y: ri.AR(y.where(y < 1), missing="skip").select(method="yule-walker"), "holes"),
        (lambda y: ri.TAR(y.where(y.index.month % 2 > 0), missing="skip"), "leave 0 complete"),
        (lambda y: ri.TAR(y.shift(-1), missing="skip").fit().forecast(), "missing at 2009-12"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(call, message, table):
    with pytest.raises(ri.RefimplError, match=message):
        call(table["a"])
