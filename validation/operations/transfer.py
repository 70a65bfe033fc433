"""The spline transfer function: its design, its two estimators, its knots and its forecasts."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.transfer.additive import additive_design
from refimpl.transfer.model import METHODS
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations import transfer_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import AT_OPTIMUM, NO_HIGHER

METHOD = "Transfer function"
_DESIGN = {
    **shared.DATA,
    "terms": shared.TERMS,
    "degrees": Input("Each term's degree. A line has degree 1 and no knots.", "int", 1),
    "knot_counts": Input("How many interior knots each term has.", "int", 1),
    "knots": Input("Their positions, term by term. Null for percentiles.", ndim=1, default=None),
    "trend": parts.trend("constant"),
}
_MODEL = {
    **_DESIGN,
    "ar_order": Input("p, of the noise.", "int", default=0),
    "ma_order": Input("q, of the noise.", "int", default=0),
}
_REFUSALS = [
    *shared.REFUSALS,
    shared.CONSTANT_INPUT,
    Refusal(
        "a knot beyond the data",
        lambda given: {"knots": 1e3 + np.arange(given["knot_counts"].sum())},
    ),
]


def build(
    y: Vector,
    inputs: Matrix,
    terms: Integers,
    degrees: Integers,
    knot_counts: Integers,
    knots: Vector | None,
    **options: Any,
) -> ri.TransferFunction:
    own, lags = shared.lags_of(terms, inputs)
    if own or len(degrees) != len(terms):
        raise ri.RefimplError("each term must be an input's, and have a degree")
    return ri.TransferFunction(
        y,
        shared.named_inputs(inputs),
        lags,
        degree=dict(zip(shared.term_names(terms), degrees.tolist(), strict=True)),
        interior_knots=shared.breaks_by_term(terms, knot_counts, knots),
        **options,
    )


def _design(**given: Any) -> Values:
    fit = build(**given).fit()
    design = additive_design(fit.model.arguments, fit.splines, fit.model.trend)
    return {"knots": shared.flat(fit.knots), "design": design}


def _fit(method: str, points: Vector, **given: Any) -> Values:
    fit = build(**given).fit(method=method)
    effects = [fit.effect(term.name, points) for term in fit.model.terms]
    width = len(fit.params) - len(fit.ar_params) - len(fit.ma_params)
    return {
        "coefficients": fit.params.iloc[:width],
        "arma": fit.params.iloc[width:],
        "standard_errors": fit.bse,
        "resid": fit.resid,
        "ssr": fit.ssr,
        "aic": fit.aic,
        "effects": np.column_stack([effect["estimate"] for effect in effects]),
        "effect_standard_errors": np.column_stack([effect["se"] for effect in effects]),
    }


def _knots(trim: float, optimise: bool = True, **given: Any) -> Values:
    fit = build(**given).fit(optimise_knots=optimise, trim=trim)
    return {"knots": shared.flat(fit.knots), "ssr": fit.ssr}


def _at_knots(given: Values) -> Values:
    return _knots(optimise=False, **given)


def _forecast(params: Vector, outside: str, **given: Any) -> Values:
    options = {name: given.pop(name) for name in shared.FORECAST_OPTIONS}
    fit = build(**given).fit(fixed=params)
    values = shared.forecast_values(fit, outside=outside, **options)
    if options["future_inputs"] is not None and options["indices"] is None:
        values["forecast_se"] = fit.forecast(options["steps"], inputs=options["future_inputs"]).se
    return values


def _model_inputs(rng: np.random.Generator, difficulty: str, *, moving: bool = True) -> Values:
    orders = [((), ()), ((0.6,), ()), ((0.9, -0.5), ())]
    ar, ma = pick(rng, *orders, *[((0.6,), (0.4,))] * (moving and difficulty != "short"))
    data = shared.driven_sample(rng, difficulty, ar, ma, n=300 if ma else 130)
    if ma:
        # A moving average has one clear minimum only with many rows, and a model that is true.
        level = 1e4 if difficulty == "large-mean" else 3
        data["y"] = level + data["inputs"] @ [2, -1] + samples.arma(rng, len(data["y"]), ar, ma)
    counts = [pick(rng, 1, 2), pick(rng, 0, 1), 0]
    on_knot = np.r_[[-0.5, 0.25][: counts[0]], [0.0][: counts[1]]]
    return {
        **data,
        "terms": [[1, 0], [1, pick(rng, 1, 2)], [2, 0]],
        "degrees": [pick(rng, 1, 1, 2, 3), 1, pick(rng, 1, 2)],
        "knot_counts": counts,
        "knots": on_knot if difficulty == "on-knot" else None,
        "trend": "constant",
        "ar_order": len(ar),
        "ma_order": len(ma),
    }


def _design_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    given = shared.only(_DESIGN)(_model_inputs(rng, difficulty))
    if difficulty == "ties":
        # Zeros amid the first input repeat its percentiles. The second's are its minimum.
        x, z = given["inputs"].T
        given["inputs"] = np.column_stack([np.where(np.abs(x) > 1, x, 0), np.maximum(z - 0.25, 0)])
        given["knot_counts"] = [pick(rng, 3, 4), pick(rng, 0, 2), pick(rng, 1, 3)]
    return {**given, "trend": pick(rng, "constant", "none")}


def _forecast_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    given = _model_inputs(rng, difficulty)
    # From a value that an input had before, a path can retrace the data to the end of their range,
    # and only rounding would say whether it is beyond. So the last row is off the grid.
    given["inputs"][-1] += 1 / 64
    width = 1 + sum(given["degrees"]) + sum(given["knot_counts"])
    arma = [0.7, -0.3][: given["ar_order"]] + [0.4][: given["ma_order"]]
    return {
        **given,
        **shared.forecast_options(rng, len(given["y"])),
        "params": np.r_[rng.uniform(-1, 1, width), arma],
        "outside": pick(rng, "clip", "extrapolate"),
    }


TRANSFER_DESIGN = Operation(
    name="transfer.design",
    method=METHOD,
    definition="""The river-flow study, section 4. The sample starts at the longest lag, and a
    term's x is its input at its lag over the sample. The columns are the intercept, then for each
    term x, ..., x^degree and max(x - knot, 0)^degree for each knot in increasing order. Given
    knots lie strictly inside the range of x. Otherwise they are x's quantiles j / (count + 1) of
    R's type 7, less repeats and any that equal its minimum or maximum. A quantile whose position
    (n - 1) j / (count + 1) is a whole number is that observation exactly.""",
    covers=["TransferFunction.fit"],
    inputs=_DESIGN,
    outputs={
        "knots": Output("The interior knots, term by term.", 1),
        "design": Output("(row, column).", 2),
    },
    reference=_design,
    generate=_design_inputs,
    difficulties=(*shared.DIFFICULTIES, "on-knot"),
    refuses=_REFUSALS,
)
_DESIGN_STAGE = Stage(TRANSFER_DESIGN, shared.only(_DESIGN))

TRANSFER_FIT = Operation(
    name="transfer.fit",
    method=METHOD,
    definition="""The river-flow study, equation (4), on the design of transfer.design. With
    e = y - design β, minimise the sum of squares of w[t] = e[t] - Σ ar[i] e[t-i] - Σ ma[j] w[t-j]
    from the sample's row p on, earlier w being zero. "joint" and "alternating" (section 3) are two
    routes from ordinary least squares to the same minimum. The covariance is s² (J'J)⁻¹, where J
    holds the derivatives of w by all k coefficients and s² = ssr / (m - k) for m values of w. A
    term's effect is its basis at the points, less the basis's mean over the sample, times its
    coefficients. aic = m (log(2π ssr / m) + 1) + 2 (k + 1).
    Not binding: "alternating" stops when no ARMA coefficient moves by 1e-12, or with MA terms when
    the sum of squares stops falling.""",
    covers=["TransferFunction.fit", "TransferResult.effect"],
    inputs={
        **_MODEL,
        "method": Input("The algorithm.", "str", default="joint", choices=tuple(METHODS)),
        "points": Input("Where to evaluate each effect.", ndim=1, default=(-1.0, 0.0, 1.5)),
    },
    outputs={
        "coefficients": Output("β.", 1, AT_OPTIMUM),
        "arma": Output("AR, then MA.", 1, AT_OPTIMUM),
        "standard_errors": Output("Of coefficients, then arma.", 1, AT_OPTIMUM),
        "resid": Output("w.", 1, AT_OPTIMUM),
        "ssr": Output("The minimum.", 0, NO_HIGHER),
        "aic": Output("Akaike's criterion.", 0, AT_OPTIMUM),
        "effects": Output("(point, term).", 2, AT_OPTIMUM),
        "effect_standard_errors": Output("(point, term).", 2, AT_OPTIMUM),
    },
    reference=_fit,
    generate=lambda rng, difficulty: {
        **_model_inputs(rng, difficulty),
        "method": pick(rng, *METHODS),
    },
    difficulties=(*shared.DIFFICULTIES, "on-knot", "large-mean"),
    refuses=_REFUSALS,
    stages=[_DESIGN_STAGE],
)

SEARCH = """A candidate is a distinct observed x with at least max(1, trim n) of the n rows
    strictly below it, and as many strictly above; of c > 500 candidates, those at the 0-based
    ranks floor(j (c - 1) / 499) are kept. It must also be that many rows from each other break of
    its term, counting the rows in [lower, upper). One whose column the others explain to within
    1e-7 of its length is passed over. The break moves to the candidate with the least sum of
    squares. Sums tie within 1e-10 of the sum without the break: the current position wins a tie,
    and then the smallest. A term's breaks are taken in the increasing order that they had when
    its turn began."""

TRANSFER_KNOTS = Operation(
    name="transfer.knots",
    method=METHOD,
    definition=f"""The river-flow study, section 4. Start from the knots of transfer.design. Each
    round does transfer.fit, holds its ARMA coefficients, and moves each knot of each term in turn,
    refitting β for every candidate. The rounds end when none moves. {SEARCH} Not binding: they also
    end when a round's fit is no better than the one before, whose knots then stand.""",
    covers=["TransferFunction.fit"],
    inputs={**_MODEL, "trim": shared.TRIM},
    outputs={
        "knots": Output("The knots at the end, term by term.", 1),
        "ssr": Output("Of transfer.fit at those knots.", 0, NO_HIGHER),
    },
    reference=_knots,
    generate=lambda rng, difficulty: {
        **_model_inputs(rng, difficulty, moving=False),
        "trim": pick(rng, 0.1, 0.15),
    },
    difficulties=shared.DIFFICULTIES,
    refuses=[*_REFUSALS, Refusal("a trim of a half", lambda given: {"trim": 0.5})],
    stages=[_DESIGN_STAGE, Stage(TRANSFER_FIT, shared.only(_MODEL))],
    tie=shared.tied_breaks("knots", _at_knots, _knots),
)

