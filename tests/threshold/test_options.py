"""Standard errors, the likelihood as an objective, orders by regime, and singular covariances."""

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy import stats

import refimpl as ri
from refimpl.cli import main
from refimpl.threshold.updating import growing_fits

LYNX = np.log10(ri.datasets.lynx())


@pytest.mark.parametrize("kind", ["classical", "robust"])
@pytest.mark.parametrize("family", [ri.AR, ri.VAR, ri.TAR, ri.TVAR])
def test_the_covariance_is_labelled_like_the_standard_errors(family, kind, pair):
    fit = family(pair["b"] if family.univariate else pair, 2).select(standard_errors=kind)
    block, bse = fit.covariance, fit.bse
    if not family.univariate:
        block, bse = block.loc["b", "b"], bse["b"]
    assert list(block.index) == list(block.columns) == list(bse.index)
    assert_allclose(np.diag(block), bse**2)
    assert ("HC3" in str(fit.summary())) == (kind == "robust")


def test_the_yule_walker_intercept_moves_against_the_slopes():
    covariance = ri.AR(LYNX, 2).fit(method="yule-walker").covariance.to_numpy()
    assert_allclose(covariance[0, 1:], -LYNX.mean() * covariance[1:, 1:].sum(axis=0))


def test_the_likelihood_gives_each_regime_its_variance():
    fit = ri.TAR(LYNX, 2, delay=2).fit(objective="likelihood")
    deviation = np.sqrt((fit.resid**2).groupby(fit.regime).transform("mean"))
    assert fit.llf == pytest.approx(stats.norm.logpdf(fit.resid, scale=deviation).sum())
    assert fit.aic == pytest.approx(-2 * fit.llf + 2 * (6 + 2 + 1))
    assert fit.profile["ssr"].min() == pytest.approx(fit.nobs * stats.gmean(deviation**2))
    assert fit.plot_search().axes


def test_a_refit_keeps_its_objective_or_its_given_thresholds():
    flows = ri.datasets.ice_river()[["flow.jok", "flow.vat"]][:365]
    model = ri.TVAR(flows, 2)
    fits = [model.fit(), model.fit(objective="likelihood"), model.fit(thresholds=[40])]
    assert [fit._refit(model).thresholds[0] for fit in fits] == [58.3, 28.4, 40]


def test_each_regime_gets_its_order():
    fit = ri.TAR(LYNX).select(regime_orders=range(5), delays=2)
    assert fit.model.lags == ((1, 2, 3, 4), (1, 2))
    assert len(fit.selection) == 5 + 25
    assert fit.selection["aic"].idxmin() == (2, "4,2", 2)


def test_a_common_lag_beyond_an_order_is_passed_over():
    scores = ri.TAR(LYNX, 2, common=["const", 2]).select(delays=2).selection["aic"]
    alone = ri.TAR(LYNX, 2, trend="common").select(delays=2).selection["aic"]
    assert scores[2, 1, 2] == pytest.approx(alone[2, 1, 2])
    assert scores[2, 2, 2] != pytest.approx(alone[2, 2, 2])


@pytest.mark.parametrize(
    ("model", "singular"),
    [
        (lambda noise: ri.VAR(noise[:30], 3), 3),
        (lambda noise: ri.VAR(np.c_[noise[2:, 0], noise[:-2, 0]] + 1e6, 2), 2),
        (lambda noise: ri.TVAR(noise[:25], 1), (2, 1, 1)),
    ],
)
def test_a_singular_covariance_is_never_chosen(model, singular):
    noise = np.random.default_rng(0).standard_normal((60, 8))
    with pytest.warns(ri.RefimplWarning, match="select leaves out the order"):
        fit = model(noise).select()
    assert list(fit.selection.index[np.isinf(fit.selection["aic"])]) == [singular]
    assert np.linalg.cond(fit.error_covariance) < 1e4


def test_values_whose_squares_underflow_spoil_no_rotation():
    table = np.random.default_rng(0).standard_normal((40, 3))
    table[:9, 0] *= 1e-161
    expected = np.linalg.lstsq(table[:, :2], table[:, 2], rcond=None)[1][0]
    fits = growing_fits(table, 2)
    assert fits.ssr[-1] == pytest.approx(expected, rel=1e-12)
    assert fits.ssr[8] <= np.sum(table[:9, 2] ** 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ri.AR(LYNX).fit(standard_errors="regime"), "standard_errors must be one of"),
        (lambda: ri.AR(LYNX).fit(method="yule-walker", standard_errors="hc0"), "of Yule-Walker"),
        (lambda: ri.TAR(LYNX, trend="common").fit(objective="likelihood"), "no term can be common"),
        (lambda: ri.TAR(LYNX).fit(objective="likelihood").threshold_confidence_set(), "one error"),
        (lambda: ri.TAR(LYNX).select(criterion="tsay", regime_orders=[1, 2]), "no regime_orders"),
        (lambda: ri.TAR(LYNX, regimes=3).select(regime_orders=range(15)), "at most 20,000"),
        (
            lambda: ri.TAR(LYNX, regimes=1, exog=np.eye(114)[9]).fit(standard_errors="robust"),
            "a row has a coefficient to itself",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(call, message):
    with pytest.raises(ri.RefimplError, match=message):
        call()


def test_the_command_line_takes_the_options(tmp_path):
    LYNX.to_csv(path := tmp_path / "lynx.csv")
    command = ["fit", str(path), "--model", "tar", "--standard-errors", "regime"]
    orders = ["--select", "--regime-orders", "2,4", "--delays", "2", "--objective", "likelihood"]
    shown = CliRunner().invoke(main, [*command, *orders]).output
    assert shown.count("lynx.L4") == 1 and "a variance in each regime" in shown
    assert "its own error variance" in shown
    common = ["--trend", "linear", "--common", "trend,lags"]
    assert "all    trend" in CliRunner().invoke(main, [*command, *common]).output
