"""Penalised splines."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.plain import bases, penalised
from refimpl.plain.series import with_trend
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.kernel import forecast_by
from refimpl_validation.operation import Values


def _basis(points: Any, u: Any) -> Any:
    return bases.bsplines(points, bases.place_knots(u, penalised.KNOTS), 3)


@answers("penalised.fit")
def fit(
    response: Any, regressors: Any, functional_variable: Any, points: Any, smoothing: Any
) -> Values:
    x, u = with_trend(regressors, "constant"), functional_variable
    coefficients, root, smoothing, edf = penalised.fit(response, x, u, smoothing)
    return {
        "smoothing": smoothing,
        "edf": edf,
        "functions": _basis(points, u) @ coefficients.T,
        "standard_errors": np.linalg.norm(_basis(points, u) @ root, axis=2).T,
        "resid": response - np.sum(_basis(u, u) @ coefficients.T * x, axis=1),
    }


def _fitted(y: Any, x: Any, u: Any, smoothing: Any) -> Any:
    """From points to the functions there. Several series are fitted one by one."""
    each = [penalised.fit(own, x, u, smoothing)[0] for own in y.reshape(len(y), -1).T]
    coefficients = each[0] if y.ndim == 1 else np.stack(each, axis=-1)
    return lambda points: np.tensordot(_basis(points, u), coefficients, axes=(1, 1))


def _functions(y: Any, x: Any, u: Any, points: Any, smoothing: Any) -> Any:
    return _fitted(y, x, u, smoothing)(points)


def _estimator(y: Any, x: Any, u: Any, smoothing: Any) -> Any:
    return partial(_functions, smoothing=smoothing), _fitted(y, x, u, smoothing)


@answers("penalised.forecast")
def forecast(**inputs: Any) -> Values:
    for name in ("outside_series", "exog"):
        if (future := inputs.pop(f"future_{name}")) is not None and len(future):
            inputs[name] = np.concatenate([inputs[name], future])
    values = forecast_by(_estimator, trend="constant", **inputs)
    return {**values, "median": np.median(values["paths"], axis=0)} if "paths" in values else values
