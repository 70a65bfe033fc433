"""ARIMA errors at given coefficients: their white noise, their future, and series like them.

The errors are NaN at their holes.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import scipy

from refimpl.core.errors import HoleError, RefimplError
from refimpl.core.lags import rows_after
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.linear.banded import innovations, moving_average_ahead
from refimpl.linear.kalman import kalman_filter
from refimpl.linear.likelihood import interpolated
from refimpl.linear.orders import Orders
from refimpl.plain.arima import differenced
from refimpl.plain.arma import future_errors, white_noise


def check_holes(y: Vector, orders: Orders, coefficients: int) -> None:
    """Require enough values, and for a seasonal difference some in every season."""
    present = np.flatnonzero(~np.isnan(y))
    if len(present) < (needed := orders.lost + orders.ar_reach + coefficients + 1):
        raise RefimplError(
            f"the holes leave {len(present)} complete rows, and these orders need at least {needed}"
        )
    counts = np.bincount(present % orders.period, minlength=orders.period)
    if counts.min() < orders.seasonal_differences:
        raise RefimplError(
            f"the season of row {counts.argmin() + 1}, one of {orders.period}, has "
            f"{counts.min()} values, too few for a seasonal difference: leave its rows out of the "
            "data and shorten the period, or take no seasonal difference"
        )


def check_stretches(y: Vector, orders: Orders, coefficients: int) -> None:
    """Require enough white noise for conditional least squares."""
    if (count := len(_conditional_times(y, orders)[1])) <= coefficients:
        raise RefimplError(
            f"the holes leave CSS {count} rows whose lags are all there, and it needs at least "
            f'{coefficients + 1}: method="ml" uses every value'
        )


def residuals(
    errors: Vector, arma: Vector, orders: Orders, exact: bool
) -> tuple[Vector, Integers, float]:
    """The white noise, its positions, and the log determinant that the likelihood counts."""
    ar, ma = orders.polynomials(arma)
    present = np.flatnonzero(~np.isnan(errors))
    with _solvable():
        if not exact:
            whole, times = _conditional_times(errors, orders)
            noise = white_noise(differenced(errors, orders)[whole], ar, ma, whole)
            log_determinant = 0.0
        elif present[-1] - present[0] == len(present) - 1:
            white, log_determinant = innovations(differenced(errors[present, None], orders), ar, ma)
            noise, times = white[:, 0], present[orders.lost :]
        else:
            noise, times, log_determinant, *_ = kalman_filter(errors, ar, orders.differencing, ma)
    if not (np.abs(noise) < 1e100).all():
        raise RefimplError("the residuals diverge: the MA coefficients are not invertible")
    return noise, times, log_determinant


def ahead(errors: Vector, arma: Vector, orders: Orders, steps: int) -> ArmaErrors:
    """The future given every value that is there. Tuned from ``plain.arima.forecast``."""
    ar, ma = orders.polynomials(arma)
    integrated, stationary = orders.integrated(ar), orders.is_stationary(arma)
    start = int(np.flatnonzero(np.r_[True, np.isnan(errors)])[-1])
    last = errors[start:]
    # An autoregression reads no further than its lags. One that is not stationary has no
    # distribution to start a filter from, and carries its recursion on from the last stretch.
    if len(last) >= len(integrated) and not (stationary and len(ma)):
        noise = np.r_[np.zeros(len(ma)), white_noise(last, integrated, ma)]
        return ArmaErrors.after(integrated, ma, last, noise, steps)
    if not stationary:
        raise HoleError(
            f"the AR coefficients are not stationary, so a forecast needs the last "
            f'{len(integrated)} rows whole: take a difference, or fit by method="ml"'
        )
    with _solvable():
        if np.isnan(errors[:start]).all():
            impulses, doubt = moving_average_ahead(differenced(last, orders), ar, ma)
        else:
            *_, impulses, doubt = kalman_filter(errors, ar, orders.differencing, ma)
            last = np.zeros(len(integrated))
    forcing = np.r_[impulses, np.zeros(steps)][:steps]
    return ArmaErrors(
        integrated, ma, future_errors(last, ma[:0], integrated, ma[:0], forcing), doubt
    )


def rebuilt(errors: Vector, arma: Vector, orders: Orders, times: Integers, noise: Matrix) -> Matrix:
    """A series for each row of noise, which stands at ``times``. Earlier rows stay as they are."""
    ar, ma = orders.polynomials(arma)
    start, lfilter = int(times[0]), scipy.signal.lfilter
    # The process runs on through a hole, where it borrows noise from the other end.
    shocks = noise[:, ::-1][:, np.arange(len(errors) - start) % len(times)]
    shocks[:, times - start] = noise
    series = lfilter(np.r_[1.0, ma], [1.0], shocks)
    first = interpolated(errors[:, None])[:start, 0]
    for polynomial, given in (
        (np.r_[1.0, -ar], differenced(first, orders)),
        (orders.differencing, first[: orders.lost]),
    ):
        impulses = np.convolve(np.r_[given, 0.0], polynomial)[: len(given)]
        series = lfilter([1.0], polynomial, np.hstack([np.tile(impulses, (len(noise), 1)), series]))
    return np.asarray(series)


def _conditional_times(y: Vector, orders: Orders) -> tuple[Integers, Integers]:
    """The differences that are there, and the positions in y of their conditional white noise."""
    whole = np.flatnonzero(~np.isnan(differenced(y, orders)))
    return whole, whole[rows_after(whole, orders.ar_reach)] + orders.lost


@contextmanager
def _solvable() -> Iterator[None]:
    try:
        yield
    except np.linalg.LinAlgError as error:
        raise RefimplError(
            f"the ARIMA errors cannot be filtered, as {error}: an AR root may be too near 1"
        ) from error
