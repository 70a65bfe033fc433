"""ARIMA."""

from typing import Any

import numpy as np

from refimpl.plain import arima
from refimpl_validation.definitions import answers
from refimpl_validation.operation import Values

_NO_SEASON = (0, 0, 0, 1)


def _design(exog: Any, trend: str, drift: bool, first: int, rows: int) -> Any:
    trends = [np.ones(rows)] * (trend == "constant") + [first + 1 + np.arange(rows)] * bool(drift)
    return np.column_stack([*trends, np.empty((rows, 0)) if exog is None else exog[:rows]])


def _with_holes(y: Any, missing: Any) -> Any:
    return y if missing is None else np.where(missing, np.nan, y)


@answers("arima.evaluate")
@answers("arima.seasonal_evaluate")
def evaluate(
    y: Any,
    order: Any,
    trend: str,
    exog: Any,
    method: str,
    params: Any,
    future_exog: Any,
    steps: int,
    seasonal_order: Any = _NO_SEASON,
    drift: bool = False,
    missing: Any = None,
) -> Values:
    orders, design = (*order, *seasonal_order), _design(exog, trend, drift, 0, len(y))
    arma, coefficients = np.split(params, [len(params) - design.shape[1]])
    e = _with_holes(y, missing) - design @ coefficients
    log_likelihood, best = arima.likelihood(e, design[:, :0], arma, orders, method)
    mean, variances = arima.forecast(e, arma, orders, steps)
    return {
        "log_likelihood": log_likelihood,
        "sigma2": np.mean(best.resid**2),
        "resid": best.resid,
        "forecast": _design(future_exog, trend, drift, len(y), steps) @ coefficients + mean,
        "forecast_se": np.sqrt(np.mean(best.resid**2) * variances),
    }


@answers("arima.seasonal_fit")
def seasonal_fit(
    y: Any,
    order: Any,
    trend: str,
    exog: Any,
    method: str,
    seasonal_order: Any = _NO_SEASON,
    drift: bool = False,
    missing: Any = None,
) -> Values:
    y, orders = _with_holes(y, missing), (*order, *seasonal_order)
    design = _design(exog, trend, drift, 0, len(y))
    arma, converged = arima.fit(y, design, orders, method)
    log_likelihood, best = arima.likelihood(y, design, arma, orders, method)
    covariance = arima.covariance(y, design, arma, orders, method)
    errors = np.sqrt(np.diag(covariance))
    return {
        "arma": arma,
        "regression": best.coefficients,
        "standard_errors": errors,
        "correlations": covariance / np.outer(errors, errors),
        "log_likelihood": log_likelihood,
        "aic": -2 * log_likelihood + 2 * (len(errors) + 1),
        "sigma2": np.mean(best.resid**2),
        "resid": best.resid,
        "converged": converged,
    }


@answers("arima.fit")
def fit(**inputs: Any) -> Values:
    return {name: value for name, value in seasonal_fit(**inputs).items() if name != "correlations"}
