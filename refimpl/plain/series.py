"""Lags, the threshold variable, and the description of a model.

Time counts from 0, and runs down the rows. Several series are the columns of a matrix.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = Array
Matrix: TypeAlias = Array
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]


class Variable(NamedTuple):
    """What the coefficients vary with: Z[t-delay], less Z[t-delay-momentum] if there is one.

    Z is the outside series, or else the sum of the series times their weights. By default it
    is the first series.
    """

    delay: int = 1
    momentum: int = 0
    weights: Sequence[float] | Vector = (1.0,)
    outside: Vector | None = None


class Model(NamedTuple):
    """An autoregression's terms. Outside and exogenous series may run on into the future.

    ``trend`` is "none", "constant", or for one intercept in all regimes "common". With
    ``orders``, regime i of a threshold model has only the first ``orders[i]`` of the lags.
    ``start`` holds the sample back to that time, so that models can be compared on one sample.
    """

    lags: Sequence[int]
    trend: str = "none"
    variable: Variable = Variable()
    exog: Matrix | None = None
    exog_lags: Sequence[int] = ()
    orders: Sequence[int] | None = None
    start: int = 0


def lag_matrix(values: Array, lags: Sequence[int], start: int, stop: int | None = None) -> Matrix:
    """The rows ``values[t - lag]`` for t from start up to stop: by lag, and then by series."""
    stop = len(values) if stop is None else stop
    blocks = [values[start - lag : stop - lag] for lag in lags]
    return np.column_stack(blocks) if blocks else np.empty((stop - start, 0))


def with_trend(design: Matrix, trend: str) -> Matrix:
    """Put a column of ones first where the trend is "constant"."""
    return np.column_stack([np.ones(len(design)), design]) if trend == "constant" else design


def weighted_sum(y: Array, weights: Sequence[float] | Vector) -> Array:
    """Added from the first series to the last. Another order can move a row across a threshold."""
    total = np.zeros(y.shape[:-1])
    for column, weight in enumerate(weights):
        total = total + weight * y[..., column]
    return total


def variable_values(y: Matrix, variable: Variable, start: int, stop: int) -> Vector:
    """The variable from start up to stop. Dissertation, equations (1.1) and (1.3)."""
    z = weighted_sum(y, variable.weights) if variable.outside is None else variable.outside
    times = np.arange(start, stop) - variable.delay
    return z[times] - z[times - variable.momentum] if variable.momentum else z[times]


def regressors(y: Matrix, model: Model, start: int, stop: int) -> Matrix:
    """The intercept, the lags, and then the exogenous series, from start up to stop."""
    x = with_trend(lag_matrix(y, model.lags, start, stop), model.trend)
    if model.exog is None:
        return x
    return np.column_stack([x, lag_matrix(model.exog, model.exog_lags, start, stop)])


def first_row(model: Model) -> int:
    """The sample starts when every lag and the variable exist. Nothing is padded."""
    reach = model.variable.delay + model.variable.momentum
    lags = model.lags if model.orders is None else model.lags[: max(model.orders)]
    return max(model.start, reach, *lags, *model.exog_lags)


def orders_and_delays(model: Model, delays: Sequence[int]) -> dict[tuple[int, int], Model]:
    """The model with its first lag, its first two and so on, at each delay, all on one sample."""
    variables = {delay: model.variable._replace(delay=delay) for delay in delays}
    start = first_row(model._replace(variable=variables[max(delays)]))
    return {
        (order, delay): model._replace(lags=model.lags[:order], variable=variable, start=start)
        for order in range(1, len(model.lags) + 1)
        for delay, variable in variables.items()
    }
