"""Forecasts, simulation and impulse responses of a threshold model."""

from functools import partial

import numpy as np

from . import threshold
from .forecasting import Forecast, average, iterate, smooth_draws, within_range
from .series import Array, Integers, Matrix, Model, Vector, first_row, variable_values


def next_mean(
    y: Matrix, model: Model, thresholds: Vector, coefficients: Matrix
) -> tuple[Vector, int]:
    """The next row without its error, and its regime. Dissertation, equation (2.4)."""
    row = threshold.sample(y, model, len(thresholds) + 1, thresholds=thresholds, ahead=True)
    regime = threshold.regime_of(row.z, thresholds)
    return threshold.design(row, regime)[0] @ coefficients, regime[0]


def simulate(
    y: Matrix, model: Model, thresholds: Vector, coefficients: Matrix, errors: Matrix
) -> Matrix:
    """The rows that follow y, given a row of errors for each."""
    for error in errors:
        y = np.vstack([y, next_mean(y, model, thresholds, coefficients)[0] + error])
    return y[-len(errors) :]


def regime_pools(resid: Matrix, regime: Integers, sizes: list[int]) -> list[Matrix]:
    """Each regime's m residuals, times m / (m - k): about the errors of rows left out. Ours."""
    pools = [resid[regime == i] for i in range(len(sizes))]
    return [pool * len(pool) / (len(pool) - k) for pool, k in zip(pools, sizes, strict=True)]


def forecast(y: Matrix, model: Model, thresholds: Vector, draws: Array, kind: str) -> Forecast:
    """Iterate the fit with the draws of each path: "errors", "normals" or "uniforms".

    Normals are multiplied by the Cholesky factor of their regime's covariance, and a uniform draws
    from its regime's pool. A variable beyond its observed range is counted, and changes nothing.
    """
    fitted = threshold.fit(y, model, thresholds)
    observed = variable_values(y, model.variable, first_row(model), len(y))
    pools = regime_pools(fitted.regression.resid, fitted.regime, fitted.sizes)

    def step(own_draws: Array, past: Matrix) -> tuple[Vector, bool]:
        mean, regime = next_mean(past, model, thresholds, fitted.regression.coefficients)
        error = own_draws[len(past) - len(y)]
        if kind == "normals":
            error = np.linalg.cholesky(threshold.regime_covariances(fitted)[regime]) @ error
        if kind == "uniforms":
            error = smooth_draws(pools[regime], error)
        z = variable_values(past, model.variable, len(past), len(past) + 1)
        return mean + error, len(thresholds) > 0 and within_range(z, observed, "clip")[1]

    return average(iterate(partial(step, own), y, np.zeros(len(own))) for own in draws)


def impulse_responses(
    y: Matrix, model: Model, thresholds: Vector, draws: Integers, shock: Vector | None, size: float
) -> Array:
    """Koop, Pesaran and Potter (1996): the mean effect of a shock, (regime, step, series).

    Each row of the sample starts a pair of paths for each row of ``draws``, which names their
    residuals. A null shock is one deviation in the first series, with what goes with it.
    """
    fitted, regime, sizes = threshold.fit(y, model, thresholds)
    if shock is None:
        shock = fitted.covariance[:, 0] / np.sqrt(fitted.covariance[0, 0])
    start, steps = first_row(model), draws.shape[1]
    impulse = np.outer(np.eye(1, steps), size * shock)
    # Outside and exogenous series keep their observed values, and so must last to the end.
    driven = model.exog is not None or model.variable.outside is not None
    differences: list[list[Matrix]] = [[] for _ in sizes]
    for t in range(start, len(y) - (steps - 1) * driven):
        path = partial(simulate, y[:t], model, thresholds, fitted.coefficients)
        for errors in fitted.resid[draws]:
            differences[regime[t - start]].append(path(errors + impulse) - path(errors))
    return np.array([np.mean(own, axis=0) for own in differences])
