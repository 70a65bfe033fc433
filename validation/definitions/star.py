"""STAR and EXPAR."""

from typing import Any

import numpy as np

from refimpl.plain import functional, regression, transition
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import column, forecast_values, model_of, one_series
from refimpl_validation.operation import Values


def _rows(y: Any, form: str, trend: str, **terms: Any) -> tuple[Any, Any]:
    """The model, and the response, the varying regressors, the shared ones and z."""
    model = model_of(trend="none" if trend == "none" else "constant", **terms)
    response, x, z = functional.sample(column(y), model)
    shared = int(trend == "common" or (trend == "constant" and form.startswith("expar")))
    return model, (response, x[:, shared:], x[:, :shared], z)


@answers("star.evaluate")
def evaluate(y: Any, form: str, steps: int, indices: Any, level: float, **inputs: Any) -> Values:
    at, outside = inputs.pop("transition"), inputs.pop("outside")
    for name in ("outside_series", "exog"):
        if (future := inputs.pop(f"future_{name}")) is not None and len(future):
            inputs[name] = np.concatenate([inputs[name], future])
    model, (response, x, shared, z) = _rows(y, form, **inputs)
    design = transition.design(x, shared, transition.weights(z, form, *at))
    fitted = regression.least_squares(design, response)
    common, sets = np.split(fitted.coefficients, [shared.shape[1]])

    def functions(points: Any) -> Any:
        varying = transition.weights(points, form, *at) @ sets.reshape(-1, x.shape[1])
        return np.column_stack([np.tile(common, (len(points), 1)), varying])

    if indices is None:
        ahead = functional.naive(column(y), model, functions, steps, outside)
    else:
        ahead = functional.bootstrap(column(y), model, functions, indices, outside)
    return {
        "coefficients": fitted.coefficients,
        "standard_errors": fitted.standard_errors,
        "resid": fitted.resid,
        **forecast_values(one_series(ahead), level, random=indices is not None),
    }


@answers("star.fit")
def fit(form: str, search: str, **inputs: Any) -> Values:
    """The two searches differ only at steps and edges, which bind no port."""
    response, x, shared, z = _rows(form=form, **inputs)[1]
    at = transition.search(response, x, shared, z, form)
    fitted = transition.fit(response, x, shared, z, form, at)
    return {
        "transition": at,
        "coefficients": fitted.coefficients[: -len(at)],
        "standard_errors": fitted.standard_errors,
        "ssr": fitted.ssr,
        "resid": fitted.resid,
    }
