"""The exact likelihood and the exact forecasts of a regression with ARIMA errors.

y = design @ coefficients + e, and e differenced d times is ARMA. The conventions are those of
R's ``arima``. Where R runs a Kalman filter, this writes out the covariance matrix.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from .arma import (
    ArmaFit,
    conditional_least_squares,
    future_errors,
    generalised_least_squares,
    psi_weights,
    white_noise,
)
from .regression import column_scale, log_variance
from .series import Matrix, Vector


def is_stationary(ar: Vector) -> bool:
    """Whether every root of 1 - Σ ar[i] z^i is outside the unit circle."""
    return bool((np.abs(np.roots(np.r_[1.0, -ar])) < 1).all())


def invertible(ma: Vector) -> Vector:
    """The moving average of the same autocorrelations whose roots are not inside the circle."""
    reciprocals = np.roots(np.r_[1.0, ma])
    if (np.abs(reciprocals) <= 1).all():
        return ma
    flipped = [1 / np.conj(root) if abs(root) > 1 else root for root in reciprocals]
    return np.asarray(np.poly(flipped).real[1:])


def covariance_factor(ar: Vector, ma: Vector, n: int) -> Matrix:
    """The lower Cholesky factor of the covariance of n values, for noise of variance 1."""
    p, q = len(ar), len(ma)
    size, theta, psi = max(p, q) + 1, np.r_[1.0, ma], psi_weights(ar, ma, q + 1)
    # γ[k] - Σ ar[i] γ[|k - i|] = Σ θ[j] ψ[j - k], whose right side is zero past lag q.
    left, right = np.eye(size), np.zeros(size)
    for k in range(size):
        for i in range(1, p + 1):
            left[k, abs(k - i)] -= ar[i - 1]
        right[k] = theta[k:] @ psi[: len(theta[k:])]
    gamma = np.r_[np.linalg.solve(left, right), np.zeros(n)]
    for k in range(size, n):
        gamma[k] = ar[::-1] @ gamma[k - p : k]
    return np.linalg.cholesky(scipy.linalg.toeplitz(gamma[:n]))


def profile_likelihood(noise: Vector, deviations: Vector) -> float:
    """The log likelihood at the best variance, given each row's relative one-step deviation."""
    n = len(deviations)
    return -n / 2 * (np.log(2 * np.pi) + 1 + log_variance(noise)) - np.sum(np.log(deviations))


def likelihood(errors: Vector, ar: Vector, ma: Vector, method: str) -> tuple[float, Vector]:
    """The log likelihood of ARMA errors, and their white noise.

    "css" takes the first p errors as given, and like R still multiplies by all the rows.
    """
    if method == "css":
        noise = white_noise(errors, ar, ma)
        return profile_likelihood(noise, np.ones(len(errors))), noise
    factor = covariance_factor(ar, ma, len(errors))
    noise = scipy.linalg.solve_triangular(factor, errors, lower=True)
    return profile_likelihood(noise, np.diag(factor)), noise


def fit(y: Vector, design: Matrix, order: Sequence[int], method: str = "css-ml") -> ArmaFit:
    """Maximise the likelihood: "ml" from zeros, and "css-ml" from the "css" estimates too."""
    p, d, q = order
    y, design = np.diff(y, d), np.diff(design, d, axis=0)
    conditional = conditional_least_squares(y, design, p, q)
    if method == "css" or p + q == 0:
        return conditional

    # For given ARMA coefficients, the best regression is generalised least squares.
    def best_regression(ar: Vector, ma: Vector) -> tuple[float, Vector, Vector]:
        factor = covariance_factor(ar, ma, len(y))
        gls = generalised_least_squares(y, design, factor)
        return profile_likelihood(gls.resid, np.diag(factor)), gls.resid, gls.coefficients

    def objective(point: Vector) -> float:
        ar, ma = point[:p], point[p:]
        return -best_regression(ar, ma)[0] / len(y) if is_stationary(ar) else 1e10

    starts = [np.zeros(p + q)]
    if method == "css-ml" and is_stationary(conditional.ar):
        starts.append(np.r_[conditional.ar, conditional.ma])
    searches = [
        scipy.optimize.minimize(objective, start, method="SLSQP", jac="3-point", tol=1e-14)
        for start in starts
    ]
    found = min(searches, key=lambda search: search.fun)
    ar, ma = found.x[:p], invertible(found.x[p:])
    _, noise, coefficients = best_regression(ar, ma)
    return ArmaFit(coefficients, ar, ma, noise, found.success)


def standard_errors(y: Vector, design: Matrix, d: int, fit: ArmaFit, method: str) -> Vector:
    """Of ar, ma and the coefficients, from the inverse Hessian of the log likelihood."""
    p, q, design = len(fit.ar), len(fit.ma), np.diff(design, d, axis=0)
    errors = np.diff(y, d) - design @ fit.coefficients

    def deviance(change: Vector) -> float:
        ar, ma, moved = fit.ar + change[:p], fit.ma + change[p : p + q], change[p + q :]
        return -likelihood(errors - design @ moved, ar, ma, method)[0]

    steps = np.r_[np.full(p + q, 5e-5), 1e-3 * np.std(fit.noise) / column_scale(design)]
    return np.sqrt(np.diag(np.linalg.inv(hessian(deviance, steps))))


def hessian(function: Callable[[Vector], float], steps: Vector) -> Matrix:
    """At zero, by central differences."""
    second = np.empty((len(steps), len(steps)))
    for i, a in enumerate(np.diag(steps)):
        for j, b in enumerate(np.diag(steps)):
            difference = function(a + b) - function(a - b) - function(b - a) + function(-a - b)
            second[i, j] = difference / (4 * steps[i] * steps[j])
    return second


def forecast(errors: Vector, ar: Vector, d: int, ma: Vector, steps: int) -> tuple[Vector, Vector]:
    """The mean of the future e given all its past, and its variance for noise of variance 1."""
    differenced = np.diff(errors, d)
    n = len(differenced)
    if is_stationary(ar):
        # The series is the factor times independent noise, of which the first n values are known.
        factor = covariance_factor(ar, ma, n + steps)
        known = scipy.linalg.solve_triangular(factor[:n, :n], differenced, lower=True)
        mean, loadings = factor[n:, :n] @ known, factor[n:, n:]
    else:
        noise = white_noise(differenced, ar, ma)
        mean = future_errors(differenced, noise, ar, ma, np.zeros(steps))
        loadings = np.tril(scipy.linalg.toeplitz(psi_weights(ar, ma, steps)))
    for times in reversed(range(d)):
        mean, loadings = np.diff(errors, times)[-1] + np.cumsum(mean), np.cumsum(loadings, axis=0)
    return mean, np.sum(loadings**2, axis=1)
