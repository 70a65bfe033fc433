"""Coefficient functions by penalised splines, and their forecasts."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Matrix, Vector
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import fcar, parts, threshold_parts
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations.kernel_forecasts import METHODS
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import FIXED_POINT

_METHOD = "Penalised splines"
_MODEL = {name: each for name, each in threshold_parts.MODEL_INPUTS.items() if name != "trend"}
_AHEAD = ("future_outside_series", "future_exog", "method", "steps", "indices", "outside", "level")
_SMOOTHING = Input("λ, at least 1e-8; null chooses it by REML.", default=None)
_NO_PENALTY = Refusal("a smoothing of 0", lambda inputs: {"smoothing": 0.0})


def _fit(points: Vector, smoothing: float | None, **sample: Any) -> Values:
    model = ri.FCR(*(sample[name] for name in shared.SAMPLE), trend="constant")
    fit = model.fit(smoothing=smoothing)
    return {
        "smoothing": fit.smoothing,
        "edf": fit.edf,
        "functions": fit.coefficient_functions(points),
        "standard_errors": fit.standard_errors(points),
        "resid": fit.resid,
    }


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.with_points(shared.regression(rng, difficulty))
    if difficulty == "plain" and rng.random() < 0.5:
        inputs["regressors"][:, 1] = 3 + inputs["functional_variable"]
    return {**inputs, "smoothing": pick(rng, None, None, None, 0.05)}


FIT = Operation(
    name="penalised.fit",
    method=_METHOD,
    definition="""Ours. Each regressor, less its mean m_j and over the root mean square s_j of the
    rest, is z_j, and z_0 is ones: p terms in n rows. The model is y = Σ g_j(u) z_j + e. Each g_j
    has the 20 cubic B-splines of basis.bspline, on 18 equally spaced knots from the least u to the
    greatest. But g_0 is constant where u is a linear function of the regressors: where z, with u
    standardised likewise, has a singular value at or below 1e-9 of its largest. The fit minimises
    Q, the sum of squares plus n λ times the squared differences of neighbouring coefficients of
    every g_j. With those differences as parameters, let d_i be the squared singular values, over n,
    of their columns once z is projected out. Then edf = p + Σ d_i / (λ + d_i), and the REML score
    is V = (n - p) log Q + Σ log(1 + d_i / λ). The grid is λ = 10^(k/4) for k from -32 to 16,
    without the points where edf - p is above (n - p) / 2. The candidates are infinity, which is
    the linear model; the grid's least point; and the root of V' between any two neighbours where
    V' is negative at the lower and not at the upper. The lowest V wins, and of equals the largest
    λ. The coefficients' covariance is the inverse of Q's matrix times RSS / (n - edf). The
    functions are given for the regressors as they came: f_j = g_j / s_j, after the intercept
    f_0 = g_0 - Σ m_j f_j. Beyond the knots the end polynomials continue. Not binding: where the
    linear model leaves at most 1e-9 of the norm of y less its mean, λ is infinite.""",
    covers=["FCR.fit", "PenalisedResult.standard_errors"],
    inputs={
        **shared.SAMPLE,
        "regressors": Input("x, (row, term), without an intercept.", ndim=2, rows=True),
        "points": shared.POINTS,
        "smoothing": _SMOOTHING,
    },
    outputs={
        "smoothing": Output("The λ used; infinite for the linear model.", 0, FIXED_POINT),
        "edf": Output("The effective degrees of freedom.", 0, FIXED_POINT),
        "functions": Output("(point, term), the intercept first.", 2, FIXED_POINT),
        "standard_errors": Output("Of the functions, (point, term).", 2, FIXED_POINT),
        "resid": Output("y less all terms.", 1, FIXED_POINT),
    },
    reference=_fit,
    generate=_fit_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[
        *shared.BAD_SAMPLE,
        _NO_PENALTY,
        Refusal(
            "a constant regressor", lambda inputs: {"regressors": 0 * inputs["regressors"] + 2}
        ),
        Refusal(
            "a repeated regressor", lambda inputs: {"regressors": inputs["regressors"][:, [0, 0]]}
        ),
    ],
)


def _forecast(
    future_outside_series: Vector | None,
    future_exog: Matrix | None,
    smoothing: float | None,
    level: float,
    **inputs: Any,
) -> Values:
    model, method = fcar.model_from(inputs), inputs["method"]
    if method not in METHODS or (inputs["indices"] is None) == (method == "bootstrap"):
        raise ri.RefimplError(f"method must be one of {METHODS}, with indices for the bootstrap")
    forecast = model.fit(smoothing=smoothing).forecast(
        **inputs, functional_variable=future_outside_series, exog=future_exog
    )
    values = parts.forecast_values(forecast, level)
    if forecast.paths is not None:
        values["median"] = forecast.median
    return {
        name: np.asarray(each)[..., None] if model.univariate and name != "outside_share" else each
        for name, each in values.items()
    }


def _forecast_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    model = shared.only(*_MODEL)(fcar.fresh(rng, difficulty))
    inputs, method = fcar.with_future(rng, model, pick(rng, 3, 4)), pick(rng, *METHODS)
    draws = rng.integers(len(inputs["y"]) - 4, size=(pick(rng, 8, 9), inputs["steps"]))
    return {
        **inputs,
        "smoothing": pick(rng, None, None, 0.05),
        "method": method,
        "indices": draws if method == "bootstrap" else None,
        "outside": pick(rng, "clip", "extrapolate"),
    }


FORECAST = Operation(
    name="penalised.forecast",
    method=_METHOD,
    definition="""fcar.forecast with penalised.fit of each equation by itself, on the lags and then
    exog. There is always an intercept, and each equation has its own λ. A multistage or direct
    refit is a whole new fit: it has its own means, scales and knots, and chooses λ again unless λ
    is given.""",
    covers=["FCAR.fit", "VFCAR.fit", "PenalisedResult.forecast"],
    inputs={
        **_MODEL,
        "smoothing": _SMOOTHING,
        **{name: fcar.FORECAST.inputs[name] for name in _AHEAD},
    },
    outputs={
        **parts.forecast_outputs(2, FIXED_POINT),
        "median": Output("Bootstrap only: the kept paths' median.", 2, FIXED_POINT),
    },
    reference=_forecast,
    generate=_forecast_inputs,
    difficulties=("plain", "short", "ties"),
    refuses=[
        *threshold_parts.BAD_SERIES,
        _NO_PENALTY,
        Refusal("no steps", lambda inputs: {"steps": 0}),
        fcar.FORECAST.refuses[-1],
    ],
)
