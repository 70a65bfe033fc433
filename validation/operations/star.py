"""STAR and EXPAR: the fit and its forecasts at a transition, the search, and selection."""

import warnings
from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.criteria import CRITERIA
from refimpl.core.types import Integers, Vector
from refimpl.transition.estimation import LOCATED, SEARCHES, Estimate
from refimpl.transition.model import TransitionModel
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import fcar, parts, threshold_parts
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import AT_OPTIMUM, NO_HIGHER

FORMS = (*LOCATED, "expar", "expar-slope")
_METHOD = "STAR and EXPAR"
_TRENDS = ("constant", "common", "none")
_AS_FOR_TAR = ("lags", "delay", "momentum", "exog", "exog_lags")
_MODEL = {
    "y": parts.SERIES,
    "form": Input("The weights.", "str", default="logistic", choices=FORMS),
    "trend": Input(
        "An intercept for each regime, one for both, or none. EXPAR's is always common.",
        "str",
        default="constant",
        choices=_TRENDS,
    ),
    "outside_series": Input("Z. Null takes y.", ndim=1, default=None, rows=True),
    **{name: threshold_parts.MODEL_INPUTS[name] for name in _AS_FOR_TAR},
}
_BAD_MODEL = [*threshold_parts.BAD_SERIES, threshold_parts.BAD_MODEL[-1]]
_COEFFICIENTS = "A common intercept, then each θ_j in turn."


def _model(
    y: Vector, form: str, trend: str, lags: Any, outside_series: Any, exog_lags: Any, **options: Any
) -> TransitionModel:
    options["threshold_variable"] = outside_series
    options["exog_lags"] = 0 if exog_lags is None else list(exog_lags)
    if form in LOCATED or form not in FORMS:
        return ri.STAR(y, list(lags), transition=form, trend=trend, **options)
    trend = "constant" if trend == "common" else trend
    return ri.EXPAR(y, list(lags), degree=int(form != "expar"), trend=trend, **options)


def _evaluate(
    transition: Vector, future_outside_series: Any, level: float, **inputs: Any
) -> Values:
    fit = _model(**threshold_parts.only(inputs, _MODEL)).fit(fixed=transition)
    forecast = fit.forecast(
        **threshold_parts.only(inputs, ("steps", "indices", "outside")),
        method="naive" if inputs["indices"] is None else "bootstrap",
        threshold_variable=future_outside_series,
        exog=inputs["future_exog"],
    )
    return {
        "coefficients": fit.params,
        "standard_errors": fit.bse,
        "resid": fit.resid,
        **parts.forecast_values(forecast, level),
    }


def _fit_values(fit: ri.TransitionResult) -> Values:
    transition = fit.params["transition"]
    return {
        "transition": transition,
        "coefficients": fit.params.iloc[: -len(transition)],
        "standard_errors": fit.bse,
        "ssr": fit.ssr,
        "resid": fit.resid,
    }


def _fit(search: str, **inputs: Any) -> Values:
    return _fit_values(_model(**inputs).fit(search=search))


def _as_low(inputs: Values, answer: Values) -> Values | None:
    """Along a flat valley, any transition with the lowest sum of squares is as good as ours."""
    model = _model(**threshold_parts.only(inputs, _MODEL))
    lowest = model.fit(search=inputs["search"]).ssr
    if model.fit(fixed=answer["transition"]).ssr > lowest * (1 + NO_HIGHER.relative):
        return None
    found = Estimate(answer["transition"], "converged")
    return _fit_values(ri.TransitionResult.of(model, model.rows(model.sample()), found, None))


def _selected(delays: Integers, criterion: str, **inputs: Any) -> ri.TransitionResult:
    return _model(**inputs).select(criterion=criterion, delays=delays)


def _select(**inputs: Any) -> Values:
    fit = _selected(**inputs)
    choice = len(fit.model.lags), fit.model.state.delay
    assert fit.selection is not None
    return {"choice": choice, "score": fit.selection.iloc[:, -1].min(), "ssr": fit.ssr}


def _is_clear(fit: ri.TransitionResult) -> bool:
    """Only a lowest minimum that is smooth and well determined binds a port."""
    return bool(fit.bse["transition", "gamma"] < fit.gamma / 2)


