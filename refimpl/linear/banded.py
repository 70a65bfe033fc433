"""The covariance of an ARMA series as a band matrix, so that time is linear in the rows.

Tuned from ``plain.arima.contrasts``. Keep a series' first p values, and pass the rest through its
AR filter: what results is a moving average from row p on, and its covariance a band. That is
Ansley's transformation, whose determinant is 1. Noise has variance 1 throughout.
"""

from functools import lru_cache

import numpy as np
import scipy

from refimpl.core.types import Integers, Matrix, Vector
from refimpl.linear.orders import Orders


def moments(ar: Vector, ma: Vector) -> tuple[Vector, Vector]:
    """The covariance of a value with later ones: themselves to lag p, and filtered to max(p, q)."""
    p, q = len(ar), len(ma)
    phi, theta = np.concatenate(([1.0], -ar)), np.concatenate(([1.0], ma))
    psi = scipy.signal.lfilter(theta, phi, np.eye(1, q + 1)[0])
    filtered = np.zeros(max(p, q) + 1)
    filtered[: q + 1] = np.correlate(theta, psi, "full")[q:]
    cells, lags = _equations(p)
    left = np.bincount(cells, phi[lags]).reshape(p + 1, p + 1)
    *_, gamma, failed = scipy.linalg.lapack.dgesv(left, filtered[: p + 1])
    _check(failed)
    return gamma, filtered


@lru_cache(maxsize=4)
def _equations(p: int) -> tuple[Integers, Integers]:
    """The cell (k, |k - i|) of each term of Σ φ[i] γ[|k - i|], and its i."""
    k, i = np.indices((p + 1, p + 1)).reshape(2, -1)
    return k * (p + 1) + np.abs(k - i), i


def covariance_band(ar: Vector, ma: Vector, rows: int) -> Matrix:
    """Entry (t, k) is the covariance of the transformed values t and t + k."""
    p, q, theta = len(ar), len(ma), np.concatenate(([1.0], ma))
    band = np.zeros((rows, max(p, q + 1)))
    for lag, value in enumerate(np.correlate(theta, theta, "full")[q:].tolist()):
        if value:
            band[p:, lag] = value
    if p:
        gamma, filtered = moments(ar, ma)
        band[:p] = filtered[: band.shape[1]]
        for t in range(min(p, rows)):
            band[t, : p - t] = gamma[: p - t]
    return band


def transformed(columns: Matrix, ar: Vector) -> Matrix:
    p, n, result = len(ar), len(columns), columns.copy(order="F")
    for lag, coefficient in enumerate(ar.tolist(), start=1):
        if coefficient and n > p:
            result[p:] -= coefficient * columns[p - lag : n - lag]
    return result


def _factor(ar: Vector, ma: Vector, rows: int) -> Matrix:
    """The lower Cholesky factor: entry (k, t) is its cell (t + k, t)."""
    band = covariance_band(ar, ma, rows).T
    factor, failed = scipy.linalg.lapack.dpbtrf(band, lower=1, overwrite_ab=1)
    _check(failed)
    return np.asarray(factor)


def _check(failed: int) -> None:
    if failed:
        raise np.linalg.LinAlgError("the covariance is singular to rounding")


def _solve(factor: Matrix, right: Matrix) -> Matrix:
    return np.asarray(scipy.linalg.lapack.dtbtrs(factor, right, uplo="L", overwrite_b=1)[0])


def innovations(columns: Matrix, ar: Vector, ma: Vector) -> tuple[Matrix, float]:
    """Each column's one-step errors over their deviations, and the covariance's log determinant."""
    z, lapack = transformed(columns, ar), scipy.linalg.lapack
    if len(ar) > 2 or len(ma) != 1 or len(z) < 2:
        factor = _factor(ar, ma, len(z))
        return _solve(factor, z), 2 * float(np.log(factor[0]).sum())
    # The commonest orders give three diagonals, whose own factorisation is several times as fast.
    band = covariance_band(ar, ma, len(z))
    variances, band[:-1, 1], failed = lapack.dpttrf(band[:, 0], band[:-1, 1])
    _check(failed)
    raw = lapack.dtbtrs(band.T, z, uplo="L", diag="U", overwrite_b=1)[0]
    raw *= 1 / np.sqrt(variances)[:, None]
    return raw, float(np.log(variances).sum())


