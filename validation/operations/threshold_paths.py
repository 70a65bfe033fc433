"""Threshold models carried forward: forecasts, simulation and impulse responses."""

from dataclasses import replace
from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.inputs import as_array
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting import engine
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts, threshold
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.threshold_parts import as_rows, model_of, only

METHOD = "Threshold forecasts"
_FIT_STAGE = Stage(threshold.FIT, lambda inputs: only(inputs, threshold.FIT_INPUTS))


def _forecast(
    thresholds: Vector,
    steps: int,
    future_outside_series: Vector | None,
    future_exog: Matrix | None,
    indices: Integers | None,
    normals: Array | None,
    level: float,
    **inputs: Any,
) -> Values:
    fit = model_of(**inputs).fit(thresholds=thresholds)
    given = {"threshold_variable": future_outside_series, "exog": future_exog}
    future = {name: values for name, values in given.items() if values is not None}
    method = "naive" if indices is None else "bootstrap"
    forecast = fit.forecast(steps, method=method, indices=indices, **future)
    width = inputs["y"].shape[1]
    if normals is not None:
        if indices is not None or normals.shape[1:] != (steps, width) or len(normals) == 0:
            raise ri.RefimplError(f"normals must be (path, {steps}, {width}), and indices null")
        # forecast() draws its own normals, so these go to the engine that it calls.
        process = fit._process(fit.model, steps, future)
        run = engine.advance(process, as_array(normals, "normals"), standardised=True)
        forecast = replace(
            forecast,
            mean=fit.model.label(run.mean, forecast.mean.index),
            paths=run.paths[:, :, 0] if width == 1 else run.paths,
            outside_share=run.outside_share,
        )
    values = parts.forecast_values(forecast, level)
    shapes = {"outside_share": (steps,), "paths": (-1, steps, width)}
    return {
        name: np.asarray(value).reshape(shapes.get(name, (steps, width)))
        for name, value in values.items()
    }


def _forecast_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs, steps = shared.fresh_fit(rng, difficulty), pick(rng, 1, 3, 5)
    width = inputs["y"].shape[1]
    # A regime of a few rows can have a singular covariance.
    method = pick(rng, "naive", "bootstrap", "bootstrap" if difficulty == "short" else "normal")
    return {
        **inputs,
        "steps": steps,
        "future_outside_series": None
        if inputs["outside_series"] is None
        else rng.choice(inputs["outside_series"], steps),
        "future_exog": None if inputs["exog"] is None else rng.standard_normal((steps, 1)),
        "indices": rng.integers(20, size=(8, steps)) if method == "bootstrap" else None,
        "normals": rng.standard_normal((8, steps, width)) if method == "normal" else None,
    }


FORECAST = Operation(
    name="threshold.forecast",
    method=METHOD,
    definition="""Fit as threshold.fit and iterate the equation. Each step takes its regime from the
    threshold variable of the path so far, or of the outside series and its future. The naive
    forecast adds no error. With indices, a step adds the whole row of residuals that its index
    names, from any regime and not centred. With normals (Monte Carlo), it adds L times the normals,
    L the lower Cholesky factor of its regime's covariance; "bootstrap only" outputs then apply too.
    The mean is over the paths. A step is out of range where its z is beyond those of the sample,
    and never with one regime; that does not change the path.""",
    covers=["TARResult.forecast", "TVARResult.forecast"],
    inputs={
        **threshold.FIT_INPUTS,
        "steps": parts.STEPS,
        "future_outside_series": Input("At least steps - delay values.", ndim=1, default=None),
        "future_exog": Input("At least steps - exog_lags[0] rows.", ndim=2, default=None),
        "indices": parts.INDICES,
        "normals": Input("Standard normals, (path, step, series).", ndim=3, default=None),
        "level": parts.LEVEL,
    },
    outputs=parts.forecast_outputs(2),
    reference=_forecast,
    generate=_forecast_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[
        *shared.BAD_MODEL,
        Refusal(
            "an exogenous series without its future",
            lambda inputs: {
                "exog": np.cos(np.arange(len(inputs["y"])))[:, None],
                "exog_lags": [0],
                "future_exog": None,
            },
        ),
    ],
    stages=[_FIT_STAGE],
)


def _simulate(
    initial: Matrix,
    errors: Matrix,
    weights: Vector | None,
    outside_series: Vector | None,
    **inputs: Any,
) -> Values:
    series = ri.simulate_threshold(
        len(initial) + len(errors),
        threshold_variable=weights if outside_series is None else outside_series,
        initial=initial,
        errors=errors,
        **inputs,
    )
    return {"y": series.iloc[len(initial) :]}


