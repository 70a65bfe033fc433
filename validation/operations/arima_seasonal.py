"""ARIMA with seasons, a drift and holes: the two operations, their large cases and their rules."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

import refimpl as ri
from refimpl.core.inputs import as_frame, as_vector
from refimpl.core.types import Matrix, Vector
from refimpl.linear.arima import METHODS
from refimpl.linear.orders import Orders
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.arima import ARIMA_EVALUATE, ARIMA_FIT, evaluated, fitted
from refimpl_validation.operations.large import kinds
from refimpl_validation.operations.large.parts import AMPLE, LONG, STEPS, THOUSANDS
from refimpl_validation.operations.parts import pick
from refimpl_validation.rules import rule
from refimpl_validation.sizes import Sizes, at, length, part, value
from refimpl_validation.tolerances import NUMERICAL_HESSIAN

_FURTHER = {
    "seasonal_order": Input("(P, D, Q, period).", "int", 1, default=(0, 0, 0, 1)),
    "trend": replace(ARIMA_FIT.inputs["trend"], description='"constant" fits a mean: d = D = 0.'),
    "drift": Input("Whether the time, from 1, is a regressor: d + D < 2.", "bool", default=False),
    "missing": Input("1 for each row that is a hole, else 0.", "int", 1, default=None, rows=True),
}
_REFUSALS = [
    *parts.bad_series(also=("exog", "missing")),
    Refusal("a seasonal term of period 1", lambda inputs: {"seasonal_order": [0, 0, 1, 1]}),
]


def _model(y: Vector, exog: Matrix | None, missing: Any, order: Any, **options: Any) -> ri.ARIMA:
    """A hole is marked, so NaN is refused here as in every operation."""
    y = as_vector(y, "y")
    if exog is not None:
        as_frame(exog, "exog")
    if missing is not None and len(missing) != len(y):
        raise ri.RefimplError("missing needs one mark for each row")
    y = y if missing is None else np.where(missing, np.nan, y)
    return ri.ARIMA(y, order, exog=exog, missing="skip", **options)


def _evaluate(method: str, params: Vector, future_exog: Any, steps: int, **model: Any) -> Values:
    return evaluated(_model(**model).fit(method=method, fixed=params), future_exog, steps)


def _fit(method: str, **model: Any) -> Values:
    fit = _model(**model).fit(method=method)
    with np.errstate(invalid="ignore"):
        return fitted(fit) | {"correlations": fit.covariance / np.outer(fit.bse, fit.bse)}


def _arma(orders: Orders) -> Vector:
    ar, ma = kinds.arma_of(orders.ar, orders.ma)
    seasonal_ar, seasonal_ma = kinds.arma_of(orders.seasonal_ar, orders.seasonal_ma)
    return np.r_[0.7 * ar, ma, 0.6 * seasonal_ar, seasonal_ma]


@part(
    rows=length("y"),
    ar_order=lambda inputs: inputs["order"][0],
    differences=lambda inputs: inputs["order"][1],
    ma_order=lambda inputs: inputs["order"][2],
    seasonal_ar=lambda inputs: inputs["seasonal_order"][0],
    seasonal_differences=lambda inputs: inputs["seasonal_order"][1],
    seasonal_ma=lambda inputs: inputs["seasonal_order"][2],
    period=lambda inputs: inputs["seasonal_order"][3],
    exog=length("exog", 1),
)
def _series(
    rng: Generator,
    given: Values,
    rows: int = 120,
    ar_order: int = 1,
    differences: int = 0,
    ma_order: int = 0,
    seasonal_ar: int = 0,
    seasonal_differences: int = 0,
    seasonal_ma: int = 1,
    period: int = 4,
    exog: int = 0,
    trend: str = "constant",
    missing: bool = False,
    data: str = "",
) -> Values:
    """Holes take one row in twenty, and under "outage" a tenth of the rows on end as well."""
    from scipy.signal import lfilter

    season = seasonal_ar, seasonal_differences, seasonal_ma, period
    orders = Orders(ar_order, differences, ma_order, *season)
    ar, ma = orders.polynomials(_arma(orders))
    errors = lfilter([1.0], orders.differencing, samples.arma(rng, rows, tuple(ar), tuple(ma)))
    x, holes = rng.standard_normal((rows, exog)), rng.permutation(rows) < rows // 20
    holes[rows // 2 : rows // 2 + rows // 10] |= data == "outage"
    trend = "none" if orders.lost else trend
    y = errors + 3 * (trend == "constant") + 0.1 * given["drift"] * np.arange(1, rows + 1)
    return {
        "y": np.where(holes & missing, 0.0, y + x.sum(axis=1)),
        "order": orders[:3],
        "seasonal_order": season,
        "trend": trend,
        "exog": x if exog else None,
        "missing": holes.astype(int) if missing else None,
    }


@part(steps=value("steps"))
def _coefficients(rng: Generator, given: Values) -> Values:
    width = 0 if given["exog"] is None else np.shape(given["exog"])[1]
    arma = _arma(Orders(*given["order"], *given["seasonal_order"]))
    trends = [3.0] * (given["trend"] == "constant") + [0.1] * given["drift"]
    future = rng.standard_normal((given.get("steps", 5), width)) if width else None
    return {"params": np.r_[arma, trends, np.ones(width)], "future_exog": future}


def _model_inputs(rng: Generator, difficulty: str) -> Values:
    # One ordinary and one seasonal term, so that the likelihood has one clear maximum.
    ar, seasonal_ar, d, seasonal_d = (pick(rng, 0, 1) for _ in range(4))
    options = {
        "drift": d + seasonal_d < 2 and pick(rng, False, True),
        "method": pick(rng, *METHODS),
    }
    orders = ar, d, 1 - ar, seasonal_ar, seasonal_d, 1 - seasonal_ar
    rows, period = (90, 3) if difficulty == "short" else (150, pick(rng, 4, 7))
    holes = pick(rng, False, True) and not (options["method"] == "css" and difficulty == "short")
    inputs = _series.build(rng, options, rows, *orders, period, pick(rng, 0, 2), missing=holes)
    return options | inputs | {"y": inputs["y"] + 1e4 * (difficulty == "large-mean")}


def _at_some_coefficients(inputs: Values) -> Values:
    return inputs | _coefficients.build(np.random.default_rng(0), inputs)


SEASONAL_EVALUATE = Operation(
    name="arima.seasonal_evaluate",
    method="ARIMA",
    definition="""As arima.evaluate, with y = mean + drift t + exog β + e for t from 1. e is
    differenced d times at lag 1 and D times at the period s. The AR polynomial is
    (1 - Σ φ[i] L^i)(1 - Σ Φ[j] L^(js)), and the MA polynomial (1 + Σ θ[i] L^i)(1 + Σ Θ[j] L^(js)).
    At a hole y and exog are finite but unused, and m is the number of other rows less d + Ds.
    For "css" a difference that reads a hole is a hole. Each unbroken stretch of differences takes
    its first p + Ps as given, and its earlier noise as zero. Otherwise a residual is the error of
    the best linear prediction from all earlier rows that are there, over the root of its variance
    ratio v. Nothing is assumed of the sequences that differencing removes, so d + Ds rows have no
    prediction of finite variance, no residual and no part in the likelihood. Forecasts start
    after the last row, hole or not, and use every row that is there.
    Not binding: m - p - Ps must exceed the number of coefficients, and for "css" the residuals
    must. Each season needs D values. With holes, AR coefficients that are not stationary may be
    refused under every method.""",
    covers=["ARIMA.fit"],
    inputs={
        **ARIMA_EVALUATE.inputs,
        **_FURTHER,
        "params": Input("φ, θ, Φ, Θ, the mean, the drift, and β.", ndim=1),
    },
    outputs={**ARIMA_EVALUATE.outputs, "resid": Output("Of the rows that have one, in order.", 1)},
    reference=_evaluate,
    generate=lambda rng, difficulty: _at_some_coefficients(_model_inputs(rng, difficulty)),
    difficulties=ARIMA_EVALUATE.difficulties,
    refuses=_REFUSALS,
)

SEASONAL_FIT = Operation(
    name="arima.seasonal_fit",
    method="ARIMA",
    definition="""Maximise the log likelihood of arima.seasonal_evaluate. "ml" and "css-ml" keep
    both AR factors stationary and report both MA factors invertible. The covariance of the
    estimates is the inverse Hessian of that log likelihood.""",
    covers=["ARIMA.fit"],
    inputs={**ARIMA_FIT.inputs, **_FURTHER},
    outputs={
        **ARIMA_FIT.outputs,
        "arma": replace(ARIMA_FIT.outputs["arma"], description="φ, θ, Φ and Θ."),
        "regression": replace(ARIMA_FIT.outputs["regression"], description="Mean, drift and β."),
        "resid": replace(ARIMA_FIT.outputs["resid"], description="As in arima.seasonal_evaluate."),
        "correlations": Output("Of the estimates.", 2, replace(NUMERICAL_HESSIAN, floor=1.0)),
    },
    reference=_fit,
    generate=_model_inputs,
    difficulties=ARIMA_FIT.difficulties,
    refuses=_REFUSALS,
    stages=[Stage(SEASONAL_EVALUATE, _at_some_coefficients)],
)

EVALUATE_SIZES = Sizes(
    SEASONAL_EVALUATE,
    [_series, _coefficients],
    {
        "rows": at(rows=LONG),
        "drift-rows": at(rows=LONG, seasonal_differences=1, drift=True),
        "holes": at(rows=THOUSANDS, differences=1, missing=True, data="outage", method="ml"),
        "css-holes": at(rows=LONG, seasonal_ar=1, missing=True, method="css"),
        "period": at(rows=AMPLE, period=169, seasonal_differences=1, steps=3 * STEPS),
        "period-holes": at(rows=AMPLE, period=53, seasonal_ar=1, missing=True, steps=STEPS),
        "orders": at(rows=AMPLE, ar_order=13, ma_order=5, seasonal_ar=3, seasonal_ma=3, exog=11),
        "differences": at(rows=301, differences=2, seasonal_differences=2),
    },
)
FIT_SIZES = Sizes(
    SEASONAL_FIT,
    [_series],
    {
        "rows": at(rows=LONG, method="ml"),
        "drift-rows": at(rows=THOUSANDS, seasonal_differences=1, drift=True),
        "holes": at(rows=THOUSANDS, differences=1, missing=True, data="outage"),
        "period": at(rows=AMPLE, period=169, seasonal_differences=1),
        "css-orders": at(rows=2_101, ar_order=13, ma_order=3, method="css"),
        "seasonal-orders": at(rows=AMPLE, seasonal_ar=2, seasonal_ma=2, exog=11),
        "differences": at(rows=301, differences=2, seasonal_differences=2),
    },
)


def _with_holes(rng: Generator, holes: list[int], method: str, **orders: int) -> Values:
    inputs = _series.build(rng, {"drift": False}, 60, **orders)
    return inputs | {"missing": np.isin(np.arange(60), holes).astype(int), "method": method}


@rule(SEASONAL_EVALUATE)
def holes_at_both_ends(rng: Generator) -> Values:
    """A hole keeps its place in time, among the first differences and in the last row too."""
    return _with_holes(rng, [0, 2, 6, 59], "ml", differences=1, seasonal_differences=1)


@rule(SEASONAL_EVALUATE)
def css_starts_again(rng: Generator) -> Values:
    """Under "css" each unbroken stretch takes its own first rows as given."""
    return _with_holes(rng, [20, 22, 40], "css", seasonal_differences=1)
