"""Coefficient functions by local regression, their robust bands, and the test of constancy.

y[t] = Σ_j f_j(u[t]) x[t, j] + e[t]. For a VFCAR y has several columns, and u may have too.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from .kernels import kernel_weights
from .regression import BootstrapTest, bootstrap_pvalue, column_scale, least_squares, pseudo_inverse
from .series import Array, Mask, Matrix, Vector


class Window(NamedTuple):
    """The estimates at one point are ``influence @ y``. An empty window has rank 0."""

    influence: Matrix
    rank: int
    deficient: bool


def weighted_window(design: Matrix, weights: Vector) -> Window:
    """Weighted least squares. Too few rows give the solution of minimum norm, and none zeros."""
    inverse, rank = pseudo_inverse(design * np.sqrt(weights)[:, None])
    return Window(inverse * np.sqrt(weights), rank, rank < design.shape[1])


def local_window(
    x: Matrix, u: Array, point: Any, *, bandwidth: Any, kernel: str, degree: int = 1
) -> Window:
    """Dissertation, equations (1.6) to (1.8), and (3.4). Degree 0 is local constant."""
    scale = column_scale(x)  # Frees a solution of minimum norm of the units.
    v = ((u - point) / bandwidth).reshape(len(u), -1)
    slopes = [x / scale * column[:, None] for column in v.T] if degree else []
    weights = np.prod(kernel_weights(kernel, v), axis=1)
    window = weighted_window(np.hstack([x / scale, *slopes]), weights)
    return window._replace(influence=window.influence[: x.shape[1]] / scale[:, None])


def matrix_window(x: Matrix, u: Matrix, point: Any, *, bandwidth: Any, **smoother: Any) -> Window:
    """Dissertation, section 3.2.2, names a bandwidth matrix H. We take v = H⁻¹(u - point)."""
    return local_window(x, np.linalg.solve(bandwidth, (u - point).T).T, 0, bandwidth=1, **smoother)


def local_linear(
    y: Array, x: Matrix, u: Array, points: Array, bandwidth: Any, *, kernel: str, degree: int = 1
) -> Array:
    """Each function at the points. Cai, Fan and Yao's estimator: Dissertation, equation (1.7)."""
    window = matrix_window if np.ndim(bandwidth) == 2 else local_window
    window_at = partial(window, x, u, bandwidth=bandwidth, kernel=kernel, degree=degree)
    return np.array([window_at(point).influence @ y for point in points])


def residuals(y: Array, x: Matrix, functions: Array) -> Array:
    """y less every term, given the functions at each row's own u."""
    return y - np.array([row @ own for row, own in zip(x, functions, strict=True)])


def standard_errors(window: Window, resid: Array) -> Array:
    """Of an estimate Σ l[t] y[t]: the root of Σ l[t]² e[t]², or infinite in an empty window."""
    return np.where(window.rank > 0, np.sqrt(window.influence**2 @ resid**2), np.inf)


def robust_limits(y: Array, design: Matrix, targets: Matrix, level: float) -> Array:
    """The lower and upper limits of ``targets @ coefficients`` in least squares, with HC2 errors.

    Student's t takes a lower bound on Bell and McCaffrey's degrees of freedom. The limits are
    infinite where the design leaves the target open, or where it rests on a row fitted exactly.
    """
    design, targets = design / column_scale(design), targets / column_scale(design)
    inverse = pseudo_inverse(design)[0]
    influence, resid = targets @ inverse, y - design @ (inverse @ y)
    spare = np.maximum(1 - np.sum(design * inverse.T, axis=1), 1e-9)  # One less the leverage.
    shares = influence**2 / np.maximum(np.sum(influence**2, axis=1, keepdims=True), 1e-300)
    df = 1 / np.clip(shares**2 @ (1 / spare), 1e-300, 1)
    missed = np.linalg.norm(influence @ design - targets, axis=1) / np.linalg.norm(targets, axis=1)
    margin = scipy.special.stdtrit(df, (1 + level) / 2) * np.sqrt(influence**2 / spare @ resid**2).T
    margin = np.where((missed > 1e-6) | (shares @ (spare == 1e-9) > 1e-9), np.inf, margin).T
    return np.array([influence @ y - margin, influence @ y + margin])


def robust_band(
    y: Array, x: Matrix, u: Vector, point: float, bandwidth: Any, kernel: str, level: float
) -> Array:
    """Ours: a local quadratic in all terms at once, at 3/4 of the fit's smallest bandwidth."""
    v = (u - point) / (0.75 * np.min(bandwidth))
    root = np.sqrt(kernel_weights(kernel, v))
    design = np.hstack([x * (root * v**power)[:, None] for power in range(3)])
    return robust_limits((root * y.T).T, design, np.eye(x.shape[1], design.shape[1]), level)


def subset_window(x: Matrix, rows: Mask) -> Window:
    """Ordinary least squares on some of the rows."""
    scale = column_scale(x)
    window = weighted_window(x / scale, rows.astype(float))
    return window._replace(influence=window.influence / scale[:, None])


def arranged_rows(u: Vector, length: float, min_size: int) -> dict[float, Mask]:
    """Chen and Tsay's windows, by their right end. Dissertation, section 1.3.1.

    The window moves up until a row enters or leaves, and is kept if it has enough rows.
    """
    first, kept = u.min() + length, {}
    for end in np.unique(np.r_[u, u + length]):
        rows = (u <= end) & (end < u + length) | (end == first) & (u == u.min())
        if first <= end <= max(first, u.max()) and rows.sum() >= min_size:
            kept[end] = rows
    return kept


def arranged_window(x: Matrix, kept: dict[float, Mask], point: float) -> Window:
    """Equation (1.5), in the last window that ends at or before the point, or else the first."""
    return subset_window(x, kept[max((end for end in kept if end <= point), default=min(kept))])


def arranged(
    y: Array, x: Matrix, u: Vector, points: Vector, *, length: float, min_size: int
) -> Array:
    """Each function at the points, by arranged local regression."""
    kept = arranged_rows(u, length, min_size)
    return np.array([arranged_window(x, kept, point).influence @ y for point in points])


def constancy_test(
    y: Array, x: Matrix, u: Array, estimator: Callable[..., Array], draws: Any, wild: bool = False
) -> BootstrapTest:
    """Are the functions constant? The test of Cai, Fan and Yao (2000), with x and u held.

    ``estimator(y, x, u, points)`` gives the functions. Each row of draws makes a response from the
    constant fit: it picks the estimator's centred residuals or, if wild, multiplies that fit's own.
    """

    def statistic(response: Array) -> float:
        constant = np.sum(least_squares(x, response).resid ** 2, axis=0)
        varying = np.sum(residuals(response, x, estimator(response, x, u, u)) ** 2, axis=0)
        return float(np.mean(constant / varying - 1))

    fitted, resid = y - least_squares(x, y).resid, residuals(y, x, estimator(y, x, u, u))
    errors = [(row * (y - fitted).T).T if wild else resid[row] - resid.mean(0) for row in draws]
    replicates = np.array([statistic(fitted + e) for e in errors])
    return BootstrapTest(statistic(y), replicates, bootstrap_pvalue(statistic(y), replicates))
