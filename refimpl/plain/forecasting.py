"""Paths, the bootstrap, and the measures of error."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from .series import Array, Mask, Matrix, Vector

# From the series so far to the next row without its error, and whether the variable that the
# coefficients vary with has then left its observed range.
Step: TypeAlias = Callable[[Matrix], tuple[Vector, bool]]


class Path(NamedTuple):
    """The new rows, (step, series), and the steps that were out of range."""

    values: Matrix
    outside: Mask


class Forecast(NamedTuple):
    """``paths`` are those kept, (path, step, series). ``outside_share`` counts all paths."""

    mean: Matrix
    paths: Array
    outside_share: Vector


def iterate(step: Step, y: Matrix, errors: Matrix) -> Path:
    """Carry the series on, with a row of errors at each step. Dissertation, (1.10) and (3.6).

    Errors of zero give the naive predictor of SBLL, section 3, and rows of the residuals, not
    centred, give a path of its bootstrap predictor.
    """
    n, outside = len(y), []
    for error in errors:
        mean, left_range = step(y)
        y = np.vstack([y, mean + error])
        outside.append(left_range)
    return Path(y[n:], np.array(outside))


def average(paths: Iterable[Path], outside: str = "clip") -> Forecast:
    """The forecast is the mean of the paths. "discard" drops those that left the range."""
    values, left_range = (np.array(part) for part in zip(*paths, strict=True))
    kept = values[~left_range.any(axis=1)] if outside == "discard" else values
    return Forecast(kept.mean(axis=0), kept, left_range.mean(axis=0))


def smooth_draws(pool: Matrix, uniforms: Array) -> Array:
    """A row of errors for each uniform, from the pool's quantile functions. Ours.

    A new error is below the i-th of m with probability i / (m + 1). Between and beyond those points
    quantiles are logistic. A uniform picks one row's ranks, so the series keep their dependence.
    """
    m, logit = len(pool), scipy.special.logit
    ranks = pool[pool[:, 0].argsort(kind="stable")].argsort(0, kind="stable").argsort(0)
    row, place = np.divmod(m * uniforms, 1)
    scores = logit((ranks[row.astype(int)] + place[..., None]) / m)
    known = logit(np.arange(1, m + 1) / (m + 1))
    within = [np.interp(scores[..., j], known, own) for j, own in enumerate(np.sort(pool.T))]
    beyond = scores - np.clip(scores, known[0], known[-1])
    return np.asarray(np.stack(within, axis=-1) + beyond * pool.std(axis=0) * np.sqrt(3) / np.pi)


def widen(paths: Array, shifts: Array, spreads: Array) -> Array:
    """Allow for error in the estimates: refits stand to the fit as it does to the truth. Ours.

    A refit's shifts are its means less the fit's, and its spreads its deviations over the fit's.
    """
    usual, mean = np.median(spreads, axis=0), paths.mean(axis=0)
    moves = (shifts / np.maximum(spreads, usual))[np.arange(len(paths)) % len(shifts)]
    return np.asarray(mean + (paths - mean) / usual + moves - moves.mean(axis=0))


def interval(paths: Array, level: float) -> Array:
    """The lower and the upper limit: quantiles of the paths, R's type 7."""
    return np.quantile(paths, [(1 - level) / 2, (1 + level) / 2], axis=0)


def linear_responses(psi: Array, shocks: Matrix) -> Array:
    """Ψ times each row of ``shocks``: (impulse, step, series). Orthogonal: L', with Σ = L L'."""
    return (psi @ shocks.T).transpose(2, 0, 1)


def variance_shares(psi: Array, shocks: Matrix) -> Array:
    """Of each series' forecast error, by orthogonal shock: (series, lead, impulse)."""
    parts = np.cumsum(linear_responses(psi, shocks) ** 2, axis=1)
    return np.asarray(parts / parts.sum(axis=0)).transpose(2, 1, 0)


def within_range(u: Vector, sample: Vector, outside: str) -> tuple[Vector, bool]:
    """Where to evaluate the functions for u, and whether u is beyond the sample's range."""
    clipped = np.clip(u, sample.min(axis=0), sample.max(axis=0))
    return u if outside == "extrapolate" else clipped, bool(np.any(clipped != u))


def ape(observed: Array, forecast: Array) -> Array:
    """The absolute prediction error. Spline, section 3.2."""
    return np.abs(forecast - observed)


def rmpe(observed: Matrix, forecast: Matrix) -> Vector:
    """Rows are replications and columns are leads. SBLL, equation (9)."""
    return np.sqrt(np.mean((forecast - observed) ** 2, axis=0))


def rase(truth: Matrix, estimate: Matrix) -> float:
    """Rows are grid points and columns are functions. Spline, section 3.1."""
    return float(np.sqrt(np.sum(np.mean((estimate - truth) ** 2, axis=0))))
