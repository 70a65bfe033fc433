"""The robust score statistic at every cut, for all replications at once.

Tuned from ``plain.threshold_tests.robust_sup_test``. Down the arranged rows, the scores and their
covariance are running sums, and the replications are columns. Sums of products square the
condition number, so a cut at which they keep too few digits goes to the definition.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.plain.regression import column_scale
from refimpl.plain.threshold_tests import score_basis

# The values in a block of rows: few enough to stay in the processor's cache.
_BLOCK = 2**17
# An eigenvalue below this share of the sums that it comes from has under ten digits left.
_SOUND = 1e-5


def largest_scores(
    held: Matrix, moving: Matrix, resid: Matrix, cuts: Integers, draws: Any
) -> Vector:
    """The largest statistic over the cuts: of the data, and of each column of draws.

    All arguments have arranged rows. ``resid`` is from the regression on ``held``, to which a cut
    adds ``moving`` in the rows below it.
    """
    q, x = _orthonormal(held), _orthonormal(moving)
    leverage = np.minimum(np.sum(q**2, axis=1), 1 - 1e-6)
    shrinkage = (1 - leverage) / (1 - leverage.mean())
    e = _orthonormal(resid / shrinkage[:, None])
    (rows, p), k, count = x.shape, e.shape[1], 1 + draws.shape[1]

    def multipliers(block: slice) -> Matrix:
        return np.column_stack([shrinkage[block], draws[block]])

    wide = k * (p + q.shape[1])
    blocks = list(_blocks(rows, k * p * max(count, wide)))

    # Row t scores u[t] below the cut, less the part A v[t] that the held regressors explain.
    vv, v_total, size = np.zeros((wide - k * p,) * 2), np.zeros((wide - k * p, count)), 0.0
    for block in blocks:
        v = _products(e[block], q[block])
        vv += v.T @ v
        v_total += v.T @ multipliers(block)
        size += np.sum(_products(e[block], x[block]) ** 2) / (k * p)
    size = max(size, np.trace(vv) / len(vv))

    largest, doubtful = np.zeros(count), []
    xq, uw, scores = np.zeros((1, 1, 1)), np.zeros((1, 1, 1)), np.zeros((1, 1, 1))
    for block in blocks:
        if block.start >= cuts[-1]:
            break
        u, v = _products(e[block], x[block]), _products(e[block], q[block])
        xq = _running(x[block, :, None] * q[block, None, :], xq)
        uw = _running(u[:, :, None] * np.hstack([u, v])[:, None, :], uw)
        scores = _running(u[:, :, None] * multipliers(block)[:, None, :], scores)
        here = cuts[(block.start < cuts) & (cuts <= block.stop)]
        last = here - 1 - block.start
        a = np.einsum("ij,cpm->cipjm", np.eye(k), xq[last]).reshape(len(here), k * p, len(vv))
        cross = a @ uw[last, :, k * p :].transpose(0, 2, 1)
        covariance = uw[last, :, : k * p] - cross - cross.transpose(0, 2, 1)
        values, vectors = np.linalg.eigh(covariance + a @ vv @ a.transpose(0, 2, 1))
        sound = values[:, 0] > _SOUND * size
        doubtful += list(here[~sound])
        whiten = vectors[sound].transpose(0, 2, 1) / np.sqrt(values[sound, :, None])
        white = whiten @ scores[last[sound]]
        white -= ((whiten @ a[sound]).reshape(-1, len(vv)) @ v_total).reshape(white.shape)
        largest = np.maximum(largest, np.einsum("cjb,cjb->cb", white, white).max(0, initial=0))

    for cut in doubtful:
        basis = score_basis(q, x * (np.arange(rows) < cut)[:, None], e)
        sums = sum(basis[block].T @ multipliers(block) for block in _blocks(rows, count))
        largest = np.maximum(largest, np.sum(np.square(sums), axis=0))
    return largest


def _orthonormal(columns: Matrix) -> Matrix:
    return np.asarray(np.linalg.qr(columns / column_scale(columns))[0])


def _blocks(rows: int, width: int) -> Iterator[slice]:
    length = max(_BLOCK // width, 1)
    return (slice(start, start + length) for start in range(0, rows, length))


def _products(resid: Matrix, regressors: Matrix) -> Matrix:
    return (resid[:, :, None] * regressors[:, None, :]).reshape(len(resid), -1)


def _running(terms: Array, before: Array) -> Array:
    """Sum the terms down their first axis, in place, carrying on from the sums before."""
    terms[0] += before[-1]
    if terms[0].size < 300:
        return np.cumsum(terms, axis=0, out=terms)
    for row in range(1, len(terms)):  # For long rows this is several times as fast as cumsum.
        terms[row] += terms[row - 1]
    return terms
