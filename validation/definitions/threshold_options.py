"""AR, VAR and threshold fits with time trends, common terms, holes and other standard errors."""

from itertools import product
from typing import Any

import numpy as np

from refimpl.plain import linear, regression, series, threshold, threshold_paths
from refimpl.plain.series import Matrix, Model
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import model_of
from refimpl_validation.operation import Values


def _estimates(fit: regression.Regression, covariance: Matrix, df: Any) -> Values:
    errors = np.sqrt(np.diag(covariance)).reshape(fit.coefficients.shape, order="F")
    return {
        "coefficients": fit.coefficients,
        "covariance": covariance,
        "pvalues": regression.two_sided_pvalues(fit.coefficients, errors, df),
        "resid": fit.resid,
    }


def _model(common_trend: bool, common_lags: Any, **terms: Any) -> Model:
    common = ["const", "trend"] * common_trend + ([] if common_lags is None else list(common_lags))
    return model_of(**terms, common=common)


@answers("var.regression")
def linear_regression(y: Any, lags: Any, trend: str, standard_errors: str, steps: int) -> Values:
    model, fit = model_of(lags, trend), linear.autoregression(y, list(lags), trend)
    x = series.regressors(y, model, max(lags), len(y))[linear.complete_times(y, lags) - max(lags)]
    covariance = regression.coefficient_covariance(x, fit, standard_errors)
    ahead = linear.forecast(y, lags, trend, fit.coefficients, np.zeros((1, steps)))
    return {**_estimates(fit, covariance, fit.df_resid), "forecast": ahead.mean}


@answers("threshold.regression")
def threshold_regression(
    y: Any, thresholds: Any, standard_errors: str, steps: int, **terms: Any
) -> Values:
    model = _model(**terms)
    rows, fitted = (
        threshold.sample(y, model, len(thresholds) + 1),
        threshold.fit(y, model, thresholds),
    )
    fit, x = fitted.regression, threshold.design(rows, fitted.regime)
    if standard_errors == "regime":
        spare = np.repeat(np.bincount(fitted.regime) - fitted.sizes, fitted.sizes)
        df = np.r_[np.full(rows.common.shape[1], fit.df_resid), spare][:, None]
        values = _estimates(fit, threshold.covariance_by_regime(x, fitted), df)
    else:
        covariance = regression.coefficient_covariance(x, fit, standard_errors)
        values = _estimates(fit, covariance, fit.df_resid)
    if model.exog is None and model.variable.outside is None:
        errors = np.zeros((1, steps, y.shape[1]))
        values["forecast"] = threshold_paths.forecast(y, model, thresholds, errors, "errors").mean
    return values


@answers("threshold.select_orders")
def select_orders(
    y: Any, orders: Any, regimes: int, criterion: str, objective: str, **terms: Any
) -> Values:
    options = {"trim": terms.pop("trim"), "sequential": terms.pop("search") == "sequential"}
    widest = _model(lags=range(1, max(orders) + 1), **terms)
    models, scores = {}, {}
    for own in product(orders, repeat=regimes):
        common = [each for each in widest.common if isinstance(each, str) or each <= min(own)]
        models[own] = widest._replace(orders=own, common=common, own_variances=objective != "ssr")
        trial = models[own]._replace(start=series.first_row(widest))
        switches = any(x.size for x in threshold.sample(y, trial, regimes).own)
        scores[own] = (
            threshold.score(y, trial, regimes, criterion, **options) if switches else np.inf
        )
    best = min(scores, key=scores.__getitem__)
    thresholds = threshold.search(y, models[best], regimes, **options)
    return {"scores": list(scores.values()), "orders": best, "thresholds": thresholds}