def moving_average_ahead(values: Vector, ar: Vector, ma: Vector) -> tuple[Vector, Matrix]:
    """The mean of the next q filtered values, and the covariance that the finite past adds."""
    n, q = len(values), len(ma)
    factor = _factor(ar, ma, n + q)
    noise = _solve(factor[:, :n], transformed(values[:, None], ar))[:, 0]
    first = max(n - q, 0)
    rows, columns = np.meshgrid(np.arange(n, n + q), np.arange(first, n + q), indexing="ij")
    inside = (rows >= columns) & (rows - columns <= q)
    last_rows = np.where(inside, factor[np.where(inside, rows - columns, 0), columns], 0.0)
    past, future = np.hsplit(last_rows, [n - first])
    from_rest = np.tril(scipy.linalg.toeplitz(np.r_[1.0, ma][:q]))
    return past @ noise[first:], future @ future.T - from_rest @ from_rest.T


class HoleDummies:
    """Generalised least squares on a dummy for each hole, whatever value it was filled with.

    Let z be the transform of n differences of the filled series, Σ its covariance, and D the
    dummies, differenced and transformed alike. Where ``[[Σ, D], [D', 0]] [x, b] = [z, 0]``, z'x is
    the quadratic form of the values that are there, and the matrix's determinant is their
    covariance's, but for a constant factor. With each dummy placed among the rows that read it,
    the matrix is a band too.
    """

    def __init__(self, n: int, holes: Integers, orders: Orders) -> None:
        # Polynomials whose terms are all positive show which cells can be other than zero.
        signs = np.ones(orders.size)
        for factor in orders.factors(signs)[::2]:
            factor *= -1
        ar, ma = orders.polynomials(signs)
        p, theta, self._differencing = len(ar), np.r_[1.0, ma], orders.differencing
        used = np.zeros((n, max(p, len(theta))), dtype=bool)
        used[:p], used[p:, : len(theta)] = True, np.correlate(theta, theta, "full")[len(ma) :] > 0
        times, lags = np.nonzero(used)
        times, lags = times[times + lags < n], lags[times + lags < n]
        self._in_band = times * used.shape[1] + lags

        # A dummy's weights are the differences' in the first p rows, and then the filtered ones.
        span = orders.lost + p + 1
        reach = np.flatnonzero(np.convolve(np.abs(self._differencing), np.r_[1.0, -ar]))
        readers = holes[:, None] - orders.lost + reach
        dummies, which = np.nonzero((readers >= 0) & (readers < n))
        readers = readers[dummies, which]
        self._in_weights = reach[which] + span * (readers < p)

        middles = holes - orders.lost + (span - 1) / 2
        place = np.argsort(np.argsort(np.r_[np.arange(n), middles], kind="stable"))
        rows, columns = place[np.r_[times + lags, readers]], place[np.r_[times, n + dummies]]
        self._rows, self._size = place[:n], len(place)
        self._width = width = int(np.abs(rows - columns).max())
        # Where LAPACK's band storage has each cell, and its mirror image.
        self._cells = [2 * width + i + 3 * width * j for i, j in ((rows, columns), (columns, rows))]

    def solve(self, changes: Matrix, ar: Vector, ma: Vector) -> tuple[Matrix, Matrix, float]:
        """z and x for each column of differences, and the log determinant."""
        filtered = np.convolve(self._differencing, np.concatenate(([1.0], -ar)))
        weights = np.concatenate([filtered, self._differencing, np.zeros(len(ar))])
        band, width = covariance_band(ar, ma, len(changes)), self._width
        values = np.concatenate([band.ravel()[self._in_band], weights[self._in_weights]])
        matrix = np.zeros(self._size * (3 * width + 1))
        for cells in self._cells:
            matrix[cells] = values
        z, right = transformed(changes, ar), np.zeros((self._size, changes.shape[1]), order="F")
        right[self._rows] = z
        lu, _, x, failed = scipy.linalg.lapack.dgbsv(
            width, width, matrix.reshape(self._size, -1).T, right, overwrite_ab=1, overwrite_b=1
        )
        _check(failed)
        return z, x[self._rows], float(np.log(np.abs(lu[2 * width])).sum())
