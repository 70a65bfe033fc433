"""The likelihood of a regression with ARIMA errors, as a function of the ARMA coefficients.

Tuned from ``plain.arima.likelihood`` and ``plain.arima.covariance``.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Matrix, Vector
from refimpl.linear.banded import HoleDummies, innovations
from refimpl.linear.orders import Orders
from refimpl.plain.arima import differenced
from refimpl.plain.arma import white_noise

# Near the fourth root of the machine precision, which balances a second difference's errors.
_STEP = 5e-5
# What differencing leaves of a column that repeats with the season, such as a sine.
_ROUNDING = 1e-10


def interpolated(columns: Matrix) -> Matrix:
    """With straight lines across the rows whose first column is NaN."""
    times, present = np.arange(len(columns)), np.flatnonzero(~np.isnan(columns[:, 0]))
    return np.column_stack([np.interp(times, present, each[present]) for each in columns.T])


class Likelihood:
    """Exact, or conditional on the first errors. y is NaN at its holes.

    For given ARMA coefficients the best regression is generalised least squares. It is found as
    a shift from ordinary least squares along an orthonormal basis, so the data's scale and level
    do not matter. ``columns`` holds those residuals and then the basis.
    """

    def __init__(
        self, y: Vector, design: Matrix, orders: Orders, names: Sequence[str], *, exact: bool
    ) -> None:
        present = np.flatnonzero(~np.isnan(y))
        given = np.column_stack([y, design])[present[0] : present[-1] + 1]
        self.orders, self.exact, self.rows = orders, exact, len(present) - orders.lost
        holes, self.times, self._dummies = np.flatnonzero(np.isnan(given[:, 0])), None, None
        filled = interpolated(given) if len(holes) else given
        changes = differenced(filled if exact else given, orders)
        if len(holes) and exact:
            self._dummies = HoleDummies(len(changes), holes, orders)
            # The least that any filling leaves, which keeps the filling out of the rounding.
            changes = self._dummies.solve(changes, *orders.polynomials(np.zeros(orders.size)))[1]
        elif len(holes):
            self.times = np.flatnonzero(~np.isnan(changes[:, 0]))
            changes = changes[self.times]
        if orders.seasonal_differences or len(holes):
            changes = changes * (np.abs(changes).max(axis=0) > _ROUNDING * np.ptp(filled, axis=0))

        self.response, self.design = changes[:, 0], changes[:, 1:]
        ordinary = least_squares(self.design, self.response, names)
        if np.abs(ordinary.resid).max() <= 1e-14 * np.abs(y[present]).max():
            raise RefimplError("the regression or the differencing leaves no error to model")
        self._ordinary, self._root, self._unit = ordinary.coefficients, ordinary.root, ordinary.ssr
        self.columns = np.vstack([ordinary.resid, (self.design @ self._root).T]).T

    def deviance(self, arma: Vector) -> float:
        """-2 log likelihood for each row, less a constant."""
        left, right, log_determinant = self._products(arma, self.columns)
        weights = _residual_weights(left, right)
        squares = (left @ weights) @ (right @ weights)
        return float(np.log(squares / self._unit)) + log_determinant / self.rows

    def regression(self, arma: Vector) -> Vector:
        """The best coefficients of the design."""
        weights = _residual_weights(*self._products(arma, self.columns)[:2])
        return np.asarray(self._ordinary - self._root @ weights[1:])

    def covariance(self, arma: Vector, coefficients: Vector) -> Matrix:
        """The inverse Hessian at the optimum: by differences in arma, and by formula in the rest.

        Where the likelihood is flat, or the optimum lies on a boundary, every entry is infinite.
        """
        k, size = len(arma), len(arma) + len(coefficients)
        columns = self.columns.copy(order="F")
        columns[:, 0] -= self.design @ (coefficients - self._ordinary)

        @cache
        def moved(*change: float) -> tuple[float, Matrix]:
            """Minus the log likelihood, and the products that give its other derivatives."""
            if self.exact and not self.orders.is_stationary(arma + change):
                raise np.linalg.LinAlgError("the optimum is on a unit root")
            left, right, log_determinant = self._products(arma + change, columns)
            products = left.T @ right
            if products[0, 0] <= 0:
                raise np.linalg.LinAlgError("the fit is exact")
            value = self.rows * np.log(products[0, 0] / self._unit) + log_determinant
            return value / 2, self.rows * products / products[0, 0]

        second, steps = np.empty((size, size)), _STEP * np.eye(k)
        try:
            second[k:, k:] = moved(*np.zeros(k))[1][1:, 1:]
            for i, a in enumerate(steps):
                change = moved(*(-a - a))[1][0, 1:] - moved(*(a + a))[1][0, 1:]
                second[i, k:] = second[k:, i] = change / (4 * _STEP)
                for j, b in enumerate(steps):
                    along = moved(*(a + b))[0] + moved(*(-a - b))[0]
                    across = moved(*(a - b))[0] + moved(*(b - a))[0]
                    second[i, j] = (along - across) / (4 * _STEP**2)
            root = np.linalg.inv(np.linalg.cholesky(second)).T
        except np.linalg.LinAlgError:
            return np.full((size, size), np.inf)
        root[k:] = self._root @ root[k:]
        return root @ root.T if np.isfinite(root).all() else np.full((size, size), np.inf)

    def _products(self, arma: Vector, columns: Matrix) -> tuple[Matrix, Matrix, float]:
        """Two matrices whose cross-product is ``columns' Σ⁻¹ columns``, and log |Σ|."""
        ar, ma = self.orders.polynomials(arma)
        if not self.exact:
            noise, log_determinant = white_noise(columns, ar, ma, self.times), 0.0
        elif self._dummies is not None:
            return self._dummies.solve(columns, ar, ma)
        else:
            noise, log_determinant = innovations(columns, ar, ma)
        return noise, noise, log_determinant


def _residual_weights(left: Matrix, right: Matrix) -> Vector:
    """The combination of the columns that is the first one's residual on the others."""
    if left.shape[1] == 1:
        return np.ones(1)
    products = left[:, 1:].T @ right
    if len(products) == 1:
        return np.array([1.0, -products[0, 0] / products[0, 1]])
    return np.concatenate(([1.0], -np.linalg.solve(products[:, 1:], products[:, 0])))