TRANSFER_FORECAST = Operation(
    name="transfer.forecast",
    method=METHOD,
    definition=f"""Forecast the model of transfer.fit at given coefficients: the design's row at
    the future inputs times β, plus e carried on from its last values and the last w. The residuals
    are w. A step is out of range where the x of a term with more than one column is beyond its
    range in the sample; "clip" then takes the nearest end, in future rows only. forecast_se is
    sqrt(ssr / m Σ ψ²) over the noise's first MA(∞) weights ψ. {shared.FORECASTING}""",
    covers=["TransferResult.forecast", "TransferResult.rolling_errors"],
    inputs={
        **_MODEL,
        "params": Input("β, then AR, then MA.", ndim=1),
        **shared.FORECAST_INPUTS,
        "outside": Input(
            "Beyond the range.", "str", default="clip", choices=("clip", "extrapolate")
        ),
    },
    outputs={
        **shared.FORECAST_OUTPUTS,
        "forecast_se": Output("With future_inputs and no bootstrap: the standard errors.", 1),
    },
    reference=_forecast,
    generate=_forecast_inputs,
    difficulties=(*shared.DIFFICULTIES, "on-knot"),
    refuses=[*_REFUSALS, Refusal("no steps", lambda given: {"steps": 0})],
    stages=[_DESIGN_STAGE],
)
