"""AR and VAR, Yule-Walker, and autocorrelations."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from .forecasting import Forecast, average, iterate
from .regression import Regression, information_criterion, is_singular, least_squares, score
from .series import TREND_TERMS, Array, Integers, Matrix, Vector, lag_matrix, with_trend


def complete_times(y: Array, lags: Sequence[int]) -> Integers:
    """The times at which every series and every lag is there."""
    start = max(lags, default=0)
    return start + np.flatnonzero(~np.isnan(lag_matrix(y, [0, *lags], start)).any(axis=1))


def autoregression(
    y: Array, lags: Sequence[int], trend: str = "constant", *, times: Integers | None = None
) -> Regression:
    """Regress each series on the trend and the lags of all. Dissertation, equation (2.1)."""
    times = complete_times(y, lags) if times is None else times
    start = max(lags, default=0)
    if trend == "none":
        return least_squares(lag_matrix(y, lags, start)[times - start], y[times])
    # About the means, a level far above the spread costs no digits. Only the intercept changes.
    level = np.nanmean(y, axis=0)
    x = with_trend(lag_matrix(y - level, lags, start)[times - start], trend, times)
    fit = least_squares(x, y[times] - level)
    uncentre = np.eye(len(fit.coefficients))
    uncentre[0, len(TREND_TERMS[trend]) :] = -np.tile(level, len(lags))
    coefficients = uncentre @ fit.coefficients
    coefficients[0] += level
    return Regression(coefficients, fit.resid, uncentre @ fit.root)


def order_scores(y: Array, max_order: int, trend: str, criterion: str) -> Vector:
    """Each order's criterion from 0, on one sample. It is infinite for a singular covariance."""
    times, scores = complete_times(y, range(1, max_order + 1)), []
    for order in range(max_order + 1):
        fit = autoregression(y, range(1, order + 1), trend, times=times)
        singular = y.size > len(y) and is_singular(fit.resid, y[times])
        scores.append(np.inf if singular else score(criterion, fit.resid, fit.coefficients.size))
    return np.array(scores)


def forecast(
    y: Matrix, lags: Sequence[int], trend: str, coefficients: Array, errors: Array
) -> Forecast:
    """Iterate equation (2.1), with the errors of each path: (path, step, series)."""

    def step(past: Matrix) -> tuple[Vector, bool]:
        x = with_trend(lag_matrix(past, lags, len(past), len(past) + 1), trend, len(past))
        return x[0] @ coefficients, False

    return average(iterate(step, y, own) for own in errors)


def moving_average(slopes: Matrix, lags: Sequence[int], steps: int) -> Array:
    """Ψ, (step, series, series). ``slopes`` has a row for each lag and series."""
    width = slopes.shape[1]
    by_lag = slopes.reshape(len(lags), width, width).transpose(0, 2, 1)
    responses = np.zeros((steps, width, width))
    responses[0] = np.eye(width)
    for step, (lag, matrix) in product(range(steps), zip(lags, by_lag, strict=True)):
        if lag <= step:
            responses[step] += matrix @ responses[step - lag]
    return responses


def forecast_variances(slopes: Array, lags: Sequence[int], errors: Matrix, steps: int) -> Matrix:
    """Of each series' forecast error: the diagonal of the running sum of Ψ[i] Σ Ψ[i]'."""
    responses = moving_average(slopes.reshape(len(slopes), len(errors)), lags, steps)
    return np.cumsum([np.diag(psi @ errors @ psi.T) for psi in responses], axis=0)


class YuleWalker(NamedTuple):
    """``variance`` is the white noise's, uncorrected; ``covariance`` is Γ, of p values in a row."""

    ar: Vector
    variance: float
    covariance: Matrix


def demean(y: Vector) -> Vector:
    """The series less its mean. The second pass removes the rounding of a large mean."""
    centred = y - y.mean()
    return np.asarray(centred - centred.mean())


def autocovariances(centred: Vector, last_lag: int) -> Vector:
    """From lag 0. Each divides by the whole length."""
    n = len(centred)
    return np.array([centred[lag:] @ centred[: n - lag] / n for lag in range(last_lag + 1)])


