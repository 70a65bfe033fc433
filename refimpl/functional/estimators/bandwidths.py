"""Bandwidths by rule of thumb and by multifold cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.kernels import Kernel
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates
from refimpl.plain.kernels import kernel_constant, rule_of_thumb_by_dimension

DEFAULT_FOLDS = 4
_REMEDY = 'Give a number or "cross-validation" as the bandwidth'

Across = Callable[[Sample, Matrix, Matrix], Estimates]
"""An estimator as ``across(sample, points, grid)``: its functions for each bandwidth in turn."""


@dataclass(frozen=True, eq=False)
class Scores:
    """For each bandwidth: the prediction error, and how many predictions met an empty window."""

    score: Vector
    empty: Integers


def rule_of_thumb(sample: Sample, kernel: Kernel) -> Vector:
    """``plain.kernels.rule_of_thumb`` for each dimension of u, where its quartics can be fitted."""
    n, terms = sample.regressors.shape
    if n <= 5 * terms:
        raise RefimplError(
            f"the rule of thumb fits {5 * terms} coefficients, and the sample has only {n} rows. "
            + _REMEDY
        )
    try:
        return rule_of_thumb_by_dimension(sample.response, sample.regressors, sample.u, kernel.name)
    except np.linalg.LinAlgError:
        raise CollinearityError(
            "the rule of thumb cannot fit its quartic functions, whose design is collinear: an "
            "intercept stands beside the functional variable's own lag, or that variable has too "
            f"few distinct values or far outliers. {_REMEDY}"
        ) from None


def default_grid(sample: Sample, kernel: Kernel) -> Matrix:
    """16 bandwidths in equal ratios, for Epanechnikov's kernel from 1/16 to twice u's range."""
    equivalent = kernel_constant(kernel.name) / kernel_constant("epanechnikov")
    return np.outer(equivalent * np.geomspace(1 / 16, 2, 16), np.ptp(sample.u, axis=0))


def cross_validate(
    sample: Sample,
    across: Across,
    grid: Matrix,
    *,
    folds: int = DEFAULT_FOLDS,
    fold_size: int | None = None,
) -> Scores:
    """``plain.functional.cross_validation``, with all rows of the grid fitted at once."""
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
