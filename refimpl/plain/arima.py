"""The exact likelihood and the exact forecasts of a regression with seasonal ARIMA errors.

y = design @ coefficients + e, and the differences of e are ARMA. y is NaN at its holes. An order
is (p, d, q, P, D, Q, period), and ``arma`` holds the p, q, P and Q coefficients in turn. This
follows R's ``arima``, but where R runs a Kalman filter it writes out the covariance matrix.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import scipy

from .arma import conditional_least_squares, future_errors, psi_weights, white_noise
from .regression import Regression, column_scale, least_squares, log_variance
from .series import Array, Matrix, Vector


def is_stationary(ar: Vector) -> bool:
    """Whether every root of 1 - Σ ar[i] z^i is outside the unit circle."""
    return bool((np.abs(np.roots(np.r_[1.0, -ar])) < 1).all())


def invertible(ma: Vector) -> Vector:
    """The moving average of the same autocorrelations whose roots are not inside the circle."""
    reciprocals = np.roots(np.r_[1.0, ma])
    flipped = [1 / np.conj(root) if abs(root) > 1 else root for root in reciprocals]
    return np.atleast_1d(np.poly(flipped)).real[1:]


def polynomials(arma: Vector, order: Sequence[int]) -> tuple[Vector, Vector]:
    """The ar and ma of the ARMA process, once each is multiplied by its seasonal factor."""
    p, _, q, seasonal_p, _, _, period = order
    ar, ma, *seasonal = np.split(arma, np.cumsum([p, q, seasonal_p]))
    spaced_ar, spaced_ma = (np.outer(each, np.eye(period)[-1]).ravel() for each in seasonal)
    ar_product = np.convolve(np.r_[1.0, -ar], np.r_[1.0, -spaced_ar])
    return -ar_product[1:], np.convolve(np.r_[1.0, ma], np.r_[1.0, spaced_ma])[1:]


def differenced(values: Array, order: Sequence[int]) -> Array:
    """d times at lag 1, and D times at the period."""
    for lag in [1] * order[1] + [order[6]] * order[4]:
        values = values[lag:] - values[:-lag]
    return values


def autocovariances(ar: Vector, ma: Vector, n: int) -> Vector:
    """At the lags 0 to n - 1, for noise of variance 1."""
    p, q = len(ar), len(ma)
    size, theta, psi = max(p + 1, q + 1, n), np.r_[1.0, ma], psi_weights(ar, ma, q + 1)
    # γ[k] - Σ ar[i] γ[|k - i|] = Σ θ[j] ψ[j - k], whose right side is zero past lag q.
    left, right = np.eye(size), np.zeros(size)
    for k in range(size):
        for i in range(1, p + 1):
            left[k, abs(k - i)] -= ar[i - 1]
        right[k] = theta[k:] @ psi[: len(theta[k:])]
    return np.asarray(np.linalg.solve(left, right)[:n], dtype=float)


def contrasts(columns: Matrix, arma: Vector, order: Sequence[int]) -> tuple[Matrix, Matrix]:
    """Combinations of differences that read no hole, and their covariance's Cholesky factor."""
    changes = differenced(np.nan_to_num(columns), order)
    gamma = scipy.linalg.toeplitz(autocovariances(*polynomials(arma, order), len(changes)))
    holes = np.flatnonzero(np.isnan(columns[:, 0]))
    reads = differenced(np.equal.outer(range(len(columns)), holes) * 1.0, order)
    for hole in range(len(holes)):
        # Gaussian elimination: the first row that reads a hole is spent on freeing the others.
        first = np.flatnonzero(np.abs(reads[:, hole]) > 1e-9)[0]
        step = np.eye(len(reads))
        step[:, first] -= reads[:, hole] / reads[first, hole]
        step = np.delete(step, first, axis=0)
        changes, reads, gamma = step @ changes, step @ reads, step @ gamma @ step.T
    return changes, np.linalg.cholesky(gamma)