def yule_walker(centred: Vector, order: int) -> YuleWalker:
    """Solve Γ φ = γ for a series of mean zero.

    These are the normal equations of the series, padded with zeros, on its lags. A correction
    from that regression's residuals wins back the digits that a persistent series costs them.
    """
    n, gamma = len(centred), autocovariances(centred, order)
    covariance = scipy.linalg.toeplitz(gamma)[:order, :order]
    ar = np.linalg.solve(covariance, gamma[1:])
    resid = np.convolve(centred, np.r_[1, -ar])
    ar += np.linalg.solve(covariance, np.correlate(resid, centred)[1:] / n)
    return YuleWalker(ar, float(resid @ resid / n), covariance)


def yule_walker_precision(ar: Vector) -> Matrix:
    """σ² Γ⁻¹, which is n times the covariance of the estimates. Gohberg and Semencul's formula."""
    polynomial = np.r_[1, -ar]
    forward = np.tril(scipy.linalg.toeplitz(polynomial))[:-1, :-1]
    backward = np.tril(scipy.linalg.toeplitz(polynomial[::-1]))[:-1, :-1]
    return np.asarray(forward @ forward.T - backward @ backward.T)


def yule_walker_fit(y: Vector, order: int, trend: str) -> tuple[Vector, Matrix, Vector, float]:
    """The coefficients, their covariance, the residuals and their variance, as R's ``ar``."""
    n, centred = len(y), demean(y) if trend == "constant" else y
    ar, variance, _ = yule_walker(centred, order)
    df = n - order - 1  # R counts a mean even when it removes none.
    variance, covariance = variance * n / df, yule_walker_precision(ar) / df
    resid = centred[order:] - lag_matrix(centred, range(1, order + 1), order) @ ar
    if trend != "constant":
        return ar, covariance, resid, variance
    # The intercept is the mean times 1 - Σφ, and the mean is independent of φ.
    gradient = np.vstack([np.full(order, -y.mean()), np.eye(order)])
    covariance = gradient @ covariance @ gradient.T
    covariance[0, 0] += variance / n
    return np.r_[y.mean() * (1 - ar.sum()), ar], covariance, resid, variance


def yule_walker_scores(y: Vector, max_order: int, trend: str, criterion: str) -> Vector:
    """The criterion of each order from 0, on the whole series."""
    centred, scores = demean(y) if trend == "constant" else y, []
    for order in range(max_order + 1):
        variance, parameters = yule_walker(centred, order).variance, order + (trend == "constant")
        scores.append(information_criterion(criterion, np.log(variance), len(y), parameters))
    return np.array(scores)


class Autocorrelations(NamedTuple):
    """From lag 1, but the p-values from the first lag that leaves a degree of freedom."""

    acf: Vector
    pacf: Vector
    ljung_box: Vector
    pvalues: Vector


def autocorrelations(y: Vector, last_lag: int, fitted_parameters: int = 0) -> Autocorrelations:
    """The ACF, the PACF by Durbin and Levinson's recursion, and Ljung and Box's test.

    A missing value stands at the mean, and the test counts the pairs that are there.
    """
    present, lags = ~np.isnan(y), np.arange(1, last_lag + 1)
    n, centred = int(present.sum()), np.zeros(len(y))
    centred[present] = demean(y[present])
    pairs = np.array([max(np.sum(present[lag:] & present[:-lag]), 1) for lag in lags])
    gamma = autocovariances(centred, last_lag)
    acf = gamma[1:] / gamma[0]
    ar, pacf = np.empty(0), np.empty(last_lag)
    for h in range(last_lag):
        pacf[h] = (acf[h] - ar @ acf[:h][::-1]) / (1 - ar @ acf[:h])
        ar = np.append(ar - pacf[h] * ar[::-1], pacf[h])
    statistics = n * (n + 2) * np.cumsum(acf**2 / pairs)
    df = lags - fitted_parameters
    pvalues = scipy.special.chdtrc(df[df > 0], statistics[df > 0])
    return Autocorrelations(acf, pacf, statistics, pvalues)
