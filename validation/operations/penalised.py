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
_SETTINGS = {
    "smoothing": Input("λ, at least 1e-8; null chooses it by REML.", default=None),
    "ar_order": Input("q, the order of the errors' autoregression.", kind="int", default=0),
    "temper": Input("Whether the one-step mean is tempered.", kind="bool", default=True),
}
_NO_PENALTY = Refusal("a smoothing of 0", lambda inputs: {"smoothing": 0.0})


def _fit(points: Vector, level: float, **inputs: Any) -> Values:
    model = ri.FCR(*(inputs.pop(name) for name in shared.SAMPLE), trend="constant")
    fit = model.fit(**inputs)
    bands = fit.bands(points, level=level, method="robust")
    return {
        "smoothing": fit.smoothing,
        "edf": fit.edf,
        "ar": fit.ar_params,
        "share": fit.share,
        "functions": fit.coefficient_functions(points),
        "standard_errors": fit.standard_errors(points),
        "lower": bands["lower"],
        "upper": bands["upper"],
        "resid": fit.resid,
    }


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.with_points(shared.regression(rng, difficulty))
    if difficulty == "plain" and rng.random() < 0.5:
        inputs["regressors"][:, 1] = 3 + inputs["functional_variable"]
    return {
        **inputs,
        "smoothing": pick(rng, None, None, None, 0.05),
        "ar_order": pick(rng, 0, 0, 0, 0, 1, 2) if difficulty == "plain" else 0,
        "temper": pick(rng, True, True, False),
        "level": pick(rng, 0.95, 0.9),
    }


