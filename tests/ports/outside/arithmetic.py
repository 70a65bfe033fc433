"""The linear algebra of a port: its precision, its factorisation and its order of summation."""

import math
from dataclasses import dataclass

import numpy as np

from refimpl_validation.oracle import Refused


def require(condition, reason):
    if not condition:
        raise Refused(reason)


def turned(matrices):
    return np.swapaxes(matrices, -1, -2)


def householder(design):
    """LAPACK's QR. NumPy would widen single precision, so SciPy does that."""
    if design.dtype == np.float64 or not design.size:
        return np.linalg.qr(design)
    from scipy.linalg import qr

    stack = design.reshape(-1, *design.shape[-2:])
    # Heavy rows go first, so that rounding does not leak into light ones.
    order = np.argsort(-np.abs(stack).max(axis=2, keepdims=True), axis=1, kind="stable")
    stack = np.take_along_axis(stack, order, axis=1)
    q, r = zip(*(qr(each, mode="economic", check_finite=False) for each in stack), strict=True)
    q = np.take_along_axis(np.array(q), np.argsort(order, axis=1), axis=1)
    return np.reshape(q, design.shape), np.reshape(r, design.shape[:-2] + r[0].shape)


def gram_schmidt(design):
    """QR by projecting each column twice, with the rows taken last to first."""
    q = turned(design)[..., ::-1].copy()
    size = design.shape[-1]
    r = np.zeros((*design.shape[:-2], size, size), design.dtype)
    for j in range(size):
        column, lengths = q[..., j, :], []
        for _ in range(2):
            if j:
                shares = np.einsum("...kn,...n->...k", q[..., :j, :], column)
                column -= np.einsum("...kn,...k->...n", q[..., :j, :], shares)
                r[..., :j, j] += shares
            lengths.append(np.sqrt(np.einsum("...n,...n->...", column, column)))
        # What shrinks again in the second pass was rounding alone.
        new = lengths[1] > lengths[0] / 2
        r[..., j, j] = np.where(new, lengths[1], 0)
        column /= np.where(new, lengths[1], np.inf)[..., None]
    return turned(q[..., ::-1]), r


def back_substitute(upper, right):
    solution = np.array(right, dtype=upper.dtype)
    for i in reversed(range(upper.shape[-1])):
        known = upper[..., i : i + 1, i + 1 :] @ solution[..., i + 1 :, :]
        solution[..., i, :] = (solution[..., i, :] - known[..., 0, :]) / upper[..., i, i, None]
    return solution


def forward_substitute(lower, right):
    return back_substitute(lower[::-1, ::-1], right[::-1])[::-1]


def cholesky(matrix):
    lower = np.zeros_like(matrix)
    for j in range(len(matrix)):
        column = matrix[j:, j] - lower[j:, :j] @ lower[j, :j]
        require(column[0] > 0, "a covariance is not positive definite")
        lower[j:, j] = column / np.sqrt(column[0])
    return lower


def toeplitz(first):
    places = np.arange(len(first))
    return first[np.abs(places[:, None] - places)]


def singular_triplets(square):
    """The SVD in the matrix's precision, or in double where LAPACK has nothing longer."""
    if square.dtype != np.float32:
        return np.linalg.svd(square.astype(float))
    from scipy.linalg import svd

    return map(np.array, zip(*(svd(each, check_finite=False) for each in square), strict=True))


@dataclass(frozen=True)
class Solution:
    """Of a stack of least-squares problems. A pseudo-inverse is ``root @ turned(q)``."""

    coefficients: np.ndarray
    root: np.ndarray
    q: np.ndarray
    rank: np.ndarray
    null_space: np.ndarray


def solve(port, design, response):
    """Minimum-norm least squares for (problem, row, column) and (problem, row, equation)."""
    count, rows, size = design.shape
    padding = ((0, 0), (0, max(size - rows, 0)), (0, 0))
    q, r = port.factorise(np.pad(design, padding) if size > rows else design)
    q = q[:, :rows]
    rotated = turned(q) @ response
    identity = np.broadcast_to(np.eye(size, dtype=design.dtype), r.shape)
    both = back_substitute(r, np.concatenate([identity, rotated], axis=-1))
    root, coefficients = both[..., :size], both[..., size:]
    rank, null_space = np.full(count, size), np.zeros_like(r)
    # The product of the Frobenius norms bounds the condition number, and spares most SVDs.
    bound = np.sqrt((r**2).sum(axis=(1, 2)) * (root**2).sum(axis=(1, 2)))
    cutoff = 1e-7 if port.has("cut-off-too-high", not (bound < 1e7).all()) else port.cutoff
    if port.has("cut-off-at-rounding", not (bound < 1e9).all()):
        cutoff = 1e-13
    doubtful = np.flatnonzero(~(bound < 1 / cutoff))
    if doubtful.size:
        left, values, right = singular_triplets(r[doubtful])
        kept = values > cutoff * values[:, :1]
        rank[doubtful] = kept.sum(axis=1)
        scaled = turned(right) / np.where(kept, values, np.inf)[:, None, :]
        root[doubtful] = scaled @ turned(left)
        coefficients[doubtful] = scaled @ (turned(left) @ rotated[doubtful])
        null_space[doubtful] = turned(right) * ~kept[:, None, :]
    if port.has("ridged"):
        gram = turned(r) @ r
        ridge = 1e-14 * np.einsum("pii->p", gram)[:, None, None] * identity
        q_ridged, r_ridged = port.factorise(np.concatenate([r, np.sqrt(ridge)], axis=1))
        ridged = back_substitute(r_ridged, turned(q_ridged[:, :size]) @ rotated)
        coefficients[rank == size] = ridged[rank == size]
    if port.has("normal-equations") or port.has("normal-equations-when-long", rows > 10_000):
        whole = rank == size
        gram = turned(design[whole]) @ design[whole]
        solvable = np.linalg.slogdet(gram)[0] > 0
        whole[whole] = solvable
        right_side = turned(design[whole]) @ response[whole]
        coefficients[whole] = np.linalg.solve(gram[solvable], right_side)
    return Solution(coefficients, root, q, rank, null_space)


