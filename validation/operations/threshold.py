"""Threshold models: the threshold variable, the fit, the search and the selection."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Integers, Vector
from refimpl.plain.threshold import fewest_rows
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.threshold_parts import as_rows, model_of, only

METHOD = "TAR and TVAR"

VARIABLE = Operation(
    name="threshold.variable",
    method=METHOD,
    definition="""Z[t] is the outside series, or Σ weights[j] y[t, j] added from the first column to
    the last without fused operations. The threshold variable is z[t] = Z[t-delay], less
    Z[t-delay-momentum] where the momentum is positive. A delay of 0 needs an outside series.
    Unless z is one series' level, or its negative, values that rounding alone parts are ties. The
    size of Z[t] is Σ |weights[j] y[t, j]|, or the outside series' absolute value, and at least the
    median size over all t. The margin of z[t] is 2^-49 times the summed sizes of the one or two Z
    that it reads. Values are tied where the ranges z ± margin overlap, directly or through others,
    and all take the earliest one's value. In other operations, given thresholds come before every
    z, with no margin, and the z of a path after the data's.""",
    covers=["TAR.fit", "TVAR.fit"],
    inputs=shared.VARIABLE_INPUTS,
    outputs={"values": parts.choice("z[t] for the 0-based t from delay + momentum on.", 1)},
    reference=lambda **inputs: {"values": model_of(lags=[], **inputs).sample().state},
    generate=lambda rng, difficulty: only(
        shared.fresh_model(rng, difficulty), shared.VARIABLE_INPUTS
    ),
    difficulties=shared.DIFFICULTIES,
    refuses=shared.BAD_SERIES[:3],
)
VARIABLE_STAGE = Stage(VARIABLE, lambda inputs: only(inputs, VARIABLE.inputs))


def _fit(thresholds: Vector, **inputs: Any) -> Values:
    fit = model_of(**inputs).fit(thresholds=thresholds)
    values = {
        "coefficients": as_rows(fit.params),
        "standard_errors": as_rows(fit.bse),
        "pvalues": as_rows(fit.pvalues),
        "resid": as_rows(fit.resid),
        "ssr": fit.ssr,
        "regime": fit.regime,
        "shares": fit.regime_shares,
        "log_likelihood": fit.llf,
    }
    width = inputs["y"].shape[1]
    if width == 1:
        by_regime = fit.regime_variances.to_numpy()[:, None, None]
        return {**values, "covariance": [[fit.sigma2]], "regime_covariances": by_regime}
    return {
        **values,
        "covariance": fit.error_covariance,
        "regime_covariances": fit.regime_covariances.to_numpy().reshape(-1, width, width),
        "correlations": fit.error_correlations,
        "correlation_pvalues": fit.error_correlation_pvalues,
    }


FIT_INPUTS = {**shared.MODEL_INPUTS, "orders": shared.ORDERS, "thresholds": shared.THRESHOLDS}
FIT = Operation(
    name="threshold.fit",
    method=METHOD,
    definition="""Sims (2017), equations (1.1) and (2.4), at given thresholds r. The n rows start at
    the largest of the lags in use, the lags of exog, and delay + momentum. Row t is in regime i,
    from 0, where r[i-1] < z[t] <= r[i], with z of threshold.variable. A regime's own regressors are
    an intercept (trend "constant"), its lags each with all series, then the lags of exog each with
    all columns; it needs more rows than those. Least squares gives m coefficients an equation: an
    intercept for all regimes (trend "common"), then each regime's own. The covariance, and so the
    standard errors and t tests, pool the regimes over n - m. A regime's covariance divides by its
    rows less its own regressors. The log likelihood is Gaussian at the covariance over n.""",
    covers=["TAR.fit", "TVAR.fit"],
    inputs=FIT_INPUTS,
    outputs={
        "coefficients": Output("(coefficient, equation).", 2),
        "standard_errors": Output("Shaped like the coefficients.", 2),
        "pvalues": Output("Two-sided, shaped like the coefficients.", 2),
        "resid": Output("(row, equation).", 2),
        "ssr": Output("The sum of squares over all equations."),
        "regime": parts.choice("Of each row.", 1),
        "shares": Output("Of the rows, in each regime.", 1),
        "log_likelihood": Output("Gaussian."),
        "covariance": Output("Of the errors.", 2),
        "regime_covariances": Output("(regime, equation, equation).", 3),
        "correlations": Output("Several series only: Pearson's, of the residuals.", 2),
        "correlation_pvalues": Output("Several series only: by t on n - 2; 0 on the diagonal.", 2),
    },
    reference=_fit,
    generate=shared.fresh_fit,
    difficulties=shared.DIFFICULTIES,
    refuses=[
        *shared.BAD_MODEL,
        Refusal("an empty regime", lambda inputs: {"thresholds": [1e9], "orders": None}),
        Refusal("thresholds out of order", lambda inputs: {"thresholds": [1, 0], "orders": None}),
    ],
    stages=[VARIABLE_STAGE],
)