FIT = Operation(
    name="penalised.fit",
    method=_METHOD,
    definition="""Ours. Each regressor, less its mean m_j and over the root mean square s_j of the
    rest, is z_j, and z_0 is ones: p terms in n rows. The model is y = Σ g_j(u) z_j + e. Each g_j
    has the 20 cubic B-splines of basis.bspline, on 18 equally spaced knots from the least u to the
    greatest. But g_0 is constant where u is a linear function of the regressors: where z, with u
    standardised likewise, has a singular value at or below 1e-9 of its largest. The fit minimises
    Q, the sum of squares plus n λ times the squared first differences and the squared second
    differences of the coefficients of every g_j. In parameters whose sum of squares is that
    penalty, let d_i be the squared singular values, over n, of their columns once z is projected
    out. Then edf = p + Σ d_i / (λ + d_i), and the REML score is
    V = (n - p) log Q + Σ log(1 + d_i / λ). The grid is λ = 10^(k/4) for k from -32 to 16,
    without the points where edf - p is above (n - p) / 2. The candidates are infinity, which is
    the linear model; the grid's least point; and the root of V' between any two neighbours where
    V' is negative at the lower and not at the upper. The lowest V wins, and of equals the largest
    λ. The coefficients' covariance is the inverse of Q's matrix A times σ² = RSS / (n - edf).

    The functions are given for the regressors as they came: f_j = g_j / s_j, after the intercept
    f_0 = g_0 - Σ m_j f_j. Beyond the knots the end polynomials continue. Where g_0 is constant, so
    that u = b_0 + Σ b_j x_j, and zero is in the closed range of u and of every regressor, they take
    the papers' form: with c(u) = (f_0(u) - f_0(0)) / u, f_0 becomes f_0(0) + b_0 c, and each other
    f_j gains b_j c. At u = 0, c is its limit.

    With AR errors, y and the design's columns are filtered by the AR, which takes their first q
    rows; n counts the rest, but m_j, s_j and the knots are those of all. From an AR of zeros, fit
    as above, regress y less the functions' terms on its q lags, with no intercept, and repeat. The
    standard errors take the AR as known.

    The tempered mean at a row r of the design is l + α τ² / (τ² + σ² v) (m - l). Here m is the
    fit's mean and l that of least squares on z alone, v is r'A⁻¹r less that regression's
    leverage there, and τ² is the mean of (m - l)² over the filtered sample. Cut that sample
    into 10 runs of rows, the first n mod 10 of them longer by one. Let a and b be the errors of the
    regression and of the fit on each run, when refitted without it, with the same columns and the
    same n λ. Then α is Σ a (a - b) / Σ (a - b)², put into [0, 1]; it is 0 for the linear model.
    Untempered, the mean is m, and α is still given.

    The robust bands are normal ones around a second fit, whose λ is min(λ, 1) / 300, or the first
    fit's least grid point if that is greater. It has its own AR. Its covariance is B J' D J B. J
    has the filtered design and the q lagged errors, B is the inverse of J'J plus the penalty, and D
    has each squared residual of m over (1 - h)², where h is the row's r'A⁻¹r or 0.75, whichever is
    less.

    Not binding: where the linear model leaves at most 1e-9 of the norm of y less its mean, λ is
    infinite; α where the rows outside a run leave a coefficient open; the AR has settled once no
    coefficient moves by 1e-12, and is given 1,000 rounds.""",
    covers=["FCR.fit", "PenalisedResult.standard_errors", "PenalisedResult.bands"],
    inputs={
        **shared.SAMPLE,
        "regressors": Input("x, (row, term), without an intercept.", ndim=2, rows=True),
        "points": shared.POINTS,
        **_SETTINGS,
        "level": Input("The coverage of the robust bands.", default=0.95),
    },
    outputs={
        "smoothing": Output("The λ used; infinite for the linear model.", 0, FIXED_POINT),
        "edf": Output("The effective degrees of freedom.", 0, FIXED_POINT),
        "ar": Output("The errors' q AR coefficients.", 1, FIXED_POINT),
        "share": Output("α, from 0 to 1.", 0, FIXED_POINT),
        "functions": Output("(point, term), the intercept first.", 2, FIXED_POINT),
        "standard_errors": Output("Of the functions, (point, term).", 2, FIXED_POINT),
        "lower": Output("Of the robust bands, (point, term).", 2, FIXED_POINT),
        "upper": Output("Likewise.", 2, FIXED_POINT),
        "resid": Output("y less the unfiltered rows' mean, then AR filtered.", 1, FIXED_POINT),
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
    level: float,
    **inputs: Any,
) -> Values:
    settings = {name: inputs.pop(name) for name in _SETTINGS}
    model, method = fcar.model_from(inputs), inputs["method"]
    if method not in METHODS or (inputs["indices"] is None) == (method == "bootstrap"):
        raise ri.RefimplError(f"method must be one of {METHODS}, with indices for the bootstrap")
    forecast = model.fit(**settings).forecast(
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
    draws = rng.integers(len(inputs["y"]) - 5, size=(pick(rng, 8, 9), inputs["steps"]))
    takes_ar = difficulty == "plain" and inputs["y"].shape[1] == 1 and method in METHODS[:2]
    return {
        **inputs,
        "smoothing": pick(rng, None, None, 0.05),
        "ar_order": pick(rng, 0, 0, 0, 1) if takes_ar and inputs["weights"] is None else 0,
        "temper": pick(rng, True, True, False),
        "method": method,
        "indices": draws if method == "bootstrap" else None,
        "outside": pick(rng, "clip", "extrapolate"),
    }


FORECAST = Operation(
    name="penalised.forecast",
    method=_METHOD,
    definition="""fcar.forecast with penalised.fit of each equation by itself, on the lags and then
    exog. There is always an intercept, and each equation has its own λ. Each step adds an error to
    penalised.fit's one-step mean, and the bootstrap draws from its resid. AR errors continue from
    the last values of y less that mean; they are for one series, and naive or bootstrap forecasts.
    A multistage or direct refit is a whole new fit: it has its own means, scales, knots and
    tempering, and chooses λ again unless λ is given. Clipping moves u in the row of the design, so
    the papers' form plays no part.""",
    covers=["FCAR.fit", "VFCAR.fit", "PenalisedResult.forecast"],
    inputs={
        **_MODEL,
        **_SETTINGS,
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
        Refusal(
            "AR errors in a direct forecast",
            lambda inputs: {"ar_order": 1, "method": "direct", "indices": None},
        ),
        Refusal("no steps", lambda inputs: {"steps": 0}),
        fcar.FORECAST.refuses[-1],
    ],
)
