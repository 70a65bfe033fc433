"""The additive model y = c + Σ_j m_j(x_j) + e, by spline-backfitting. SBK, section 2.1."""

from typing import NamedTuple

import numpy as np

from .bases import bin_edges, interval_of
from .kernels import rule_of_thumb
from .local import standard_errors
from .regression import pseudo_inverse
from .series import Mask, Matrix, Vector, with_trend
from .smoothing import exact_window, local_polynomial


class AdditiveFit(NamedTuple):
    """The effects, their standard errors and their deficient windows are (point, column)."""

    bandwidth: Vector
    fitted: Vector
    effects: Matrix
    standard_errors: Matrix
    deficient: Mask
    forecast: Vector


def interior_knots(n: int, d: int) -> int:
    """N of order n^(2/5) log n, and few enough for at most n/2 coefficients."""
    return max(0, int(min(n**0.4 * np.log(n), (n / 2 - 1) / d)))


def pilot(y: Vector, x: Matrix) -> Matrix:
    """Each component by an under-smoothed constant spline, with mean zero: (row, column)."""
    count = interior_knots(*x.shape)
    indicators = [np.eye(count + 1)[interval_of(own, bin_edges(own, count)), 1:] for own in x.T]
    solution = pseudo_inverse(with_trend(np.hstack(indicators), "constant"))[0] @ y
    heights = solution[1:].reshape(x.shape[1], count)
    parts = np.column_stack([own @ h for own, h in zip(indicators, heights, strict=True)])
    return parts - parts.mean(axis=0)


def pseudo_responses(y: Vector, parts: Matrix) -> Matrix:
    """For each component, y less its mean and the other components."""
    others = [np.delete(parts, j, axis=1).sum(axis=1) for j in range(parts.shape[1])]
    return (y - y.mean())[:, None] - np.column_stack(others)


def fit(
    y: Vector,
    x: Matrix,
    points: Matrix,
    bandwidths: Vector | None = None,
    *,
    kernel: str = "quartic",
    degree: int = 0,
) -> AdditiveFit:
    """Smooth each pseudo-response on its column. A forecast holds the points within the range."""
    pseudo, (n, d) = pseudo_responses(y, pilot(y, x)), x.shape
    if bandwidths is None:
        ones = np.ones((n, 1))
        bandwidths = np.array(
            [rule_of_thumb(pseudo[:, j], ones, x[:, j], kernel) for j in range(d)]
        )

    def components(at: Matrix) -> Matrix:
        own = zip(x.T, pseudo.T, at.T, bandwidths, strict=True)
        return np.array(
            [local_polynomial(*each, kernel=kernel, degree=degree)[0] for each in own]
        ).T

    fitted = y.mean() + components(x).sum(axis=1)
    errors, deficient = np.empty(points.shape), np.empty(points.shape, dtype=bool)
    for i, j in np.ndindex(points.shape):
        point, h = float(points[i, j]), float(bandwidths[j])
        window = exact_window(x[:, j], point, h, kernel=kernel, degree=degree)
        errors[i, j], deficient[i, j] = standard_errors(window, y - fitted), window.deficient
    forecast = y.mean() + components(np.clip(points, x.min(axis=0), x.max(axis=0))).sum(axis=1)
    return AdditiveFit(bandwidths, fitted, components(points), errors, deficient, forecast)
