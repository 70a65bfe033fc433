"""Least squares: refusing a singular design, or taking the minimum-norm solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.types import Array, Integers, Matrix, Vector

# A singular value at or below this share of the largest counts as zero. Exactly dependent
# columns leave about 1e-16; a series whose mean is 1e6 deviations leaves about 1e-6.
RANK_CUTOFF = 1e-9


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A fit of one response vector, or of each column of a response matrix."""

    coefficients: Array
    resid: Array
    root: Matrix
    """A square root of ``unscaled_covariance``. Transforming it loses half as many digits."""

    @property
    def unscaled_covariance(self) -> Matrix:
        """The inverse of X'X."""
        return self.root @ self.root.T

    @property
    def ssr(self) -> float:
        """The sum of squared residuals over all responses."""
        return float(np.sum(self.resid**2))

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.coefficients)

    @property
    def standard_errors(self) -> Array:
        """Shaped like the coefficients. Each response has its own variance, over ``df_resid``."""
        variance = np.sum(self.resid**2, axis=0) / self.df_resid
        return np.sqrt(np.multiply.outer(np.diag(self.unscaled_covariance), variance))


def least_squares(
    design: Matrix, response: Array, names: Sequence[str] | None = None
) -> LeastSquares:
    """Ordinary least squares by QR. A singular design is refused, with its columns' names."""
    rows, columns = design.shape
    if rows <= columns:
        raise RefimplError(f"the sample is too short: {rows} rows for {columns} coefficients")
    if columns == 0:
        return LeastSquares(np.empty((0, *response.shape[1:])), response, np.empty((0, 0)))
    scale = column_scale(design)
    orthonormal, triangle = np.linalg.qr(design / scale)
    _refuse_dependence(triangle, names)
    root = linalg.solve_triangular(triangle, np.eye(columns)) / scale[:, None]
    coefficients = (linalg.solve_triangular(triangle, orthonormal.T @ response).T / scale).T
    return LeastSquares(*refine(design, response, coefficients, root), root)


def refine(
    design: Matrix, response: Array, coefficients: Array, root: Matrix
) -> tuple[Array, Array]:
    """Better coefficients, and their residuals, where ``root @ root.T`` is the inverse of X'X.

    Regressing the residuals on the design once more removes most of a factorisation's rounding.
    """
    resid = response - design @ coefficients
    step = root @ (root.T @ (design.T @ resid))
    return coefficients + step, resid - design @ step


def check_full_rank(design: Matrix, names: Sequence[str] | None = None) -> None:
    """Refuse linearly dependent columns, with their names."""
    _refuse_dependence(np.asarray(np.linalg.qr(design / column_scale(design), mode="r")), names)


def column_scale(design: Matrix) -> Vector:
    """The root mean square of each column, or 1 for a column of zeros.

    Dividing by it makes a rank, and a minimum-norm solution, free of the data's units.
    """
    scale = np.sqrt(np.mean(design**2, axis=0))
    return np.where(scale > 0, scale, 1.0)


def pseudo_inverse(design: Array) -> tuple[Array, Integers]:
    """The minimum-norm solver under RANK_CUTOFF, and the rank, of a matrix or a stack of them."""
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


def _refuse_dependence(triangle: Matrix, names: Sequence[str] | None) -> None:
    dependent = null_columns(triangle)
    if len(dependent):
        listed = ", ".join(f"column {j}" if names is None else names[j] for j in dependent)
        cause = "is zero throughout" if len(dependent) == 1 else "are linearly dependent"
        raise CollinearityError(f"the design is collinear: {listed} {cause}")


def demean(series: Vector) -> Vector:
    """The series less its mean. The second pass removes the rounding of a large mean."""
    centred = series - series.mean()
    return np.asarray(centred - centred.mean())