def likelihood(
    y: Vector, design: Matrix, arma: Vector, order: Sequence[int], method: str
) -> tuple[float, Regression]:
    """The log likelihood at the best regression and variance. The residuals are white noise.

    "css" takes each stretch's first errors as given, and like R still multiplies by all the rows.
    """
    columns, n = np.column_stack([y, design]), len(differenced(y, order)) - np.isnan(y).sum()
    if method == "css":
        changes, log_volume = differenced(columns, order), 0.0
        times = np.flatnonzero(~np.isnan(changes[:, 0]))
        white = white_noise(changes[times], *polynomials(arma, order), times)
    else:
        changes, factor = contrasts(columns, arma, order)
        white = scipy.linalg.solve_triangular(factor, changes, lower=True)
        log_volume = np.sum(np.log(np.diag(factor)))
    best = least_squares(white[:, 1:], white[:, 0])
    return -n / 2 * (np.log(2 * np.pi) + 1 + log_variance(best.resid)) - log_volume, best


def fit(y: Vector, design: Matrix, order: Sequence[int], method: str) -> tuple[Vector, bool]:
    """The best arma from zeros, and for "css-ml" from the "css" ones too; and if it converged."""
    p, _, q, seasonal_p, _, seasonal_q, _ = order
    starts = [np.zeros(p + q + seasonal_p + seasonal_q)]
    if len(starts[0]) == 0 or (method == "css" and seasonal_p + seasonal_q == 0):
        changes = differenced(np.column_stack([y, design]), order)
        times = np.flatnonzero(~np.isnan(changes[:, 0]))
        found = conditional_least_squares(changes[times, 0], changes[times, 1:], p, q, times)
        return np.r_[found.ar, found.ma], found.converged
    if method == "css-ml":
        starts.append(fit(y, design, order, "css")[0])

    def objective(arma: Vector) -> float:
        allowed = method == "css" or is_stationary(polynomials(arma, order)[0])
        return -likelihood(y, design, arma, order, method)[0] / len(y) if allowed else 1e10

    searches = [
        scipy.optimize.minimize(objective, start, method="SLSQP", jac="3-point", tol=1e-14)
        for start in starts
    ]
    best = min(searches, key=lambda search: search.fun)
    ar, ma, seasonal_ar, seasonal_ma = np.split(best.x, np.cumsum([p, q, seasonal_p]))
    exact = np.r_[ar, invertible(ma), seasonal_ar, invertible(seasonal_ma)]
    return best.x if method == "css" else exact, best.success


def covariance(y: Vector, x: Matrix, arma: Vector, order: Sequence[int], method: str) -> Matrix:
    """Of arma and the coefficients of the design x: the inverse Hessian of the log likelihood."""
    k, best = len(arma), likelihood(y, x, arma, order, method)[1]
    errors = y - x @ best.coefficients

    def deviance(change: Vector) -> float:
        return -likelihood(errors - x @ change[k:], x[:, :0], arma + change[:k], order, method)[0]

    scale = column_scale(np.nan_to_num(differenced(x, order)))
    steps = np.r_[np.full(k, 5e-5), 1e-3 * np.std(best.resid) / scale]
    hessian = np.empty((len(steps), len(steps)))
    for (i, a), (j, b) in product(enumerate(np.diag(steps)), repeat=2):
        difference = deviance(a + b) - deviance(a - b) - deviance(b - a) + deviance(-a - b)
        hessian[i, j] = difference / (4 * steps[i] * steps[j])
    return np.asarray(np.linalg.inv(hessian), dtype=float)


def forecast(e: Vector, arma: Vector, order: Sequence[int], steps: int) -> tuple[Vector, Vector]:
    """The mean of the future e given all its past, and its variance for noise of variance 1."""
    (ar, ma), padded = polynomials(arma, order), np.r_[e, np.zeros(steps)]
    if is_stationary(ar):
        # The contrasts are the factor times independent noise, all but ``steps`` of it known.
        changes, factor = contrasts(padded[:, None], arma, order)
        known = scipy.linalg.solve_triangular(factor, changes[:, 0], lower=True)[:-steps]
        mean, loadings = factor[-steps:, :-steps] @ known, factor[-steps:, -steps:]
    else:
        changes, past = differenced(padded[:, None], order), differenced(e, order)
        mean = future_errors(past, white_noise(past, ar, ma), ar, ma, np.zeros(steps))
        loadings = np.tril(scipy.linalg.toeplitz(psi_weights(ar, ma, steps)))
    # ``changes`` has the past's part in each future contrast. The rest is the future's own.
    undo = np.linalg.inv(differenced(np.eye(len(padded), steps, -len(e)), order)[-steps:])
    return undo @ (mean - changes[-steps:, 0]), np.sum((undo @ loadings) ** 2, axis=1)
