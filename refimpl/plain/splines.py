"""Coefficient functions by splines, with correlated errors. The Spline paper, section 2.

y[t] = Σ_j f_j(u[t]) x[t, j] + e[t], and each f_j is a spline.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import arma
from .bases import bsplines, by_term, place_knots, truncated_powers
from .forecasting import Forecast, average, iterate
from .functional import predictor, sample
from .linear import yule_walker_precision
from .local import robust_limits
from .regression import RANK_CUTOFF, column_scale, least_squares, log_likelihood, score
from .series import Array, Matrix, Model, Vector


class Basis(NamedTuple):
    """The knots include both ends. The kind is "b-spline" or "truncated-power"."""

    knots: Vector
    degree: int = 3
    kind: str = "b-spline"


# One basis for all the functions, or a list with each one's own: the K_j of equation (2).
Bases: TypeAlias = Basis | list[Basis]


class SplineFit(NamedTuple):
    """``root @ root.T`` is the covariance of the coefficients, and ``noise`` the white noise.

    The columns of ``directions`` span the coefficients that the data determine.
    """

    coefficients: Vector
    root: Matrix
    noise: Vector
    ar: Vector
    ar_standard_errors: Vector
    directions: Matrix


def design(x: Matrix, u: Vector, basis: Bases) -> Matrix:
    """Equation (2)."""
    if isinstance(basis, list):
        return np.hstack([design(x[:, [j]], u, own) for j, own in enumerate(basis)])
    if basis.kind == "b-spline":
        return by_term(x, bsplines(u, basis.knots, basis.degree))
    return by_term(x, truncated_powers(u, basis.knots[1:-1], basis.degree))


def directions(design: Matrix) -> Matrix:
    """A fit on ``design @ directions`` has full rank, and gives the solution of minimum norm."""
    scale = column_scale(design)
    _, singular, right = np.linalg.svd(design / scale, full_matrices=False)
    kept = singular > RANK_CUTOFF * singular[0]
    return np.diag(1 / scale) if kept.all() else right[kept].T / scale[:, None]


def fit(y: Vector, design: Matrix, covariance: Matrix | None = None) -> SplineFit:
    """Equation (4), with a known Σ or independent errors."""
    free, none = directions(design), np.empty(0)
    if covariance is None:
        found = least_squares(design @ free, y)
    else:
        factor = np.asarray(np.linalg.cholesky(covariance), dtype=float)
        found = arma.generalised_least_squares(y, design @ free, factor)
    root = np.sqrt(found.covariance) * free @ found.root
    return SplineFit(free @ found.coefficients, root, found.resid, none, none, free)


def fit_log_likelihood(fitted: SplineFit, covariance: Matrix | None = None) -> float:
    """Of :func:`fit`, for Gaussian errors whose Σ is known up to a factor."""
    log_volume = 0.0 if covariance is None else np.linalg.slogdet(covariance)[1]
    return float(log_likelihood(fitted.noise) - log_volume / 2)


def fit_cochrane_orcutt(y: Vector, design: Matrix, ar_order: int) -> SplineFit:
    """Equation (5), iterated."""
    free = directions(design)
    found, ar, _ = arma.cochrane_orcutt(y, design @ free, ar_order)
    coefficients, root = free @ found.coefficients, np.sqrt(found.covariance) * free @ found.root
    noise = arma.white_noise(y - design @ coefficients, ar)
    ar_errors = np.sqrt(np.diag(yule_walker_precision(ar)) / len(y))
    return SplineFit(coefficients, root, noise, ar, ar_errors, free)


def fit_jointly(y: Vector, design: Matrix, ar_order: int) -> SplineFit:
    """Equation (7), the paper's own estimator."""
    free = directions(design)
    x, k = design @ free, free.shape[1]
    found = arma.conditional_least_squares(y, x, ar_order)
    jacobian = arma.noise_jacobian(x, y - x @ found.coefficients, found.ar, found.ma)
    root = arma.gauss_newton_root(jacobian, found.noise)
    ar_errors = np.linalg.norm(root[k:], axis=1)
    coefficients = free @ found.coefficients
    return SplineFit(coefficients, free @ root[:k], found.noise, found.ar, ar_errors, free)


def standard_errors(fitted: SplineFit, design: Matrix, weights: Matrix) -> Vector:
    """Of each row of ``weights @ coefficients``: infinite where the data leave it open."""
    scale = column_scale(design)
    span, scaled = fitted.directions * scale[:, None], weights / scale
    outside_span = np.linalg.norm(scaled - scaled @ span @ span.T, axis=1)
    is_open = outside_span > 1e-6 * np.linalg.norm(scaled, axis=1)
    return np.where(is_open, np.inf, np.linalg.norm(weights @ fitted.root, axis=1))


def function_weights(points: Vector, terms: int, basis: Bases) -> Matrix:
    """The rows that take the coefficients to f_j(point), by point and then by term."""
    return design(np.tile(np.eye(terms), (len(points), 1)), np.repeat(points, terms), basis)


def finer_basis(u: Vector, knots: int, degree: int) -> Basis:
    """For the robust bands of a fit with so many knots: over twice as many, at quantiles."""
    return Basis(np.unique(place_knots(u, 2 * knots + 2, "quantile")), max(degree, 3))


def robust_bands(
    y: Vector, design: Matrix, weights: Matrix, ar_order: int, level: float, times: Any = None
) -> Array:
    """Ours: equation (7) on the design of a finer basis, linearised at its minimum."""
    free = directions(design)
    found = arma.conditional_least_squares(y, design @ free, ar_order, times=times)
    beta = free @ found.coefficients
    slopes = -arma.noise_jacobian(design, y - design @ beta, found.ar, found.ma, times)
    linearised = found.noise + slopes[:, : len(beta)] @ beta
    return robust_limits(linearised, slopes, np.pad(weights, [(0, 0), (0, ar_order)]), level)


def selection_scores(
    y: Vector, x: Matrix, u: Vector, bases: Sequence[Bases], orders: Sequence[int], criterion: str
) -> Matrix:
    """Section 2.1: the criterion of equation (7) for each (basis, AR order).

    All leave white noise on the same rows. Order 0 is ordinary least squares.
    """
    scores = []
    for basis, order in product(bases, orders):
        first = max(orders) - order
        found = fit_jointly(y[first:], design(x, u, basis)[first:], order)
        scores.append(score(criterion, found.noise, found.directions.shape[1] + order))
    return np.reshape(scores, (len(bases), len(orders)))


def forecast(
    y: Matrix, model: Model, basis: Bases, fitted: SplineFit, shocks: Array, outside: str = "clip"
) -> Forecast:
    """Section 3.2: each path's shocks, (path, step), drive the AR errors, and those the series."""
    response, x, u = sample(y, model)
    errors = response - design(x, u, basis) @ fitted.coefficients

    def functions(point: Vector) -> Matrix:
        return (function_weights(point, x.shape[1], basis) @ fitted.coefficients)[None]

    step = predictor(model, functions, u, outside)
    ahead = [arma.future_errors(errors, fitted.noise, fitted.ar, u[:0], own) for own in shocks]
    return average((iterate(step, y, own) for own in ahead), outside)
