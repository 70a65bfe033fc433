"""The preparation, around an autoregression."""

from typing import Any

import numpy as np
import scipy

from refimpl.plain import forecasting, linear, preparation
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import column, drawn
from refimpl_validation.operation import Values


def _transform(name: str, power: float) -> tuple[Any, Any]:
    """The function and its inverse."""
    if name == "none":
        return np.asarray, np.asarray
    if name == "sqrt":
        return np.sqrt, lambda z: np.maximum(z, 0) ** 2
    own = 0 if name == "log" else power

    def forward(y: Any) -> Any:
        with np.errstate(divide="ignore"):
            return preparation.box_cox(y, own)

    def back(z: Any) -> Any:
        with np.errstate(divide="ignore"):
            return preparation.inverse_box_cox(z, own)

    return forward, back


def _normal(centre: Any, spread: Any, back: Any, level: float) -> Values:
    def weighted(z: float) -> Any:
        return back(centre + z * spread) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    half = scipy.special.ndtri((1 + level) / 2) * spread
    return {
        "mean": scipy.integrate.quad_vec(weighted, -16, 16, epsrel=1e-11)[0],
        "median": back(centre),
        "lower": back(centre - half),
        "upper": back(centre + half),
    }


@answers("preparation.forecast")
def forecast(y: Any, transform: str, power: Any, steps: int, indices: Any, **given: Any) -> Values:
    lags = [lag for lag in [given["seasonal_difference"], *[1] * given["difference"]] if lag]
    seasons = np.arange(sum(lags), len(y) + steps) % (given["seasonal_means"] or 1)
    values: Values = {}
    if transform == "box-cox":
        power = preparation.best_power(y, lags, seasons[:-steps]) if power is None else power
        values["power"] = power
    forward, back = _transform(transform, power)
    changes = preparation.differences(forward(y), lags)
    means = preparation.seasonal_means(changes, seasons[:-steps])[seasons]
    means *= bool(given["seasonal_means"])
    z = values["prepared"] = changes - means[:-steps]

    order = given["max_order"]
    if given["select"]:
        order = np.argmin(linear.order_scores(z, order, "constant", "bic"))
    own = range(1, order + 1)
    fit = linear.autoregression(z, own)

    def path(errors: Any) -> Any:
        ahead = linear.forecast(column(z), own, "constant", fit.coefficients, errors[None]).mean
        return preparation.undo_differences(ahead[:, 0] + means[-steps:], forward(y), lags)

    paths = np.array([path(each) for each in drawn(fit.resid, indices, steps)])
    if indices is None:
        responses = path(np.sqrt(fit.covariance) * np.eye(steps)[0]) - paths[0]
        return values | _normal(paths[0], np.sqrt(np.cumsum(responses**2)), back, given["level"])
    paths = back(paths)
    lower, upper = forecasting.interval(paths, given["level"])
    summary = {"mean": paths.mean(axis=0), "median": np.median(paths, axis=0)}
    return values | summary | {"lower": lower, "upper": upper, "paths": paths}
