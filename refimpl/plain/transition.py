"""STAR and EXPAR: y[t] = x[t] · Σ_j w_j(z[t]) θ_j + shared[t] · φ + e[t], by least squares."""

from itertools import product

import numpy as np
import scipy

from .regression import Regression, least_squares
from .series import Matrix, Vector


def weights(z: Vector, form: str, gamma: float, location: float = 0.0) -> Matrix:
    """The w_j, (row, j). EXPAR is SBLL, Example 4.2, and with a slope SBK, equation (4)."""
    if form == "logistic":
        return scipy.special.expit(gamma * np.outer(z - location, [-1, 1]))
    near = np.exp(-gamma * (z - location) ** 2)
    if form == "exponential":
        return np.column_stack([near, 1 - near])
    return np.column_stack([np.ones(len(z)), near, *[z * near] * (form == "expar-slope")])


def weight_slopes(z: Vector, form: str, gamma: float, location: float = 0.0) -> list[Matrix]:
    """Their derivatives by gamma and, for STAR, by the location."""
    w, distance = weights(z, form, gamma, location), (z - location)[:, None]
    if form == "logistic":
        change = np.outer(w[:, 0] * w[:, 1], [-1, 1])
        return [distance * change, -gamma * change]
    if form == "exponential":
        change = np.outer(w[:, 0], [-1, 1])
        return [distance**2 * change, -2 * gamma * distance * change]
    return [-(distance**2) * w * (np.arange(w.shape[1]) > 0)]


def design(x: Matrix, shared: Matrix, w: Matrix) -> Matrix:
    """The regressors of φ, then of each θ_j. With the transition known, the model is linear."""
    return np.hstack([shared, *(x * each[:, None] for each in w.T)])


def fit(y: Vector, x: Matrix, shared: Matrix, z: Vector, form: str, at: Vector) -> Regression:
    """All parameters, with ``at`` = (gamma, location) last, and the root of (J'J)⁻¹."""
    columns = design(x, shared, weights(z, form, *at))
    coefficients, resid, _ = least_squares(columns, y)
    slopes = [design(x, 0 * shared, each) @ coefficients for each in weight_slopes(z, form, *at)]
    root = least_squares(np.column_stack([columns, *slopes]), y).root
    return Regression(np.r_[coefficients, at], resid, root)


def search(y: Vector, x: Matrix, shared: Matrix, z: Vector, form: str) -> Vector:
    """The (gamma, location) of least squares, where that is a smooth transition inside the data."""
    located, power = form in ("logistic", "exponential"), 1 if form == "logistic" else 2

    def transition(point: Vector) -> Vector:
        return np.r_[(np.exp(point[0]) / z.std()) ** power, z.mean() + z.std() * point[1:]]

    def resid(point: Vector) -> Vector:
        columns = design(x, shared, weights(z, form, *transition(point)))
        return (y - columns @ np.linalg.lstsq(columns, y)[0]) / y.std()

    places = (np.quantile(z, np.arange(1, 20) / 20) - z.mean()) / z.std()
    grid = np.array(list(product(np.arange(-1, 2.5, 0.5), *[places] * located)))
    start = min(grid, key=lambda point: np.sum(resid(point) ** 2))
    found = scipy.optimize.least_squares(resid, start, "3-point", ftol=1e-15, xtol=1e-12, gtol=None)
    return transition(found.x)
