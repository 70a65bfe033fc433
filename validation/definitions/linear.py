"""AR, VAR, autocorrelations and the measures of error."""

from typing import Any

import numpy as np

from refimpl.plain import forecasting, linear, regression
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import column, drawn, forecast_values
from refimpl_validation.operation import Values


@answers("ar.fit")
def ar_fit(y: Any, lags: Any, trend: str, method: str, steps: int) -> Values:
    if method == "ols":
        fit = linear.autoregression(y, list(lags), trend)
        coefficients, errors, resid = fit.coefficients, fit.standard_errors, fit.resid
        variance = float(fit.covariance)
    else:
        coefficients, covariance, resid, variance = linear.yule_walker_fit(y, len(lags), trend)
        errors = np.sqrt(np.diag(covariance))
    first = int(trend == "constant")
    constant, ar = coefficients[:first].sum(), coefficients[first:]
    ahead = linear.forecast(column(y), lags, trend, coefficients, np.zeros((1, steps)))
    variances = linear.forecast_variances(ar, lags, np.atleast_2d(variance), steps)
    return {
        "ar": ar,
        "ar_standard_errors": errors[first:],
        "constant": constant,
        "mean": constant / (1 - ar.sum()),
        "sigma2": variance,
        "resid": resid,
        "forecast": ahead.mean[:, 0],
        "forecast_se": np.sqrt(variances[:, 0]),
    }


@answers("ar.select")
def ar_select(y: Any, max_order: int, trend: str, method: str, criterion: str) -> Values:
    score = linear.order_scores if method == "ols" else linear.yule_walker_scores
    scores = score(y, max_order, trend, criterion)
    return {"scores": scores, "order": np.argmin(scores)}


def system_values(fit: regression.Regression) -> Values:
    """What is reported of several equations on one design."""
    values = {
        "coefficients": fit.coefficients,
        "standard_errors": fit.standard_errors,
        "pvalues": regression.two_sided_pvalues(
            fit.coefficients, fit.standard_errors, fit.df_resid
        ),
        "resid": fit.resid,
        "covariance": fit.covariance,
        "log_likelihood": regression.log_likelihood(fit.resid),
    }
    correlations, pvalues = regression.error_correlations(fit.resid)
    return {**values, "correlations": correlations, "correlation_pvalues": pvalues}


@answers("var.fit")
def var_fit(y: Any, lags: Any, trend: str, steps: int) -> Values:
    fit = linear.autoregression(y, list(lags), trend)
    slopes = fit.coefficients[int(trend == "constant") :]
    return {
        **system_values(fit),
        "forecast": linear.forecast(y, lags, trend, fit.coefficients, np.zeros((1, steps))).mean,
        "forecast_se": np.sqrt(linear.forecast_variances(slopes, lags, fit.covariance, steps)),
    }


@answers("var.select")
def var_select(y: Any, max_order: int, trend: str, criterion: str) -> Values:
    scores = linear.order_scores(y, max_order, trend, criterion)
    return {"scores": scores, "order": np.argmin(scores)}


@answers("var.bootstrap")
def var_bootstrap(y: Any, lags: Any, trend: str, indices: Any, level: float) -> Values:
    fit = linear.autoregression(y, list(lags), trend)
    ahead = linear.forecast(y, lags, trend, fit.coefficients, drawn(fit.resid, indices, 0))
    return forecast_values(ahead, level, random=True)


@answers("diagnostics.autocorrelations")
def autocorrelations(x: Any, lags: int, fitted_parameters: int) -> Values:
    return linear.autocorrelations(x, lags, fitted_parameters)._asdict()


@answers("measures.errors")
def errors(truth: Any, estimate: Any) -> Values:
    return {
        "ape": forecasting.ape(truth, estimate),
        "rmpe": forecasting.rmpe(truth, estimate),
        "rase": forecasting.rase(truth, estimate),
    }
