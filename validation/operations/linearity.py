"""Tests of a linear autoregression that need no threshold variable."""

from typing import Any

import numpy as np

from refimpl.core.checks import check_choice
from refimpl.core.errors import RefimplError
from refimpl.core.types import Vector
from refimpl.linear import nonlinearity
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

METHOD = "Tests of linearity"
KINDS = ("keenan", "tsay", "terasvirta")

_INPUTS = {
    "y": parts.SERIES,
    "order": Input("p. Null chooses it.", "int", default=None),
    "trend": Input("Whether to fit an intercept.", "str", 0, "constant", nonlinearity.TRENDS),
}
_ORDER = parts.choice("p, as given or chosen.")
_DIFFICULTIES = ("plain", "ties", "large-mean")


def _polynomial(y: Vector, order: Any, kind: str, trend: str, form: str) -> Values:
    check_choice(kind, "kind", KINDS)
    if (trend != "constant" and kind != "keenan") or (form != "F" and kind != "terasvirta"):
        raise RefimplError(f"the test {kind!r} has no trend={trend!r} with form={form!r}")
    if kind == "keenan":
        test = nonlinearity.keenan_test(y, order, trend=trend)
    elif kind == "tsay":
        test = nonlinearity.tsay_quadratic_test(y, order)
    else:
        test = nonlinearity.terasvirta_test(y, order, form=form)
    return {name: getattr(test, name) for name in ("statistic", "df", "pvalue", "order")}


def _polynomial_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    kind = pick(rng, *KINDS)
    centred = kind == "keenan" and difficulty != "large-mean"
    return {
        "y": samples.graded(rng, difficulty, n=150)[:, 0],
        "order": pick(rng, 1, 2, 3, None if kind == "keenan" else 4),
        "kind": kind,
        "trend": pick(rng, *nonlinearity.TRENDS) if centred else "constant",
        "form": pick(rng, *nonlinearity.FORMS) if kind == "terasvirta" else "F",
    }


POLYNOMIAL = Operation(
    name="linearity.polynomial_test",
    method=METHOD,
    definition="""Of N values, regress the last N - p on an intercept and the lags 1 to p, which
    leaves the sum of squares S0. Add q terms, which leaves S1. "keenan" adds the square of the
    fitted values (Keenan 1985). "tsay" adds every product of two lags, squares included (Tsay
    1986). "terasvirta" adds every product of two or three (Teräsvirta, Lin and Granger 1993). "F"
    is (S0 / S1 - 1) d / q on q and d = N - 2p - 1 - q degrees of freedom, with an intercept or
    without. "chi-squared" is N log(S0 / S1) on q. A null order is that of the lowest AIC of the
    Yule-Walker fits about the mean, from 0 to the lesser of 10 log10 N and N - 1, with 1 in place
    of 0. Not binding: only "keenan" takes the trend "none", and only "terasvirta" the form
    "chi-squared".""",
    covers=["keenan_test", "tsay_quadratic_test", "terasvirta_test"],
    inputs={
        **_INPUTS,
        "kind": Input("The terms that are added.", "str", default="keenan", choices=KINDS),
        "form": Input("The statistic.", "str", default="F", choices=nonlinearity.FORMS),
    },
    outputs={
        "statistic": Output("F, or chi-squared."),
        "df": parts.choice("Two degrees of freedom, or one.", 1),
        "pvalue": Output("The upper tail."),
        "order": _ORDER,
    },
    reference=_polynomial,
    generate=_polynomial_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[
        *parts.bad_series(),
        Refusal("an order of 0", lambda inputs: {"order": 0}),
        Refusal("collinear terms", lambda inputs: {"y": 1.0 * (inputs["y"] > 0), "order": 1}),
    ],
)


def _mcleod_li(y: Vector, order: Any, lags: Any, trend: str) -> Values:
    test = nonlinearity.mcleod_li_test(y, order, lags=lags, trend=trend)
    return {"statistic": test.statistic, "pvalues": test.pvalues, "order": test.order}


MCLEOD_LI = Operation(
    name="linearity.mcleod_li_test",
    method=METHOD,
    definition="""McLeod and Li (1983). Fit the lags 1 to p by least squares, and square the n
    residuals. At p = 0 the residuals are the series, less its mean if there is an intercept. Take
    the Ljung-Box test of the squares as in diagnostics.autocorrelations, with no fitted parameters.
    A null order is chosen as in linearity.polynomial_test, but may be 0. It needs 2p + 3 values,
    with an intercept or without.""",
    covers=["mcleod_li_test"],
    inputs={
        **_INPUTS,
        "lags": Input(
            "The last lag. Null means 10 log10 n, rounded down, and below n.", "int", default=None
        ),
    },
    outputs={
        "statistic": Output("At the last lag."),
        "pvalues": Output("With each lag from 1 as the last.", 1),
        "order": _ORDER,
    },
    reference=_mcleod_li,
    generate=lambda rng, difficulty: {
        "y": samples.graded(rng, difficulty)[:, 0],
        "order": pick(rng, None, 0, 2),
        "lags": pick(rng, None, 5),
        "trend": "constant" if difficulty == "large-mean" else pick(rng, *nonlinearity.TRENDS),
    },
    difficulties=_DIFFICULTIES,
    refuses=[*parts.bad_series(), Refusal("too long a lag", lambda x: {"lags": len(x["y"])})],
)
