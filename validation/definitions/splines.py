"""Spline bases, and coefficient functions by splines."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from refimpl.plain import bases, functional, regression, splines
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import (
    column,
    drawn,
    forecast_values,
    model_of,
    one_series,
)
from refimpl_validation.operation import Values


@answers("basis.knots")
def knots(x: Any, count: int, placement: str) -> Values:
    return {"knots": bases.place_knots(x, count, placement)}


@answers("basis.bspline")
def bspline(x: Any, interior_knots: Any, boundary_knots: Any, degree: int) -> Values:
    low, high = boundary_knots
    return {"basis": bases.bsplines(x, np.r_[low, interior_knots, high], degree)}


@answers("basis.truncated_power")
def truncated_power(x: Any, interior_knots: Any, degree: int) -> Values:
    return {"basis": bases.truncated_powers(x, interior_knots, degree)}


def _fitted(
    estimator: Callable[..., splines.SplineFit],
    errors: Any,
    *,
    response: Any,
    regressors: Any,
    functional_variable: Any,
    degree: int,
    knots: Any,
    placement: str,
    basis: str,
    points: Any,
) -> tuple[splines.SplineFit, Values]:
    """The fit with what is known of the errors, and what is reported of every spline."""
    u, terms = functional_variable, regressors.shape[1]
    counts = np.ravel(knots)
    each = [splines.Basis(bases.place_knots(u, n, placement), degree, basis) for n in counts]
    spline: splines.Bases = each if np.ndim(knots) else each[0]
    design = splines.design(regressors, u, spline)
    fit, weights = (
        estimator(response, design, errors),
        splines.function_weights(points, terms, spline),
    )
    resid = fit.noise if len(fit.ar) else response - design @ fit.coefficients
    values = {
        "knots": np.concatenate([own.knots for own in each]),
        "coefficients": fit.coefficients,
        "standard_errors": splines.standard_errors(fit, design, np.eye(design.shape[1])),
        "functions": (weights @ fit.coefficients).reshape(-1, terms),
        "function_standard_errors": splines.standard_errors(fit, design, weights).reshape(
            -1, terms
        ),
        "resid": resid,
        "ssr": resid @ resid,
    }
    return fit, values


@answers("spline.fit")
def fit(covariance: Any, **inputs: Any) -> Values:
    found, values = _fitted(splines.fit, covariance, **inputs)
    df = len(found.noise) - found.directions.shape[1]
    pvalues = regression.two_sided_pvalues(found.coefficients, values["standard_errors"], df)
    log_likelihood = splines.fit_log_likelihood(found, covariance)
    return {**values, "pvalues": pvalues, "log_likelihood": log_likelihood}


@answers("spline.fit_by_term")
def fit_by_term(**inputs: Any) -> Values:
    return _fitted(splines.fit, None, **inputs)[1]


@answers("spline.cochrane_orcutt")
def cochrane_orcutt(ar_order: int, **inputs: Any) -> Values:
    found, values = _fitted(splines.fit_cochrane_orcutt, ar_order, **inputs)
    return {**values, "ar": found.ar, "ar_standard_errors": found.ar_standard_errors}


@answers("spline.joint")
def joint(ar_order: int, **inputs: Any) -> Values:
    found, values = _fitted(splines.fit_jointly, ar_order, **inputs)
    return {**values, "ar": found.ar, "ar_standard_errors": found.ar_standard_errors}


@answers("spline.select")
def select(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    degrees: Any,
    knots: Any,
    max_ar_order: int,
    criterion: str,
) -> Values:
    u = functional_variable
    sample = response, regressors, u
    candidates = [splines.Basis(bases.place_knots(u, n), d) for d, n in product(degrees, knots)]
    scores = splines.selection_scores(*sample, candidates, [0], criterion).reshape(len(degrees), -1)
    i, j = np.unravel_index(np.argmin(scores), scores.shape)
    winner, orders = [candidates[np.argmin(scores)]], range(max_ar_order + 1)
    by_order = splines.selection_scores(*sample, winner, orders, criterion)[0]
    chosen = {"degree": degrees[i], "knots": knots[j], "ar_order": np.argmin(by_order)}
    return {"scores": scores, "ar_scores": by_order, **chosen}


@answers("spline.search")
def search(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    degrees: Any,
    knots: Any,
    placement: str,
    ar_orders: Any,
    criterion: str,
) -> Values:
    u = functional_variable
    candidates: list[splines.Bases] = []
    for degree, *counts in product(degrees, *knots):
        each = [splines.Basis(bases.place_knots(u, n, placement), degree) for n in counts]
        candidates.append(each if len(each) > 1 else each[0])
    scores = splines.selection_scores(response, regressors, u, candidates, ar_orders, criterion)
    choices = list(product(degrees, *knots, ar_orders))
    return {"scores": scores.ravel(), "choice": choices[np.argmin(scores)]}


@answers("spline.forecast")
def forecast(
    y: Any,
    degree: int,
    knots: int,
    ar_order: int,
    steps: int,
    indices: Any,
    outside: str,
    level: float,
    **terms: Any,
) -> Values:
    model = model_of(**terms)
    response, x, u = functional.sample(column(y), model)
    basis = splines.Basis(bases.place_knots(u, knots), degree)
    design = splines.design(x, u, basis)
    if ar_order:
        fitted = splines.fit_cochrane_orcutt(response, design, ar_order)
    else:
        fitted = splines.fit(response, design)
    shocks = drawn(fitted.noise, indices, steps)
    ahead = splines.forecast(column(y), model, basis, fitted, shocks, outside)
    return forecast_values(one_series(ahead), level, random=indices is not None)
