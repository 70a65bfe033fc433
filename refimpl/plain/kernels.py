"""The kernels, and the rule of thumb for a bandwidth.

A bandwidth is the half-width of a compact kernel, and the standard deviation of the Gaussian.
"""

from typing import NamedTuple

import numpy as np

from .bases import by_term
from .regression import RANK_CUTOFF, least_squares
from .series import Array, Matrix, Vector


class Kernel(NamedTuple):
    """K(v) = height (1 - v²)^power on the closed interval [-1, 1]; Gaussian without a power."""

    height: float
    power: int | None
    roughness: float  # ∫ K²
    variance: float  # ∫ v² K


KERNELS = {
    "epanechnikov": Kernel(3 / 4, 1, roughness=3 / 5, variance=1 / 5),
    "quartic": Kernel(15 / 16, 2, roughness=5 / 7, variance=1 / 7),
    "triweight": Kernel(35 / 32, 3, roughness=350 / 429, variance=1 / 9),
    "uniform": Kernel(1 / 2, 0, roughness=1 / 2, variance=1 / 3),
    "gaussian": Kernel((2 * np.pi) ** -0.5, None, roughness=0.5 / np.pi**0.5, variance=1.0),
}


def kernel_weights(kernel: str, v: Array) -> Array:
    """K(v), at distances v in bandwidths."""
    height, power, _, _ = KERNELS[kernel]
    if power is None:
        return height * np.exp(-0.5 * v**2)
    return height * np.maximum(1 - v**2, 0) ** power * (np.abs(v) <= 1)


def kernel_constant(kernel: str) -> float:
    """C of the optimal bandwidth: 1.719 for Epanechnikov's kernel and 2.036 for the quartic."""
    return float((KERNELS[kernel].roughness / KERNELS[kernel].variance ** 2) ** 0.2)


def rule_of_thumb(y: Array, x: Matrix, u: Vector, kernel: str) -> float:
    """Fan and Gijbels's rule, which SBLL names in section 2, for coefficient functions.

    With a quartic m_j for each of p terms, h = C (p s² range(u) / Σ_t (Σ_j m_j''(u) x_j)²)^(1/5),
    and at most range(u). Several series average their curvatures, each over its own s².
    """
    y = y.reshape(len(y), -1)
    v = 2 * (u - u.min()) / np.ptp(u) - 1  # On [-1, 1], the powers stay apart.
    powers = np.vander(v, 5, increasing=True)
    quartics = least_squares(by_term(x, powers), y)
    second_derivatives = np.column_stack([np.zeros((len(v), 2)), powers[:, :3] * [2, 6, 12]])
    curvature = np.sum((by_term(x, second_derivatives) @ quartics.coefficients) ** 2, axis=0)
    # Without noise, the ratio would be one rounding error over another.
    least = RANK_CUTOFF**2 * np.mean(y**2, axis=0) + 1e-300
    variance = np.maximum(np.sum(quartics.resid**2, axis=0) / quartics.df_resid, least)
    roughness = max(np.mean(curvature / variance), 1e-300)
    share_of_range = kernel_constant(kernel) * (x.shape[1] * 2 / roughness) ** 0.2 / 2
    return float(np.ptp(u) * min(share_of_range, 1))


def rule_of_thumb_by_dimension(y: Array, x: Matrix, u: Matrix, kernel: str) -> Vector:
    """Each of d dimensions takes the rule alone, at the slower rate n^(-1/(4+d))."""
    n, d = u.shape
    alone = np.array([rule_of_thumb(y, x, column, kernel) for column in u.T])
    return np.minimum(alone * n ** (1 / 5 - 1 / (4 + d)), np.ptp(u, axis=0))
