"""The data of large cases. Each kind is built so that one sort of shortcut shows."""

import numpy as np
from numpy.random import Generator
from scipy.special import erf

from refimpl.core.types import Matrix, Vector
from refimpl_validation import samples
from refimpl_validation.operation import Values

# So many spreads from zero that normal equations, or a one-pass variance, lose eight digits.
LEVEL = 1e4
# The frequency of a function that needs the highest degree, and of one that needs the most knots.
FREQUENCIES = {"wavy": 9, "wiggly": 40}


def persistent(rng: Generator, rows: int, width: int = 1, root: float = 0.96) -> Matrix:
    """Correlated series of unit variance, whose forecasts still move after a hundred steps."""
    own = np.column_stack([samples.arma(rng, rows, (root,)) for _ in range(width)])
    own[:, 1:] = 0.8 * own[:, 1:] + 0.6 * own[:, :1]
    return np.asarray(own * np.sqrt(1 - root**2))


def of_kind(rng: Generator, given: Values, rows: int, width: int, data: str) -> Matrix:
    """Persistent series, unless ``data`` names another kind.

    "level" has a large mean. Under "tiny" a covariance's determinant underflows. Under "last-lag"
    and "last-delay" a search must choose its last candidate, and gains nothing on the way there.
    """
    if data == "last-lag":
        last = np.max(
            next(given[name] for name in ("max_order", "lags", "ar_lags") if name in given)
        )
        ar = np.r_[np.zeros(last - 1), 0.85]
        return 0.5 * np.column_stack([samples.arma(rng, rows, tuple(ar)) for _ in range(width)])
    if data == "last-delay":
        y, last = 0.4 * rng.standard_normal((rows, width)), np.max(given["delays"])
        for t in range(last, rows):
            y[t] += 0.92 * np.tanh(9 * y[t - last, 0]) * y[t - 1]
        return y
    y = persistent(rng, rows, width)
    return y + LEVEL if data == "level" else y * 1e-12 if data == "tiny" else y


def even(values: Matrix) -> Matrix:
    """Normal series of unit variance, spread evenly over (-1, 1) so that no window is sparse."""
    return np.asarray(erf(values / np.sqrt(2)))


def ending_at_the_top(values: Matrix) -> Matrix:
    """The last rows of the first series hold its least and greatest values.

    So a range needs every row, and many paths of a forecast leave it at once.
    """
    low, high = values[:, 0].min(), values[:, 0].max()
    margin = (high - low) / 100
    values[[-12, -2, -1], 0] = low - margin, high + 2 * margin, high + margin
    return values


def scattered(rng: Generator, rows: int) -> Vector:
    """Uniform on (-1, 1), with the least and the greatest value among the last rows."""
    x = rng.uniform(-1, 1, rows)
    ends = [int(np.argmin(x)), int(np.argmax(x))]
    return np.r_[np.delete(x, ends), x[ends]]


def in_no_order(rng: Generator, count: int) -> Vector:
    """Multiples of a bandwidth. The least and the greatest, one of which often wins, come last."""
    grid = np.geomspace(0.7, 2, count)
    return np.r_[rng.permutation(grid[1:-1]), np.unique(grid[[0, -1]])]


def arma_of(p: int, q: int) -> tuple[Vector, Vector]:
    """A stationary and invertible model whose last lags matter, and whose roots do not cancel."""
    ar, ma = np.zeros(p), 0.4 * 0.9 ** np.arange(q)
    ar[:1] += 0.35
    ar[-1:] += 0.55
    return ar, ma


def noise(rng: Generator, rows: int, p: int, q: int = 0) -> Vector:
    """A series of that model."""
    ar, ma = arma_of(p, q)
    return samples.arma(rng, rows, tuple(ar), tuple(ma))
