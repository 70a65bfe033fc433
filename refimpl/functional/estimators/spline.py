"""Coefficient functions as splines. Montoril, Morettin and Chiann, section 2.

Tuned from the fits of ``plain.splines``: one SVD gives the rank, and an orthonormal basis to fit
on.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from refimpl.core.bases import SplineBasis
from refimpl.core.checks import check_sample
from refimpl.core.criteria import gaussian_log_likelihood
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.arma import (
    cochrane_orcutt,
    conditional_least_squares,
    gauss_newton_root,
    generalised_least_squares,
    noise_jacobian,
    white_noise,
)
from refimpl.plain.bases import by_term
from refimpl.plain.linear import yule_walker_precision
from refimpl.plain.regression import RANK_CUTOFF, Regression, column_scale, refined

ERROR_METHODS = ("joint", "cochrane-orcutt")

Bases: TypeAlias = SplineBasis | tuple[SplineBasis, ...]
"""One basis for all the terms, or each term's own."""


@dataclass(frozen=True, eq=False)
class SplineFit:
    """The estimates. ``noise`` is the errors after the AR filter, if there is one."""

    coefficients: Vector
    covariance: Matrix
    ar: Vector
    ar_standard_errors: Vector
    noise: Vector
    rank: int
    df_resid: int
    log_determinant: float
    """Of a known error covariance; otherwise 0."""
    whitened: Vector
    """The residuals that the likelihood takes as independent."""
    null_space: Matrix
    """The combinations of coefficients that the data do not determine, one in each column."""
    scale: Vector
    converged: bool

    @property
    def log_likelihood(self) -> float:
        return gaussian_log_likelihood(self.whitened) - self.log_determinant / 2

    def standard_errors(self, weights: Matrix) -> Vector:
        """Of ``weights @ coefficients``: infinite where the data do not determine that sum."""
        variances = np.maximum(np.sum(weights @ self.covariance * weights, axis=1), 0)
        scaled = weights / self.scale
        leak = np.linalg.norm(scaled @ self.null_space, axis=1)
        return np.where(leak > 1e-6 * np.linalg.norm(scaled, axis=1), np.inf, np.sqrt(variances))


def design_of(bases: Bases, regressors: Matrix, u: Vector) -> Matrix:
    """The columns ``B_s(u) x_j`` of equation (2), by regressor j and then by s."""
    if isinstance(bases, SplineBasis):
        return by_term(regressors, bases(u))
    return np.hstack([basis(u) * x[:, None] for basis, x in zip(bases, regressors.T, strict=True)])


def fit_spline_coefficients(
    response: Vector,
    design: Matrix,
    *,
    ar_order: int = 0,
    method: str = "joint",
    covariance_factor: Matrix | None = None,
    times: Integers | None = None,
) -> SplineFit:
    """Equation (4) with independent errors or a known covariance; (5) or (7) with AR errors.

    Sparse intervals can make the design singular. The fit is then made in the space that the
    design spans, and the coefficients are those of least norm for columns of unit mean square.
    Where holes have taken rows out, equation (7) needs the ``times`` of the others.
    """
    check_sample(len(response), ar_order, design.shape[1] + ar_order)
    scale = column_scale(design)
    left, singular, right = np.linalg.svd(design / scale, full_matrices=False)
    rank = int(np.sum(singular > RANK_CUTOFF * singular[0]))
    span = left[:, :rank]
    to_coefficients = right[:rank].T / singular[:rank] / scale[:, None]

    ar, ar_variances, converged = np.empty(0), np.empty(0), True
    if ar_order and method == "joint":
        joint = conditional_least_squares(response, span, ar_order, times=times)
        ar, coordinates, converged = joint.ar, joint.coefficients, joint.converged
        jacobian = noise_jacobian(span, response - span @ coordinates, ar, joint.ma, times)
        root = gauss_newton_root(jacobian, joint.noise)
        together = root @ root.T
        covariance, ar_variances = together[:rank, :rank], np.diag(together)[rank:]
        whitened, df_resid = joint.noise, len(joint.noise) - rank - ar_order
    else:
        fit: Regression
        if ar_order:
            if not least_squares(span, response).resid.any():
                raise RefimplError("the model fits the data exactly, and leaves no errors to model")
            fit, ar, converged = cochrane_orcutt(response, span, ar_order)
            ar_variances = np.diag(yule_walker_precision(ar)) / len(span)
        elif covariance_factor is not None:
            fit = generalised_least_squares(response, span, covariance_factor)
        else:
            fit = refined(span, response, span.T @ response, np.eye(rank))
        coordinates, whitened, df_resid = fit.coefficients, fit.resid[ar_order:], fit.df_resid
        covariance = fit.ssr / df_resid * (fit.root @ fit.root.T)

    coefficients = to_coefficients @ coordinates
    if not ar_order and covariance_factor is None:
        coefficients = refined(design, response, coefficients, to_coefficients).coefficients
    diagonal = np.ones(1) if covariance_factor is None else np.diag(covariance_factor)
    return SplineFit(
        coefficients=coefficients,
        covariance=to_coefficients @ covariance @ to_coefficients.T,
        ar=ar,
        ar_standard_errors=np.sqrt(ar_variances),
        noise=white_noise(response - span @ coordinates, ar, times=times),
        rank=rank,
        df_resid=df_resid,
        log_determinant=2 * float(np.sum(np.log(diagonal))),
        whitened=whitened,
        null_space=right[rank:].T,
        scale=scale,
        converged=converged,
    )
