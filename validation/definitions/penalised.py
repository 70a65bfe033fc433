"""Penalised splines."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from refimpl.plain import arma, forecasting, functional, penalised
from refimpl.plain.series import with_trend
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.kernel import MODEL_TERMS, taken
from refimpl_validation.definitions.parts import forecast_values, join_futures, model_of
from refimpl_validation.operation import Values


def _mean(fitted: penalised.Fit, sample: penalised.Sample, temper: bool) -> Any:
    """From rows of x and u to their one-step means."""
    if not temper:
        return lambda x, u: penalised.coordinates(fitted, x, u) @ fitted.effects
    share, size = penalised.tempering(fitted, sample)
    return partial(penalised.tempered_mean, fitted, share=share, size=size)


@answers("penalised.fit")
def fit(points: Any, smoothing: Any, ar_order: int, temper: bool, **inputs: Any) -> Values:
    y, u = inputs["response"], inputs["functional_variable"]
    x = with_trend(inputs["regressors"], "constant")
    sample = y, x, u, None
    fitted, _ = penalised.fit(sample, smoothing, ar_order)
    rough, root = penalised.robust(fitted, sample)
    weights, rough_weights = (penalised.function_weights(each, points) for each in (fitted, rough))
    margin = ndtri((1 + inputs["level"]) / 2) * np.linalg.norm(rough_weights @ root, axis=2)
    return {
        "smoothing": fitted.smoothing,
        "edf": fitted.edf,
        "ar": fitted.ar,
        "share": penalised.tempering(fitted, sample)[0],
        "functions": weights @ fitted.effects,
        "standard_errors": fitted.deviation * np.linalg.norm(weights, axis=2),
        "lower": rough_weights @ rough.effects - margin,
        "upper": rough_weights @ rough.effects + margin,
        "resid": arma.white_noise(y - _mean(fitted, sample, temper)(x, u), fitted.ar),
    }


@dataclass
class _At:
    """Stands for the functions at u in ``x @ functions``, though a tempered mean is not linear."""

    means: Callable[[Any, Any], Any]
    u: Any

    __array_ufunc__ = None

    def __rmatmul__(self, x: Any) -> Any:
        return self.means(x[None], np.array([self.u]))[0]


def _estimate(y: Any, x: Any, u: Any, smoothing: Any, ar_order: int, temper: bool) -> Any:
    """The means of several series, which are fitted one by one, and the errors' AR."""
    samples = [(own, x, u, None) for own in y.reshape(len(y), -1).T]
    fits = [penalised.fit(own, smoothing, ar_order)[0] for own in samples]
    means = [_mean(each, own, temper) for each, own in zip(fits, samples, strict=True)]
    return lambda x, u: np.column_stack([mean(x, u) for mean in means]), fits[0].ar


def _iterated(y: Any, model: Any, estimate: Any, steps: int, indices: Any, outside: str) -> Any:
    response, x, u = functional.sample(y, model)
    means, ar = estimate(response, x, u)
    errors = response.reshape(len(x), -1) - means(x, u)
    noise = arma.white_noise(errors, ar)
    shocks = np.zeros((1, steps)) if indices is None else noise[indices]
    if len(ar):
        shocks = [arma.future_errors(errors[:, 0], u[:0], ar, u[:0], w.ravel()) for w in shocks]
    functions: Any = lambda points: [_At(means, points[0])]  # noqa: E731
    step = functional.predictor(model, functions, u, outside)
    return forecasting.average((forecasting.iterate(step, y, own) for own in shocks), outside)


@answers("penalised.forecast")
def forecast(y: Any, method: str, steps: int, outside: str, **inputs: Any) -> Values:
    join_futures(inputs)
    model = model_of(trend="constant", **taken(inputs, MODEL_TERMS))
    estimate: Any = partial(_estimate, **taken(inputs, "smoothing ar_order temper"))

    def estimator(y: Any, x: Any, u: Any, points: Any) -> Any:
        return [_At(estimate(y, x, u)[0], points[0])]

    if method in ("naive", "bootstrap"):
        ahead = _iterated(y, model, estimate, steps, inputs["indices"], outside)
    else:
        refitting = functional.multistage if method == "multistage" else functional.direct
        ahead = refitting(y, model, estimator, steps, outside)
    values = forecast_values(ahead, inputs["level"], random=method == "bootstrap")
    return {**values, "median": np.median(values["paths"], axis=0)} if "paths" in values else values
