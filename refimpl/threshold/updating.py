"""Least squares that grows by a row at a time, for many stretches of rows at once.

A fit is held as the triangle R of a QR factorisation, with Q'y beside it, and a new row is
rotated into it. Running sums of cross-products would cost as little, but they square the
condition number. Rotations are as accurate as a fresh fit, whatever the level and the units.

Triangles are (regressor, regressor + equation, fit) arrays.

It takes the place of the refits in ``plain.threshold.sum_of_squares``.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.core.types import Array, Mask, Matrix, Vector
from refimpl.plain.regression import RANK_CUTOFF


@dataclass(frozen=True, eq=False)
class GrowingFits:
    """The fits on the first 1, 2, ..., n rows of a table.

    Attributes
    ----------
    ssr
        Their sums of squares over all equations.
    independent
        (regressor, fit): whether a regressor is independent of those before it.
    last_rows
        (row, column, fit): the triangles' last rows, from the first of their pivots on.
    resid
        (row, equation): each row's standardised error of prediction from the rows before it.
    """

    ssr: Vector
    independent: Mask
    last_rows: Array
    resid: Matrix


def add_row(triangles: Array, rows: Matrix) -> Matrix:
    """Rotate a row, (column, fit), into each triangle in place, and return what is left of it.

    That is its standardised predictive residual, (equation, fit), whose square is the rise in
    the sum of squares.
    """
    for pivot in range(len(triangles)):
        kept = triangles[pivot, pivot:]
        length = np.hypot(kept[0], rows[0])
        empty = length == 0
        length += empty
        cosine, sine = (kept[0] + empty) / length, rows[0] / length
        rest = cosine * rows[1:] - sine * kept[1:]
        kept *= cosine
        kept += sine * rows
        rows = rest
    return rows


def independent_columns(triangles: Array) -> Mask:
    """(regressor, fit): whether more than rounding is left of a regressor after those before it."""
    square = triangles[:, : len(triangles)]
    pivots, lengths = np.einsum("jjf->jf", square), np.einsum("ijf,ijf->jf", square, square)
    return np.asarray(pivots**2 > RANK_CUTOFF**2 * lengths)


def last_rows(triangles: Array, count: int) -> Array:
    """The last rows of each triangle, from the first of their pivots on."""
    first = len(triangles) - count
    return triangles[first:, first:]


def growing_fits(table: Matrix, regressors: int, kept: int = 0) -> GrowingFits:
    """Regress the table's last columns on its first, over ever more of its rows.

    The last ``kept`` rows of each triangle are returned.
    """
    count, width = table.shape
    # The rows are cut into blocks that advance together, so Python loops about √n times.
    length = math.isqrt(count // 4) + 1
    blocks = -(-count // length)
    padded = np.zeros((blocks * length, width))
    padded[:count] = table
    rows = padded.reshape(blocks, length, width)

    before = np.zeros((blocks, width, width))
    for block in range(1, blocks):
        before[block] = np.linalg.qr(np.vstack([before[block - 1], rows[block - 1]]), mode="r")
    # A negative pivot would turn the sign of the next predictive residual.
    before *= np.where(np.einsum("bjj->bj", before) < 0, -1.0, 1.0)[:, :, None]

    current = before[:, :regressors].transpose(1, 2, 0).copy()
    resid, independent, last = [], [], []
    for step in range(length):
        resid.append(add_row(current, rows[:, step].T))
        independent.append(independent_columns(current))
        last.append(last_rows(current, kept).copy())

    def by_row(steps: list[Any]) -> Any:
        return np.stack(steps, axis=-1).reshape(*steps[0].shape[:-1], len(padded))[..., :count]

    ssr_before = np.sum(before[:, regressors:] ** 2, axis=(1, 2))
    ssr = ssr_before + np.cumsum(np.sum(np.square(resid), axis=1), axis=0)
    return GrowingFits(ssr.T.ravel()[:count], by_row(independent), by_row(last), by_row(resid).T)