def _searched(search: str, **inputs: Any) -> Any:
    if inputs["regimes"] < 2:
        raise ri.RefimplError("regimes must be 2 or 3")
    return model_of(**inputs).fit(search=search)


def _profile(**inputs: Any) -> Values:
    profile = _searched(**inputs).profile
    return {"candidates": profile.index, "curves": profile}


SEARCH_INPUTS = {
    **shared.MODEL_INPUTS,
    "orders": shared.ORDERS,
    "regimes": shared.REGIMES,
    "trim": shared.TRIM,
    "search": shared.SEARCH,
}
SEARCH_REFUSALS = [
    *shared.BAD_MODEL,
    shared.CONSTANT_VARIABLE,
    Refusal("no room for the regimes", lambda inputs: {"regimes": 3, "trim": 0.4, "orders": None}),
]
PROFILE = Operation(
    name="threshold.profile",
    method=METHOD,
    definition="""Sims (2017), section 1.2.1. Let h = ceil(trim n - 1e-9). The candidates are the
    distinct z of the n rows of threshold.fit that have at least h rows at or below them, and h
    above. S(r) is that fit's ssr, or infinity unless every regime has at least h rows and more
    than its own regressors, and the design has full rank. Two regimes have one curve, S. For three,
    "exhaustive" gives S with the candidate as the lower threshold and then as the upper, each
    minimised over the other. "sequential" gives the S of two regimes that have every lag in use,
    and then S at the pair of the candidate and that curve's first minimum.""",
    covers=["TAR.fit", "TVAR.fit"],
    inputs=SEARCH_INPUTS,
    outputs={
        "candidates": parts.choice("Increasing.", 1),
        "curves": Output("(candidate, curve).", 2),
    },
    reference=_profile,
    generate=shared.fresh_search,
    difficulties=shared.DIFFICULTIES,
    refuses=SEARCH_REFUSALS,
    stages=[VARIABLE_STAGE],
)


def _search(**inputs: Any) -> Values:
    fit = _searched(**inputs)
    return {"thresholds": fit.thresholds, "ssr": fit.ssr}


def _tied_thresholds(inputs: Values, answer: Values) -> Values | None:
    inputs = SEARCH.complete(inputs)
    ours, theirs = _searched(**inputs), np.asarray(answer["thresholds"], dtype=float)
    if theirs.shape != ours.thresholds.shape or not np.isin(theirs, ours.profile.index).all():
        return None
    try:
        other = ours.model.fit(thresholds=theirs)
    except ri.RefimplError:
        return None
    trimmed = np.bincount(other.regime).min() >= fewest_rows(inputs["trim"], other.nobs)
    tied = abs(other.ssr - ours.ssr) <= parts.TIED * ours.ssr
    return {"thresholds": theirs, "ssr": np.array(other.ssr)} if trimmed and tied else None


