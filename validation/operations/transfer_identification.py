"""Identifying a transfer function: unit roots, linear weights, and the choice of its splines."""

import numpy as np

import refimpl as ri
from refimpl.core.criteria import CRITERIA
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.unit_root import PERCENTILES, PROBABILITIES
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations import transfer_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.transfer import TRANSFER_DESIGN
from refimpl_validation.tolerances import AT_OPTIMUM

METHOD = "Transfer identification"


def _adf(y: Vector, lags: int | None) -> Values:
    test = ri.adf_test(y, lags)
    return {"statistic": test.statistic, "pvalue": test.pvalue, "lags": test.lags}


def _adf_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    n = int(rng.integers(14, 24) if difficulty == "short" else rng.integers(40, 400))
    y = samples.arma(rng, n, (pick(rng, 0.7, 0.9, 1.0),))
    y = np.round(2 * y) if difficulty == "ties" else y
    return {"y": y + 1e4 * (difficulty == "large-mean"), "lags": pick(rng, None, None, 0, 3)}


def _weights(y: Vector, inputs: Matrix, last_lag: int, ar_order: int, level: float) -> Values:
    table = ri.transfer_weights(y, inputs, last_lag, ar_order=ar_order, level=level).table
    shape = (inputs.shape[1], -1)
    return {name: table[name].to_numpy().reshape(shape) for name in ("weight", "band")}


def _select(
    y: Vector,
    inputs: Matrix,
    terms: Integers,
    degrees: Integers,
    knot_counts: Integers | None,
    ar_order: int,
    criterion: str,
) -> Values:
    own, lags = shared.lags_of(terms, inputs)
    if own:
        raise ri.RefimplError("each term must be an input's")
    model = ri.TransferFunction(y, shared.named_inputs(inputs), lags, ar_order=ar_order)
    fit = model.select(criterion=criterion, degree=degrees, interior_knots=knot_counts)
    assert fit.selection is not None and fit.ar_selection is not None
    first = fit.model.terms[0].name
    return {
        "scores": fit.selection[criterion],
        "degree": fit.model.degree[first],
        "knot_count": fit.model.interior_knots[first],
        "ar_scores": fit.ar_selection[criterion],
        "ar_order": fit.model.ar_order,
    }


def _select_tie(given: Values, answer: Values) -> Values | None:
    ours = _select(**given)
    grid, chosen = list(ours["scores"].index), (answer.get("degree"), answer.get("knot_count"))
    if chosen not in grid or not parts.is_tied(ours["scores"], grid.index(chosen)):
        return None
    degree, count = grid[grid.index(chosen)]
    theirs = _select(**{**given, "degrees": [degree], "knot_counts": [count]})
    if not parts.is_tied(theirs["ar_scores"], answer.get("ar_order")):
        return None
    return {**theirs, "scores": ours["scores"], "ar_order": answer["ar_order"]}


def _select_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        **shared.driven_sample(rng, difficulty, pick(rng, (0.6,), (0.9, -0.5))),
        "terms": pick(rng, [[1, 0], [2, 0]], [[1, 0], [1, 1], [2, 0]]),
        "degrees": pick(rng, [1], [1, 2]),
        "knot_counts": pick(rng, [1, 2, 3], [0, 1, 2]),
        "ar_order": pick(rng, 2, 4),
        "criterion": pick(rng, *CRITERIA),
    }


def _first_candidate(given: Values) -> Values:
    count, counts = len(given["terms"]), given["knot_counts"]
    return {
        **{name: given[name] for name in ("y", "inputs", "terms")},
        "degrees": [given["degrees"][0]] * count,
        "knot_counts": [1 if counts is None else counts[0]] * count,
    }