def smooth_series(rng: np.random.Generator, rows: int, given: Values) -> Vector:
    """A series of that model. Its first slope turns from 0.8 to -0.8, and its intercept too."""
    form, z, lag = given["form"], given["outside_series"], given["lags"][0]
    delay, momentum = given["delay"], given["momentum"]
    located, y = form in LOCATED, rng.standard_normal(rows)
    shift = 4 * (located and given["trend"] == "constant")
    if given["exog"] is not None:
        y += given["exog"][:, 0] * (given["exog_lags"] is None or 0 in given["exog_lags"])
    source = y if z is None else z
    for t in range(max(lag, delay + momentum), rows):
        state = source[t - delay] - (source[t - delay - momentum] if momentum else 0)
        state = (state - 0.3 * located) / (1 + 0.5 * (z is None))
        turn = np.tanh(1.5 * state) if form == "logistic" else 1 - 2 * np.exp(-0.5 * state**2)
        # Rounded, as the recursion can magnify the last bit of exp, in which processors differ.
        y[t] -= round(turn, 6) * (0.8 * y[t - lag] + shift)
    return y


def _options(rng: np.random.Generator, rows: int) -> Values:
    outside, with_exog = rng.random() < 0.4, rng.random() < 0.3
    return {
        "form": pick(rng, "logistic", *FORMS),
        "trend": pick(rng, "constant", *_TRENDS),
        "lags": pick(rng, [1], [1, 2], [1, 3]),
        "outside_series": 1.2 * rng.standard_normal(rows) if outside else None,
        "delay": pick(rng, 0, 1) if outside else pick(rng, 1, 2),
        "momentum": pick(rng, 0, 0, 1),
        "exog": rng.standard_normal((rows, 1)) if with_exog else None,
        "exog_lags": pick(rng, [0], [0, 2]) if with_exog else None,
    }


def with_transition(inputs: Values) -> Values:
    """A transition that suits a series of about unit scale."""
    return {**inputs, "transition": [0.7, 0.2][: 1 + (inputs["form"] in LOCATED)]}


def _evaluate_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    y = samples.graded(rng, difficulty)[:, 0]
    inputs = fcar.with_future(rng, {**_options(rng, len(y)), "y": y}, pick(rng, 3, 4))
    draws = rng.integers(len(y) - 3, size=(9, inputs["steps"]))
    return {
        **with_transition(inputs),
        "indices": pick(rng, None, draws),
        "outside": pick(rng, "clip", "extrapolate"),
    }


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    """Drawn until the lowest minimum is clear."""
    options = _options(rng, 400)
    while True:
        y = smooth_series(rng, 400, options)
        inputs = {**options, "y": np.round(y * 4) / 4 if difficulty == "ties" else y}
        model = _model(**inputs)
        rows = model.rows(model.sample())
        fit = ri.TransitionResult.of(model, rows, rows.estimate(0, "exhaustive"), None)
        if _is_clear(fit):
            return {**inputs, "search": pick(rng, *SEARCHES)}


def _select_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    """Drawn until the winner's minimum is clear. Either delay may be the true one."""
    options = {**_options(rng, 300), "lags": [1, 2], "criterion": pick(rng, *CRITERIA)}
    delays = options.pop("delay") + np.arange(2)
    while True:
        y = smooth_series(rng, 300, {**options, "delay": pick(rng, *delays)})
        inputs = {**options, "y": y, "delays": delays}
        with warnings.catch_warnings(action="ignore", category=ri.RefimplWarning):
            if _is_clear(_selected(**inputs)):
                return inputs


def _at_some_transition(inputs: Values) -> Values:
    model = threshold_parts.only(inputs, _MODEL)
    return with_transition(fcar.with_future(np.random.default_rng(0), model, 3))


