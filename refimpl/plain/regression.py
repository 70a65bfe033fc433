"""Least squares, its tests, and the information criteria."""

from typing import NamedTuple

import numpy as np
import scipy

from .series import Array, Matrix, Vector

# A singular value at or below this share of the largest counts as zero. Exactly dependent
# columns leave about 1e-16; a series whose mean is 1e6 deviations leaves about 1e-6.
RANK_CUTOFF = 1e-9
# Scores within this share of the lowest are equal, and the first of them wins.
TIE = 1e-12


class Regression(NamedTuple):
    """A fit of one response, or of each column of several. ``root @ root.T`` is (X'X)⁻¹."""

    coefficients: Array
    resid: Array
    root: Matrix

    @property
    def ssr(self) -> float:
        return float(np.sum(self.resid**2))

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.coefficients)

    @property
    def covariance(self) -> Array:
        """Of the errors."""
        return self.resid.T @ self.resid / self.df_resid

    @property
    def standard_errors(self) -> Array:
        variance = np.sum(self.resid**2, axis=0) / self.df_resid
        return np.sqrt(np.multiply.outer(np.diag(self.root @ self.root.T), variance))


class BootstrapTest(NamedTuple):
    statistic: float
    replicates: Vector
    pvalue: float


def column_scale(design: Matrix) -> Vector:
    """Each column's root mean square, or 1 for zeros. Dividing by it frees a rank of the units."""
    scale = np.sqrt(np.mean(design**2, axis=0))
    return np.where(scale > 0, scale, 1.0)


def rank(design: Matrix) -> int:
    """How many singular values are above the cut-off."""
    singular = np.linalg.svd(design, compute_uv=False)
    return int(np.sum(singular > RANK_CUTOFF * singular[:1]))


def least_squares(design: Matrix, response: Array) -> Regression:
    """Ordinary least squares, by QR. A singular design raises ``numpy.linalg.LinAlgError``."""
    columns, scale = design.shape[1], column_scale(design)
    if columns == 0:
        return Regression(np.empty((0, *response.shape[1:])), response, np.empty((0, 0)))
    q, r = np.linalg.qr(design / scale)
    if rank(r) < columns:
        raise np.linalg.LinAlgError("the design is singular")
    root = scipy.linalg.solve_triangular(r, np.eye(columns)) / scale[:, None]
    coefficients = (scipy.linalg.solve_triangular(r, q.T @ response).T / scale).T
    return refined(design, response, coefficients, root)


def refined(design: Matrix, response: Array, coefficients: Array, root: Matrix) -> Regression:
    """Regress the residuals on the design once more, which removes most of the rounding."""
    resid = response - design @ coefficients
    step = root @ (root.T @ (design.T @ resid))
    return Regression(coefficients + step, resid - design @ step, root)


def pseudo_inverse(design: Matrix) -> tuple[Matrix, int]:
    """The matrix that takes a response to its solution of minimum norm, and the rank."""
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    kept = singular > RANK_CUTOFF * singular[:1]
    return right[kept].T / singular[kept] @ left[:, kept].T, int(kept.sum())


def coefficient_covariance(design: Matrix, fit: Regression, kind: str) -> Matrix:
    """By equation and coefficient: "classical", or a sandwich: "hc0", "hc1", "robust" (HC3)."""
    inverse, resid = fit.root @ fit.root.T, fit.resid.reshape(len(design), -1)
    if kind == "classical":
        return np.asarray(np.kron(fit.covariance, inverse))
    if kind == "robust":
        resid = resid / (1 - np.sum((design @ fit.root) ** 2, axis=1, keepdims=True))
    influence = np.hstack([design @ inverse * e[:, None] for e in resid.T])
    return influence.T @ influence * (len(design) / fit.df_resid if kind == "hc1" else 1)


def two_sided_pvalues(estimates: Array, standard_errors: Array, df: float | Array) -> Array:
    """Test each estimate against zero by Student's t. An infinite ``df`` gives the normal test."""
    exact = np.where(estimates == 0, 0.0, np.inf)
    t = np.divide(np.abs(estimates), standard_errors, out=exact, where=standard_errors > 0)
    return 2 * np.where(np.isinf(df), scipy.special.ndtr(-t), scipy.special.stdtr(df, -t))


def error_correlations(resid: Matrix) -> tuple[Matrix, Matrix]:
    """Pearson's correlations of the columns, and the p-values of their t tests."""
    r, df = np.atleast_2d(np.corrcoef(resid, rowvar=False)), len(resid) - 2
    np.fill_diagonal(r, 1.0)
    return r, two_sided_pvalues(r, np.sqrt((1 - r**2) / df), df)


def bootstrap_pvalue(statistic: float, replicates: Vector) -> float:
    """The share of statistics at least as large, the observed one counted among them."""
    return float((1 + np.sum(replicates >= statistic)) / (1 + len(replicates)))


def log_variance(resid: Array) -> float:
    """log(RSS / n), or for several series the log determinant of their cross-products over n."""
    r = np.linalg.qr(resid.reshape(len(resid), -1), mode="r")
    return float(2 * np.sum(np.log(np.abs(np.diag(r)) / np.sqrt(len(resid)))))


def is_singular(resid: Matrix, response: Matrix) -> bool:
    """Whether some mix of the series is fitted exactly: its residuals are only rounding."""
    spread = np.ptp(response, axis=0) * np.sqrt(len(response))
    return not spread.all() or bool(np.linalg.norm(resid / spread, -2) <= RANK_CUTOFF)


def log_likelihood(resid: Array) -> float:
    """Of independent Gaussian residuals, at their own covariance."""
    return -0.5 * (resid.size * (float(np.log(2 * np.pi)) + 1) + len(resid) * log_variance(resid))


def information_criterion(name: str, log_variance: float, n: int, parameters: int) -> float:
    """AIC, AICc or BIC. Spline, section 2.1, which misprints the penalty of BIC."""
    if name == "bic":
        return log_variance + parameters * float(np.log(n)) / n
    aic = log_variance + 2 * parameters / n
    if name == "aic":
        return aic
    spare = n - parameters - 2
    return aic + 2 * (parameters + 1) * (parameters + 2) / (n * spare) if spare > 0 else np.inf


def score(criterion: str, resid: Array, parameters: int) -> float:
    """The criterion of a fit with these residuals."""
    return information_criterion(criterion, log_variance(resid), len(resid), parameters)


def first_lowest(scores: Array) -> int:
    """The flat position of the first score that equals the lowest, to rounding."""
    return int(np.argmax(scores <= np.min(scores) * (1 + TIE)))
