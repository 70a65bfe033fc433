"""Coefficient functions by penalised splines that shrink to the linear model. Ours, not a paper's.

y[t] = Σ_j g_j(u[t]) z[t, j] + e[t], where z is ones and then the regressors standardised. Each
function has 20 cubic B-splines, and the penalty is n λ times the squared first and second
differences of their coefficients.
"""

from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from .arma import noise_jacobian, white_noise
from .bases import bsplines, by_term, place_knots
from .regression import RANK_CUTOFF, column_scale, least_squares, rank
from .series import Array, Integers, Matrix, Vector

KNOTS, SIZE = 18, 20
GRID = 10.0 ** (np.arange(-32, 17) / 4)
# y, then x with ones first, u, and the rows' times where AR errors must not cross a hole.
Sample: TypeAlias = tuple[Vector, Matrix, Vector, Integers | None]


class Fit(NamedTuple):
    """``root`` takes ``effects``, which are independent, to the coefficients of the B-splines.

    The first p effects are the linear model's, and the rest the curves' departure from it.
    ``line`` has u = x @ line where the functions take the papers' form, and is otherwise None.
    """

    knots: Vector
    centre: Vector
    line: Vector | None
    root: Matrix
    effects: Vector
    ar: Vector
    smoothing: float
    least_smoothing: float
    edf: float
    deviation: float


def choose_smoothing(squares: Vector, response: Vector, df: int, grid: list[float]) -> float:
    """The λ of lowest REML score, from the spectrum of the df rows that the linear model leaves."""

    def score(smoothing: float) -> float:
        left = 1 / (1 + squares / smoothing)
        return float(df * np.log(left @ response**2) - np.sum(np.log(left)))

    def slope(smoothing: float) -> float:
        left, used = smoothing / (smoothing + squares), squares / (smoothing + squares)
        return float(df * (left * used) @ response**2 / (left @ response**2) - used.sum())

    cells = [(a, b) for a, b in pairwise(grid) if slope(a) < 0 <= slope(b)]
    minima = [scipy.optimize.brentq(slope, a, b, xtol=1e-14 * a) for a, b in cells]
    return float(min([np.inf, *minima[::-1], grid[0]], key=score))


def fit_given_ar(sample: Sample, smoothing: float | None, ar: Vector) -> Fit:
    """The fit to the rows that this AR filter leaves. Without a λ, REML chooses it."""
    y, x, u, times = sample
    centre, knots = np.r_[0, x[:, 1:].mean(axis=0)], place_knots(u, KNOTS)
    scale, p = column_scale(x - centre), x.shape[1]
    z = (x - centre) / scale
    # Where u is a linear function of x, the other functions can stand for g_0, which is constant.
    first = int(rank(np.column_stack([z, (u - u.mean()) / u.std()])) == p)
    around_zero = all(each.min() <= 0 <= each.max() for each in (u, *x.T[1:]))
    line = least_squares(x, u).coefficients if first and around_zero else None

    # The parameters are a constant for each function, and then those whose squares are the penalty.
    differences = np.vstack([np.diff(np.eye(SIZE), order, axis=0) for order in (1, 2)])
    terms, curves = np.eye(p), np.linalg.inv(np.linalg.qr(differences[:, 1:], mode="r"))
    constant, curves = np.ones((SIZE, 1)), np.vstack([np.zeros(SIZE - 1), curves])
    expand = np.hstack([np.kron(terms, constant), np.kron(terms[:, first:], curves)])
    design = by_term(z, bsplines(u, knots, 3)) @ expand
    rows = white_noise(np.column_stack([design, y - y.mean()]), ar, times=times)
    n, r = len(rows), np.asarray(np.linalg.qr(rows, mode="r"))

    # Below its first p rows, r holds what the linear model leaves of the curves' columns and of y.
    directions, singular, _ = np.linalg.svd(r[p:, p:-1])
    squares = np.r_[singular**2 / n, np.zeros(len(directions) - len(singular))]
    # A short sample must not be interpolated: the curves may use half of the rows that remain.
    grid = [each for each in GRID if np.sum(squares / (each + squares)) <= (n - p) / 2] or [np.inf]
    if smoothing is None:
        exact = np.linalg.norm(r[p:, -1]) <= RANK_CUTOFF * np.linalg.norm(r[:, -1])
        response = directions.T @ r[p:, -1]
        smoothing = np.inf if exact else choose_smoothing(squares, response, n - p, grid)
    edf = p + float(np.sum(squares / (smoothing + squares)))

    k = p if smoothing == np.inf else design.shape[1]
    penalty = np.sqrt(n * smoothing) * np.eye(k)[p:]
    found = least_squares(np.vstack([r[:, :k], penalty]), np.r_[r[:, -1], np.zeros(k - p)])
    deviation = float(np.sqrt(np.sum(found.resid[: len(r)] ** 2) / (n - edf)))
    effects = np.linalg.solve(found.root, found.coefficients + y.mean() * np.eye(k)[0])
    root = expand[:, :k] @ found.root / np.repeat(scale, SIZE)[:, None]
    return Fit(knots, centre, line, root, effects, ar, smoothing, grid[0], edf, deviation)


