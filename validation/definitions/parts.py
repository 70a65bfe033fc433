"""What the answers of several families share."""

from typing import Any

import numpy as np

from refimpl.plain import forecasting
from refimpl.plain.series import Array, Integers, Matrix, Model, Variable
from refimpl_validation.operation import Values


def model_of(
    lags: Any = (),
    trend: str = "none",
    *,
    delay: int = 1,
    momentum: int = 0,
    weights: Any = None,
    outside_series: Any = None,
    exog: Any = None,
    exog_lags: Any = None,
    orders: Any = None,
    common: Any = (),
) -> Model:
    """From the inputs that describe an autoregression, with their nulls."""
    variable = Variable(delay, momentum, (1.0,) if weights is None else weights, outside_series)
    exog_lags = () if exog is None else (0,) if exog_lags is None else exog_lags
    if trend == "common":
        trend, common = "constant", ("const", *common)
    return Model(list(lags), trend, variable, exog, exog_lags, orders, common=common)


def join_futures(inputs: Values) -> None:
    """Take the futures out of the inputs, and put each at the end of its own series."""
    for name in ("outside_series", "exog"):
        if (future := inputs.pop(f"future_{name}")) is not None and len(future):
            inputs[name] = np.concatenate([inputs[name], future])


def drawn(resid: Array, indices: Integers | None, steps: int) -> Array:
    """The errors of each path: the residuals that the indices name, or one path of zeros."""
    return np.zeros((1, steps, *resid.shape[1:])) if indices is None else resid[indices]


def forecast_values(forecast: forecasting.Forecast, level: float, *, random: bool) -> Values:
    values: Values = {"mean": forecast.mean, "outside_share": forecast.outside_share}
    if not random:
        return values
    lower, upper = forecasting.interval(forecast.paths, level)
    return {**values, "paths": forecast.paths, "lower": lower, "upper": upper}


def one_series(forecast: forecasting.Forecast) -> forecasting.Forecast:
    """Without the axis of the series."""
    return forecast._replace(mean=forecast.mean[..., 0], paths=forecast.paths[..., 0])


def column(values: Array) -> Matrix:
    return values[:, None]
