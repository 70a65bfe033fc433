"""The rules of the penalised fit, above all for its choice of the smoothing."""

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Vector
from refimpl_validation.operation import Values
from refimpl_validation.operations.penalised import FIT, FORECAST
from refimpl_validation.operations.rules.forecasts import ending_with
from refimpl_validation.rules import rule


def _sample(rng: Generator, function: Vector, noise: float) -> Values:
    """One regressor of alternating sign, with these coefficients on an even grid of u."""
    n = len(function)
    x = (-1.0) ** np.arange(n) * rng.uniform(0.9, 1.1, n)
    return {
        "response": function * x + noise * rng.standard_normal(n),
        "regressors": x,
        "functional_variable": np.linspace(-1, 1, n),
    }


@rule(FIT)
def linear_limit(rng: Generator) -> Values:
    """Infinity is a candidate for λ, and gives the linear model exactly."""
    return _sample(rng, 1 + np.resize([0.5, 0.5, -0.5, -0.5], 120), 0.01)


@rule(FIT)
def lowest_of_several_minima(rng: Generator) -> Values:
    """The lowest REML score wins, also where the linear model is a local minimum."""
    return _sample(rng, np.cos(5 * np.pi * np.linspace(-1, 1, 120)), 0.05)


@rule(FIT)
def half_of_the_rows(rng: Generator) -> Values:
    """The grid of λ leaves out the points where edf - p is above (n - p) / 2."""
    return _sample(rng, np.sin(3 * np.linspace(-1, 1, 16)), 0.001)


@rule(FIT, double_only=True)
def least_smoothing(rng: Generator) -> Values:
    """REML takes no λ below 1e-8."""
    return _sample(rng, np.linspace(-1, 1, 120) ** 3, 1e-6)


@rule(FIT, double_only=True)
def variable_among_the_regressors(rng: Generator) -> Values:
    """Where u is a linear function of the regressors, though none of them, g_0 is constant."""
    x = rng.uniform(-1, 1, (100, 2))
    u = 1 + x[:, 0] - x[:, 1]
    y = np.sin(2 * u) * x[:, 0] + 0.1 * rng.standard_normal(100)
    return {"response": y, "regressors": x, "functional_variable": u}


@rule(FORECAST)
def clipped(rng: Generator) -> Values:
    """Under "clip" the functions are taken at the nearest end, and the lags stay as they are."""
    return {**ending_with(rng, 1.5), "smoothing": 0.01}


@rule(FORECAST)
def extrapolated(rng: Generator) -> Values:
    """Under "extrapolate" the functions are taken at u itself, beyond the sample's range."""
    return {**ending_with(rng, 1.1), "smoothing": 0.01, "outside": "extrapolate", "steps": 1}


@rule(FORECAST)
def range_of_a_direct_step(rng: Generator) -> Values:
    """A direct step is outside by the range of its own sample, which lacks the last rows."""
    return {**ending_with(rng, 1.5, 1.25), "method": "direct"}
