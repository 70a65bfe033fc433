"""The one-step errors of an ARIMA series with holes, and what its past says of its future.

Tuned from ``plain.arima.likelihood`` and ``plain.arima.forecast``. The Kalman filter's state is
the present value and the forecasts that all noise so far gives of the next few. A differenced
series has no distribution for its level and its seasons, so its first values go to fix those.
"""

from typing import NamedTuple

import numpy as np
import scipy

from refimpl.core.types import Integers, Matrix, Vector
from refimpl.linear.banded import moments


class Filtered(NamedTuple):
    """``noise`` has the standardised one-step errors, at ``times``.

    The future is the response of the AR part and the differences, from rest, to ``impulses`` and
    to the noise to come. ``doubt`` is the covariance of the impulses, for noise of variance 1.
    """

    noise: Vector
    times: Integers
    log_determinant: float
    impulses: Vector
    doubt: Matrix


def kalman_filter(errors: Vector, ar: Vector, differencing: Vector, ma: Vector) -> Filtered:
    """Filter from the first value that is there. Raises LinAlgError if a level stays unknown."""
    polynomial = np.convolve(np.r_[1.0, -ar], differencing)
    size = max(len(polynomial) - 1, len(ma) + 1)
    polynomial = np.r_[polynomial, np.zeros(size + 1 - len(polynomial))]
    recursion, psi = -polynomial[:0:-1], _response(np.r_[1.0, ma], polynomial, size)
    sums = _lower(_response(np.ones(1), differencing, size))
    state, covariance = np.zeros(size), sums @ _stationary_covariance(ar, ma, size) @ sums.T
    unknown = sums[:, : len(differencing) - 1]
    fresh, raw, variances = np.outer(psi, psi), *np.full((2, len(errors)), np.nan)

    for t in range(int(np.argmax(~np.isnan(errors))), len(errors)):
        if not np.isnan(error := errors[t] - state[0]):
            with_value = covariance[0].copy()
            if unknown.size and np.abs(unknown[0]).max() > 1e-7:
                pivot = np.argmax(np.abs(unknown[0]))
                gain = unknown[:, pivot] / unknown[0, pivot]
                unknown = np.delete(unknown - np.outer(gain, unknown[0]), pivot, axis=1)
                covariance -= np.outer(with_value - with_value[0] * gain, gain)
            else:
                raw[t], variances[t], gain = error, with_value[0], with_value / with_value[0]
            state += gain * error
            covariance -= gain[:, None] * with_value
        state[:-1], state[-1] = state[1:], recursion @ state
        last = recursion @ covariance
        covariance[:-1, :-1] = covariance[1:, 1:]
        covariance[-1, :-1] = covariance[:-1, -1] = last[1:]
        covariance[-1, -1] = last @ recursion
        covariance += fresh
        if unknown.size:
            unknown = np.vstack([unknown[1:], recursion @ unknown])

    times, to_impulses = np.flatnonzero(~np.isnan(raw)), _lower(polynomial[:size])
    if unknown.size or not (variances[times] > 0).all():
        raise np.linalg.LinAlgError("the values that are there do not determine the state")
    return Filtered(
        raw[times] / np.sqrt(variances[times]),
        times,
        float(np.log(variances[times]).sum()),
        to_impulses @ state,
        to_impulses @ (covariance - fresh) @ to_impulses.T,
    )


def _stationary_covariance(ar: Vector, ma: Vector, size: int) -> Matrix:
    """Of an ARMA value and its forecasts: that of the values, less that of the noise to come."""
    first, filtered = moments(ar, ma)
    gamma = np.r_[first, filtered[len(first) :], np.zeros(size)]
    for lag in range(len(first), size):
        gamma[lag] += ar[::-1] @ gamma[lag - len(ar) : lag]
    to_come = _lower(_response(np.r_[1.0, ma], np.r_[1.0, -ar], size))[:, 1:]
    return np.asarray(scipy.linalg.toeplitz(gamma[:size]) - to_come @ to_come.T)


def _response(numerator: Vector, denominator: Vector, count: int) -> Vector:
    return np.asarray(scipy.signal.lfilter(numerator, denominator, np.eye(1, count)[0]))


def _lower(weights: Vector) -> Matrix:
    """The matrix that applies a filter with these weights, from rest."""
    return np.tril(scipy.linalg.toeplitz(weights))
