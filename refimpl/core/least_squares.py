"""Least squares that refuses a singular design by name, and minimum norms for many at once."""

from collections.abc import Sequence

import numpy as np

from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.types import Array, Integers, Matrix
from refimpl.plain import regression
from refimpl.plain.regression import RANK_CUTOFF, Regression, column_scale


def least_squares(
    design: Matrix, response: Array, names: Sequence[str] | None = None
) -> Regression:
    """``plain.regression.least_squares``, refusing a singular design with its columns' names."""
    rows, columns = design.shape
    if rows <= columns:
        raise RefimplError(f"the sample is too short: {rows} rows for {columns} coefficients")
    try:
        return regression.least_squares(design, response)
    except np.linalg.LinAlgError:
        raise collinearity(design, names) from None


def check_full_rank(design: Matrix, names: Sequence[str] | None = None) -> None:
    """Refuse linearly dependent columns, with their names."""
    if len(_dependent(design)):
        raise collinearity(design, names)


def collinearity(design: Matrix, names: Sequence[str] | None) -> CollinearityError:
    """The error for a singular design."""
    dependent = _dependent(design)
    listed = ", ".join(f"column {j}" if names is None else names[j] for j in dependent)
    cause = "is zero throughout" if len(dependent) == 1 else "are linearly dependent"
    return CollinearityError(f"the design is collinear: {listed or 'its columns'} {cause}")


def pseudo_inverse(design: Array) -> tuple[Array, Integers]:
    """``plain.regression.pseudo_inverse`` of each matrix in a stack."""
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    kept = singular > RANK_CUTOFF * singular[..., :1]
    reciprocal = np.divide(1.0, singular, out=np.zeros_like(singular), where=kept)
    inverse = np.swapaxes(right, -1, -2) * reciprocal[..., None, :] @ np.swapaxes(left, -1, -2)
    return inverse, kept.sum(axis=-1)


def null_columns(design: Matrix) -> Integers:
    """The positions of the columns that take part in a linear dependence."""
    _, singular, right = np.linalg.svd(design, full_matrices=len(design) < design.shape[1])
    rank = np.sum(singular > RANK_CUTOFF * singular[:1])
    return np.flatnonzero(np.linalg.norm(right[rank:], axis=0) > 1e-6)


def _dependent(design: Matrix) -> Integers:
    return null_columns(np.asarray(np.linalg.qr(design / column_scale(design), mode="r")))