def fit(sample: Sample, smoothing: float | None = None, ar_order: int = 0) -> tuple[Fit, bool]:
    """Fit the functions and the errors' AR in turn. Also says whether the AR settled."""
    ar = np.zeros(ar_order)
    for _ in range(1000):
        fitted = fit_given_ar(sample, smoothing, ar)
        _, noise, lags = whitened(fitted, sample)
        step = least_squares(lags, noise).coefficients
        if np.all(np.abs(step) < 1e-12):
            return fitted, True
        ar = ar + step
    return fitted, False


def coordinates(fitted: Fit, x: Matrix, u: Vector) -> Matrix:
    """What each row multiplies the effects by. Their squares add up to its leverage."""
    return by_term(x - fitted.centre, bsplines(u, fitted.knots, 3)) @ fitted.root


def whitened(fitted: Fit, sample: Sample) -> tuple[Matrix, Vector, Matrix]:
    """The sample's coordinates and errors after the AR filter, and the errors' lags."""
    y, x, u, times = sample
    rows = coordinates(fitted, x, u)
    errors = y - rows @ fitted.effects
    columns = -noise_jacobian(rows, errors, fitted.ar, np.empty(0), times)
    rows, lags = np.hsplit(columns, [len(fitted.effects)])
    return rows, white_noise(errors, fitted.ar, times=times), lags


def function_weights(fitted: Fit, points: Vector) -> Array:
    """(point, term, effect): what takes the effects to the functions of x as it was given."""
    knots, terms = fitted.knots, np.eye(len(fitted.centre))
    uncentre = terms - np.outer(terms[0], fitted.centre)
    to_x = np.tensordot(uncentre, fitted.root.reshape(len(terms), SIZE, -1), axes=1)
    weights = np.tensordot(bsplines(points, knots, 3), to_x, axes=(1, 1))
    if fitted.line is None:
        return weights
    # The intercept f_0(u) is f_0(0) + chord u, and the regressors that make up u take the chord.
    # Near zero it is a central difference, whose best step is the cube root of the rounding error.
    middle, half = points / 2, np.maximum(np.abs(points) / 2, 6e-6 * (knots[1] - knots[0]))
    rise = bsplines(middle + half, knots, 3) - bsplines(middle - half, knots, 3)
    chord = rise @ to_x[0] / (2 * half[:, None])
    shares = fitted.line - np.outer(points, terms[0])
    return weights + shares[:, :, None] * chord[:, None, :]


def left_out(resid: Vector, rows: Matrix) -> Vector:
    """The errors of each tenth of the sample, had it been left out of the fit.

    One row left out would be predicted too well, by its neighbours in time.
    """
    errors = []
    for own, block in zip(np.array_split(resid, 10), np.array_split(rows, 10), strict=True):
        others = np.eye(rows.shape[1]) - block.T @ block
        change = scipy.linalg.lstsq(others, block.T @ own, RANK_CUTOFF, lapack_driver="gelsy")[0]
        errors.append(own + block @ change)
    return np.concatenate(errors)


def tempering(fitted: Fit, sample: Sample) -> tuple[float, float]:
    """The share of the departure that rows left out bear out, and its mean square."""
    p, (rows, noise, _) = len(fitted.centre), whitened(fitted, sample)
    departure = rows[:, p:] @ fitted.effects[p:]
    linear = left_out(noise + departure, rows[:, :p])
    predicted = linear - left_out(noise, rows)
    share = linear @ predicted / (predicted @ predicted) if predicted.any() else 0
    return float(np.clip(share, 0, 1)), float(np.mean(departure**2))


def tempered_mean(fitted: Fit, x: Matrix, u: Vector, share: float, size: float) -> Vector:
    """The linear model's mean, and the departure from it as far as that is known at each row."""
    p, rows = len(fitted.centre), coordinates(fitted, x, u)
    variance = fitted.deviation**2 * np.sum(rows[:, p:] ** 2, axis=1)
    weight = share * size / (size + variance) if size else 0
    return rows[:, :p] @ fitted.effects[:p] + weight * (rows[:, p:] @ fitted.effects[p:])


def robust(fitted: Fit, sample: Sample) -> tuple[Fit, Matrix]:
    """A rougher fit, whose bias is slight, and a root of the HC3 covariance of its effects."""
    smoothing = max(min(fitted.smoothing, 1) / 300, fitted.least_smoothing)
    rough, _ = fit(sample, smoothing, len(fitted.ar))
    rows, noise, lags = whitened(rough, sample)
    # An error also moves the AR coefficients, and through them the effects.
    apart = lags - rows @ (rows.T @ lags)
    influence = rows - apart @ np.linalg.solve(lags.T @ apart, lags.T @ rows)
    inflated = noise / (1 - np.minimum(np.sum(rows**2, axis=1), 0.75))
    return rough, np.transpose(np.linalg.qr(influence * inflated[:, None], mode="r"))
