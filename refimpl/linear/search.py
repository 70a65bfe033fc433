"""The search for the ARMA coefficients of the highest likelihood.

Tuned from ``plain.arima.fit``. A cheap climb from each start finds its hill, and only a new hill
is climbed to the top.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from refimpl.core.types import Matrix, Vector
from refimpl.linear.likelihood import Likelihood
from refimpl.linear.orders import Orders
from refimpl.plain.arima import is_stationary

# Of the deviance for each row. Central differences resolve a slope to about 1e-9.
_FLAT_ENOUGH = 1e-5
_IMPOSSIBLE = 1e10
_FORWARD_STEP, _CENTRAL_STEP = 1e-7, 6e-6
# A climb has joined an earlier one within this of its end, in each coordinate and in deviance.
_NEAR, _NEARLY_AS_GOOD = 0.02, 0.1
# Reciprocal roots: the largest of a damped start; how near two cancel; where they are moved to.
_DAMPED, _CANCELLING, _MOVED = 0.99, 0.2, 0.8


class _End(NamedTuple):
    deviance: float
    point: Vector
    converged: bool


def maximise(
    likelihood: Likelihood, starts: Sequence[Vector], *, thorough: bool = False
) -> tuple[Vector, bool]:
    """The best ARMA coefficients from any start, and whether that search converged.

    Under the exact likelihood the AR factors stay stationary, and the MA factors end invertible.
    A thorough search starts once more if an AR and an MA root of the best nearly cancel.
    """
    if likelihood.orders.size == 0:
        return np.empty(0), True
    search = _Search(likelihood)
    with np.errstate(all="ignore"):
        for start in starts:
            search.climb(search.point_of(start))
        if thorough and (moved := _common_root_moved(search.best[0], search.orders)) is not None:
            search.climb(search.point_of(stationary(moved, search.orders)))
    return search.best


def stationary(arma: Vector, orders: Orders) -> Vector:
    """A start near these coefficients: an AR factor is damped if it is not stationary."""
    start = arma.copy()
    for ar in orders.factors(start)[::2]:
        if len(ar) and not is_stationary(ar):
            largest = np.abs(np.roots(np.r_[1.0, -ar])).max()
            ar *= (_DAMPED / largest) ** np.arange(1, len(ar) + 1)
    return start


def _common_root_moved(arma: Vector, orders: Orders) -> Vector | None:
    """With the real AR and MA roots that nearly cancel on the other side of zero, if there are any.

    Such a pair fits about as well anywhere, and with two terms or more of each kind there is often
    a hill on each side.
    """
    if min(orders.ar, orders.ma) < 2:
        return None
    ar, ma, *seasonal = orders.factors(arma)
    ar_roots, ma_roots = np.roots(np.r_[1.0, -ar]), np.roots(np.r_[1.0, ma])
    distances = np.abs(np.subtract.outer(ar_roots, ma_roots))
    distances[ar_roots.imag != 0] = distances[:, ma_roots.imag != 0] = np.inf
    i, j = np.unravel_index(np.argmin(distances), distances.shape)
    if distances[i, j] > _CANCELLING:
        return None
    ar_roots[i] = ma_roots[j] = -np.copysign(_MOVED, ar_roots[i].real)
    return np.concatenate([-np.poly(ar_roots).real[1:], np.poly(ma_roots).real[1:], *seasonal])


class _Search:
    """BFGS. Under the exact likelihood an AR factor is its partial autocorrelations' arctanh."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self.orders = likelihood, likelihood.orders
        self.ends: list[_End] = []

    @property
    def best(self) -> tuple[Vector, bool]:
        end = min(self.ends, key=lambda end: end.deviance)
        return self.arma_of(end.point), end.converged

    def arma_of(self, point: Vector) -> Vector:
        arma = point.copy()
        for ar in self.orders.factors(arma)[::2] if self.likelihood.exact else ():
            coefficients: list[float] = []
            for partial in np.tanh(ar).tolist():
                pairs = zip(coefficients, coefficients[::-1], strict=True)
                coefficients = [*(a - partial * b for a, b in pairs), partial]
            ar[:] = coefficients
        return arma

    def point_of(self, arma: Vector) -> Vector:
        point = arma.copy()
        for ar in self.orders.factors(point)[::2] if self.likelihood.exact else ():
            for k in reversed(range(len(ar))):
                ar[:k] = (ar[:k] + ar[k] * ar[:k][::-1]) / (1 - ar[k] ** 2)
            ar[:] = np.arctanh(ar)
        return point

    def climb(self, start: Vector) -> None:
        found = self._roughly(start)
        if not np.array_equal(point := self._inside(found.x), found.x):
            # Far from the unit circle the non-invertible side is flat, so go on from inside.
            found = self._roughly(point)
        if not self._joined(found.x, found.fun):
            end = self._closely(found.x, found.hess_inv)
            if not np.array_equal(point := self._inside(end.point), end.point):
                end = self._closely(point, np.eye(len(point)))
            self.ends.append(end._replace(point=self._inside(end.point)))

    def _inside(self, point: Vector) -> Vector:
        return self.orders.invertible(point) if self.likelihood.exact else point

    def _deviance(self, point: Vector) -> float:
        try:
            value = self.likelihood.deviance(self.arma_of(point))
        except np.linalg.LinAlgError:  # On a unit root to rounding.
            return _IMPOSSIBLE
        return value if abs(value) < _IMPOSSIBLE else _IMPOSSIBLE

    def _joined(self, point: Vector, deviance: float) -> bool:
        return any(
            end.converged
            and 0 <= (deviance - end.deviance) * self.likelihood.rows < _NEARLY_AS_GOOD
            and np.abs(point - end.point).max() < _NEAR
            for end in self.ends
        )

    def _roughly(self, start: Vector) -> Any:
        """With forward differences."""

        def with_slopes(point: Vector) -> tuple[float, Vector]:
            value, steps = self._deviance(point), _FORWARD_STEP * np.maximum(np.abs(point), 1)
            if self._joined(point, value):
                return value, np.zeros(len(point))
            ahead = np.array([self._deviance(moved) for moved in point + np.diag(steps)])
            return value, (ahead - value) / steps

        return scipy.optimize.minimize(with_slopes, start, jac=True, options={"gtol": 1e-4})

    def _closely(self, start: Vector, inverse_hessian: Matrix) -> _End:
        """With central differences, in coordinates that make the curvature so far the identity."""
        values, vectors = np.linalg.eigh(np.nan_to_num(inverse_hessian))
        root = vectors * np.sqrt(np.clip(values, 1e-4, 1e4))

        def with_slopes(shift: Vector) -> tuple[float, Vector]:
            point = start + root @ shift
            steps = _CENTRAL_STEP * np.maximum(np.abs(point), 1)
            rises = [self._deviance(point + s) - self._deviance(point - s) for s in np.diag(steps)]
            return self._deviance(point), np.array(rises) / (2 * steps) @ root

        found = scipy.optimize.minimize(with_slopes, 0 * start, jac=True, options={"gtol": 1e-7})
        slope = np.abs(np.linalg.solve(root.T, found.jac)).max()
        # The last step gains less than a line search can see, so it is taken on trust.
        last = found.hess_inv @ found.jac
        shift = found.x - last if found.success and np.abs(last).max() < 1e-6 else found.x
        converged = bool(slope < _FLAT_ENOUGH and found.fun < _IMPOSSIBLE)
        return _End(found.fun, start + root @ shift, converged)