TRANSFER_ADF = Operation(
    name="transfer.adf",
    method=METHOD,
    definition=f"""The augmented Dickey-Fuller test. Regress Δy[t] on 1, t, y[t-1] and Δy[t-1], ...,
    Δy[t-lags] by least squares; the statistic is the t ratio of y[t-1]. By default lags is the
    whole part of pow(n - 1, 1/3) in double precision, so 3 for n = 65. The percentiles at the
    probabilities {PROBABILITIES} are, by sample size, {PERCENTILES}. Interpolate each linearly at
    the size n - 1, and then the probability at the statistic, holding the ends both times.""",
    covers=["adf_test"],
    inputs={"y": parts.SERIES, "lags": Input("The lagged differences.", "int", default=None)},
    outputs={
        "statistic": Output("The t ratio."),
        "pvalue": Output("From 0.01 to 0.99."),
        "lags": parts.choice("The number used."),
    },
    reference=_adf,
    generate=_adf_inputs,
    difficulties=(*shared.DIFFICULTIES, "large-mean"),
    refuses=[
        *parts.bad_series(),
        Refusal("a straight line", lambda given: {"y": np.arange(len(given["y"]))}),
    ],
)

TRANSFER_WEIGHTS = Operation(
    name="transfer.weights",
    method=METHOD,
    definition="""The linear transfer-function method of the river-flow study, section 4:
    transfer.fit with an intercept, AR noise and a linear term for every input at every lag from 0
    to last_lag. The band is the standard error times the normal quantile (1 + level) / 2.""",
    covers=["transfer_weights"],
    inputs={
        **shared.DATA,
        "last_lag": Input("The longest lag.", "int"),
        "ar_order": Input("Of the noise.", "int", default=1),
        "level": parts.LEVEL,
    },
    outputs={
        "weight": Output("(input, lag).", 2, AT_OPTIMUM),
        "band": Output("The half-width, (input, lag).", 2, AT_OPTIMUM),
    },
    reference=_weights,
    generate=lambda rng, difficulty: {
        **shared.driven_sample(rng, difficulty),
        "last_lag": pick(rng, 1, 2, 4),
        "ar_order": pick(rng, 0, 1, 2),
        "level": pick(rng, 0.9, 0.95),
    },
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.REFUSALS, shared.CONSTANT_INPUT],
)

TRANSFER_SELECT = Operation(
    name="transfer.select",
    method=METHOD,
    definition="""The river-flow study, section 4. For each degree, and within it each count, fit
    transfer.design with an intercept and percentile knots by ordinary least squares, every term
    alike. Null counts run from 1 to the whole part of 5 n^(1 / (2 degree + 3)), for n rows. With k
    columns the score is log(RSS / n) plus k log(n) / n (bic), 2k / n (aic), or 2k / n +
    2 (k + 1)(k + 2) / (n (n - k - 2)) (aicc, infinite unless n > k + 2). It is infinite where
    k >= n, or where the columns, scaled to equal length, have a singular value at or below 1e-9
    of the largest. The first lowest wins. Its residuals are then regressed, with no intercept, on
    their first 0 to ar_order lags, all from row ar_order on, and scored in the same way.""",
    covers=["TransferFunction.select"],
    inputs={
        **shared.DATA,
        "terms": shared.TERMS,
        "degrees": Input("The candidate degrees, increasing.", "int", 1, default=(1, 2, 3)),
        "knot_counts": Input("The candidate counts, increasing.", "int", 1, default=None),
        "ar_order": Input("The largest AR order tried.", "int"),
        "criterion": Input("The information criterion.", "str", default="bic", choices=CRITERIA),
    },
    outputs={
        "scores": Output("By degree, then by count.", 1),
        "degree": parts.choice("The chosen degree."),
        "knot_count": parts.choice("The chosen count."),
        "ar_scores": Output("Of the orders from 0.", 1),
        "ar_order": parts.choice("The chosen order."),
    },
    reference=_select,
    generate=_select_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.REFUSALS, shared.CONSTANT_INPUT],
    stages=[Stage(TRANSFER_DESIGN, _first_candidate)],
    tie=_select_tie,
)