def _simulate_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    regimes, order, width = pick(rng, 2, 3, 4), pick(rng, 1, 2), pick(rng, 1, 2, 3)
    delay, momentum, steps = pick(rng, 1, 2), pick(rng, 0, 1), 40
    start = max(order, delay + momentum)
    source = "outside" if difficulty == "ties" else pick(rng, "first", "weights", "outside")
    return {
        "coefficients": rng.uniform(-0.9, 0.9, (regimes, order, width, width)) / (order * width),
        "intercepts": rng.normal(0, 0.5, (regimes, width)),
        "thresholds": np.arange(regimes - 1) - 1.0,
        "weights": rng.normal(size=width) if source == "weights" else None,
        "outside_series": rng.integers(-2, 3, start + steps) if source == "outside" else None,
        "delay": delay,
        "momentum": momentum,
        "initial": rng.standard_normal((start, width)),
        "errors": rng.standard_normal((steps, width)),
    }


SIMULATE = Operation(
    name="threshold.simulate",
    method=METHOD,
    definition="""Sims (2017), equation (2.4). After the initial rows, y[t] = intercepts[i] +
    Σ coefficients[i, j-1] y[t-j] + the next row of errors, where i is the regime of z[t] as in
    threshold.fit. The outside series has a value for each initial and each new row.""",
    covers=["simulate_threshold"],
    inputs={
        "coefficients": Input("(regime, lag, equation, series).", ndim=4),
        "intercepts": Input("(regime, equation).", ndim=2),
        "thresholds": shared.THRESHOLDS,
        **only(shared.VARIABLE_INPUTS, ["weights", "delay", "momentum"]),
        "outside_series": Input(
            "Z as an outside series, in place of weights.", ndim=1, default=None
        ),
        "initial": Input("The first max(lags, delay + momentum) rows.", ndim=2),
        "errors": Input("(step, equation).", ndim=2),
    },
    outputs={"y": Output("The new rows, (step, series).", 2)},
    reference=_simulate,
    generate=_simulate_inputs,
    difficulties=("plain", "ties"),
    refuses=[
        *parts.not_finite("errors"),
        Refusal("a threshold too few", lambda inputs: {"thresholds": inputs["thresholds"][1:]}),
    ],
)


def _impulse_responses(
    thresholds: Vector, shock: Vector | None, size: float, indices: Integers, **inputs: Any
) -> Values:
    fit = model_of(**inputs).fit(thresholds=thresholds)
    length = indices.shape[1]
    responses = fit.impulse_responses(length - 1, shock=shock, size=size, indices=indices)
    return {"responses": as_rows(responses).reshape(len(thresholds) + 1, length, -1)}


def _impulse_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_fit(rng, difficulty)
    return {
        **inputs,
        # A path that draws its row's own residual retraces the data, but only to rounding: no
        # observed value may be a threshold.
        "thresholds": inputs["thresholds"] + 1e-4,
        "shock": pick(rng, None, rng.normal(size=inputs["y"].shape[1])),
        "size": pick(rng, 1.0, -2.0),
        "indices": rng.integers(20, size=(4, pick(rng, 2, 4))),
    }


IMPULSE_RESPONSES = Operation(
    name="threshold.impulse_responses",
    method=METHOD,
    definition="""Koop, Pesaran and Potter (1996). Fit as threshold.fit. For each of its rows t
    and each path of indices, start from the data before t and iterate as the bootstrap of
    threshold.forecast does, twice: as it is, and with size times the shock added at step 0. The
    response is the difference, averaged over the paths and over the rows of each regime.
    outside_series and exog keep their observed values, so with either only the rows t whose
    last step is within the data count. A null shock is the covariance's first column over the
    root of its top.""",
    covers=["TARResult.impulse_responses", "TVARResult.impulse_responses"],
    inputs={
        **threshold.FIT_INPUTS,
        "shock": Input("What is added to each series' error.", ndim=1, default=None),
        "size": Input("Multiplies the shock.", default=1.0),
        "indices": Input("0-based rows of the residuals, (path, step), from step 0.", "int", 2),
    },
    outputs={"responses": Output("(regime, step, series).", 3)},
    reference=_impulse_responses,
    generate=_impulse_inputs,
    difficulties=("plain", "short", "large-mean"),
    refuses=[
        *shared.BAD_MODEL,
        Refusal("an index past the residuals", lambda inputs: {"indices": [[len(inputs["y"])]]}),
    ],
    stages=[_FIT_STAGE],
)
