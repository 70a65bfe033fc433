"""Forecasts by regime and with refits, and a VAR's responses."""

from typing import Any

import numpy as np

from refimpl.plain import forecasting, linear, threshold_paths
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import join_futures, model_of
from refimpl_validation.operation import Values


@answers("threshold.regime_forecast")
def regime_forecast(y: Any, thresholds: Any, uniforms: Any, level: float, **terms: Any) -> Values:
    join_futures(terms)
    ahead = threshold_paths.forecast(y, model_of(**terms), thresholds, uniforms, "uniforms")
    lower, upper = forecasting.interval(ahead.paths, level)
    return {"mean": ahead.mean, "paths": ahead.paths, "lower": lower, "upper": upper}


@answers("forecast.widen")
def widen(paths: Any, shifts: Any, spreads: Any) -> Values:
    return {"widened": forecasting.widen(paths, shifts, spreads)}


@answers("var.responses")
def responses(
    y: Any, lags: Any, trend: str, steps: int, orthogonal: bool, cumulative: bool
) -> Values:
    fit, width = linear.autoregression(y, lags, trend), y.shape[1]
    psi = linear.moving_average(fit.coefficients[-len(lags) * width :], lags, steps + 1)
    shocks: Any = np.linalg.cholesky(fit.covariance).T
    found = forecasting.linear_responses(psi, shocks if orthogonal else np.eye(width))
    return {
        "responses": found.cumsum(axis=1) if cumulative else found,
        "shares": forecasting.variance_shares(psi[:steps], shocks),
    }
