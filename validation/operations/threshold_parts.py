"""The specification that all threshold operations share, and fresh inputs for it."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.threshold.model import ThresholdModel
from refimpl.threshold.search import SEARCHES
from refimpl_validation import samples
from refimpl_validation.operation import Input, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

DIFFICULTIES = ("plain", "short", "ties", "large-mean")
TRENDS = ("constant", "common", "none")

VARIABLE_INPUTS = {
    "y": parts.VECTOR_SERIES,
    "weights": Input("Of the columns in Z. Null takes the first column.", ndim=1, default=None),
    "outside_series": Input(
        "Z as an outside series, in place of weights.", ndim=1, default=None, rows=True
    ),
    "delay": parts.DELAY,
    "momentum": parts.MOMENTUM,
}
MODEL_INPUTS = {
    **VARIABLE_INPUTS,
    "lags": parts.LAGS,
    "trend": Input(
        "An intercept for each regime, one for all, or none.",
        "str",
        default="constant",
        choices=TRENDS,
    ),
    "exog": Input("Exogenous series, a column each.", ndim=2, default=None, rows=True),
    "exog_lags": Input(
        "The lags of every column of exog. Null means lag 0.", "int", 1, default=None
    ),
}
ORDERS = Input(
    "Regime i has only the first orders[i] of the lags. Null gives every regime all.",
    "int",
    1,
    default=None,
)
THRESHOLDS = Input("Increasing; there is one regime more.", ndim=1)
REGIMES = Input("2 or 3.", "int", default=2)
TRIM = Input("The least share of the rows in every regime.", default=0.15)
SEARCH = Input("How two thresholds are found.", "str", default="exhaustive", choices=SEARCHES)

BAD_SERIES = parts.bad_series(also=("outside_series", "exog"))
BAD_MODEL = [
    *BAD_SERIES,
    Refusal("two identical series", lambda inputs: {"y": inputs["y"][:, [0, 0]], "weights": None}),
    Refusal("delay 0 of the series itself", lambda inputs: {"delay": 0, "outside_series": None}),
]
CONSTANT_VARIABLE = Refusal(
    "a constant threshold variable",
    lambda inputs: {"outside_series": np.ones(len(inputs["y"])), "weights": None},
)


def model_of(
    y: Any,
    lags: Any,
    weights: Any,
    outside_series: Any,
    orders: Any = None,
    exog_lags: Any = None,
    **options: Any,
) -> ThresholdModel[Any]:
    """A TAR for one column, and otherwise a TVAR."""
    if weights is not None and outside_series is not None:
        raise ri.RefimplError("give either weights or outside_series, not both")
    kind = ri.TAR if y.shape[1] == 1 else ri.TVAR
    return kind(
        y,
        list(lags) if orders is None else [list(lags[:order]) for order in orders],
        threshold_variable=weights if outside_series is None else outside_series,
        exog_lags=0 if exog_lags is None else list(exog_lags),
        **options,
    )


def as_rows(labelled: Any) -> Any:
    """A Series or a DataFrame as a (row, series) array."""
    return np.asarray(labelled).reshape(len(labelled), -1)


def only(inputs: Values, names: Any) -> Values:
    return {name: inputs[name] for name in names if name in inputs}


def fresh_model(rng: np.random.Generator, difficulty: str, n: int = 70) -> Values:
    """Values of MODEL_INPUTS. With ties the threshold variable takes a few dozen values."""
    short = difficulty == "short"
    width = pick(rng, 1, 2)
    values = samples.graded(rng, difficulty, width=width + 1, n=90 if short else n)
    source = pick(rng, "first", "weights", "outside")
    with_exog = not short and rng.random() < 0.3
    return {
        "y": values[:, :width],
        "weights": pick(rng, [0.5, -1], [-1, 0], [1, 1])[-width:]
        if source == "weights" and width > 1
        else None,
        "outside_series": values[:, width] if source == "outside" else None,
        "delay": pick(rng, 0, 1, 2) if source == "outside" else pick(rng, 1, 2),
        "momentum": pick(rng, 0, 0, 1, 2),
        "lags": [1] if short else pick(rng, [1], [1, 2], [1, 3]),
        "trend": pick(rng, *TRENDS),
        "exog": rng.standard_normal((len(values), 1)) if with_exog else None,
        "exog_lags": pick(rng, [0], [1], [0, 2]) if with_exog else None,
    }


def fresh_orders(rng: np.random.Generator, inputs: Values, regimes: int) -> Any:
    if len(inputs["lags"]) == 1 or regimes == 1 or rng.random() < 0.6:
        return None
    return rng.permutation([2, 1, pick(rng, 1, 2)][:regimes])


def fresh_search(rng: np.random.Generator, difficulty: str) -> Values:
    inputs, regimes = fresh_model(rng, difficulty), pick(rng, 2, 3)
    return {
        **inputs,
        "orders": fresh_orders(rng, inputs, regimes),
        "regimes": regimes,
        "trim": pick(rng, 0.1, 0.15, 0.2),
        "search": pick(rng, *SEARCHES),
    }


def fresh_fit(rng: np.random.Generator, difficulty: str) -> Values:
    """A model and thresholds that are observed values, so that rows lie exactly on them."""
    inputs, regimes = fresh_model(rng, difficulty), pick(rng, 1, 2, 2, 3, 3)
    inputs["orders"] = fresh_orders(rng, inputs, regimes)
    state = model_of(**inputs, regimes=regimes).sample().state
    shares = (np.arange(1, regimes) + rng.uniform(-0.1, 0.1, regimes - 1)) / regimes
    return {**inputs, "thresholds": np.quantile(state, shares, method="lower")}