@dataclass(frozen=True)
class Regression:
    """``root @ root.T`` is the inverse of X'X. The null space is that of the scaled columns."""

    coefficients: np.ndarray
    resid: np.ndarray
    root: np.ndarray
    rank: int
    scales: np.ndarray
    null_space: np.ndarray

    @property
    def spread(self):
        """The standard errors for an error variance of 1."""
        return np.sqrt((self.root**2).sum(axis=1))


def root_mean_squares(port, design):
    scales = np.sqrt(port.total(design**2) / len(design))
    return np.where(scales > 0, scales, 1)


def regress(port, design, response, *, singular=False):
    rows, size = design.shape
    require(singular or rows > size, "too few rows")
    scales = root_mean_squares(port, design)
    used = slice(port.cap("row-buffer", rows, 65_536))
    if port.has("qr-remainder", rows > 2048):
        used = slice(rows - rows % 2048)
    if port.has("fit-on-every-other-row", rows > 20_000):
        used = slice(0, rows, 2)
    columns = min(port.cap("16-columns", size, 16), port.cap("64-columns", size, 64))
    scaled = design[used] / scales
    scaled[:, columns:] = 0
    found = solve(port, scaled[None], response.reshape(1, rows, -1)[:, used])
    require(singular or found.rank[0] == columns, "the design is singular")
    coefficients = (found.coefficients[0] / scales[:, None]).reshape(size, *response.shape[1:])
    return Regression(
        coefficients,
        response - design @ coefficients,
        found.root[0] / scales[:, None],
        int(found.rank[0]),
        scales,
        found.null_space[0],
    )


def log_volume(port, resid):
    """The log determinant of the residuals' cross-products over their rows."""
    resid = resid[:, : port.cap("8-series-in-determinant", resid.shape[1], 8)]
    pivots = np.diag(port.factorise(resid)[1]) ** 2 / len(resid)
    return log_product(port, pivots)


def log_product(port, factors):
    return np.log(factors.prod()) if port.has("determinant-as-product") else np.log(factors).sum()


def ordering(port, values):
    """The rows by increasing value, equal ones in their own order."""
    if port.has("ties-reversed"):
        return np.argsort(-values, kind="stable")[::-1]
    if port.has("sort-keys-in-float32", len(values) > 1024):
        values = values.astype(np.float32)
    order = np.argsort(values, kind="stable")
    return order.astype(np.uint16) if port.has("uint16-order", len(values) > 65_536) else order


def first_least(scores, within=1e-12):
    return int(np.argmax(scores <= scores.min() + within * abs(scores.min())))


def penalty(port, criterion, k, n):
    if criterion == "bic":
        return k * math.log(n) / n
    if criterion == "aic":
        return 2 * k / n
    if port.has("textbook-aicc"):
        return 2 * k / n + 2 * k * (k + 1) / (n * (n - k - 1))
    divisor = int_product(port, n, n - k - 2)
    return 2 * k / n + 2 * (k + 1) * (k + 2) / divisor if n > k + 2 else math.inf


def int_product(port, a, b):
    product = int(a) * int(b)
    if port.has("int32-product", product >= 2**31):
        return (product + 2**31) % 2**32 - 2**31
    return product


def quantiles(port, values, probabilities):
    """R's type 7, along the first axis."""
    if port.has("quantiles-of-a-sample", len(values) > 10_000):
        values = np.concatenate([values[::8], [values.min(axis=0), values.max(axis=0)]])
    sixth_type = port.has("quantile-type-6")
    ordered, last = np.sort(values, axis=0), len(values) - 1
    found = []
    for probability in map(float, probabilities):
        place = (last + 2) * probability - 1 if sixth_type else last * probability
        place = min(max(place, 0), last)
        if port.has("nearest-rank-when-many", last >= 1000):
            place = round(place)
        below = int(place)
        gap = ordered[min(below + 1, last)] - ordered[below]
        found.append(ordered[below] + (place - below) * gap)
    return np.array(found, dtype=values.dtype)


def two_sided(port, ratios, freedom):
    from scipy.special import stdtr

    if port.has("normal-tail-when-long", freedom > 5000):
        freedom = 10**12
    if port.has("tail-as-complement"):
        return 2 * (1 - stdtr(freedom, np.abs(port.stored(ratios))))
    return 2 * stdtr(freedom, -np.abs(port.stored(ratios)))


def chi_squared_tail(port, statistic, freedom):
    from scipy.special import chdtrc, ndtr

    tail, spread = chdtrc(freedom, statistic), 2 / (9 * freedom)
    if port.has("wilson-hilferty", np.max(freedom, initial=0) > 16):
        rough = ndtr((1 - spread - np.cbrt(statistic / freedom)) / np.sqrt(spread))
        return np.where(freedom > 16, rough, tail)
    return tail
