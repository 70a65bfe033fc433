"""The sum of squares over the transition, with the coefficients concentrated out.

Tuned from ``plain.transition.fit``. Every form adds the columns ``g(v) x`` to a linear model, where
``v = rate * (z - location)`` and z is standardised. g is the logistic function or ``exp(-v²)``.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.plain.bases import by_term

# The added columns are singular once the linear model leaves a direction this share of their norm.
_RANK_CUTOFF = 1e-8
# The same for cross-products, which square it and round sooner.
_PIVOT_CUTOFF = 1e-12
# Past this exponent a weight is as good as 0, and its square is still a normal double.
_SATURATED = 300.0
_BATCH_VALUES = 1 << 18


@dataclass(frozen=True, eq=False)
class Surface:
    """The rows in increasing order of z.

    Attributes
    ----------
    linear, varying
        Orthonormal columns: of the linear model, and of the regressors that g multiplies.
    resid
        What the linear model leaves, with a sum of squares of 1.
    """

    z: Vector
    linear: Matrix
    varying: Matrix
    resid: Vector
    logistic: bool

    @classmethod
    def of(cls, resid: Vector, linear: Matrix, varying: Matrix, z: Vector, logistic: bool) -> Self:
        order = np.argsort(z, kind="stable")
        bases = [np.linalg.qr(each[order])[0] for each in (linear, varying)]
        return cls(z[order], bases[0], bases[1], resid[order] / np.linalg.norm(resid), logistic)

    def scan(self, rate: float, locations: Vector) -> Vector:
        """The sum of squares at each location, from cross-products: quick, and good for ranking."""
        first, second = self._products
        scores = []
        for batch in self._batches(len(locations), 1):
            g = self._weights(rate * (self.z - locations[batch, None]), locations[batch])
            scores.append(self._from_sums(g @ first, (g * g) @ second))
        return np.concatenate(scores)

    def scan_steps(self, counts: Integers) -> Vector:
        """The same for a step after each of these numbers of rows, summed from the nearer end."""
        low = counts <= len(self.z) // 2
        sums = [
            np.vstack([np.cumsum(p, 0)[counts[low] - 1], np.cumsum(p[::-1], 0)[::-1][counts[~low]]])
            for p in self._products
        ]
        return self._from_sums(*sums)

    def expand(self, rates: Vector, locations: Vector, pivots: Vector) -> tuple[Array, ...]:
        """The sum of squares by QR, and half its gradient and Hessian, at each point.

        The derivatives are by s and a, where v moves by ``s * rate * (z - pivot) + a``. The valleys
        that lead to a step or past the data are straight in these. A singular point scores inf.
        """
        parts = [
            self._expand(rates[batch], locations[batch], pivots[batch])
            for batch in self._batches(len(rates), self.varying.shape[1])
        ]
        return tuple(np.concatenate(each) for each in zip(*parts, strict=True))

    def _expand(self, rates: Vector, locations: Vector, pivots: Vector) -> tuple[Array, ...]:
        v = rates[:, None] * (self.z - locations[:, None])
        g = self._weights(v, locations)
        if self.logistic:
            change = g * (1 - g)
            slope, bend = self._sides(locations) * change, change * (1 - 2 * g)
        else:
            slope, bend = -2 * v * g, (4 * v * v - 2) * g
        added = g[:, :, None] * self.varying
        u, r = np.linalg.qr(self._left_by_linear(added))
        size = np.sqrt((g * g) @ np.sum(self.varying**2, axis=1))
        singular = np.linalg.svd(r, compute_uv=False)[:, -1] <= _RANK_CUTOFF * size
        r[singular] = np.eye(r.shape[1])
        inverse, explained = np.linalg.inv(r), (self.resid @ u)[:, :, None]
        resid = self.resid - (u @ explained)[:, :, 0]
        contrast = (inverse @ explained)[:, :, 0] @ self.varying.T

        moves = np.stack([rates[:, None] * (self.z - pivots[:, None]), np.ones_like(v)], axis=2)
        jacobian = self._left_by_linear(moves * (slope * contrast)[:, :, None])
        absorbed = _transposed(u) @ jacobian
        jacobian -= u @ absorbed
        turned = _transposed(inverse) @ (self.varying.T @ (moves * (slope * resid)[:, :, None]))
        cross = _transposed(absorbed - turned / 2) @ turned
        hessian = _transposed(jacobian) @ jacobian + cross + _transposed(cross)
        hessian -= _transposed(moves) @ (moves * (bend * contrast * resid)[:, :, None])
        gradient = -(resid[:, None, :] @ jacobian)[:, 0]
        return np.where(singular, np.inf, np.sum(resid**2, axis=1)), gradient, hessian

    def _sides(self, locations: Vector) -> Matrix:
        """g and 1 - g span the same model. The one that is mostly near 0 keeps its digits."""
        return np.where(locations > self.z[len(self.z) // 2], 1.0, -1.0)[:, None]

    def _weights(self, v: Matrix, locations: Vector) -> Matrix:
        exponent = -self._sides(locations) * v if self.logistic else -v * v
        power = np.exp(np.clip(exponent, -_SATURATED, _SATURATED, out=exponent), out=exponent)
        return 1 / (1 + power) if self.logistic else power

    def _left_by_linear(self, columns: Array) -> Array:
        return columns - self.linear @ (self.linear.T @ columns)

    def _batches(self, count: int, width: int) -> list[slice]:
        size = max(1, _BATCH_VALUES // (len(self.z) * width))
        return [slice(first, first + size) for first in range(0, count, size)]

    @cached_property
    def _products(self) -> tuple[Matrix, Matrix]:
        """For each row, what g multiplies in the normal equations, and what its square does."""
        others = np.column_stack([self.linear, self.resid])
        return by_term(self.varying, others), by_term(self.varying, self.varying)

    def _from_sums(self, first: Matrix, second: Matrix) -> Vector:
        """Eliminate the added columns one by one, passing over any that is dependent."""
        k = self.varying.shape[1]
        first, second = first.reshape(len(first), k, -1), second.reshape(-1, k, k)
        shared, right = first[:, :, :-1], first[:, :, -1].copy()
        gram = second - shared @ _transposed(shared)
        least, ssr = _PIVOT_CUTOFF * np.trace(second, axis1=1, axis2=2), np.ones(len(gram))
        for j in range(k):
            pivot = np.where(gram[:, j, j] > least, gram[:, j, j], np.inf)
            ssr -= right[:, j] ** 2 / pivot
            factors = gram[:, j + 1 :, j] / pivot[:, None]
            right[:, j + 1 :] -= factors * right[:, j, None]
            gram[:, j + 1 :, j + 1 :] -= factors[:, :, None] * gram[:, None, j, j + 1 :]
        return ssr


def _transposed(stack: Array) -> Array:
    return np.swapaxes(stack, 1, 2)
