"""The additive model y = c + Σ_j m_j(x_j) + e, by spline-backfitting. SBK, section 2.1."""

from typing import Any

import numpy as np

from .bases import bin_edges, interval_of
from .kernels import rule_of_thumb
from .regression import pseudo_inverse
from .series import Matrix, Vector, with_trend
from .smoothing import local_polynomial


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


def default_bandwidths(pseudo: Matrix, x: Matrix, kernel: str) -> Vector:
    """The rule of thumb, for each pseudo-response on its own column."""
    ones = np.ones((len(x), 1))
    return np.array([rule_of_thumb(pseudo[:, j], ones, own, kernel) for j, own in enumerate(x.T)])


def components(pseudo: Matrix, x: Matrix, points: Matrix, h: Vector, **smoother: Any) -> Matrix:
    """The second stage: smooth each pseudo-response on its own column. (point, column)."""
    own = zip(x.T, pseudo.T, points.T, h, strict=True)
    return np.column_stack([local_polynomial(*each, **smoother)[0] for each in own])


def predict(y: Vector, x: Matrix, points: Matrix, h: Vector, **smoother: Any) -> Vector:
    """Equation (1), with the points held within the range of x."""
    pseudo, held = pseudo_responses(y, pilot(y, x)), np.clip(points, x.min(axis=0), x.max(axis=0))
    return np.asarray(y.mean() + components(pseudo, x, held, h, **smoother).sum(axis=1))
