"""AR, VAR and threshold fits with time trends, common terms, holes and other standard errors."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.checks import TIME_TRENDS
from refimpl.core.covariance import STANDARD_ERRORS
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.threshold.search import OBJECTIVES
from refimpl.threshold.terms import is_per_regime
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts, threshold
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.threshold_parts import as_rows, model_of, only

_DIFFICULTIES = ("plain", "ties")
_WITH_HOLES = Input(
    "A row for each time, a column for each series. NaN is missing.", ndim=2, rows=True
)
_TREND = Input(
    'No intercept, an intercept, or for "linear" an intercept and then the time.',
    "str",
    default="constant",
    choices=TIME_TRENDS,
)
_COMMON = {
    "common_trend": Input("Whether all regimes share the trend's terms.", "bool", default=False),
    "common_lags": Input("The lags whose coefficients all regimes share.", "int", 1, default=None),
}
_OUTPUTS = {
    "coefficients": Output("(coefficient, equation).", 2),
    "covariance": Output("Of the coefficients: the first equation's, then the second's.", 2),
    "pvalues": Output("Two-sided, shaped like the coefficients.", 2),
    "resid": Output("(row, equation), of the rows that are used.", 2),
    "forecast": Output("Without errors, (step, series). Not with outside series or exog.", 2),
}
_BAD_SERIES = shared.BAD_SERIES[1:]


def _estimates(fit: Any, steps: int) -> Values:
    values = {
        "coefficients": as_rows(fit.params),
        "covariance": fit.covariance,
        "pvalues": as_rows(fit.pvalues),
        "resid": as_rows(fit.resid),
    }
    if not fit.model.outside_series:
        values["forecast"] = as_rows(fit.forecast(steps).mean)
    return values


def _common(trend: str, common_trend: bool, common_lags: Integers | None) -> list[Any]:
    words = ["const", "trend"][: TIME_TRENDS.index(trend)] * common_trend
    return [*words, *([] if common_lags is None else common_lags)]


def _with_holes(rng: np.random.Generator, y: Matrix) -> Matrix:
    """Half of the time, a few single values are missing, none near the end."""
    y = y.copy()
    y[rng.choice(len(y) - 8, pick(rng, 0, 3), replace=False), rng.integers(y.shape[1])] = np.nan
    return y


def _linear(y: Matrix, lags: Integers, trend: str, standard_errors: str, steps: int) -> Values:
    model = (ri.AR if y.shape[1] == 1 else ri.VAR)(y, list(lags), trend=trend, missing="skip")
    return _estimates(model.fit(standard_errors=standard_errors), steps)


def _linear_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        "y": _with_holes(rng, samples.graded(rng, difficulty, width=pick(rng, 1, 2), n=50)),
        "lags": pick(rng, [1], [1, 2], [1, 3]),
        "trend": pick(rng, "linear", *TIME_TRENDS),
        "standard_errors": pick(rng, *STANDARD_ERRORS),
    }


LINEAR = Operation(
    name="var.regression",
    method="VAR",
    definition="""Least squares of one series or several, as in var.fit. The time of a "linear"
    trend is 1 at the first row of y, and goes on in the forecast. A row is left out where y or one
    of its lags is missing, and n rows remain, for m coefficients an equation. Let a[t] be
    (X'X)⁻¹ x[t]. The covariance is the sum over the rows of the Kronecker product of W[t] and
    a[t] a[t]'. W[t] is the residuals' cross-products over n - m ("classical"), e[t] e[t]' ("hc0"),
    that times n / (n - m) ("hc1"), or that over (1 - x[t]' a[t])² ("robust", which is HC3). Tests
    are by t on n - m degrees of freedom. Not binding: "robust" refuses a row of leverage 1, and the
    forecast a hole in the last rows, back to the longest lag, even one that it does not read.""",
    covers=["AR.fit", "VAR.fit"],
    inputs={
        "y": _WITH_HOLES,
        "lags": parts.LAGS,
        "trend": _TREND,
        "standard_errors": Input(
            "Their kind.", "str", default="classical", choices=STANDARD_ERRORS
        ),
        "steps": parts.STEPS,
    },
    outputs=_OUTPUTS,
    reference=_linear,
    generate=_linear_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[
        *parts.bad_series()[1:],
        Refusal("a hole at the end", lambda x: {"y": np.vstack([x["y"], x["y"][:1] * np.nan])}),
    ],
)


def _regression(
    thresholds: Vector,
    standard_errors: str,
    steps: int,
    common_trend: bool,
    common_lags: Integers | None,
    **inputs: Any,
) -> Values:
    common = _common(inputs["trend"], common_trend, common_lags)
    model = model_of(**inputs, common=common, missing="skip")
    return _estimates(model.fit(thresholds=thresholds, standard_errors=standard_errors), steps)


def _regression_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_model(rng, difficulty, n=90) | {"trend": pick(rng, *TIME_TRENDS)}
    inputs["y"], regimes = _with_holes(rng, inputs["y"]), pick(rng, 2, 2, 3)
    state = model_of(**inputs, missing="skip").sample().state
    return {
        **inputs,
        "orders": shared.fresh_orders(rng, inputs, regimes),
        "thresholds": np.quantile(state, np.arange(1, regimes) / regimes, method="lower"),
        "common_trend": pick(rng, False, True),
        "common_lags": pick(rng, None, [1]) if len(inputs["lags"]) > 1 else None,
        "standard_errors": pick(rng, "regime", *STANDARD_ERRORS),
    }


REGRESSION = Operation(
    name="threshold.regression",
    method=threshold.METHOD,
    definition="""threshold.fit, with the trend, the holes and the covariances of var.regression. A
    row needs every lag in use, also those that its own regime lacks, and its z and its exog. A
    column of weight 0 is not read for z. The common coefficients come first: the trend's, then the
    lags', each with all series. Each regime's own follow. For "regime", W[t] is the covariance of
    the row's regime, as in threshold.fit, and a regime's own coefficients are tested on its rows
    less their number. The forecast is the naive one of threshold.forecast. Not binding: a common
    lag that only some regimes have is refused, as is a model whose coefficients are all common.""",
    covers=["TAR.fit", "TVAR.fit"],
    inputs={
        **threshold.FIT_INPUTS,
        "y": _WITH_HOLES,
        "trend": _TREND,
        **_COMMON,
        "standard_errors": Input(
            "Their kind.", "str", default="classical", choices=(*STANDARD_ERRORS, "regime")
        ),
        "steps": parts.STEPS,
    },
    outputs=_OUTPUTS,
    reference=_regression,
    generate=_regression_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[
        *_BAD_SERIES,
        Refusal("a common lag that no regime has", lambda inputs: {"common_lags": [99]}),
    ],
)


def _select_orders(
    orders: Integers, regimes: int, common_trend: bool, common_lags: Integers | None, **inputs: Any
) -> Values:
    options = {name: inputs.pop(name) for name in ("criterion", "objective", "search")}
    common = _common(inputs["trend"], common_trend, common_lags)
    model = model_of(lags=range(1, max(orders) + 1), common=common, **inputs)
    fit = model.select(regime_orders=orders, regimes=regimes, delays=inputs["delay"], **options)
    lags = fit.model.lags if is_per_regime(fit.model.lags) else [fit.model.lags] * regimes
    chosen = [len(each) for each in lags]
    return {"scores": fit.selection.iloc[:, 0], "orders": chosen, "thresholds": fit.thresholds}


def _order_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = only(shared.fresh_model(rng, difficulty, n=50), shared.VARIABLE_INPUTS)
    objective, regimes = pick(rng, *OBJECTIVES), pick(rng, 2, 2, 3)
    common = pick(rng, "", "trend", "lags") if objective == "ssr" else ""
    return {
        **inputs,
        "orders": pick(rng, [1, 2], [0, 2]) if regimes == 2 else [1],
        "regimes": regimes,
        "trend": pick(rng, "constant", "linear"),
        "common_trend": common == "trend",
        "common_lags": [1] if common == "lags" else None,
        "trim": 0.25,
        "criterion": pick(rng, "aic", "aicc", "bic"),
        "objective": objective,
        "search": pick(rng, "exhaustive", "sequential"),
    }


SELECT_ORDERS = Operation(
    name="threshold.select_orders",
    method=threshold.METHOD,
    definition="""Each regime has the lags from 1 to its order. Every combination of orders is
    searched as in threshold.search and scored as in threshold.select, on the n rows that the
    largest order leaves. The terms are those of threshold.regression; a lag is common only where
    all regimes have it. Under "likelihood", which takes no common terms, let L be the sum over the
    regimes of their share of the rows times the log determinant of their residuals' cross-products
    over their rows. The search then minimises L, a regime whose covariance is singular is not
    admissible, the score has L in place of the log determinant, and each regime after the first
    adds the k (k + 1) / 2 parameters of a covariance of k series. The score is infinite where no
    thresholds are admissible, no coefficient changes with the regime, or the covariance of several
    series is singular. Not binding: a common lag beyond the largest order is refused.""",
    covers=["TAR.select", "TVAR.select"],
    inputs={
        **shared.VARIABLE_INPUTS,
        "orders": Input("The orders to choose from, increasing. They may begin with 0.", "int", 1),
        "regimes": shared.REGIMES,
        "trend": _TREND,
        **_COMMON,
        "trim": shared.TRIM,
        "criterion": parts.CRITERION,
        "objective": Input(
            "What the thresholds minimise.", "str", default="ssr", choices=OBJECTIVES
        ),
        "search": shared.SEARCH,
    },
    outputs={
        "scores": Output("By combination. The highest regime's order varies fastest.", 1),
        "orders": parts.choice("Of each regime, at the first lowest score.", 1),
        "thresholds": parts.choice("Of those orders, searched on all the rows that they allow.", 1),
    },
    reference=_select_orders,
    generate=_order_inputs,
    difficulties=("plain",),
    refuses=[
        *parts.bad_series(also=("outside_series",)),
        Refusal(
            "a common term under the likelihood",
            lambda inputs: {"objective": "likelihood", "common_trend": True},
        ),
    ],
)
