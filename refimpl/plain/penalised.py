"""Coefficient functions by penalised splines that shrink to the linear model. Ours, not a paper's.

y[t] = g(u[t]) + Σ_j f_j(u[t]) z[t, j] + e[t], where z is x standardised. Each function has 20
cubic B-splines, and the penalty is n λ times the squared steps between their coefficients.
"""

from itertools import pairwise

import numpy as np
import scipy

from .bases import bsplines, by_term, place_knots
from .regression import RANK_CUTOFF, column_scale, least_squares, rank
from .series import Array, Matrix, Vector

KNOTS, SIZE = 18, 20
GRID = 10.0 ** (np.arange(-32, 17) / 4)


def choose_smoothing(squares: Vector, response: Vector, df: int) -> float:
    """The λ of lowest REML score, from the spectrum of the df rows that the linear model leaves."""

    def score(smoothing: float) -> float:
        left = 1 / (1 + squares / smoothing)
        return float(df * np.log(left @ response**2) - np.sum(np.log(left)))

    def slope(smoothing: float) -> float:
        left, used = smoothing / (smoothing + squares), squares / (smoothing + squares)
        return float(df * (left * used) @ response**2 / (left @ response**2) - used.sum())

    # A short sample must not be interpolated: the curves may use half of the rows that remain.
    grid = [each for each in GRID if np.sum(squares / (each + squares)) <= df / 2]
    cells = [(a, b) for a, b in pairwise(grid) if slope(a) < 0 <= slope(b)]
    minima = [scipy.optimize.brentq(slope, a, b, xtol=1e-14 * a) for a, b in cells]
    return float(min([np.inf, *minima[::-1], *grid[:1]], key=score))


def fit(
    y: Vector, x: Matrix, u: Vector, smoothing: float | None = None
) -> tuple[Matrix, Array, float, float]:
    """For x with ones first: coefficients (term, B-spline), their covariance's root, λ and edf."""
    n, p = x.shape
    centre = np.r_[0, x[:, 1:].mean(axis=0)]
    scale = column_scale(x - centre)
    z = (x - centre) / scale
    # Where u is a linear function of x, the f_j can stand for any g, which is then constant.
    first = int(rank(np.column_stack([z, (u - u.mean()) / u.std()])) == p)
    # The parameters are each function's first coefficient, which is free, and then the steps.
    terms, sums = np.eye(p), np.tril(np.ones((SIZE, SIZE)))
    expand = np.hstack([np.kron(terms, sums[:, :1]), np.kron(terms[:, first:], sums[:, 1:])])
    design = by_term(z, bsplines(u, place_knots(u, KNOTS), 3)) @ expand
    r = np.asarray(np.linalg.qr(np.column_stack([design, y - y.mean()]), mode="r"))

    # Below its first p rows, r holds what the linear model leaves of the steps' columns and of y.
    directions, singular, _ = np.linalg.svd(r[p:, p:-1])
    squares = np.r_[singular**2 / n, np.zeros(len(directions) - len(singular))]
    if smoothing is None:
        exact = np.linalg.norm(r[p:, -1]) <= RANK_CUTOFF * np.linalg.norm(r[:, -1])
        smoothing = np.inf if exact else choose_smoothing(squares, directions.T @ r[p:, -1], n - p)
    edf = p + float(np.sum(squares / (smoothing + squares)))

    k = p if smoothing == np.inf else design.shape[1]
    penalty = np.sqrt(n * smoothing) * np.eye(k)[p:]
    found = least_squares(np.vstack([r[:, :k], penalty]), np.r_[r[:, -1], np.zeros(k - p)])
    deviation = np.sqrt(np.sum(found.resid[: len(r)] ** 2) / (n - edf))
    # Undo the standardising, so that the functions multiply x as it was given.
    restore = np.diag(1 / scale) - np.outer(terms[0], centre / scale)
    to_x = np.tensordot(restore, expand[:, :k].reshape(p, SIZE, k), axes=1)
    coefficients = to_x @ found.coefficients + y.mean() * terms[:, :1]
    return coefficients, deviation * to_x @ found.root, smoothing, edf
