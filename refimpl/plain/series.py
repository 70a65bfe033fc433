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
Thresholds: TypeAlias = Sequence[float] | Vector

TREND_TERMS = {"none": (), "constant": ("const",), "linear": ("const", "trend")}
# A term of a sum or a difference is known to this share of its size: 8 times a double's epsilon.
ROUNDING = 2.0**-49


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

    With ``orders``, regime i of a threshold model has only the first ``orders[i]`` of the lags.
    All regimes share the coefficients of ``common``: "const", "trend", "exog", or a lag.
    With ``own_variances`` its search maximises the likelihood of a covariance in each regime.
    ``start`` holds the sample back to that time, so that models can be compared on one sample.
    """

    lags: Sequence[int]
    trend: str = "none"
    variable: Variable = Variable()
    exog: Matrix | None = None
    exog_lags: Sequence[int] = ()
    orders: Sequence[int] | None = None
    start: int = 0
    common: Sequence[str | int] = ()
    own_variances: bool = False


def lag_matrix(values: Array, lags: Sequence[int], start: int, stop: int | None = None) -> Matrix:
    """The rows ``values[t - lag]`` for t from start up to stop: by lag, and then by series."""
    stop = len(values) if stop is None else stop
    blocks = [values[start - lag : stop - lag] for lag in lags]
    return np.column_stack(blocks) if blocks else np.empty((stop - start, 0))


def with_trend(design: Matrix, trend: str, times: int | Integers = 0) -> Matrix:
    """Put first a column of ones and, for a "linear" trend, the rows' times counted from 1."""
    ones = np.ones(len(design))
    terms = [ones, ones + times][: len(TREND_TERMS[trend])]
    return np.column_stack([*terms, design]) if terms else design


def weighted_sum(y: Array, weights: Sequence[float] | Vector) -> Array:
    """Added from the first series to the last. A series of weight 0 is not read."""
    return np.asarray(sum(weight * y[..., j] for j, weight in enumerate(weights) if weight))


def merge_ties(values: Vector, margins: Vector) -> Vector:
    """Values are tied where their margins overlap, or others link them. All take the first's."""
    order = np.argsort(values - margins)
    low, high = (values - margins)[order], np.maximum.accumulate((values + margins)[order])
    opens_group = ~(low <= np.r_[-np.inf, high[:-1]])
    first = np.minimum.reduceat(order, np.flatnonzero(opens_group))
    return np.asarray(values[first[np.cumsum(opens_group) - 1]][np.argsort(order)])


def variable_values(
    y: Matrix, variable: Variable, start: int, stop: int, thresholds: Thresholds = ()
) -> Vector:
    """The variable from start up to stop. Dissertation, equations (1.1) and (1.3).

    A sum or a difference that is a threshold or an earlier value, but for rounding, becomes it.
    """
    delay, momentum, weights, outside = variable
    if outside is not None:
        y, weights = outside[:, None], (1.0,)
    z, times = weighted_sum(y, weights), np.arange(momentum, stop - delay)
    if not momentum and [abs(weight) for weight in weights if weight] == [1]:
        return z[start - delay : stop - delay]
    # A value near 0 can carry the rounding of a level that was taken from the whole series.
    size = weighted_sum(np.abs(y), np.abs(weights))
    margin = ROUNDING * np.maximum(size, np.nanmedian(size))
    values, margins = z[times], margin[times]
    if momentum:
        values, margins = values - z[times - momentum], margins + margin[times - momentum]
    tied = merge_ties(np.r_[thresholds, values], np.r_[np.zeros(len(thresholds)), margins])
    return tied[len(tied) - (stop - start) :]


def regressors(y: Matrix, model: Model, start: int, stop: int) -> Matrix:
    """The trend, the lags, and then the exogenous series, from start up to stop."""
    x = with_trend(lag_matrix(y, model.lags, start, stop), model.trend, np.arange(start, stop))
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
