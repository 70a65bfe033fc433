"""Many small regressions at once, each on a run of the rows sorted by the functional variable.

Kernel windows, pilot bins and arranged windows all come down to this. Arrays of data are laid
out (column, row) here, so that the long axis is the contiguous one.

Tuned from ``plain.local.weighted_window``.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from refimpl.core.least_squares import pseudo_inverse
from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.plain.regression import RANK_CUTOFF

_BATCH_VALUES = 2**16

Weigh = Callable[[Integers, Integers], tuple[Matrix, Array]]
"""From windows and their rows: the weights (window, row), and the slopes' factors before them."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """Coefficient functions at some points, and the state of the windows behind them.

    Attributes
    ----------
    coefficients, standard_errors
        (point, term, equation). The standard errors are None unless asked for.
    rank
        (point, term): of the window's design, which has ``columns`` columns.
    """

    coefficients: Array
    rank: Integers
    columns: int
    standard_errors: Array | None = None

    @property
    def deficient(self) -> Mask:
        """Where the estimate is the minimum-norm solution of a singular design."""
        return self.rank < self.columns

    @property
    def empty(self) -> Mask:
        """Where no row has both a weight and a regressor other than zero. The estimate is 0."""
        return self.rank == 0

    def predict(self, regressors: Matrix) -> Matrix:
        """The regression mean (point, equation), given a row of regressors for each point."""
        return np.asarray(np.einsum("tj,tji->ti", regressors, self.coefficients))

    def take(self, points: Integers) -> Self:
        errors = None if self.standard_errors is None else self.standard_errors[points]
        return type(self)(self.coefficients[points], self.rank[points], self.columns, errors)

    def unscaled(self, scale: Vector) -> Self:
        """For the regressors as they were before being divided by ``scale``."""
        errors = None if self.standard_errors is None else self.standard_errors / scale[:, None]
        return replace(
            self, coefficients=self.coefficients / scale[:, None], standard_errors=errors
        )


def regress_windows(
    response: Matrix,
    regressors: Matrix,
    starts: Integers,
    stops: Integers,
    *,
    weigh: Weigh | None = None,
    slopes: int = 0,
    resid: Matrix | None = None,
) -> Estimates:
    """Minimum-norm weighted least squares on the rows ``starts[i]:stops[i]``, for each i.

    The design is the regressors, then their products with each of the first ``slopes`` factors
    from ``weigh``; only the regressors' own coefficients are returned. An estimate is
    ``Σ l[t] y[t]``, and given ``resid`` its standard error is the root of ``Σ l[t]² resid[t]²``,
    or infinite for an empty window.
    """
    (equations, n), terms = response.shape, len(regressors)
    columns = terms * (1 + slopes)
    coefficients = np.empty((len(starts), terms, equations))
    errors = None if resid is None else np.empty_like(coefficients)
    rank = np.empty(len(starts), dtype=np.intp)

    for batch, width in _batches(stops - starts, columns, equations):
        rows = starts[batch, None] + np.arange(width)
        roots = (rows < stops[batch, None]).astype(float)
        rows = np.minimum(rows, n - 1)
        factors = np.empty(0)
        if weigh is not None:
            weights, factors = weigh(batch, rows)
            weights = weights * roots
            # A common factor changes nothing, and far Gaussian weights would underflow.
            largest = weights.max(axis=1, keepdims=True)
            roots = np.sqrt(weights / np.where(largest > 0, largest, 1.0))
        levels = regressors.take(rows, axis=1) * roots
        blocks = [levels, *(levels * factor for factor in factors[:slopes])]
        table = np.concatenate([*blocks, response.take(rows, axis=1) * roots]).transpose(1, 2, 0)

        if resid is None and equations <= columns:
            # The triangle of [X y] holds Q'y, which saves forming Q.
            both = np.asarray(np.linalg.qr(table, mode="r"))[:, :columns]
            triangle, projection = both[..., :columns], both[..., columns:]
        else:
            basis, triangle = np.linalg.qr(table[..., :columns])
            projection = basis.transpose(0, 2, 1) @ table[..., columns:]
        inverse, rank[batch] = _invert_triangles(triangle)
        coefficients[batch] = inverse[:, :terms] @ projection
        if resid is not None and errors is not None:
            influence = inverse[:, :terms] @ basis.transpose(0, 2, 1) * roots[:, None]
            errors[batch] = np.sqrt(influence**2 @ resid.T[rows] ** 2)

    if errors is not None:
        errors[rank == 0] = np.inf
    return Estimates(coefficients, np.repeat(rank[:, None], terms, axis=1), columns, errors)


def _batches(sizes: Integers, columns: int, equations: int) -> Iterator[tuple[Integers, int]]:
    """Windows of similar size, and the number of rows that they are all padded to."""
    waiting = np.argsort(-sizes, kind="stable")
    while len(waiting):
        width = max(int(sizes[waiting[0]]), columns)
        count = max(_BATCH_VALUES // (width * (columns + equations)), 1)
        yield waiting[:count], width
        waiting = waiting[count:]


def _invert_triangles(triangles: Array) -> tuple[Array, Integers]:
    """As ``pseudo_inverse``, sparing the SVD wherever the rank is surely full."""
    count, columns, _ = triangles.shape
    diagonal = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
    size = np.sqrt(np.einsum("wij,wij->w", triangles, triangles))
    sure = diagonal.min(axis=1) > RANK_CUTOFF * size
    inverse = np.zeros(triangles.shape)
    inverse[sure] = np.linalg.inv(triangles[sure])
    # The product of the Frobenius norms is at least the ratio of the extreme singular values.
    sure &= size * np.sqrt(np.einsum("wij,wij->w", inverse, inverse)) < 0.5 / RANK_CUTOFF
    rank = np.full(count, columns)
    if not sure.all():
        inverse[~sure], rank[~sure] = pseudo_inverse(triangles[~sure])
    return inverse, rank
