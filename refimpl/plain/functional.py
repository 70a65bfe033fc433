"""Cross-validation and the four forecasters, for any estimator of coefficient functions.

``estimator(y, x, u, points)`` gives the functions at the points; for cross-validation it takes a
bandwidth next. The series y is a matrix, with one column for an FCAR and several for a VFCAR.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from .forecasting import Forecast, Step, average, iterate, within_range
from .local import residuals
from .series import (
    Array,
    Integers,
    Matrix,
    Model,
    Vector,
    first_row,
    orders_and_delays,
    regressors,
    variable_values,
)

Estimator: TypeAlias = Callable[..., Array]
# The estimates, from points to the functions there.
Functions: TypeAlias = Callable[[Array], Array]


def sample(y: Matrix, model: Model, lead: int = 0) -> tuple[Array, Matrix, Vector]:
    """The response, x and u. With a lead, the response is that many steps later."""
    start, stop = first_row(model), len(y) - lead
    response = y[start + lead :, 0] if y.shape[1] == 1 else y[start + lead :]
    u = variable_values(y, model.variable, start, stop)
    return response, regressors(y, model, start, stop), u


def cross_validation(
    y: Array,
    x: Matrix,
    u: Array,
    estimator: Estimator,
    grid: Vector,
    *,
    folds: int = 4,
    fold_size: int | None = None,
) -> Vector:
    """The accumulated prediction error of each bandwidth. Dissertation, section 3.2.2.

    Each fold predicts the m rows after those that it fits, with the bandwidth widened to suit
    its shorter sample.
    """
    n = len(y)
    m = n // 10 if fold_size is None else fold_size
    scores = np.zeros(len(grid))
    for (i, bandwidth), q in product(enumerate(grid), range(1, folds + 1)):
        known = n - q * m
        seen, ahead = slice(known), slice(known, known + m)
        functions = estimator(y[seen], x[seen], u[seen], u[ahead], bandwidth * (n / known) ** 0.2)
        scores[i] += np.sum(residuals(y[ahead], x[ahead], functions) ** 2) / m
    return scores


def selection_scores(
    y: Matrix, model: Model, estimator: Estimator, delays: Sequence[int], grid: Vector, **folds: Any
) -> Array:
    """Cross-validate each (order, delay, bandwidth), all on one sample."""
    scores = [
        cross_validation(*sample(y, trial), estimator, grid, **folds)
        for trial in orders_and_delays(model, delays).values()
    ]
    return np.reshape(scores, (len(model.lags), len(delays), len(grid)))


def predictor(model: Model, functions: Functions, u: Vector, outside: str) -> Step:
    """Σ_j f_j(u) x_j at the next time, for functions that were estimated on this u."""

    def step(past: Matrix) -> tuple[Vector, bool]:
        t = len(past)
        point, left = within_range(variable_values(past, model.variable, t, t + 1), u, outside)
        return regressors(past, model, t, t + 1)[0] @ functions(point)[0], left

    return step


def naive(
    y: Matrix, model: Model, functions: Functions, steps: int, outside: str = "clip"
) -> Forecast:
    """Plug each forecast back in. SBLL, section 3; SBK, section 4.1."""
    step = predictor(model, functions, sample(y, model)[2], outside)
    return average([iterate(step, y, np.zeros(steps))], outside)


def bootstrap(
    y: Matrix, model: Model, functions: Functions, indices: Integers, outside: str = "clip"
) -> Forecast:
    """Add the residual that each index names, (path, step). Dissertation, (1.10) and (3.6)."""
    response, x, u = sample(y, model)
    resid, step = residuals(response, x, functions(u)), predictor(model, functions, u, outside)
    return average((iterate(step, y, errors) for errors in resid[indices]), outside)


def multistage(
    y: Matrix, model: Model, estimator: Estimator, steps: int, outside: str = "clip"
) -> Forecast:
    """Estimate again at each step, with the forecasts so far. SBLL, section 3; SBK, section 4.3."""

    def step(past: Matrix) -> tuple[Vector, bool]:
        response, x, u = sample(past, model)
        return predictor(model, partial(estimator, response, x, u), u, outside)(past)

    return average([iterate(step, y, np.zeros(steps))], outside)


def direct(
    y: Matrix, model: Model, estimator: Estimator, steps: int, outside: str = "clip"
) -> Forecast:
    """Estimate a model of its own for each lead. Dissertation, section 1.3.2."""

    def step(past: Matrix) -> tuple[Vector, bool]:
        response, x, u = sample(y, model, lead=len(past) - len(y))
        return predictor(model, partial(estimator, response, x, u), u, outside)(y)

    return average([iterate(step, y, np.zeros(steps))], outside)