EVALUATE = Operation(
    name="star.evaluate",
    method=_METHOD,
    definition="""y[t] = Σ_j w_j(z[t]) x[t] · θ_j + e[t], and a common intercept if there is one.
    The sample, z and x are those of threshold.fit: an intercept under "constant", the lags, then
    exog. With E = exp(-γ (z - c)²), the weights are: for "logistic" 1 / (1 + exp(γ (z - c))) and
    1 / (1 + exp(-γ (z - c))); for "exponential" E and 1 - E; for "expar" 1 and E, with c = 0 (SBLL,
    Example 4.2); for "expar-slope" 1, E and z E (SBK, equation (4)). The coefficients are ordinary
    least squares, and their standard errors divide the sum of squares by the rows less the
    coefficients. Each path adds the residuals that its indices name, or nothing without indices.
    Under "clip" and "discard" the weights are taken at the nearest z of the sample's range, and a
    step is outside when z is strictly beyond it. "discard" drops the paths with such a step. Not
    binding: there must be more rows than coefficients and parameters of the transition.""",
    covers=["STAR.fit", "EXPAR.fit", "TransitionResult.forecast"],
    inputs={
        **_MODEL,
        "transition": Input("γ, which is positive, and for STAR c.", ndim=1),
        **{name: fcar.FORECAST.inputs[name] for name in ("future_outside_series", "future_exog")},
        "steps": parts.STEPS,
        "indices": parts.INDICES,
        "outside": parts.OUTSIDE,
        "level": parts.LEVEL,
    },
    outputs={
        "coefficients": Output(_COEFFICIENTS, 1),
        "standard_errors": Output("Theirs, with the transition known.", 1),
        "resid": Output("For each row of the sample.", 1),
        **parts.forecast_outputs(1),
    },
    reference=_evaluate,
    generate=_evaluate_inputs,
    difficulties=("plain", "short", "ties"),
    refuses=[
        *_BAD_MODEL,
        Refusal("a γ of 0", lambda inputs: {"transition": 0 * inputs["transition"]}),
    ],
)

FIT = Operation(
    name="star.fit",
    method=_METHOD,
    definition="""The transition at which star.evaluate has the lowest sum of squares. There can be
    several local minima. The covariance of all parameters is s² (J'J)⁻¹, where J holds the exact
    derivatives of the fitted values, and s² is the sum of squares over the rows less all
    parameters. Any transition whose sum of squares is within 1e-9 of the lowest will do, with the
    outputs that go with it. Not binding: the lowest may lie at a step or at the edge of the data,
    which "exhaustive" then takes and "smooth" passes over. No case asks for a step or an
    edge, or has data that a linear model fits exactly.""",
    covers=["STAR.fit", "EXPAR.fit"],
    inputs={
        **_MODEL,
        "search": Input("Which minima count.", "str", default="exhaustive", choices=SEARCHES),
    },
    outputs={
        "transition": Output("γ, and for STAR c.", 1, AT_OPTIMUM),
        "coefficients": Output(_COEFFICIENTS, 1, AT_OPTIMUM),
        "standard_errors": Output("Of the coefficients, then the transition.", 1, AT_OPTIMUM),
        "ssr": Output("The sum of squares.", 0, NO_HIGHER),
        "resid": Output("For each row of the sample.", 1, AT_OPTIMUM),
    },
    reference=_fit,
    generate=_fit_inputs,
    difficulties=("plain", "ties"),
    refuses=[
        *_BAD_MODEL,
        Refusal("a constant Z", lambda inputs: {"outside_series": np.ones(len(inputs["y"]))}),
    ],
    stages=[Stage(EVALUATE, _at_some_transition)],
    tie=_as_low,
)

SELECT = Operation(
    name="star.select",
    method=_METHOD,
    definition="""lags is 1 to p. Every order from 1 to p and every delay takes star.fit, on the n
    rows that p and the largest delay leave. Its criterion is that of threshold.select, with the
    log of the sum of squares over n. The parameters are the coefficients, γ and, for STAR, c. The
    lowest wins, and is fitted again on all the rows that it allows. Not binding: the criteria of
    the others, which may end at a step or an edge. No case has a winner that does.""",
    covers=["STAR.select", "EXPAR.select"],
    inputs={
        **{name: each for name, each in _MODEL.items() if name != "delay"},
        "delays": Input("The delays to try, increasing.", "int", 1),
        "criterion": parts.CRITERION,
    },
    outputs={
        "choice": parts.choice("The winner's order and delay.", 1),
        "score": Output("Its criterion, on the shared rows.", 0, AT_OPTIMUM),
        "ssr": Output("Its sum of squares, on all of its own.", 0, AT_OPTIMUM),
    },
    reference=_select,
    generate=_select_inputs,
    difficulties=("plain",),
    refuses=[
        *threshold_parts.BAD_SERIES,
        Refusal("a gap in the lags", lambda inputs: {"lags": [1, 3]}),
    ],
)
