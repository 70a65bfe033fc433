"""FCAR and VFCAR with exogenous regressors, and backfitting with any bins and several series."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.bases import PLACEMENTS
from refimpl.core.checks import check_choice
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.models.local import KNOT_RULES
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts, threshold_parts
from refimpl_validation.operations.kernel_forecasts import METHODS
from refimpl_validation.operations.kernel_selection import specifications, tie_among
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.spline import fit_spline

_METHOD = "Covariates, bins and vector backfitting"
_SMOOTHERS = ("local", "backfitted")
_ESTIMATORS = (*_SMOOTHERS, "arranged", "spline")
_DIFFICULTIES = ("plain", "short", "ties")

_MODEL = {**threshold_parts.MODEL_INPUTS, "trend": parts.trend("none")}
_SMOOTHER = {
    "estimator": Input("The estimator.", "str", default="backfitted", choices=_SMOOTHERS),
    "kernel": shared.kernel("quartic"),
    "degree": shared.DEGREE,
    "sequential": shared.SEQUENTIAL,
    "knots": Input(
        "How many, both boundaries included; null takes knot_rule.", "int", default=None
    ),
    "knot_rule": Input("Whose rule counts the knots.", "str", default="sbll", choices=KNOT_RULES),
    "placement": Input("Of the knots.", "str", default="equal", choices=PLACEMENTS),
}
_BANDWIDTH = Input("One h for all; null takes the rule of thumb.", default=None)


def _with_exog(exog: Any) -> Any:
    return lambda inputs: {"exog": exog(inputs["y"]), "exog_lags": [1]}


_REFUSALS = [
    *threshold_parts.BAD_SERIES,
    Refusal("an exog that repeats a series", _with_exog(lambda y: y[:, :1])),
    Refusal("an exog shorter than y", _with_exog(lambda y: np.cos(y[1:, :1]))),
    Refusal("NaN in exog", _with_exog(lambda y: np.vstack([np.cos(y[1:, :1]), [np.nan]]))),
    Refusal("one knot", lambda inputs: {"estimator": "backfitted", "knots": 1}),
    Refusal("an unknown placement", lambda inputs: {"estimator": "backfitted", "placement": "any"}),
]


def model_from(inputs: Values, **given: Any) -> Any:
    """Take the model out of the inputs. One column makes an FCAR, unless it has a weight."""
    terms = {name: inputs.pop(name) for name in _MODEL if name in inputs} | given
    z, exog_lags = terms.pop("outside_series"), terms.pop("exog_lags")
    if z is not None and terms["weights"] is not None:
        raise ri.RefimplError("give either weights or outside_series, not both")
    exog_lags = 0 if exog_lags is None else list(exog_lags)
    return shared.autoregression_model(**terms, functional_variable=z, exog_lags=exog_lags)


def _backfitting(inputs: Values) -> Values:
    """Take out what only backfitting reads, as the keywords of ``fit_backfitted``."""
    count, rule = inputs.pop("knots"), inputs.pop("knot_rule")
    others = {name: inputs.pop(name) for name in ("sequential", "placement")}
    return {"knots": rule if count is None else count, **others}


def _smoothed(model: Any, estimator: str, inputs: Values) -> Any:
    options = _backfitting(inputs)
    if check_choice(estimator, "estimator", _SMOOTHERS) == "local":
        return shared.fit_local(model, **inputs)
    return shared.fit_backfitted(model, **inputs, **options)


def _fit(estimator: str, points: Vector, **inputs: Any) -> Values:
    fit = _smoothed(model_from(inputs), estimator, inputs)
    values, width = shared.fit_values(fit, points), fit.model.data.shape[1]
    for name in ("functions", "standard_errors"):
        values[name] = values[name].to_numpy().reshape(len(points), width, -1).transpose(0, 2, 1)
    values["resid"] = threshold_parts.as_rows(fit.resid)
    if estimator == "local":
        return {"bandwidth": np.full((len(fit.model.names), width), fit.bandwidth), **values}
    return {"knots": fit.knots, "bandwidth": threshold_parts.as_rows(fit.bandwidth), **values}


def fresh(rng: np.random.Generator, difficulty: str, *, width: int = 0) -> Values:
    """A model, and a smoother with windows wide enough for it."""
    short = difficulty == "short"
    y = shared.series(rng, difficulty, width or pick(rng, 1, 2))
    # Ending near the median keeps the first steps of a forecast in range.
    y[-3:] = np.round(np.median(y, axis=0) * 8) / 8 + np.array([[0.25], [-0.25], [0.125]])
    several, given = y.shape[1] > 1, difficulty == "plain" and rng.random() < 0.3
    columns = pick(rng, 0, 1, 1) if short else pick(rng, 0, 1, 2)
    exog = rng.standard_normal((len(y), columns))
    y[:-3] += exog[:-3].sum(axis=1, keepdims=True).round() / 8
    return {
        **shared.settings(rng, difficulty),
        "y": y,
        "lags": [1] if short or several else pick(rng, [1, 2], [1, 3]),
        "weights": pick(rng, None, [0.5, 0.5]) if several and not given else None,
        "outside_series": rng.uniform(-1.5, 1.5, len(y)) if given else None,
        "delay": pick(rng, 0, 1) if given else pick(rng, 1, 2),
        "momentum": pick(rng, 0, 0, 1),
        "trend": pick(rng, "none", "constant") if given else "none",
        "exog": exog if columns else None,
        "exog_lags": pick(rng, [0], [1], [0, 4][: 2 - short]) if columns else None,
        "estimator": pick(rng, "local", "backfitted", "backfitted"),
        "bandwidth": pick(rng, 4.0, 5.0),
        "sequential": rng.random() < 0.3,
        "knots": pick(rng, None, None, 2, 5),
        "knot_rule": pick(rng, *KNOT_RULES),
        "placement": pick(rng, *PLACEMENTS),
    }


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = {**fresh(rng, difficulty), "points": rng.uniform(-1, 1, 5)}
    by_rule = difficulty == "plain" and inputs["estimator"] == "backfitted" and rng.random() < 0.5
    return {**inputs, "bandwidth": None} if by_rule else inputs


FIT = Operation(
    name="fcar.fit",
    method=_METHOD,
    definition="""Ours: the papers name covariates and vector backfitting as future work. The p
    terms are the intercept if any, the lags, and then exog, both by lag and then by column. u is
    that of threshold.variable, and the sample's n rows start when all exist. "local" is
    kernel.vector_fit on them, and reads no input about knots, nor sequential. "backfitted" is
    backfit.fit of each equation by itself, so the rule of thumb gives each term of each equation
    its own h. Its pilot has N = knots - 2 interior knots, or by a rule
    max(0, floor(min(n^r ln n, n/(2p) - 1))), with r = 1/4 for "sbll" and 2/5 for "sbk" (SBK,
    section 2.1). "equal" places them as backfit.pilot does. "quantile" takes the sorted u at the
    0-based positions ceil((n - 1) J / (N + 1)), for J from 0 to N + 1, and keeps each distinct
    value once. Bins are closed on the left, and the last on both sides.""",
    covers=["FCAR.fit_backfitted", "VFCAR.fit_backfitted", "VFCAR.fit_local_linear"],
    inputs={**_MODEL, **_SMOOTHER, "bandwidth": _BANDWIDTH, "points": shared.POINTS},
    outputs={
        "knots": Output("Backfitted only: the pilot's, both boundaries included.", 1),
        "bandwidth": Output("Those used, (term, equation).", 2),
        "functions": Output("(point, term, equation).", 3),
        "standard_errors": Output("(point, term, equation); infinite for an empty window.", 3),
        "deficient": parts.choice("1 where any equation's window is deficient, (point, term).", 2),
        **shared.RESIDUALS,
        "resid": Output("(row, equation).", 2),
    },
    reference=_fit,
    generate=_fit_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[*_REFUSALS, *shared.BAD_BANDWIDTHS],
)


def _select(estimator: str, max_order: int, delays: Integers, degree: int, **inputs: Any) -> Values:
    model = model_from(inputs, lags=max_order, delay=int(np.max(delays, initial=0)))
    options, smoother = _backfitting(inputs), shared.smoother(degree)
    if check_choice(estimator, "estimator", _SMOOTHERS) == "local":
        fit = model.select(estimator=smoother, delays=delays, **inputs)
    else:
        fit = model.select(
            estimator=estimator, smoother=smoother, delays=delays, **inputs, **options
        )
    return {
        "scores": fit.selection["score"].to_numpy().reshape(max_order, len(delays), -1),
        "order": len(fit.model.lags),
        "delay": fit.model.states[0].delay,
        "bandwidth": np.ravel(fit.bandwidth)[0],
    }


def _select_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = fresh(rng, difficulty)
    del inputs["lags"], inputs["bandwidth"]
    delay = inputs.pop("delay")
    search = {"max_order": 2, "delays": [delay, delay + 1], "grid": [4.0, 3.0], "folds": 2}
    return {**inputs, **search, "fold_size": pick(rng, None, 5)}


SELECT: Operation = Operation(
    name="fcar.select",
    method=_METHOD,
    definition="""kernel.select with the estimator of fcar.fit. Every candidate has all of exog, and
    all share the rows that max_order, exog_lags and the largest delay leave. A backfitted fold
    places its knots afresh on the rows that it fits, and a rule counts them from those rows. All
    terms and equations share the bandwidth.""",
    covers=["FCAR.select", "VFCAR.select"],
    inputs={
        **{name: each for name, each in _MODEL.items() if name not in ("lags", "delay")},
        **_SMOOTHER,
        "max_order": Input("The orders are 1 to this.", "int"),
        "delays": Input("The delays to try, increasing.", "int", 1),
        "grid": Input("The bandwidths to try.", ndim=1),
        "folds": Input("How many folds.", "int", default=4),
        "fold_size": Input("Their rows; null is a tenth of the sample.", "int", default=None),
    },
    outputs={
        "scores": Output("(order, delay, bandwidth).", 3),
        **{name: parts.choice(f"The chosen {name}.") for name in ("order", "delay", "bandwidth")},
    },
    reference=_select,
    generate=_select_inputs,
    difficulties=("plain", "ties"),
    refuses=[*_REFUSALS, Refusal("no folds", lambda inputs: {"folds": 0})],
    # A uniform kernel gives equal scores to all bandwidths that cover the data.
    tie=tie_among(lambda: SELECT, specifications),
)


def _forecast(
    estimator: str,
    future_outside_series: Vector | None,
    future_exog: Matrix | None,
    level: float,
    **inputs: Any,
) -> Values:
    model = model_from(inputs)
    ahead = {name: inputs.pop(name) for name in ("method", "steps", "indices", "outside")}
    if ahead["method"] not in METHODS or (ahead["indices"] is None) == (
        ahead["method"] == "bootstrap"
    ):
        raise ri.RefimplError(f"method must be one of {METHODS}, with indices for the bootstrap")
    arrangement = {name: inputs.pop(name) for name in shared.ARRANGEMENT}
    if check_choice(estimator, "estimator", _ESTIMATORS) in _SMOOTHERS:
        fit = _smoothed(model, estimator, inputs)
    elif not model.univariate:
        raise ri.RefimplError(f"the estimator {estimator!r} takes one series, and no weights")
    elif estimator == "spline" and inputs["knots"] is not None:
        fit = fit_spline(model, **shared.only("degree", "knots", "placement")(inputs))
    elif estimator == "arranged" and None not in arrangement.values():
        fit = model.fit_arranged(**arrangement)
    else:
        raise ri.RefimplError('"spline" needs knots, and "arranged" needs window and min_size')
    forecast = fit.forecast(**ahead, functional_variable=future_outside_series, exog=future_exog)
    return {
        name: np.asarray(value)[..., None]
        if model.univariate and name != "outside_share"
        else value
        for name, value in parts.forecast_values(forecast, level).items()
    }


def with_future(rng: np.random.Generator, inputs: Values, steps: int) -> Values:
    z, exog = inputs["outside_series"], inputs["exog"]
    return {
        **inputs,
        "steps": steps,
        "future_outside_series": None if z is None else rng.uniform(-1, 1, steps),
        "future_exog": None if exog is None else rng.standard_normal((steps, exog.shape[1])),
    }


def _forecast_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs, method = with_future(rng, fresh(rng, difficulty), pick(rng, 3, 4)), pick(rng, *METHODS)
    if inputs["y"].shape[1] == 1 and difficulty == "plain":
        spline = {"estimator": "spline", "knots": 3}
        arranged = {"estimator": "arranged", "window": 2.0, "min_size": 20}
        inputs |= pick(rng, {}, {}, arranged, spline if method in METHODS[:2] else {})
    draws = rng.integers(len(inputs["y"]) - 4, size=(9, inputs["steps"]))
    return {
        **inputs,
        "method": method,
        "indices": draws if method == "bootstrap" else None,
        "outside": pick(rng, "clip", "extrapolate"),
    }


FORECAST = Operation(
    name="fcar.forecast",
    method=_METHOD,
    definition="""kernel.forecast with the terms of fcar.fit, and its estimators. One series also
    has "arranged", which is kernel.arranged, and "spline", which is spline.fit with degree, knots
    and placement and has only the naive and bootstrap methods. exog and outside_series are
    continued by their futures, which all paths share and which are never clipped. A future may end
    where the forecast stops reading it: a shortest lag of l spares l rows, and "direct" reads the
    first step's terms alone. A backfitted refit keeps the first fit's bandwidths and any given
    count of knots. It places the knots afresh, and a rule counts them from its own rows.""",
    covers=[
        "FCAR.fit_spline",
        "FCAR.fit_arranged",
        "VFCAR.fit_backfitted",
        "BackfittedResult.forecast",
    ],
    inputs={
        **_MODEL,
        "future_outside_series": Input("Its values after the data.", ndim=1, default=None),
        "future_exog": Input("Its rows after the data.", ndim=2, default=None),
        **_SMOOTHER,
        "estimator": Input("The estimator.", "str", default="backfitted", choices=_ESTIMATORS),
        "degree": Input("Of the local polynomial, 0 or 1, or of the spline.", "int", default=1),
        "bandwidth": _BANDWIDTH,
        "window": Input("Arranged only: the window's length.", default=None),
        "min_size": Input("Arranged only: the fewest rows in a kept window.", "int", default=None),
        "method": Input("The forecaster.", "str", default="naive", choices=METHODS),
        "steps": parts.STEPS,
        "indices": parts.INDICES,
        "outside": parts.OUTSIDE,
        "level": parts.LEVEL,
    },
    outputs=parts.forecast_outputs(2),
    reference=_forecast,
    generate=_forecast_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[
        *_REFUSALS,
        Refusal(
            "an exog at lag 0 without its future",
            lambda inputs: {
                "exog": np.cos(inputs["y"][::-1]),
                "exog_lags": [0],
                "future_exog": None,
            },
        ),
    ],
)
