"""AR, VAR and the residual diagnostics."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.linear.ar import METHODS
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

_DIFFICULTIES = ("plain", "short", "collinear", "large-mean")
_METHOD = Input("The estimator.", "str", default="ols", choices=METHODS)
_MAX_ORDER = Input("The orders 0 to this are compared.", "int")
_SELECTION = {
    "scores": Output("The criterion of each order.", 1),
    "order": parts.choice("The order with the lowest score; the smallest among equals."),
}
_TWIN_COLUMNS = Refusal(
    "two identical series", lambda inputs: {"y": inputs["y"][:, [0] * inputs["y"].shape[1]]}
)


def _ar_fit(y: Vector, lags: Integers, trend: str, method: str, steps: int) -> Values:
    fit = ri.AR(y, list(lags) or 0, trend=trend).fit(method=method)
    forecast = fit.forecast(steps)
    return {
        "ar": fit.ar_params,
        "ar_standard_errors": fit.bse[fit.ar_params.index],
        "constant": fit.constant,
        "mean": fit.mean,
        "sigma2": fit.sigma2,
        "resid": fit.resid,
        "forecast": forecast.mean,
        "forecast_se": forecast.se,
    }


def _ar_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    method = pick(rng, *METHODS)
    lags = pick(rng, [1], [1, 2], [1, 2, 3], [1, 4] if method == "ols" else [1, 2, 3, 4])
    y = samples.graded(rng, difficulty)[:, 0]
    return {"y": y, "lags": lags, "trend": pick(rng, "constant", "none"), "method": method}


AR_FIT = Operation(
    name="ar.fit",
    method="AR",
    definition="""y[t] = constant + Σ ar[i] y[t - lags[i]] + e[t], over the rows from the largest
    lag on. "ols" is least squares, with sigma2 = RSS / (rows - coefficients). "yule-walker" needs
    the lags 1 to p: it removes the sample mean where the trend is "constant", divides
    autocovariances by the length n, scales the innovation variance by n / (n - p - 1), and takes
    sigma2 Γ⁻¹ / n as the coefficients' covariance. Forecasts iterate the equation; their variance
    is sigma2 times the running sum of the squared impulse responses.""",
    covers=["AR.fit"],
    inputs={
        "y": parts.SERIES,
        "lags": parts.LAGS,
        "trend": parts.trend("constant"),
        "method": _METHOD,
        "steps": parts.STEPS,
    },
    outputs={
        "ar": Output("The coefficient of each lag.", 1),
        "ar_standard_errors": Output("Their standard errors.", 1),
        "constant": Output("The intercept, or 0."),
        "mean": Output("constant / (1 - Σ ar)."),
        "sigma2": Output("The error variance."),
        "resid": Output("The residuals.", 1),
        "forecast": Output("The point forecasts.", 1),
        "forecast_se": Output("Their standard errors.", 1),
    },
    reference=_ar_fit,
    generate=_ar_inputs,
    difficulties=_DIFFICULTIES,
    refuses=parts.bad_series(),
)


def _selection(fit: Any) -> Values:
    return {"scores": fit.selection.iloc[:, 0], "order": fit.model.memory}


def _selection_inputs(rng: np.random.Generator, y: Matrix) -> Values:
    criterion, trend = pick(rng, "aic", "aicc", "bic"), pick(rng, "constant", "none")
    return {"y": y, "max_order": pick(rng, 2, 3), "trend": trend, "criterion": criterion}


def _tied_order(operation: Operation, inputs: Values, answer: Values) -> Values | None:
    ours = operation.run(inputs)
    return (
        {**ours, "order": answer["order"]}
        if parts.is_tied(ours["scores"], answer["order"])
        else None
    )


AR_SELECT: Operation = Operation(
    name="ar.select",
    method="AR",
    definition="""Score each order by log(variance) + penalty, with k coefficients counting the
    intercept: 2k/n for "aic", that plus 2(k+1)(k+2)/(n(n-k-2)) for "aicc", and k log(n)/n for
    "bic". For "ols" all orders use the n rows from max_order on, and the variance is RSS/n. For
    "yule-walker" n is the whole length, and the variance is the unscaled innovation variance.
    Not binding: "aicc" is infinite unless n > k + 2.""",
    covers=["AR.select"],
    inputs={
        "y": parts.SERIES,
        "max_order": _MAX_ORDER,
        "trend": parts.trend("constant"),
        "method": _METHOD,
        "criterion": parts.CRITERION,
    },
    outputs=_SELECTION,
    reference=lambda y, max_order, trend, method, criterion: _selection(
        ri.AR(y, max_order, trend=trend).select(criterion=criterion, method=method)
    ),
    generate=lambda rng, difficulty: {
        **_selection_inputs(rng, samples.graded(rng, difficulty)[:, 0]),
        "method": pick(rng, *METHODS),
    },
    difficulties=_DIFFICULTIES,
    refuses=parts.bad_series(),
    tie=lambda inputs, answer: _tied_order(AR_SELECT, inputs, answer),
)


def _var_fit(y: Matrix, lags: Integers, trend: str, steps: int) -> Values:
    fit = ri.VAR(y, lags, trend=trend).fit()
    forecast = fit.forecast(steps)
    return {
        "coefficients": fit.params,
        "standard_errors": fit.bse,
        "pvalues": fit.pvalues,
        "resid": fit.resid,
        "covariance": fit.error_covariance,
        "correlations": fit.error_correlations,
        "correlation_pvalues": fit.error_correlation_pvalues,
        "log_likelihood": fit.llf,
        "forecast": forecast.mean,
        "forecast_se": forecast.se,
    }


def _var_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    y = samples.graded(rng, difficulty, width=pick(rng, 2, 3))
    return {"y": y, "lags": pick(rng, [1], [1, 2], [1, 3]), "trend": pick(rng, "constant", "none")}


VAR_FIT = Operation(
    name="var.fit",
    method="VAR",
    definition="""Sims (2017), equation (2.1), by least squares on the rows from the largest lag
    on. Regressors are the intercept, then the lags, each with all series. The error covariance
    and the t tests use rows minus regressors as degrees of freedom. Correlations are Pearson's,
    tested by t on rows - 2. The log likelihood takes the covariance over the rows. Forecast
    variances ignore error in the estimates.""",
    covers=["VAR.fit"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "lags": parts.LAGS,
        "trend": parts.trend("constant"),
        "steps": parts.STEPS,
    },
    outputs={
        "coefficients": Output("(regressor, equation).", 2),
        "standard_errors": Output("Shaped like the coefficients.", 2),
        "pvalues": Output("Two-sided, shaped like the coefficients.", 2),
        "resid": Output("(row, equation).", 2),
        "covariance": Output("Of the errors.", 2),
        "correlations": Output("Of the residuals.", 2),
        "correlation_pvalues": Output("Two-sided; 0 on the diagonal.", 2),
        "log_likelihood": Output("Gaussian."),
        "forecast": Output("(step, series).", 2),
        "forecast_se": Output("(step, series).", 2),
    },
    reference=_var_fit,
    generate=_var_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[*parts.bad_series(), _TWIN_COLUMNS],
)

VAR_SELECT: Operation = Operation(
    name="var.select",
    method="VAR",
    definition="""As ar.select with "ols". The log variance is the log determinant of the residuals'
    cross-products over n, and k counts the coefficients of all equations.
    Not binding: an order whose error covariance is singular scores infinity.""",
    covers=["VAR.select"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "max_order": _MAX_ORDER,
        "trend": parts.trend("constant"),
        "criterion": parts.CRITERION,
    },
    outputs=_SELECTION,
    reference=lambda y, max_order, trend, criterion: _selection(
        ri.VAR(y, max_order, trend=trend).select(criterion=criterion)
    ),
    generate=lambda rng, difficulty: _selection_inputs(
        rng, samples.graded(rng, difficulty, width=2)
    ),
    difficulties=_DIFFICULTIES,
    refuses=[*parts.bad_series(), _TWIN_COLUMNS],
    tie=lambda inputs, answer: _tied_order(VAR_SELECT, inputs, answer),
)


def _var_bootstrap(
    y: Matrix, lags: Integers, trend: str, indices: Integers, level: float
) -> Values:
    fit = ri.VAR(y, lags, trend=trend).fit()
    forecast = fit.forecast(indices.shape[1], method="bootstrap", indices=indices)
    return parts.forecast_values(forecast, level)


VAR_BOOTSTRAP = Operation(
    name="var.bootstrap",
    method="VAR",
    definition="""Fit as var.fit. Each path iterates the equation and adds, at each step, the whole
    row of residuals that its index names. Residuals are not centred. There is no delay variable,
    so outside_share is zero.""",
    covers=["VAR.fit"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "lags": parts.LAGS,
        "trend": parts.trend("constant"),
        "indices": Input("0-based rows of the residuals, (path, step).", "int", 2),
        "level": parts.LEVEL,
    },
    outputs=parts.forecast_outputs(2),
    reference=_var_bootstrap,
    generate=lambda rng, difficulty: {
        **_var_inputs(rng, difficulty),
        "indices": rng.integers(20, size=(8, 4)),
    },
    difficulties=_DIFFICULTIES,
    refuses=[
        *parts.bad_series(),
        Refusal("an index past the residuals", lambda inputs: {"indices": [[len(inputs["y"])]]}),
    ],
)


def _autocorrelations(x: Vector, lags: int, fitted_parameters: int) -> Values:
    table = ri.autocorrelations(x, lags, fitted_parameters=fitted_parameters)
    columns = {name: table[name] for name in ("acf", "pacf", "ljung_box")}
    return {**columns, "pvalues": table["pvalue"].iloc[fitted_parameters:]}


AUTOCORRELATIONS = Operation(
    name="diagnostics.autocorrelations",
    method="ACF, PACF, Ljung-Box",
    definition="""Autocovariances about the mean divide by n. The PACF follows from them by the
    Durbin-Levinson recursion. The statistic at lag h is n(n+2) Σ acf[k]² / (n-k) over k ≤ h, and
    is chi-squared on h - fitted_parameters degrees of freedom.""",
    covers=["autocorrelations"],
    inputs={
        "x": parts.SERIES,
        "lags": Input("The last lag.", "int"),
        "fitted_parameters": Input("ARMA coefficients behind the residuals.", "int", default=0),
    },
    outputs={
        "acf": Output("From lag 1.", 1),
        "pacf": Output("From lag 1.", 1),
        "ljung_box": Output("From lag 1.", 1),
        "pvalues": Output("From lag fitted_parameters + 1.", 1),
    },
    reference=_autocorrelations,
    generate=lambda rng, difficulty: {
        "x": samples.graded(rng, difficulty)[:, 0],
        "lags": pick(rng, 5, 12),
        "fitted_parameters": pick(rng, 0, 2),
    },
    difficulties=("plain", "short", "large-mean"),
    refuses=parts.bad_series("x"),
)
