"""Regression with ARMA errors, by least squares.

The errors follow e[t] = Σ ar[i] e[t-i] + w[t] + Σ ma[j] w[t-j], where w is white noise. Where
rows were left out, ``times`` has the time of each that remains, and no filter runs across a gap.
"""

from typing import NamedTuple

import numpy as np
import scipy

from .linear import yule_walker
from .regression import Regression, column_scale, least_squares, pseudo_inverse
from .series import Array, Integers, Matrix, Vector, lag_matrix


class ArmaFit(NamedTuple):
    """y = design @ coefficients + e, and the white noise of e."""

    coefficients: Vector
    ar: Vector
    ma: Vector
    noise: Vector
    converged: bool


def stretches(times: Integers, p: int) -> list[Integers]:
    """The rows of each unbroken stretch that has more than p, and so has some white noise."""
    pieces = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > 1) + 1)
    return [rows for rows in pieces if len(rows) > p]


def white_noise(
    errors: Array, ar: Vector, ma: Vector | None = None, times: Integers | None = None
) -> Array:
    """The w of each column, from row p of each stretch on. Earlier w are zero."""
    p, n = len(ar), len(errors)
    if times is not None:
        return np.concatenate([white_noise(errors[rows], ar, ma) for rows in stretches(times, p)])
    filtered = errors[p:].copy()
    for lag, coefficient in enumerate(ar, start=1):
        filtered -= coefficient * errors[p - lag : n - lag]
    if ma is None or len(ma) == 0:
        return filtered
    return np.asarray(scipy.signal.lfilter([1.0], np.r_[1.0, ma], filtered, axis=0))


def noise_jacobian(
    design: Matrix, errors: Vector, ar: Vector, ma: Vector, times: Integers | None = None
) -> Matrix:
    """The derivatives of w by the coefficients, then by ar, then by ma."""
    p, q = len(ar), len(ma)
    if times is not None:
        pieces = stretches(times, p)
        return np.vstack([noise_jacobian(design[rows], errors[rows], ar, ma) for rows in pieces])
    padded_noise = np.r_[np.zeros(q), white_noise(errors, ar, ma)]
    columns = [
        white_noise(design, ar),
        lag_matrix(errors, range(1, p + 1), p),
        lag_matrix(padded_noise, range(1, q + 1), q),
    ]
    return -white_noise(np.hstack(columns), np.empty(0), ma)


def conditional_least_squares(
    y: Vector, design: Matrix, p: int, q: int = 0, times: Integers | None = None
) -> ArmaFit:
    """Minimise Σ w² over all coefficients. Spline, equation (7); River, equation (4)."""
    # Step (1) of Spline's algorithm is least squares. The search moves away from it along an
    # orthonormal basis and in units of its residuals, so the data's scale and level do not matter.
    k = design.shape[1]
    basis, triangle = np.linalg.qr(design) if k else (design, np.empty((0, 0)))
    resid = y - basis @ (basis.T @ y)
    unit = float(np.linalg.norm(resid)) or 1.0
    resid = resid / unit

    def split(point: Vector) -> tuple[Vector, Vector, Vector, Integers | None]:
        return resid - basis @ point[:k], point[k : k + p], point[k + p :], times

    def noise(point: Vector) -> Vector:
        # A trial step can make the moving average explosive. It is then simply a bad step.
        return np.clip(np.nan_to_num(white_noise(*split(point)), nan=1e100), -1e100, 1e100)

    # Step (2): an autoregression of the residuals, whose lags are the derivatives at ar = 0.
    at_zero = resid, np.zeros(p), np.empty(0), times
    lags = -noise_jacobian(basis[:, :0], *at_zero)
    first_ar = pseudo_inverse(lags)[0] @ white_noise(*at_zero) if p else y[:0]
    point, converged = np.r_[np.zeros(k), first_ar, np.zeros(q)], True

    # Step (3): the nearest minimum.
    if p + q:
        limits = {"ftol": 1e-15, "xtol": 1e-12, "gtol": 1e-12, "max_nfev": 2000, "x_scale": 1.0}
        found = scipy.optimize.least_squares(
            noise, point, lambda point: noise_jacobian(basis, *split(point)), method="lm", **limits
        )
        point, converged = found.x, bool(found.success)
    coefficients = np.linalg.solve(triangle, basis.T @ y + unit * point[:k])
    return ArmaFit(coefficients, point[k : k + p], point[k + p :], unit * noise(point), converged)


def gauss_newton_root(jacobian: Matrix, noise: Vector) -> Matrix:
    """L such that L L' = s² (J'J)⁻¹, the covariance of those estimates, as in R's ``nls``."""
    scale = column_scale(jacobian)
    inverse = pseudo_inverse(jacobian / scale)[0] / scale[:, None]
    return np.asarray(np.sqrt(noise @ noise / (len(noise) - jacobian.shape[1])) * inverse)


def generalised_least_squares(y: Vector, design: Matrix, factor: Matrix) -> Regression:
    """Spline, equation (4), where Σ is ``factor @ factor.T``. The residuals are whitened."""
    whitened = scipy.linalg.solve_triangular(factor, np.column_stack([y, design]), lower=True)
    return least_squares(whitened[:, 1:], whitened[:, 0])


def cochrane_orcutt(y: Vector, design: Matrix, p: int) -> tuple[Regression, Vector, bool]:
    """Spline, equation (5), with Σ from the residuals' Yule-Walker AR, until that settles.

    Returns the last regression, the AR coefficients, and whether they settled.
    """
    fit, ar, columns = least_squares(design, y), np.full(p, np.inf), np.column_stack([y, design])
    for _ in range(1000):
        errors = yule_walker(y - design @ fit.coefficients, p)
        # The inverse Cholesky factor of a stationary AR's Σ is, past row p, its filter.
        factor = scipy.linalg.cholesky(errors.covariance / errors.variance, lower=True)
        first_rows = scipy.linalg.solve_triangular(factor, columns[:p], lower=True)
        whitened = np.vstack([first_rows, white_noise(columns, errors.ar)])
        fit = least_squares(whitened[:, 1:], whitened[:, 0])
        if np.abs(errors.ar - ar).max() < 1e-12:
            return fit, errors.ar, True
        ar = errors.ar
    return fit, ar, False


def future_errors(errors: Vector, noise: Vector, ar: Vector, ma: Vector, shocks: Vector) -> Vector:
    """Carry e on from its last values and its last white noise, with the shocks as new w."""
    p, q = len(ar), len(ma)
    e = np.r_[errors[len(errors) - p :], np.zeros(len(shocks))]
    w = np.r_[noise[len(noise) - q :], shocks]
    for t in range(len(shocks)):
        e[p + t] = ar[::-1] @ e[t : p + t] + ma[::-1] @ w[t : q + t] + w[q + t]
    return e[p:]


def psi_weights(ar: Vector, ma: Vector, count: int) -> Vector:
    """The response of e to one unit of white noise, from lag 0."""
    return future_errors(np.zeros(len(ar)), np.zeros(len(ma)), ar, ma, np.eye(1, count)[0])
