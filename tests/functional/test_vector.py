"""The vector model, and its ways of naming the functional variable."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl_validation import samples

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2020-01-01", periods=200)
FRAME = pd.DataFrame(np.tanh(samples.nonlinear(RNG, 200, 2) / 2), DAYS, ["a", "b"])
WIND, RAIN = (pd.Series(RNG.uniform(-1, 1, 200), DAYS, name=name) for name in ("wind", "rain"))
VARIABLES = {
    "default": (None, "a[t-1]"),
    "name": ("b", "b[t-1]"),
    "weights": ([0.5, 0.5], "(0.5*a + 0.5*b)[t-1]"),
    "mapping": ({"b": 2}, "2*b[t-1]"),
    "series": (WIND, "wind[t-1]"),
    "list": (WIND.tolist(), "z[t-1]"),
    "names": (["a", "b"], "a[t-1], b[t-1]"),
    "mixed": ([WIND, "b"], "wind[t-1], b[t-1]"),
    "table": (pd.concat([WIND, RAIN], axis=1), "wind[t-1], rain[t-1]"),
    "array": (np.c_[WIND, RAIN], "z1[t-1], z2[t-1]"),
}


@pytest.mark.parametrize("method", ["fit_local_linear", "fit_local_constant"])
def test_one_series_is_fcar(method):
    y = np.log10(ri.datasets.lynx())
    vector, single = (getattr(model(y, 2, delay=2), method)() for model in (ri.VFCAR, ri.FCAR))
    assert vector.bandwidth == single.bandwidth
    assert_allclose(vector.standard_errors([3])["lynx"], single.standard_errors([3]))
    for forecaster in single.forecast_methods:
        first, second = (
            fit.forecast(3, method=forecaster, paths=20, seed=0).mean for fit in (vector, single)
        )
        assert_allclose(first["lynx"], second)


def test_each_equation_is_a_regression():
    model = ri.VFCAR(FRAME, 2, functional_variable=[0.5, 0.5], momentum=1)
    assert_allclose(model.functional_values, FRAME.mean(axis=1).diff().iloc[1:-1], atol=1e-15)
    alone = ri.FCR(model.response[:, 1], model.regressors, model.functional_values)
    functions = model.fit_local_linear(bandwidth=1).coefficient_functions([0.1])
    assert list(functions["b"]) == ["a.L1", "b.L1", "a.L2", "b.L2"]
    assert_allclose(functions["b"], alone.fit_local_linear(bandwidth=1).coefficient_functions(0.1))


def test_a_huge_bandwidth_gives_the_var():
    fit = ri.VFCAR(FRAME, 2, functional_variable=["a", "b"]).fit_local_constant(bandwidth=1e7)
    assert_allclose(fit.forecast(4).mean, ri.VAR(FRAME, 2, trend="none").fit().forecast(4).mean)


@pytest.mark.filterwarnings("ignore:the residuals' variance")
def test_a_series_units_do_not_matter():
    plain, scaled = (ri.VFCAR(FRAME * units).fit_local_linear() for units in (1, [1, 1e9]))
    assert_allclose(scaled.resid / [1, 1e9], plain.resid, atol=1e-10)
    tests = [fit.constancy_test(replications=9, seed=0) for fit in (plain, scaled)]
    assert_allclose(tests[0].replicates, tests[1].replicates)


@pytest.mark.parametrize(("variable", "name"), VARIABLES.values(), ids=VARIABLES)
def test_each_kind_of_variable_fits_and_moves_to_other_data(variable, name):
    model = ri.VFCAR(FRAME, [2], functional_variable=variable)
    assert model.functional_name == name
    fit = pickle.loads(pickle.dumps(model.fit_local_linear(bandwidth=2)))
    assert name in repr(fit)
    outside = {key: table.iloc[:150] for key, table in model.outside_series.items()}
    shorter = model.with_data(FRAME.iloc[:150], **outside)
    assert shorter.functional_name == name
    assert_allclose(fit.forecast(history=shorter).mean, fit.fittedvalues.loc[[DAYS[150]]])


def test_a_product_kernel_recovers_planes():
    u, values = RNG.uniform(-1, 1, (60, 2)), np.ones((60, 1))
    for t in range(1, 60):
        values[t] = (1 + 0.2 * u[t, 0] - 0.1 * u[t, 1]) * values[t - 1]
    fit = ri.VFCAR(values, functional_variable=u, delay=0).fit_local_linear(bandwidth=[1, 1.5])
    assert_allclose(fit.coefficient_functions([0.5, -0.5]), [[1.15]])


def test_a_forecast_carries_lagged_dimensions_and_reads_outside_ones():
    model = ri.VFCAR(FRAME, functional_variable=["b", WIND], delay=[1, 0], momentum=[1, 0])
    fit, wind = model.fit_local_linear(bandwidth=[2, 1]), [0.3, 5, -0.2]
    path = list(FRAME.to_numpy()[-2:])
    for value in np.minimum(wind, WIND.iloc[2:].max()):
        functions = fit.coefficient_functions([path[-1][1] - path[-2][1], value])
        path.append(functions.to_numpy().reshape(2, 2) @ path[-1])
    forecast = fit.forecast(3, functional_variable=wind)
    assert_allclose(forecast.mean, path[2:])
    assert forecast.outside_share.tolist() == [0, 1, 0]
    with pytest.raises(ri.RefimplError, match="3 future values"):
        fit.forecast(3, method="multistage")


@pytest.mark.filterwarnings("ignore:the chosen bandwidth")
@pytest.mark.parametrize("kind", ["weights", "series", "mixed"])
def test_select_keeps_the_functional_variable(kind):
    model = ri.VFCAR(FRAME, 2, functional_variable=VARIABLES[kind][0])
    fit = model.select(grid=[1.5, 3])
    assert [state.name for state in fit.model.states] == [state.name for state in model.states]
    assert fit.selection["score"].idxmin()[:2] == (len(fit.model.lags), fit.model.states[0].delay)


def test_the_plot_has_a_panel_for_each_equation_and_term():
    fit = ri.VFCAR(FRAME, functional_variable=["a", WIND]).fit_local_linear(bandwidth=2)
    axes = fit.plot(along=1).axes
    assert [panel.get_title() for panel in axes][1:3] == ["a on b.L1", "b on a.L1"]
    assert axes[0].get_xlabel() == "wind[t-1]"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"functional_variable": "c"}, "the columns are"),
        ({"functional_variable": ["a", "a"]}, "two dimensions"),
        ({"functional_variable": []}, "shape"),
        ({"functional_variable": ["a", WIND.iloc[1:]]}, "length"),
        ({"functional_variable": WIND.shift(1, freq="D")}, "indexes"),
        ({"functional_variable": ["a", 0 * WIND]}, "constant"),
        ({"functional_variable": ["a", "b"], "delay": [1, 2, 3]}, "each of 2"),
        ({"delay": 0}, "outside"),
    ],
)
def test_a_bad_functional_variable_is_named(options, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.VFCAR(FRAME, **options)


@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_a_search_passes_over_a_fit_that_interpolates():
    model = ri.VFCAR(np.random.default_rng(0).normal(size=(40, 6)), 3)
    fit = model.select(delays=1, grid=[0.2, 8])
    assert np.linalg.eigvalsh(np.cov(fit.resid.T))[0] > 0.01
    assert np.isinf(fit.selection.loc[(3, 1, 0.2), "score"])
    with pytest.warns(ri.RefimplWarning, match="rank-deficient"):
        assert np.isfinite(model.select(delays=1, grid=[0.02]).selection["score"]).all()


def test_a_search_keeps_a_fit_that_is_exact_by_right():
    y = [0.1, 0.2]
    for _ in range(150):
        y.append(0.3 * y[-2] + 1 - 1.4 * y[-1] ** 2)
    model = ri.FCAR(y, 2, trend="constant", delay=1)
    with pytest.warns(ri.RefimplWarning):
        assert model.select(delays=1, grid=[0.5, 1]).model.lags == (1, 2)
