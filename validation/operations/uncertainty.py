"""Forecasts by regime and with refits, and a VAR's responses, with their large and rule cases."""

from typing import Any

import numpy as np
from numpy.random import Generator

import refimpl as ri
from refimpl.core.checks import TIME_TRENDS
from refimpl.core.inputs import as_array
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting import engine
from refimpl.plain.forecasting import interval, widen
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts, threshold_paths
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.large import parts as large
from refimpl_validation.operations.large import threshold as large_threshold
from refimpl_validation.operations.large.parts import AMPLE, LAGS, LONG, PATHS, SERIES, STEPS
from refimpl_validation.operations.parts import pick
from refimpl_validation.rules import rule
from refimpl_validation.sizes import Sizes, at, length, part

_POOLED = threshold_paths.FORECAST
_FUTURES = {"threshold_variable": "future_outside_series", "exog": "future_exog"}


def _regime_forecast(thresholds: Vector, uniforms: Matrix, level: float, **inputs: Any) -> Values:
    given = {name: inputs.pop(key) for name, key in _FUTURES.items()}
    future = {name: values for name, values in given.items() if values is not None}
    if uniforms.size == 0 or not ((uniforms > 0) & (uniforms < 1)).all():
        raise ri.RefimplError("uniforms must lie strictly between 0 and 1")
    fit = shared.model_of(**inputs).fit(thresholds=thresholds)
    # forecast() draws its own uniforms, so these go to the engine that it calls.
    process = fit._process(fit.model, uniforms.shape[1], future)
    run = engine.advance(process, engine.by_regime(fit._pools(True), uniforms))
    lower, upper = interval(run.paths, level)
    return {"mean": run.mean, "paths": run.paths, "lower": lower, "upper": upper}


def _regime_inputs(rng: Generator, difficulty: str) -> Values:
    inputs = _POOLED.generate(rng, difficulty)
    uniforms = rng.uniform(0.001, 0.999, (8, inputs["steps"]))
    return {**shared.only(inputs, REGIME_FORECAST.inputs), "uniforms": uniforms}


REGIME_FORECAST: Operation = Operation(
    name="threshold.regime_forecast",
    method=threshold_paths.METHOD,
    definition="""Ours. Iterate as threshold.forecast does, with errors from the pool of the step's
    regime: its m residuals, not centred, times m / (m - k) for its k own coefficients. A series'
    quantile function Q(p) is its i-th smallest value in the pool at p = i / (m + 1). It is linear
    in logit(p) between those points, and beyond them with the slope s √3 / π, where s² is the
    pool's variance over m. For a uniform u, take row floor(m u), from 0, of the pool sorted by its
    first series, and let f = m u - floor(m u). A series in which that row has rank r, from 0, gets
    the error Q((r + f) / m). So the first series gets Q(u). Not binding: with several series, the
    order of equal residuals, and a uniform at which r + f is 0.""",
    covers=["TARResult.forecast", "TVARResult.forecast"],
    inputs={
        **{
            name: each
            for name, each in _POOLED.inputs.items()
            if name not in ("steps", "indices", "normals")
        },
        "uniforms": Input("Strictly between 0 and 1, (path, step).", ndim=2),
    },
    outputs={
        "mean": Output("Of the paths, (step, series).", 2),
        "paths": Output("(path, step, series).", 3),
        "lower": Output("The paths' lower quantile, R's type 7.", 2),
        "upper": Output("Their upper quantile.", 2),
    },
    reference=_regime_forecast,
    generate=_regime_inputs,
    difficulties=("plain", "short"),
    refuses=[*shared.BAD_MODEL, Refusal("a uniform of 1", lambda inputs: {"uniforms": [[1.0]]})],
    stages=_POOLED.stages,
)


@part(paths=length("uniforms"), steps=length("uniforms", 1))
def _uniforms(rng: Generator, given: Values, paths: int = 5, steps: int = 4) -> Values:
    exog, outside = given["exog"], given["outside_series"] is not None
    return {
        "future_outside_series": rng.standard_normal(steps) if outside else None,
        "future_exog": None if exog is None else rng.standard_normal((steps, exog.shape[1])),
        "uniforms": rng.uniform(1e-6, 1 - 1e-6, (paths, steps)),
    }


REGIME_FORECAST_SIZES = Sizes(
    REGIME_FORECAST,
    [*large_threshold.FIT.parts, _uniforms],
    {
        **{
            name: large_threshold.FIT.large[name]
            for name in ("rows", "lags", "series", "exog", "reach", "regimes")
        },
        "paths": at(rows=301, paths=1_201, steps=3, series=2),
        "steps": at(rows=301, steps=STEPS),
    },
)


@rule(REGIME_FORECAST)
def beyond_the_residuals(rng: Generator) -> Values:
    """A quantile function goes on past the smallest and the largest residual."""
    return {"uniforms": [[1e-4, 1 - 1e-4], [1 - 1e-5, 1e-5]]}


def _widen(paths: Array, shifts: Array, spreads: Array) -> Values:
    paths, shifts = as_array(paths, "paths"), as_array(shifts, "shifts")
    if shifts.shape != spreads.shape or shifts.shape[1:] != paths.shape[1:]:
        raise ri.RefimplError("shifts and spreads must both have the paths' steps and series")
    if paths.size == 0 or shifts.size == 0 or not (as_array(spreads, "spreads") > 0).all():
        raise ri.RefimplError("there must be a path and a refit, and spreads must be positive")
    return {"widened": widen(paths, shifts, spreads)}


