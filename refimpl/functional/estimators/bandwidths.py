"""Bandwidths by rule of thumb and by multifold cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.kernels import KERNELS, Kernel
from refimpl.core.least_squares import RANK_CUTOFF, least_squares
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates

DEFAULT_FOLDS = 4
_REMEDY = 'Give a number or "cross-validation" as the bandwidth'

Across = Callable[[Sample, Matrix, Matrix], Estimates]
"""An estimator as ``across(sample, points, grid)``: its functions for each bandwidth in turn."""


@dataclass(frozen=True, eq=False)
class Scores:
    """For each bandwidth: the prediction error, and how many predictions met an empty window."""

    score: Vector
    empty: Integers


def kernel_constant(kernel: Kernel) -> float:
    """C of the optimal bandwidth: 1.719 for Epanechnikov's kernel and 2.036 for the quartic."""
    return float((kernel.roughness / kernel.variance**2) ** 0.2)


def rule_of_thumb(sample: Sample, kernel: Kernel) -> Vector:
    """Fan and Gijbels's rule, for coefficient functions: a bandwidth for each dimension of u.

    Quartic functions m_j are fitted by least squares. With k equations of p terms,
    ``h = C (k p range(u) / Σ_i (Σ_t (Σ_j m_ij''(u[t]) x[t, j])² / s_i²))^(1/5)``, and at most
    range(u). In d dimensions each takes that rule alone, slowed from n^(-1/5) to n^(-1/(4+d)).
    """
    (n, terms), dimensions = sample.regressors.shape, sample.u.shape[1]
    if n <= 5 * terms:
        raise RefimplError(
            f"the rule of thumb fits {5 * terms} coefficients, and the sample has only {n} rows. "
            + _REMEDY
        )
    shares = np.array([_share_of_range(sample, u) for u in sample.u.T])
    rate = n ** (1 / 5 - 1 / (4 + dimensions))
    return np.asarray(
        np.ptp(sample.u, axis=0) * np.minimum(kernel_constant(kernel) * rate * shares, 1)
    )


def default_grid(sample: Sample, kernel: Kernel) -> Matrix:
    """16 bandwidths in equal ratios, for Epanechnikov's kernel from 1/16 to twice u's range."""
    equivalent = kernel_constant(kernel) / kernel_constant(KERNELS["epanechnikov"])
    return np.outer(equivalent * np.geomspace(1 / 16, 2, 16), np.ptp(sample.u, axis=0))


def cross_validate(
    sample: Sample,
    across: Across,
    grid: Matrix,
    *,
    folds: int = DEFAULT_FOLDS,
    fold_size: int | None = None,
) -> Scores:
    """The multifold cross-validation of Sims (2017), section 3.2.2, for each row of the grid.

    Fold q fits the first n - qm rows with the bandwidth ``h (n/(n - qm))^(1/5)``, and predicts
    the next m, a tenth of the rows by default. The folds' mean squared errors are added.
    """
    n, terms = sample.regressors.shape
    size = n // 10 if fold_size is None else fold_size
    if size < 1 or n - folds * size <= terms:
        raise RefimplError(
            f"the sample is too short to cross-validate: {n} rows for {folds} folds of "
            f"{max(size, 1)} and {terms} terms"
        )
    score, empty = np.zeros(len(grid)), np.zeros(len(grid), dtype=np.intp)
    for known in n - size * np.arange(1, folds + 1):
        ahead = sample[known : known + size]
        estimates = across(sample[:known], ahead.u, grid * (n / known) ** 0.2)
        predictions = estimates.predict(np.tile(ahead.regressors, (len(grid), 1)))
        errors = ahead.response - predictions.reshape(len(grid), size, -1)
        score += np.sum(errors**2, axis=(1, 2)) / size
        empty += estimates.empty.any(axis=1).reshape(len(grid), size).sum(axis=1)
    return Scores(score, empty)


def first_lowest(scores: Vector) -> int:
    """The winner's position. Scores that differ by rounding only are equal."""
    return int(np.argmax(scores <= scores.min() * (1 + 1e-12)))


def _share_of_range(sample: Sample, u: Vector) -> float:
    """h / (C range(u)), computed with u mapped onto [-1, 1] to keep its powers apart."""
    y, x = sample.response, sample.regressors
    (n, terms), equations = x.shape, y.shape[1]
    z = 2 * (u - u.min()) / np.ptp(u) - 1
    powers = np.vander(z, 5, increasing=True)
    try:
        fit = least_squares((x[:, :, None] * powers[:, None]).reshape(n, -1), y)
    except CollinearityError:
        raise CollinearityError(
            "the rule of thumb cannot fit its quartic functions, whose design is collinear: an "
            "intercept stands beside the functional variable's own lag, or that variable has too "
            f"few distinct values or far outliers. {_REMEDY}"
        ) from None
    higher = fit.coefficients.reshape(terms, 5, equations)[:, 2:].reshape(-1, equations)
    second_derivatives = powers[:, :3] * [2, 6, 12]
    bend = (x[:, :, None] * second_derivatives[:, None]).reshape(n, -1) @ higher
    variance = np.sum(fit.resid**2, axis=0) / fit.df_resid
    # Without noise, the ratio below would be one rounding error over another.
    variance = np.maximum(variance, RANK_CUTOFF**2 * np.mean(y**2, axis=0) + 1e-300)
    roughness = np.sum(np.sum(bend**2, axis=0) / variance)
    return float((equations * terms * 2 / max(roughness, 1e-300)) ** 0.2 / 2)
