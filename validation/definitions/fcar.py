"""FCAR and VFCAR with exogenous regressors, and backfitting with any bins and several series."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.plain import backfitting, bases, functional, kernels, local, splines
from refimpl_validation.definitions import answers, windows
from refimpl_validation.definitions.kernel import (
    MODEL_TERMS,
    forecast_by,
    local_estimator,
    reported,
    selected,
    taken,
)
from refimpl_validation.definitions.parts import drawn, forecast_values, join_futures, model_of
from refimpl_validation.operation import Values


def _backfitting(inputs: Values) -> Values:
    """Take out what only backfitting reads, as the keywords of ``sbll``."""
    count, rule, placement = taken(inputs, "knots knot_rule placement").values()
    bins = backfitting.Bins(rule if count is None else count, placement)
    return {"sequential": inputs.pop("sequential"), "bins": bins}


def _columns(response: Any) -> Any:
    return response.reshape(len(response), -1)


def _vector_sbll(y: Any, *arguments: Any, **options: Any) -> Any:
    """A sample of one series has a vector for its response."""
    functions = backfitting.vector_sbll(_columns(y), *arguments, **options)
    return functions[..., 0] if y.ndim == 1 else functions


@answers("fcar.fit")
def fit(y: Any, estimator: str, points: Any, bandwidth: Any, **inputs: Any) -> Values:
    response, x, u = functional.sample(y, model_of(**taken(inputs, MODEL_TERMS)))
    y, options = _columns(response), _backfitting(inputs)
    if estimator == "local":
        h = kernels.rule_of_thumb(y, x, u, inputs["kernel"]) if bandwidth is None else bandwidth
        found = windows.local_fit(
            y, x, u, points, partial(local.local_window, x, u, bandwidth=h, **inputs)
        )
        return {"bandwidth": np.full((x.shape[1], y.shape[1]), h), **reported(found)}
    equations = []
    for own in y.T:
        pseudo, used = backfitting.pseudo_responses(own, x, u, bandwidth, **options, **inputs)
        equations.append((used, *windows.backfitted_fit(own, pseudo, x, u, points, used, **inputs)))
    used, functions, errors, deficient, resid = (
        np.stack(each, axis=-1) for each in zip(*equations, strict=True)
    )
    return {
        "knots": backfitting.pilot_knots(u, x.shape[1], options["bins"]),
        "bandwidth": used,
        **reported(windows.LocalFit(functions, errors, deficient.max(axis=-1), resid)),
    }


@answers("fcar.select")
def select(estimator: str, **inputs: Any) -> Values:
    options = _backfitting(inputs)
    chosen = local.local_linear if estimator == "local" else partial(_vector_sbll, **options)
    return selected(chosen, **inputs)


def _backfitted(y: Any, x: Any, u: Any, bandwidth: Any, **options: Any) -> Any:
    used = [
        backfitting.pseudo_responses(own, x, u, bandwidth, **options)[1] for own in _columns(y).T
    ]
    estimator = partial(_vector_sbll, bandwidth=used, **options)
    return estimator, partial(estimator, y, x, u)


def _spline_forecast(y: Any, steps: int, indices: Any, level: float, **inputs: Any) -> Values:
    model = model_of(**taken(inputs, MODEL_TERMS))
    response, x, u = functional.sample(y, model)
    knots = bases.place_knots(u, inputs["knots"], inputs["placement"])
    basis = splines.Basis(knots, inputs["degree"])
    fitted = splines.fit(response, splines.design(x, u, basis))
    shocks = drawn(fitted.noise, indices, steps)
    ahead = splines.forecast(y, model, basis, fitted, shocks, inputs["outside"])
    return forecast_values(ahead, level, random=indices is not None)


@answers("fcar.forecast")
def forecast(estimator: str, window: Any, min_size: Any, **inputs: Any) -> Values:
    join_futures(inputs)
    if estimator == "spline":
        return _spline_forecast(**inputs)
    options = _backfitting(inputs)
    if estimator == "backfitted":
        return forecast_by(_backfitted, **inputs, **options)
    if estimator == "local":
        return forecast_by(local_estimator, **inputs)
    arranged = partial(local.arranged, length=window, min_size=min_size)
    return forecast_by(lambda *sample, **unused: (arranged, partial(arranged, *sample)), **inputs)
