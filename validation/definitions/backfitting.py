"""SBLL and SBK."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.plain import backfitting
from refimpl.plain.backfitting import SBLL_BINS
from refimpl_validation.definitions import answers, windows
from refimpl_validation.definitions.kernel import cross_validated, forecast_by, reported, selected
from refimpl_validation.definitions.parts import column
from refimpl_validation.operation import Values


@answers("backfit.pilot")
def pilot(response: Any, regressors: Any, functional_variable: Any) -> Values:
    estimates, knots, rows, deficient = backfitting.pilot(response, regressors, functional_variable)
    return {"knots": knots, "pilot": estimates, "rows": rows, "deficient": deficient}


@answers("backfit.pseudo_responses")
def pseudo_responses(response: Any, regressors: Any, pilot: Any, **unused: Any) -> Values:
    terms = range(regressors.shape[1])
    pseudo = [backfitting.pseudo_response(response, regressors, pilot, j) for j in terms]
    return {"pseudo_responses": np.column_stack(pseudo)}


@answers("backfit.second_stage")
def second_stage(
    pseudo_responses: Any,
    regressors: Any,
    functional_variable: Any,
    points: Any,
    bandwidth: Any,
    **smoother: Any,
) -> Values:
    place = regressors, functional_variable, points, bandwidth
    return {
        "functions": backfitting.second_stage(pseudo_responses, *place, **smoother),
        "deficient": windows.deficient(windows.term_windows(*place, **smoother)),
    }


@answers("backfit.fit")
def fit(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    points: Any,
    bandwidth: Any,
    sequential: bool,
    **smoother: Any,
) -> Values:
    y, x, u = response, regressors, functional_variable
    pseudo, h = backfitting.pseudo_responses(y, x, u, bandwidth, sequential, SBLL_BINS, **smoother)
    return {
        "pilot": backfitting.pilot(y, x, u).estimates,
        "pseudo_responses": pseudo,
        "bandwidth": h,
        **reported(windows.backfitted_fit(y, pseudo, x, u, points, h, **smoother)),
    }


@answers("backfit.oracle")
def oracle(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    truth: Any,
    bandwidth: Any,
    **smoother: Any,
) -> Values:
    y, x, u = response, regressors, functional_variable
    best = backfitting.oracle(y, x, u, truth, bandwidth, **smoother)
    estimates = backfitting.sbll(y, x, u, u, bandwidth, **smoother)
    return {"oracle": best, "efficiency": backfitting.efficiency(best, estimates, truth)}


@answers("backfit.cross_validation")
def cross_validation(**inputs: Any) -> Values:
    return cross_validated(backfitting.sbll, inputs)


@answers("backfit.select")
def select(y: Any, **inputs: Any) -> Values:
    return selected(backfitting.sbll, column(y), **inputs)


def _estimator(y: Any, x: Any, u: Any, bandwidth: Any, sequential: bool, **smoother: Any) -> Any:
    pseudo, h = backfitting.pseudo_responses(y, x, u, bandwidth, sequential, SBLL_BINS, **smoother)
    estimator = partial(backfitting.sbll, bandwidth=h, sequential=sequential, **smoother)
    return estimator, partial(backfitting.second_stage, pseudo, x, u, bandwidths=h, **smoother)


@answers("backfit.forecast")
def forecast(**inputs: Any) -> Values:
    return forecast_by(_estimator, **inputs)
