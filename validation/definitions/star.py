"""STAR and EXPAR."""

from typing import Any

import numpy as np

from refimpl.plain import functional, regression, series, transition
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import (
    column,
    forecast_values,
    join_futures,
    model_of,
    one_series,
)
from refimpl_validation.operation import Values


def _model(trend: str, **terms: Any) -> series.Model:
    model = model_of(trend="none" if trend == "none" else "constant", **terms)
    return model._replace(common=["const"] * (trend == "common"))


def _rows(y: Any, form: str, model: series.Model) -> tuple[Any, Any, Any, Any]:
    """The response, the varying regressors, the shared ones and z."""
    response, x, z = functional.sample(column(y), model)
    shared = int(bool(model.common) or (model.trend == "constant" and form.startswith("expar")))
    return response, x[:, shared:], x[:, :shared], z


def _searched(y: Any, form: str, model: series.Model) -> tuple[Any, regression.Regression]:
    rows = _rows(y, form, model)
    at = transition.search(*rows, form)
    return at, transition.fit(*rows, form, at)


@answers("star.evaluate")
def evaluate(y: Any, form: str, steps: int, indices: Any, level: float, **inputs: Any) -> Values:
    at, outside = inputs.pop("transition"), inputs.pop("outside")
    join_futures(inputs)
    model = _model(**inputs)
    response, x, shared, z = _rows(y, form, model)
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
def fit(y: Any, form: str, search: str, **terms: Any) -> Values:
    """The two searches differ only at steps and edges, which bind no port."""
    at, fitted = _searched(y, form, _model(**terms))
    return {
        "transition": at,
        "coefficients": fitted.coefficients[: -len(at)],
        "standard_errors": fitted.standard_errors,
        "ssr": fitted.ssr,
        "resid": fitted.resid,
    }


@answers("star.select")
def select(y: Any, form: str, delays: Any, criterion: str, **terms: Any) -> Values:
    trials, scores = series.orders_and_delays(_model(**terms), delays), {}
    for key, trial in trials.items():
        response, x, shared, z = _rows(y, form, trial)
        at = transition.search(response, x, shared, z, form)
        # A loser may end at a step, where the design is nearly singular and J is wholly so.
        design = transition.design(x, shared, transition.weights(z, form, *at))
        resid = response - design @ np.linalg.lstsq(design, response)[0]
        scores[key] = regression.score(criterion, resid, design.shape[1] + len(at))
    best = min(scores, key=scores.__getitem__)
    refit = _searched(y, form, trials[best]._replace(start=0))[1]
    return {"choice": best, "score": scores[best], "ssr": refit.ssr}
