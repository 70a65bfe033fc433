"""Naive, bootstrap, multistage and direct forecasts from the kernel estimators."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Array, Integers, Vector
from refimpl_validation.operation import Input, Operation, Refusal, Stage, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.kernel import ARRANGED_FIT, LOCAL_FIT, VECTOR_FIT
from refimpl_validation.operations.kernel_backfitting import BACKFITTED_FIT
from refimpl_validation.operations.parts import pick

METHODS = ("naive", "bootstrap", "multistage", "direct")
_METHOD = "Kernel and backfitted forecasts"
_MODEL = {
    "lags": parts.LAGS,
    "delay": parts.DELAY,
    "momentum": parts.MOMENTUM,
    "trend": parts.trend("none"),
    "outside_series": Input(
        "Z where it is not the series: a value for each time, then its future.",
        ndim=1,
        default=None,
    ),
}
_FORECAST = {
    "method": Input("The forecaster.", "str", default="naive", choices=METHODS),
    "steps": parts.STEPS,
    "indices": parts.INDICES,
    "outside": parts.OUTSIDE,
    "level": parts.LEVEL,
}
_LOCAL = {
    "bandwidth": shared.BANDWIDTH,
    "kernel": shared.kernel("epanechnikov"),
    "degree": shared.DEGREE,
}
_BACKFITTED = {
    "bandwidth": shared.TERM_BANDWIDTHS,
    "kernel": shared.kernel("quartic"),
    "degree": shared.DEGREE,
    "sequential": shared.SEQUENTIAL,
}
_REFUSALS = [
    *parts.bad_series(),
    Refusal("no steps", lambda inputs: {"steps": 0}),
    Refusal(
        "a delay of 0 in the series itself", lambda inputs: {"delay": 0, "outside_series": None}
    ),
    Refusal(
        "an outside series that ends too soon",
        lambda inputs: {"outside_series": np.sin(np.arange(len(inputs["y"]))), "delay": 0},
    ),
]


def _model(y: Array, inputs: Values) -> Any:
    given = inputs["outside_series"]
    return shared.autoregression_model(
        y.reshape(len(y), -1),
        inputs["lags"],
        weights=inputs.get("weights"),
        functional_variable=None if given is None else given[: len(y)],
        **shared.only("delay", "momentum", "trend")(inputs),
    )


def _forecast(
    fit_with: Any,
    y: Array,
    method: str,
    steps: int,
    indices: Integers | None,
    outside: str,
    level: float,
    **inputs: Any,
) -> Values:
    if method not in METHODS or (indices is None) == (method == "bootstrap"):
        raise ri.RefimplError(f"method must be one of {METHODS}, with indices for the bootstrap")
    settings = {name: each for name, each in inputs.items() if name not in (*_MODEL, "weights")}
    given = inputs["outside_series"]
    forecast = fit_with(_model(y, inputs), **settings).forecast(
        steps,
        method=method,
        indices=indices,
        outside=outside,
        functional_variable=None if given is None else given[len(y) :],
    )
    return parts.forecast_values(forecast, level)


def _vector_forecast(y: Array, weights: Vector | None, **inputs: Any) -> Values:
    if (weights is None) == (inputs["outside_series"] is None):
        raise ri.RefimplError("give either weights or outside_series")
    values = _forecast(shared.fit_local, y, weights=weights, **inputs)
    # FCAR serves one series with an outside Z, and leaves out the axis of the series.
    flat = values["mean"].ndim == 1
    return {
        name: np.asarray(value)[..., None] if flat and name != "outside_share" else value
        for name, value in values.items()
    }


def _inputs(rng: np.random.Generator, difficulty: str, width: int = 1) -> Values:
    y, steps, method = shared.series(rng, difficulty, width), pick(rng, 3, 4), pick(rng, *METHODS)
    # Ending near the median keeps the first steps in range, so that "discard" leaves some paths.
    y[-3:] = np.round(np.median(y, axis=0) * 8) / 8 + np.array([[0.25], [-0.25], [0.125]])
    given = difficulty == "plain" and rng.random() < 0.3
    drawn = method == "bootstrap"
    rules = ("clip", "extrapolate", *["discard"] * (drawn and not given))
    return {
        "y": y if width > 1 else y[:, 0],
        "lags": [1] if width > 1 and difficulty == "short" else pick(rng, [1, 2], [1, 3]),
        "delay": pick(rng, 0, 1) if given else pick(rng, 1, 2),
        "momentum": pick(rng, 0, 0, 1),
        "trend": pick(rng, "none", "constant") if given else "none",
        "outside_series": rng.uniform(-1.5, 1.5, len(y) + steps) if given else None,
        "method": method,
        "steps": steps,
        "indices": rng.integers(len(y) - 3, size=(15, steps)) if drawn else None,
        "outside": pick(rng, *rules),
    }


def _local_inputs(rng: np.random.Generator, difficulty: str, width: int = 1) -> Values:
    settings = {**shared.settings(rng, difficulty), "bandwidth": pick(rng, 3.0, 4.0)}
    return {**_inputs(rng, difficulty, width), **settings}


def _vector_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = _local_inputs(rng, difficulty, 2)
    lagged = inputs["outside_series"] is None
    return {**inputs, "weights": pick(rng, [1.0, 0.0], [0.5, 0.5]) if lagged else None}


def _backfitted_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = {**_local_inputs(rng, difficulty), "sequential": rng.random() < 0.3}
    terms = len(inputs["lags"]) + (inputs["trend"] == "constant")
    by_rule = difficulty == "plain" and inputs["outside"] != "extrapolate" and rng.random() < 0.5
    return {**inputs, "bandwidth": None if by_rule else 2 + rng.integers(4, size=terms) / 2}


def _first_fit(settings: Values) -> Callable[[Values], Values]:
    def inputs_of(inputs: Values) -> Values:
        model = _model(inputs["y"], inputs)
        sample = model.response, model.regressors, model.functional_values
        chosen = shared.only(*settings)(inputs)
        return shared.with_points({**dict(zip(shared.SAMPLE, sample, strict=True)), **chosen})

    return inputs_of


def _first_vector_fit(inputs: Values) -> Values:
    y, weights, given = inputs["y"], inputs["weights"], inputs["outside_series"]
    return {
        **shared.only("y", "lags", "trend", "kernel", "degree")(inputs),
        "weights": None if weights is None else [weights],
        "outside_series": None if given is None else given[: len(y), None],
        "delay": [inputs["delay"]],
        "momentum": [inputs["momentum"]],
        "bandwidth": None if inputs["bandwidth"] is None else [inputs["bandwidth"]],
        "points": _model(y, inputs).sample.u[-4:],
    }


_forecaster = partial(
    Operation,
    method=_METHOD,
    outputs=parts.forecast_outputs(1),
    difficulties=("plain", "short", "ties"),
    refuses=_REFUSALS,
)

LOCAL_FORECAST = _forecaster(
    name="kernel.forecast",
    definition="""Patrick, Harvill and Sims (2015), section 3. Apply kernel.fit to y[t] on the
    intercept, if any, and its lags, with u = Z[t-delay], less Z[t-delay-momentum] for a positive
    momentum, and the ties of threshold.variable. "naive" plugs each forecast back in.
    "bootstrap" adds at each step the residual that
    its index names, not centred, and averages the kept paths. "multistage" appends each forecast
    to the series and refits everything but the bandwidth. "direct" fits, for step s, the response
    of t + s - 1 on the regressors and u of t with the first fit's bandwidth, and evaluates that at
    the first time after the data. A step is outside when u is strictly beyond the range of the
    sample fitted for that step: "clip" evaluates the functions at the nearest end, "extrapolate"
    at u, and "discard" drops the path, which still counts towards outside_share as if clipped.""",
    covers=["FCAR.fit_local_linear", "FCAR.fit_local_constant", "LocalResult.forecast"],
    inputs={"y": parts.SERIES, **_MODEL, **_LOCAL, **_FORECAST},
    reference=partial(_forecast, shared.fit_local),
    generate=_local_inputs,
    stages=[Stage(LOCAL_FIT, _first_fit(_LOCAL))],
)

VECTOR_FORECAST = _forecaster(
    name="kernel.vector_forecast",
    definition="""Sims (2017), equation (3.6): kernel.forecast with kernel.vector_fit in one
    dimension. Z is y · weights, which each path carries forward, or else the outside series. An
    index draws a whole row of the residuals.""",
    covers=["VFCAR.fit_local_linear", "VFCAR.fit_local_constant", "LocalResult.forecast"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "weights": Input("One for each series; null with an outside series.", ndim=1, default=None),
        **_MODEL,
        **_LOCAL,
        **_FORECAST,
    },
    outputs=parts.forecast_outputs(2),
    reference=_vector_forecast,
    generate=_vector_inputs,
    stages=[Stage(VECTOR_FIT, _first_vector_fit)],
)

ARRANGED_FORECAST = _forecaster(
    name="kernel.arranged_forecast",
    definition="kernel.forecast with kernel.arranged. A refit keeps window and min_size.",
    covers=["FCAR.fit_arranged", "ArrangedResult.forecast"],
    inputs={"y": parts.SERIES, **_MODEL, **shared.ARRANGEMENT, **_FORECAST},
    reference=partial(_forecast, lambda model, **settings: model.fit_arranged(**settings)),
    generate=lambda rng, difficulty: {
        **_inputs(rng, difficulty),
        "window": pick(rng, 1.5, 2.0),
        "min_size": pick(rng, 8, 10),
    },
    stages=[Stage(ARRANGED_FIT, _first_fit(shared.ARRANGEMENT))],
)

BACKFITTED_FORECAST = _forecaster(
    name="backfit.forecast",
    definition="""kernel.forecast with backfit.fit. A refit keeps the first fit's bandwidths, and
    has its own scaling, knots and pilot.""",
    covers=["FCAR.fit_backfitted", "BackfittedResult.forecast"],
    inputs={"y": parts.SERIES, **_MODEL, **_BACKFITTED, **_FORECAST},
    reference=partial(_forecast, shared.fit_backfitted),
    generate=_backfitted_inputs,
    stages=[Stage(BACKFITTED_FIT, _first_fit(_BACKFITTED))],
)
