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
from numpy.typing import NDArray

from refimpl.core.types import Array, Mask, Matrix, Vector
from refimpl.plain.regression import RANK_CUTOFF

# A square below this has lost digits to underflow, so its root counts as zero.
_SMALLEST_SQUARE = 1e-300
# So many blocks are factorised afresh for each count of them.
_FEW_BLOCKS = 8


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
        square = kept[0] * kept[0] + rows[0] * rows[0]
        empty = square < _SMALLEST_SQUARE
        length = np.sqrt(square + empty)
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
    # The rows are cut into blocks that advance together, so Python loops about √n / 4 times.
    # Many columns make each block's triangle dear, and so call for longer blocks.
    length = max(math.isqrt(count // 16), width // 4) + 1
    blocks = -(-count // length)
    rows = np.zeros((blocks, length, width))
    rows.reshape(-1, width)[:count] = table

    before = np.zeros((blocks, width, width))
    if blocks > 1:
        before[1:] = _running_triangles(rows[:-1])
    # A negative pivot would turn the sign of the next predictive residual.
    before *= np.where(np.einsum("bjj->bj", before) < 0, -1.0, 1.0)[:, :, None]

    current = before[:, :regressors].transpose(1, 2, 0).copy()
    # These two are views, which the rotations keep up to date.
    last, pivots = last_rows(current, kept), np.einsum("jjf->jf", current[:, :regressors])
    lengths = np.sum(current[:, :regressors] ** 2, axis=0)
    resid = np.empty((width - regressors, blocks, length))
    every_last = np.empty((*last.shape, length))
    independent = np.empty((regressors, blocks, length), dtype=bool)
    for step in range(length):
        row = rows[:, step].T.copy()
        lengths += row[:regressors] ** 2
        resid[..., step], every_last[..., step] = add_row(current, row), last
        independent[..., step] = pivots**2 > RANK_CUTOFF**2 * lengths

    def by_row(values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape(*values.shape[:-2], blocks * length)[..., :count]

    ssr = np.cumsum(np.einsum("ebs,ebs->bs", resid, resid), axis=1)
    ssr += np.sum(before[:, regressors:] ** 2, axis=(1, 2))[:, None]
    return GrowingFits(by_row(ssr), by_row(independent), by_row(every_last), by_row(resid).T)


def _running_triangles(blocks: Array) -> Array:
    """R of the first 1, 2, ... of these blocks of rows, which are (block, row, column).

    Those of an even number are the same problem for pairs of blocks, and each of the others adds
    one block to those. So all take a few batched factorisations.
    """
    count, rows, width = blocks.shape
    running = np.zeros((count, width, width))
    running[:, :rows] = np.linalg.qr(blocks, mode="r")
    if count <= _FEW_BLOCKS:
        so_far = np.tri(count)[:, :, None, None] * running
        return np.asarray(np.linalg.qr(so_far.reshape(count, count * width, width), mode="r"))
    running[1::2] = _running_triangles(running[: count - count % 2].reshape(-1, 2 * width, width))
    running[2::2] = np.linalg.qr(np.hstack([running[1:-1:2], running[2::2]]), mode="r")
    return running
