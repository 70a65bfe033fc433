"""Coefficient functions by local regression, and what all kernel estimators share."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.plain import backfitting, functional, kernels, local, regression, series
from refimpl_validation.definitions import answers, windows
from refimpl_validation.definitions.parts import column, forecast_values, model_of, one_series
from refimpl_validation.operation import Values

MODEL_TERMS = "lags trend delay momentum weights outside_series exog exog_lags"


def taken(inputs: Values, names: str) -> Values:
    """Remove those of the names that are among the inputs."""
    return {name: inputs.pop(name) for name in names.split() if name in inputs}


def reported(fit: windows.LocalFit) -> Values:
    return {**fit._asdict(), "ssr": np.sum(fit.resid**2)}


@answers("kernel.rule_of_thumb")
def rule_of_thumb(response: Any, regressors: Any, functional_variable: Any, kernel: str) -> Values:
    return {"bandwidth": kernels.rule_of_thumb(response, regressors, functional_variable, kernel)}


@answers("kernel.fit")
def fit(
    response: Any, regressors: Any, functional_variable: Any, points: Any, **smoother: Any
) -> Values:
    sample = response, regressors, functional_variable
    if smoother["bandwidth"] is None:
        smoother["bandwidth"] = kernels.rule_of_thumb(*sample, smoother["kernel"])
    found = windows.local_fit(*sample, points, partial(local.local_window, *sample[1:], **smoother))
    return {"bandwidth": smoother["bandwidth"], **reported(found)}


def _in_dimensions(
    y: Any, lags: Any, weights: Any, outside_series: Any, delay: Any, momentum: Any, trend: str
) -> tuple[Any, Any, Any]:
    """The response, x, and a u with a column for each dimension."""
    sources = [{"weights": row} for row in ([] if weights is None else weights)]
    sources += [{"outside": z} for z in ([] if outside_series is None else outside_series.T)]
    dimensions = [
        series.Variable(d, m, **z) for d, m, z in zip(delay, momentum, sources, strict=True)
    ]
    start = max(series.first_row(series.Model(lags, variable=z)) for z in dimensions)
    x = series.regressors(y, series.Model(lags, trend), start, len(y))
    u = np.column_stack([series.variable_values(y, z, start, len(y)) for z in dimensions])
    return y[start:], x, u


@answers("kernel.vector_fit")
def vector_fit(y: Any, points: Any, **smoother: Any) -> Values:
    y, x, u = _in_dimensions(y, **taken(smoother, MODEL_TERMS))
    if smoother["bandwidth"] is None:
        smoother["bandwidth"] = kernels.rule_of_thumb_by_dimension(y, x, u, smoother["kernel"])
    found = windows.local_fit(y, x, u, points, partial(local.local_window, x, u, **smoother))
    return {"bandwidth": np.broadcast_to(smoother["bandwidth"], u.shape[1]), **reported(found)}


@answers("kernel.matrix_fit")
def matrix_fit(y: Any, points: Any, **smoother: Any) -> Values:
    y, x, u = _in_dimensions(y, **taken(smoother, MODEL_TERMS))
    return reported(
        windows.local_fit(y, x, u, points, partial(local.matrix_window, x, u, **smoother))
    )


@answers("kernel.arranged")
def arranged(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    points: Any,
    window: float,
    min_size: int,
) -> Values:
    kept = local.arranged_rows(functional_variable, window, min_size)
    window_at = partial(local.arranged_window, regressors, kept)
    return {
        "ends": list(kept),
        "sizes": [rows.sum() for rows in kept.values()],
        "estimates": [window_at(end).influence @ response for end in kept],
        **reported(windows.local_fit(response, regressors, functional_variable, points, window_at)),
    }


@answers("kernel.constancy_test")
def constancy_test(
    y: Any, lags: Any, delay: int, estimator: str, indices: Any, wild: bool = False, **smoother: Any
) -> Values:
    estimate = backfitting.sbll if estimator == "backfitted" else local.local_linear
    sample = functional.sample(y, model_of(lags, delay=delay))
    return local.constancy_test(*sample, partial(estimate, **smoother), indices, wild)._asdict()


def cross_validated(estimator: Any, inputs: Values) -> Values:
    """The inputs that are left over are the estimator's."""
    sample = [inputs.pop(name) for name in ("response", "regressors", "functional_variable")]
    grid, folds = inputs.pop("grid"), {name: inputs.pop(name) for name in ("folds", "fold_size")}
    y, x, u = sample
    scores = functional.cross_validation(y, x, u, partial(estimator, **inputs), grid, **folds)
    return {"scores": scores, "bandwidth": grid[regression.first_lowest(scores)]}


def selected(estimator: Any, y: Any, max_order: int, delays: Any, grid: Any, **rest: Any) -> Values:
    """The inputs that describe neither the model nor the folds are the estimator's."""
    folds = {name: rest.pop(name) for name in ("folds", "fold_size")}
    model = model_of(range(1, max_order + 1), **taken(rest, MODEL_TERMS))
    estimator = partial(estimator, **rest)
    scores = functional.selection_scores(y, model, estimator, delays, grid, **folds)
    i, j, k = np.unravel_index(regression.first_lowest(scores), scores.shape)
    return {"scores": scores, "order": i + 1, "delay": delays[j], "bandwidth": grid[k]}


@answers("kernel.cross_validation")
def cross_validation(**inputs: Any) -> Values:
    return cross_validated(local.local_linear, inputs)


@answers("kernel.select")
def select(**inputs: Any) -> Values:
    return selected(local.local_linear, **inputs)


def forecast_by(
    estimator_for: Any, y: Any, method: str, steps: int, indices: Any, level: float, **inputs: Any
) -> Values:
    """``estimator_for(y, x, u, **settings)`` gives the estimator at its bandwidths, and its fit."""
    model, outside = model_of(**taken(inputs, MODEL_TERMS)), inputs.pop("outside")
    matrix = column(y) if y.ndim == 1 else y
    estimator, functions = estimator_for(*functional.sample(matrix, model), **inputs)
    if method == "naive":
        ahead = functional.naive(matrix, model, functions, steps, outside)
    elif method == "bootstrap":
        ahead = functional.bootstrap(matrix, model, functions, indices, outside)
    else:
        refitting = functional.multistage if method == "multistage" else functional.direct
        ahead = refitting(matrix, model, estimator, steps, outside)
    ahead = one_series(ahead) if y.ndim == 1 else ahead
    return forecast_values(ahead, level, random=method == "bootstrap")


def local_estimator(y: Any, x: Any, u: Any, bandwidth: Any, kernel: str, degree: int) -> Any:
    bandwidth = kernels.rule_of_thumb(y, x, u, kernel) if bandwidth is None else bandwidth
    estimator = partial(local.local_linear, bandwidth=bandwidth, kernel=kernel, degree=degree)
    return estimator, partial(estimator, y, x, u)


@answers("kernel.forecast")
@answers("kernel.vector_forecast")
def forecast(**inputs: Any) -> Values:
    return forecast_by(local_estimator, **inputs)


@answers("kernel.arranged_forecast")
def arranged_forecast(window: float, min_size: int, **inputs: Any) -> Values:
    estimator = partial(local.arranged, length=window, min_size=min_size)
    return forecast_by(lambda *sample: (estimator, partial(estimator, *sample)), **inputs)