@part(
    rows=length("paths"),
    replications=length("shifts"),
    steps=length("paths", 1),
    series=length("paths", 2),
)
def _refitted(
    rng: Generator,
    given: Values,
    rows: int = 23,
    replications: int = 6,
    steps: int = 3,
    series: int = 1,
) -> Values:
    return {
        "paths": rng.standard_normal((rows, steps, series)).cumsum(axis=1) + 5,
        "shifts": rng.normal(0.1, 0.2, (replications, steps, series)),
        "spreads": rng.uniform(0.7, 1.2, (replications, steps, series)),
    }


WIDEN = Operation(
    name="forecast.widen",
    method="Forecasts with refits",
    definition="""Ours: the last step of forecast(refits=). At each step and for each series, let c
    be the median of the spreads, and m the mean of the paths. Path i, from 0, takes refit
    b = i mod the number of refits, and the move d[i] = shifts[b] / max(spreads[b], c). It becomes
    m + (paths[i] - m) / c + d[i] - the mean of d over the paths.""",
    covers=["Result.forecast"],
    inputs={
        "paths": Input("The fit's, (path, step, series).", ndim=3, rows=True),
        "shifts": Input("Each refit's mean less the fit's, (refit, step, series).", ndim=3),
        "spreads": Input("Each refit's deviation over the fit's, shaped like shifts.", ndim=3),
    },
    outputs={"widened": Output("(path, step, series).", 3)},
    reference=_widen,
    generate=lambda rng, difficulty: _refitted.build(
        rng, {}, pick(rng, 12, 23), pick(rng, 3, 4, 6), pick(rng, 1, 3), pick(rng, 1, 2)
    ),
    difficulties=("plain",),
    refuses=[
        *parts.not_finite("shifts"),
        Refusal("a spread of zero", lambda inputs: {"spreads": 0 * inputs["spreads"]}),
    ],
)
WIDEN_SIZES = Sizes(
    WIDEN,
    [_refitted],
    {
        "rows": at(rows=LONG),
        "replications": at(rows=PATHS, replications=1_201),
        "steps": at(rows=101, steps=STEPS, series=SERIES),
    },
)


@rule(WIDEN)
def explosive_refit(rng: Generator) -> Values:
    """A refit whose spread is above the median has its shift divided by its own spread."""
    inputs = _refitted.build(rng, {})
    for name in ("shifts", "spreads"):
        inputs[name][0] *= 1e6
    return inputs


def _responses(y: Matrix, lags: Integers, trend: str, steps: int, **options: bool) -> Values:
    fit, width = ri.VAR(y, lags, trend=trend).fit(), y.shape[1]
    return {
        "responses": fit.impulse_responses(steps, **options).to_numpy().reshape(width, -1, width),
        "shares": fit.variance_decomposition(steps).to_numpy().reshape(width, -1, width),
    }


RESPONSES = Operation(
    name="var.responses",
    method="VAR",
    definition="""Fit as var.fit; the trend "linear" is an intercept and the time. Ψ[0] = I, and
    Ψ[h] = Σ Φ[j] Ψ[h-j] over the lags j ≤ h. The response to impulse i at step h is column i of
    Ψ[h] L, with L the lower Cholesky factor of the error covariance, or of Ψ[h] if not orthogonal.
    Cumulative responses add up the steps from 0. An impulse's share in a series at lead h is the
    sum of the squares of its orthogonal responses, never cumulative, at the steps below h, over
    that sum for all impulses.""",
    covers=["VARResult.impulse_responses", "VARResult.variance_decomposition"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "lags": parts.LAGS,
        "trend": Input("The deterministic terms.", "str", default="constant", choices=TIME_TRENDS),
        "steps": Input("The last step, at least 1.", "int", default=10),
        "orthogonal": Input("Whether the responses are orthogonal.", "bool", default=True),
        "cumulative": Input("Whether the responses are added up.", "bool", default=False),
    },
    outputs={
        "responses": Output("(impulse, step from 0, series).", 3),
        "shares": Output("(series, lead from 1, impulse).", 3),
    },
    reference=_responses,
    generate=lambda rng, difficulty: {
        "y": samples.graded(rng, difficulty, width=pick(rng, 2, 3)),
        "lags": pick(rng, [1], [1, 2], [1, 3]),
        "trend": pick(rng, *TIME_TRENDS),
        "steps": pick(rng, 1, 5, 10),
        "orthogonal": pick(rng, True, False),
        "cumulative": pick(rng, True, False),
    },
    difficulties=("plain", "ties"),
    refuses=parts.bad_series(),
)
RESPONSES_SIZES = Sizes(
    RESPONSES,
    [large.several_series, large.lags, large.steps],
    {
        "rows": at(rows=LONG),
        "lags": at(rows=AMPLE, lags=LAGS, steps=41, trend="none", cumulative=True),
        "series": at(rows=AMPLE, series=SERIES, trend="linear"),
        "steps": at(rows=AMPLE, steps=301, longest_lag=257, orthogonal=False),
    },
)


@rule(RESPONSES)
def shares_are_orthogonal(rng: Generator) -> Values:
    """The shares are of orthogonal responses, step by step, whatever the two options say."""
    y = rng.standard_normal((80, 2)) @ np.array([[1, 2], [0, 1]])
    return {"y": y, "orthogonal": False, "cumulative": True}
