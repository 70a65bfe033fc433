"""TAR and TVAR."""

from typing import Any

import numpy as np

from refimpl.plain import series, threshold, threshold_paths, threshold_tests
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.linear import system_values
from refimpl_validation.definitions.parts import drawn, forecast_values, join_futures, model_of
from refimpl_validation.operation import Values


@answers("threshold.variable")
def variable(y: Any, **model: Any) -> Values:
    z = model_of(**model).variable
    return {"values": series.variable_values(y, z, z.delay + z.momentum, len(y))}


@answers("threshold.fit")
def fit(y: Any, thresholds: Any, **model: Any) -> Values:
    fitted = threshold.fit(y, model_of(**model), thresholds)
    values = system_values(fitted.regression)
    if y.shape[1] == 1:
        del values["correlations"], values["correlation_pvalues"]
    return {
        **values,
        "ssr": fitted.regression.ssr,
        "regime": fitted.regime,
        "shares": np.bincount(fitted.regime) / len(fitted.regime),
        "regime_covariances": threshold.regime_covariances(fitted),
    }


@answers("threshold.profile")
def profile(y: Any, regimes: int, trim: float, search: str, **terms: Any) -> Values:
    rows = threshold.sample(y, model_of(**terms), regimes)
    curves: Any
    if regimes == 2:
        curves = [threshold.curve(rows, trim)]
    elif search == "sequential":
        curves = threshold.curves_in_turn(rows, trim)
    else:
        surface = threshold.surface(rows, trim)
        curves = surface.min(axis=1), surface.min(axis=0)
    return {"candidates": threshold.candidates(rows.z, trim), "curves": np.column_stack(curves)}


@answers("threshold.search")
def search(y: Any, regimes: int, trim: float, search: str, **terms: Any) -> Values:
    model = model_of(**terms)
    found: Any = threshold.search(y, model, regimes, trim=trim, sequential=search == "sequential")
    return {"thresholds": found, "ssr": threshold.fit(y, model, found).regression.ssr}


@answers("threshold.select")
def select(
    y: Any, delays: Any, regimes: Any, trim: float, criterion: str, search: str, **terms: Any
) -> Values:
    options = {"trim": trim, "sequential": search == "sequential"}
    scores = {
        (count, order, delay): threshold.score(y, trial, count, criterion, **options)
        for count in regimes
        for (order, delay), trial in series.orders_and_delays(model_of(**terms), delays).items()
        if count > 1 or delay == delays[0]
    }
    return {"scores": list(scores.values()), "choice": min(scores, key=scores.__getitem__)}


@answers("threshold.tsay_test")
def tsay_test(y: Any, initial: int | None, **model: Any) -> Values:
    return threshold_tests.tsay_test(y, model_of(**model), initial)._asdict()


@answers("threshold.forecast")
def forecast(
    y: Any, thresholds: Any, steps: int, indices: Any, normals: Any, level: float, **terms: Any
) -> Values:
    join_futures(terms)
    model, gaussian = model_of(**terms), normals is not None
    resid = threshold.fit(y, model, thresholds).regression.resid
    errors = normals if gaussian else drawn(resid, indices, steps)
    ahead = threshold_paths.forecast(
        y, model, thresholds, errors, "normals" if gaussian else "errors"
    )
    return forecast_values(ahead, level, random=gaussian or indices is not None)


@answers("threshold.impulse_responses")
def impulse_responses(
    y: Any, thresholds: Any, shock: Any, size: float, indices: Any, **terms: Any
) -> Values:
    model = model_of(**terms)
    found = threshold_paths.impulse_responses(y, model, thresholds, indices, shock, size)
    return {"responses": found}


@answers("threshold.simulate")
def simulate(
    coefficients: Any, intercepts: Any, thresholds: Any, initial: Any, errors: Any, **z: Any
) -> Values:
    regimes, order, width, _ = coefficients.shape
    slopes = coefficients.transpose(0, 1, 3, 2).reshape(regimes, order * width, width)
    stacked = np.concatenate([intercepts[:, None], slopes], axis=1).reshape(-1, width)
    model = model_of(range(1, order + 1), "constant", **z)
    return {"y": threshold_paths.simulate(initial, model, thresholds, stacked, errors)}
