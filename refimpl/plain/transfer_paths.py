"""Forecasts of the transfer function, NAARX and TARX. River, section 4."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from . import arma, linear
from .forecasting import Forecast, Path, average, within_range
from .series import Integers, Matrix, Vector
from .transfer import Term, columns, lagged


class Equation(NamedTuple):
    """y = mean(x) + e, where x has a column for each term and e is ARMA.

    ``outside`` is the rule for a spline term beyond its range. Lines always extrapolate.
    """

    terms: Sequence[Term]
    mean: Callable[[Matrix], Vector]
    ar: Vector = np.empty(0)
    ma: Vector = np.empty(0)
    outside: str = "extrapolate"


class InputModel(NamedTuple):
    """Each input follows an autoregression of its own."""

    order: int = 1
    trend: str = "constant"


def errors(data: Matrix, equation: Equation) -> tuple[Vector, Vector]:
    """e over the sample, and its white noise."""
    y, x = lagged(data, equation.terms)
    e = y - equation.mean(x)
    return e, arma.white_noise(e, equation.ar, equation.ma)


def path(data: Matrix, known: int, equation: Equation, inputs: Matrix, shocks: Vector) -> Path:
    """Carry y on from the first ``known`` rows, given the future inputs and white noise."""
    sample, past = lagged(data, equation.terms)[1], data[:known]
    curved = [columns(sample[:1, 0], term).shape[1] > 1 for term in equation.terms]
    ahead, outside = arma.future_errors(*errors(past, equation), *equation[2:4], shocks), []
    for row, error in zip(inputs, ahead, strict=True):
        past = np.vstack([past, np.r_[np.nan, row]])
        x = lagged(past, equation.terms)[1][-1]
        x[curved], left_range = within_range(x[curved], sample[:, curved], equation.outside)
        past[-1, 0] = equation.mean(x[None])[0] + error
        outside.append(left_range)
    return Path(past[known:, 0], np.array(outside))


def input_residuals(data: Matrix, model: InputModel) -> Matrix:
    """Of each input's autoregression, (day, input)."""
    lags = range(1, model.order + 1)
    fits = [linear.autoregression(own, lags, model.trend) for own in data.T[1:]]
    return np.column_stack([fit.resid for fit in fits])


def input_path(data: Matrix, known: int, model: InputModel, shocks: Matrix) -> Matrix:
    """Carry the inputs on from the first ``known`` rows, with estimates from all the rows."""
    lags, paths = range(1, model.order + 1), []
    for own, own_shocks in zip(data.T[1:], shocks.T, strict=True):
        fit = linear.autoregression(own, lags, model.trend)
        past = own[:known, None]
        paths.append(linear.forecast(past, lags, model.trend, fit.coefficients, own_shocks[None]))
    return np.hstack([each.mean for each in paths])


def forecast(
    data: Matrix,
    equation: Equation,
    steps: int,
    inputs: Matrix | InputModel,
    indices: Integers | None = None,
) -> Forecast:
    """With the future inputs given, or forecast. Without indices every future error is zero.

    Where the inputs are forecast, an index draws one day's errors of y and of every input.
    """
    pool = errors(data, equation)[1][:, None]
    if isinstance(inputs, InputModel):
        others = input_residuals(data, inputs)
        days = min(len(pool), len(others))
        pool = np.hstack([pool[-days:], others[-days:]])
    paths = []
    for shocks in np.zeros((1, steps, pool.shape[1])) if indices is None else pool[indices]:
        if isinstance(inputs, InputModel):
            future = input_path(data, len(data), inputs, shocks[:, 1:])
        else:
            future = inputs[:steps]
        paths.append(path(data, len(data), equation, future, shocks[:, 0]))
    return average(paths)


def forecast_standard_errors(data: Matrix, equation: Equation, steps: int) -> Vector:
    """Where the future inputs are known, and y's own lags are no terms."""
    psi = arma.psi_weights(equation.ar, equation.ma, steps)
    return np.sqrt(np.mean(errors(data, equation)[1] ** 2) * np.cumsum(psi**2))
