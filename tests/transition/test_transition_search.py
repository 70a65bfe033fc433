"""The search, against brute force and against processes whose truth is known."""

import numpy as np
import pytest

import refimpl as ri
from refimpl.plain import transition
from refimpl.plain.series import lag_matrix, with_trend

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

LYNX = np.log10(ri.datasets.lynx().to_numpy())


def regression(y, order, delay):
    x = with_trend(lag_matrix(y, range(1, order + 1), order), "constant")
    return y[order:], x, x[:, :0], x[:, delay]


def driven(weight, seed=0, n=150):
    """A series whose intercept and slope move with a function of an outside series."""
    rng = np.random.default_rng(seed)
    z, y = rng.uniform(-2, 2, n), 0.1 * rng.standard_normal(n)
    for t in range(1, n):
        y[t] += 0.5 * y[t - 1] + weight(z[t]) * (2 - 0.8 * y[t - 1])
    return ri.STAR(y, 1, threshold_variable=z, delay=0)


@pytest.mark.parametrize("seed", range(4))
def test_no_transition_has_a_lower_sum_of_squares(seed):
    rng = np.random.default_rng(seed)
    series = [LYNX[:60], rng.standard_t(2, 60), rng.poisson(3, 60), rng.normal(size=60).cumsum()]
    values = series[seed].astype(float)
    y, x, shared, z = regression(values, 2, 1)
    levels = np.unique(z)
    steps = [(1e4 / np.diff(levels).min(), each) for each in (levels[1:] + levels[:-1]) / 2]
    places = rng.choice(z, 400) + z.std() * rng.normal(size=400) * 10 ** rng.uniform(-3, 0.5, 400)
    lowest = np.inf
    for at in [*steps, *zip(10 ** rng.uniform(-1, 3, 400) / z.std(), places, strict=True)]:
        design = transition.design(x, shared, transition.weights(z, "logistic", *at))
        lowest = min(lowest, np.sum((y - design @ np.linalg.lstsq(design, y, rcond=1e-7)[0]) ** 2))
    assert ri.STAR(values, 2).fit().ssr <= lowest * (1 + 1e-9)


@pytest.mark.parametrize("form", ["logistic", "exponential"])
def test_a_smooth_minimum_is_the_plain_one(form):
    fit = ri.STAR(LYNX, 2, delay=2, transition=form).fit(search="smooth")
    rows = regression(LYNX, 2, 2)
    expected = transition.fit(*rows, form, transition.search(*rows, form))
    assert fit.converged
    np.testing.assert_allclose(fit.params, expected.coefficients, rtol=1e-4)
    np.testing.assert_allclose(fit.bse, expected.standard_errors, rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "gamma"),
    [
        ("sbk-expar-2", {"lags": 2}, 3.89),
        ("sbll-expar-4", {"lags": 4, "delay": 2, "degree": 0}, 25),
    ],
)
def test_expar_recovers_the_papers_processes(name, options, gamma):
    process = ri.simulation.PROCESSES[name]()
    fit = ri.EXPAR(process.simulate(3000, seed=0), **options).fit()
    points = fit.threshold_values.quantile([0.1, 0.3, 0.5, 0.7, 0.9]).to_numpy()
    truth = np.column_stack([function(points) for function in process.functions])
    assert fit.converged
    assert abs(fit.gamma - gamma) < 4 * fit.bse["transition", "gamma"]
    np.testing.assert_allclose(fit.coefficient_functions(points), truth, atol=0.08)


def test_a_step_is_reported_and_is_the_threshold_model():
    model = driven(lambda z: z > 0.3)
    with pytest.warns(ri.RefimplWarning, match="runs to a step"):
        fit = model.fit()
    tar = ri.TAR(model.data, 1, threshold_variable=model.outside, delay=0).fit()
    assert (fit.status, fit.converged) == ("step", False)
    assert "runs to a step" in str(fit.summary())
    assert tar.ssr * 0.98 < fit.ssr <= tar.ssr * (1 + 1e-12)
    assert np.isinf(fit.bse["transition"]).all()
    np.testing.assert_allclose(fit.bse.iloc[:4], tar.bse, rtol=0.03)


def test_an_edge_is_reported_and_trim_keeps_away_from_it():
    model = driven(lambda z: np.exp(8 * (z - 2.1)))
    with pytest.warns(ri.RefimplWarning, match="edge of the data.*trim=0.15"):
        fit = model.fit()
    assert fit.status == "edge"
    assert np.isinf(fit.covariance.to_numpy()).all() and (fit.pvalues == 1).all()
    trimmed = model.respecified(trim=0.2).fit()
    assert trimmed.status == "edge" and trimmed.ssr > fit.ssr
    assert trimmed.location == pytest.approx(fit.threshold_values.quantile(0.8))


def test_trim_keeps_the_transition_from_flattening():
    model = driven(lambda z: z / 4)
    free, trimmed = model.fit(), model.respecified(trim=0.15).fit()
    unit = free.threshold_values.std(ddof=0)
    assert free.gamma * unit < 1 and trimmed.status == "edge"
    assert trimmed.gamma * unit == pytest.approx(1)


def test_the_smooth_search_says_when_it_finds_nothing():
    with pytest.warns(ri.RefimplWarning, match="No smooth minimum"):
        assert driven(lambda z: z > 0.3).fit(search="smooth").status == "step"


def test_a_start_leads_to_the_minimum_below_it():
    model = ri.STAR(LYNX, 2, delay=2)
    assert model.fit(start=[5, 3.2]).gamma == pytest.approx(model.fit(search="smooth").gamma)
    assert model.fit().ssr < model.fit(start=[5, 3.2]).ssr


@pytest.mark.parametrize(
    ("model", "options", "level"),
    [
        (ri.STAR, {"lags": 2, "delay": 2}, 1e4),
        (ri.STAR, {"lags": 3, "delay": 2}, 1e4),
        (ri.STAR, {"lags": 1, "delay": 2}, 1e4),
        (ri.STAR, {"lags": 2, "delay": 2, "transition": "exponential"}, 1e4),
        (ri.EXPAR, {"lags": 2}, 0),
    ],
)
def test_units_and_level_do_not_matter(model, options, level):
    y = LYNX - LYNX.mean()
    fit = model(y, **options).fit()
    for unit in (1e-30, 7e20):
        other = model(unit * (y + level), **options).fit()
        assert other.status == fit.status
        np.testing.assert_allclose(other.resid / unit, fit.resid, atol=1e-6)
        ahead = other.forecast(4).mean / unit - level
        np.testing.assert_allclose(ahead, fit.forecast(4).mean, atol=1e-6)
