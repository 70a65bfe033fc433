"""ARIMA: the likelihood and forecasts at given coefficients, and the three estimators."""

import numpy as np

import refimpl as ri
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.linear.arima import METHODS
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import AT_OPTIMUM, NO_LOWER, NUMERICAL_HESSIAN

_MODEL = {
    "y": parts.SERIES,
    "order": Input("(p, d, q).", "int", 1),
    "trend": Input('"constant" fits a mean, and needs d = 0.', "str", choices=("none", "constant")),
    "exog": Input("Regressors, (time, column).", ndim=2, default=None, rows=True),
    "method": Input("The likelihood.", "str", default="css-ml", choices=METHODS),
}
_REFUSALS = [
    *parts.bad_series(also=("exog",)),
    Refusal("a negative order", lambda inputs: {"order": [-1, 0, 0]}),
]


def _evaluate(
    y: Vector,
    order: Integers,
    trend: str,
    exog: Matrix | None,
    method: str,
    params: Vector,
    future_exog: Matrix | None,
    steps: int,
) -> Values:
    fit = ri.ARIMA(y, tuple(order), exog=exog, trend=trend).fit(method=method, fixed=params)
    return evaluated(fit, future_exog, steps)


def evaluated(fit: ri.ARIMAResult, future_exog: Matrix | None, steps: int) -> Values:
    forecast = fit.forecast(steps, exog=future_exog)
    return {
        "log_likelihood": fit.llf,
        "sigma2": fit.sigma2,
        "resid": fit.resid,
        "forecast": forecast.mean,
        "forecast_se": forecast.se,
    }


def _fit(y: Vector, order: Integers, trend: str, exog: Matrix | None, method: str) -> Values:
    return fitted(ri.ARIMA(y, tuple(order), exog=exog, trend=trend).fit(method=method))


def fitted(fit: ri.ARIMAResult) -> Values:
    arma = len(fit.params) - fit.model.design.shape[1]
    return {
        "arma": fit.params.iloc[:arma],
        "regression": fit.params.iloc[arma:],
        "standard_errors": fit.bse,
        "log_likelihood": fit.llf,
        "aic": fit.aic,
        "sigma2": fit.sigma2,
        "resid": fit.resid,
        "converged": fit.converged,
    }


def _model_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    # Orders that the data identify well, so that the likelihood has one clear maximum.
    ar, ma = pick(rng, ((0.6,), ()), ((0.9, -0.5), ()), ((), (0.4,)), ((0.6,), (0.4,)))
    n, differences = 80 if difficulty == "short" else 200, pick(rng, 0, 0, 1)
    errors = samples.arma(rng, n, ar, ma)
    exog = pick(rng, None, rng.standard_normal((n, 2)))
    y = (np.cumsum(errors) if differences else errors + 3) + (0 if exog is None else exog @ [1, -2])
    return {
        "y": y + 1e4 * (difficulty == "large-mean"),
        "order": [len(ar), differences, len(ma)],
        "trend": "none" if differences else "constant",
        "exog": exog,
        "method": pick(rng, *METHODS),
    }


def _at_some_coefficients(inputs: Values) -> Values:
    p, _, q = inputs["order"]
    exog = inputs["exog"]
    mean = [np.mean(inputs["y"])] * (inputs["trend"] == "constant")
    slopes = np.empty(0) if exog is None else np.full(exog.shape[1], 0.5)
    params = np.r_[0.5 / np.arange(1, p + 1) ** 2, 0.3 / np.arange(1, q + 1), mean, slopes]
    return {**inputs, "params": params, "future_exog": None if exog is None else exog[:5]}


ARIMA_EVALUATE = Operation(
    name="arima.evaluate",
    method="ARIMA",
    definition="""y = mean + exog β + e, and e differenced d times is ARMA(p, q) with a plus sign
    on the MA terms; m is the number of differenced rows. For "css" the residuals are the white
    noise from row p on, earlier noise being zero. Otherwise they are the exact one-step errors,
    each divided by the root of its variance ratio v. sigma2 is their mean square, and the log
    likelihood is -m/2 (log(2π sigma2) + 1) - Σ log(v)/2. Forecasts are the exact conditional mean
    and deviation given the whole series, under every method.
    Not binding: m - p must exceed the number of coefficients. AR coefficients that are not
    stationary are refused, except by "css", whose forecasts then carry the recursion on from its
    own residuals, with the variance sigma2 Σ ψ² over the first MA(∞) weights ψ.""",
    covers=["ARIMA.fit"],
    inputs={
        **_MODEL,
        "params": Input("AR, then MA, then the mean, then the regressors' coefficients.", ndim=1),
        "future_exog": Input("The regressors at each step.", ndim=2, default=None),
        "steps": parts.STEPS,
    },
    outputs={
        "log_likelihood": Output("At the best sigma2."),
        "sigma2": Output("The variance of the white noise."),
        "resid": Output('From row d, or d + p for "css".', 1),
        "forecast": Output("The point forecasts.", 1),
        "forecast_se": Output("Their standard errors.", 1),
    },
    reference=_evaluate,
    generate=lambda rng, difficulty: _at_some_coefficients(_model_inputs(rng, difficulty)),
    difficulties=("plain", "short", "large-mean"),
    refuses=_REFUSALS,
)

ARIMA_FIT = Operation(
    name="arima.fit",
    method="ARIMA",
    definition="""Maximise the log likelihood of arima.evaluate. "ml" and "css-ml" keep the AR part
    stationary and report the invertible MA part. Standard errors come from the inverse Hessian of
    that log likelihood. Not binding: m - p must exceed the number of coefficients.""",
    covers=["ARIMA.fit"],
    inputs=_MODEL,
    outputs={
        "arma": Output("AR, then MA.", 1, AT_OPTIMUM),
        "regression": Output("The mean, then the regressors' coefficients.", 1, AT_OPTIMUM),
        "standard_errors": Output("Of arma, then regression.", 1, NUMERICAL_HESSIAN),
        "log_likelihood": Output("The maximum.", 0, NO_LOWER),
        "aic": Output("-2 log_likelihood + 2 (coefficients + 1).", 0, AT_OPTIMUM),
        "sigma2": Output("The variance of the white noise.", 0, AT_OPTIMUM),
        "resid": Output("As in arima.evaluate.", 1, AT_OPTIMUM),
        "converged": parts.choice("1 where the search converged."),
    },
    reference=_fit,
    generate=_model_inputs,
    difficulties=("plain", "short", "large-mean"),
    refuses=_REFUSALS,
    stages=[Stage(ARIMA_EVALUATE, _at_some_coefficients)],
)
