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


def _own_term(rng: Generator, other_level: float) -> Values:
    """u is the first regressor, with a mean well above zero, and one point is zero itself."""
    x = rng.uniform(-1, 1, (120, 2)) + np.array([0.5, other_level])
    u = x[:, 0]
    y = np.sin(2 * u) * (u + x[:, 1] - other_level) + 0.1 * rng.standard_normal(120)
    return {"response": y, "regressors": x, "functional_variable": u, "points": [-0.25, 0, 1]}


@rule(FIT)
def papers_form(rng: Generator) -> Values:
    """Where u is a regressor and the data lie around zero, the intercept is constant."""
    return _own_term(rng, 0.5)


@rule(FIT)
def regressor_far_from_zero(rng: Generator) -> Values:
    """The papers' form needs zero in the range of every regressor, and not only of u."""
    return _own_term(rng, 3)


@rule(FIT)
def range_that_ends_at_zero(rng: Generator) -> Values:
    """The papers' form holds also where zero is the least value of a regressor, as of rainfall."""
    sample = _own_term(rng, 0.5)
    sample["regressors"][:, 1] = np.maximum(sample["regressors"][:, 1], 0)
    return sample


@rule(FIT)
def share_of_at_most_one(rng: Generator) -> Values:
    """α is at most 1, though an oversmoothed curve's departure would bear out more."""
    return {**_sample(rng, np.sin(3 * np.linspace(-1, 1, 120)), 0.05), "smoothing": 1.0}


@rule(FIT)
def share_of_at_least_zero(rng: Generator) -> Values:
    """α is at least 0, though rows left out contradict the curves."""
    turning = np.linspace(-1, 1, 120) // 0.2 % 2
    return {**_sample(rng, turning, 0.05), "smoothing": 0.01}


@rule(FIT)
def bands_of_a_short_sample(rng: Generator) -> Values:
    """The robust bands' λ is no less than the grid's least point."""
    return _sample(rng, np.sin(3 * np.linspace(-1, 1, 24)), 0.3)


@rule(FIT)
def leverage_in_the_bands(rng: Generator) -> Values:
    """In the robust bands a leverage counts as 0.75 at most."""
    sample = _sample(rng, np.sin(3 * np.linspace(-1, 1, 120)), 0.3)
    sample["functional_variable"][-1] = 2
    return {**sample, "points": [0, 2]}


@rule(FORECAST)
def clipped(rng: Generator) -> Values:
    """Under "clip" the functions are taken at the nearest end, and the lags stay as they are."""
    return {**ending_with(rng, 1.5), "smoothing": 0.01}


@rule(FORECAST)
def extrapolated(rng: Generator) -> Values:
    """Under "extrapolate" the functions are taken at u itself, beyond the sample's range."""
    return {**ending_with(rng, 1.1), "smoothing": 0.01, "outside": "extrapolate", "steps": 1}
