"""A number of knots for each function, and knots chosen on the fit with AR errors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain import bases, functional, splines
from refimpl.plain.series import Model
from refimpl_validation.registry import catalogue

Y = ri.simulation.spline_expar().simulate(200, seed=0).rename("y")
MODEL = ri.FCAR(Y, 2)


def test_equal_counts_by_term_are_the_shared_basis():
    shared, own = (MODEL.fit_spline(knots=k, ar_order=1) for k in (4, {"y.L2": 4, "y.L1": 4}))
    assert_allclose(own.bands(), shared.bands())
    assert own.params.index.equals(shared.params.index)
    assert_allclose(own.knots["y.L2"], shared.knots)
    assert "Knots of y.L2" in str(own.summary())


def test_forecasts_with_own_knots_are_as_defined():
    y, model = Y.to_numpy()[:, None], Model([1, 2])
    response, x, u = functional.sample(y, model)
    own = [splines.Basis(bases.place_knots(u, count)) for count in (5, 2)]
    fitted = splines.fit_jointly(response, splines.design(x, u, own), 1)
    expected = splines.forecast(y, model, own, fitted, np.zeros((1, 4))).mean[:, 0]
    fit = MODEL.fit_spline(knots={"y.L1": 5, "y.L2": 2}, ar_order=1)
    assert_allclose(fit.forecast(4).mean, expected, atol=1e-6)


def test_the_search_gives_a_wavy_function_more_knots_than_a_straight_one():
    rng = np.random.default_rng(0)
    x, u = rng.standard_normal((300, 2)), rng.uniform(-1, 1, 300)
    model = ri.FCR(np.sin(7 * u) * x[:, 0] + u * x[:, 1] + 0.1 * rng.standard_normal(300), x, u)
    fit = model.fit_spline(knots=dict.fromkeys(model.names, (2, 5, 9)), criterion="bic")
    assert [len(each) for each in fit.knots.values()] == [9, 2]
    assert fit.selection.index.names == ["degree", *model.names]


@pytest.mark.parametrize("method", ["joint", "cochrane-orcutt"])
def test_with_ar_each_basis_is_scored_by_its_own_fit(method):
    options = {"degree": 2, "ar_order": 1, "method": method}
    fit = MODEL.fit_spline(knots=[2, 4, 7], select_with_ar=True, **options)
    for (_, count, _), score in fit.selection["aic"].items():
        own = MODEL.fit_spline(knots=count, **options)
        assert score == pytest.approx(np.log(own.ssr / own.nobs) + 2 * (2 * count + 3) / own.nobs)
    assert len(fit.knots) == fit.selection["aic"].idxmin()[1]


def test_with_ar_the_basis_and_the_order_are_chosen_together():
    fit = MODEL.fit_spline(knots=[2, 4], ar_order=range(3), select_with_ar=True)
    assert (fit.degree, len(fit.knots), fit.ar_order) == fit.selection["aic"].idxmin()
    assert_allclose(fit.ar_selection, fit.selection.loc[3, len(fit.knots)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"knots": {"y.L1": 3}}, "each of the terms"),
        ({"knots": {"y.L1": 3, "y.L2": 1}}, "knots of y.L2 must be at least 2"),
        ({"knots": {"y.L1": 3, "y.L2": 300}}, "too short"),
        ({"knots": dict.fromkeys(MODEL.names, range(2, 200))}, "39,204 combinations"),
        ({"select_with_ar": True}, "needs an ar_order"),
        ({"select_with_ar": "yes", "ar_order": 1}, "True or False"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ri.RefimplError, match=message):
        MODEL.fit_spline(**options)


def test_tied_quantile_knots_count_once_but_the_operations_still_refuse_them():
    rng = np.random.default_rng(0)
    u = rng.exponential(size=200) * (np.arange(200) % 5 < 2)
    sample = {"response": rng.standard_normal(200), "regressors": rng.standard_normal((200, 1))}
    fit = ri.FCR(*sample.values(), u).fit_spline(knots=5, placement="quantile")
    np.testing.assert_array_equal(fit.knots, [0, np.quantile(u, 0.75), u.max()])
    inputs = {**sample, "functional_variable": u, "points": [1.0], "placement": "quantile"}
    with pytest.raises(ri.RefimplError, match="coincide"):
        catalogue()["spline.fit"].run({**inputs, "knots": 5})