SEARCH: Operation = Operation(
    name="threshold.search",
    method=METHOD,
    definition="""The candidates of threshold.profile that minimise S: over all of them, over all
    pairs, or for "sequential" the minimum of each curve in turn.
    Not binding: sums of squares within 1e-12 of the lowest, relatively, are equal, and the smallest
    lower threshold wins, then the smallest upper.
    An exhaustive search for two thresholds among more than 5,000 candidates is refused.""",
    covers=["TAR.fit", "TVAR.fit"],
    inputs=SEARCH_INPUTS,
    outputs={
        "thresholds": parts.choice("Increasing.", 1),
        "ssr": Output("The sum of squares there."),
    },
    reference=_search,
    generate=shared.fresh_search,
    difficulties=shared.DIFFICULTIES,
    refuses=SEARCH_REFUSALS,
    stages=[VARIABLE_STAGE, Stage(PROFILE, lambda inputs: inputs)],
    tie=_tied_thresholds,
)


def _selected(
    delays: Integers, regimes: Integers, criterion: str, search: str, **inputs: Any
) -> Any:
    model = model_of(**inputs)
    return model.select(criterion=criterion, delays=delays, regimes=regimes, search=search)


def _select(**inputs: Any) -> Values:
    fit = _selected(**inputs)
    model = fit.model
    return {
        "scores": fit.selection.iloc[:, 0],
        "choice": [model.regimes, len(model.lags), model.state.delay],
    }


def _select_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_model(rng, difficulty, n=50)
    regimes = pick(rng, [1, 2], [2], [1, 2, 3])
    delay = inputs.pop("delay")
    return {
        **inputs,
        "lags": [1] if difficulty == "short" else [1, 2],
        "delays": [delay] if 3 in regimes else [delay, delay + 1],
        "regimes": regimes,
        "trim": pick(rng, 0.15, 0.2),
        "criterion": pick(rng, "aic", "aicc", "bic"),
        "search": pick(rng, "exhaustive", "sequential"),
    }


def _tied_choice(inputs: Values, answer: Values) -> Values | None:
    table = _selected(**SELECT.complete(inputs)).selection
    choices, chosen = list(table.index), tuple(np.ravel(answer["choice"]))
    scores = table.iloc[:, 0].to_numpy()
    if chosen not in choices or not parts.is_tied(scores, choices.index(chosen)):
        return None
    return {"scores": scores, "choice": np.array(chosen, dtype=float)}


SELECT: Operation = Operation(
    name="threshold.select",
    method=METHOD,
    definition="""lags is 1 to p. Every number of regimes, order from 1 to p, and delay is fitted by
    threshold.search on the n rows that p and the largest delay leave. One regime is a linear fit,
    listed under the first delay only. The score is the log determinant of the residuals'
    cross-products over n, plus the penalty of ar.select with k counting the coefficients of all
    equations and the thresholds. It is infinite where no thresholds are admissible.
    Not binding: it is also infinite where the error covariance of several series is singular.""",
    covers=["TAR.select", "TVAR.select"],
    inputs={
        **{name: each for name, each in shared.MODEL_INPUTS.items() if name != "delay"},
        "delays": Input("The delays to try, increasing.", "int", 1),
        "regimes": Input("The numbers of regimes to try, increasing, among 1 to 3.", "int", 1),
        "trim": shared.TRIM,
        "criterion": parts.CRITERION,
        "search": shared.SEARCH,
    },
    outputs={
        "scores": Output("By regimes, then order, then delay, which varies fastest.", 1),
        "choice": parts.choice("The regimes, order and delay of the first lowest score.", 1),
    },
    reference=_select,
    generate=_select_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.BAD_SERIES, Refusal("four regimes", lambda inputs: {"regimes": [2, 4]})],
    stages=[Stage(VARIABLE, lambda x: {**only(x, VARIABLE.inputs), "delay": x["delays"][0]})],
    tie=_tied_choice,
)
