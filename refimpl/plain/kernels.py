"""The kernels, and the rule of thumb for a bandwidth.

A bandwidth is the half-width of a compact kernel, and the standard deviation of the Gaussian.
"""

from typing import NamedTuple

import numpy as np

from .bases import by_term
from .regression import least_squares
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


def rule_of_thumb(y: Array, x: Matrix, u: Vector, kernel: str) -> float:
    """Fan and Gijbels's rule, which SBLL names in section 2, for coefficient functions.

    It takes the curvature from a quartic for each function. Several series add theirs, each
    over its own error variance. The result is at most the range of u.
    """
    y, span = y.reshape(len(y), -1), np.ptp(u)
    v = ((u - u.mean()) / span)[:, None]  # The same quartics as in u, and better conditioned.
    powers = np.arange(5)
    quartics = least_squares(by_term(x, v**powers), y)
    second_derivatives = powers * (powers - 1) * v ** np.maximum(powers - 2, 0) / span**2
    curvature = np.sum((by_term(x, second_derivatives) @ quartics.coefficients) ** 2, axis=0)
    roughness = np.sum(curvature / np.diag(quartics.covariance))
    constant = KERNELS[kernel].roughness / KERNELS[kernel].variance ** 2
    return float(min((constant * y.shape[1] * x.shape[1] * span / roughness) ** 0.2, span))


def rule_of_thumb_by_dimension(y: Array, x: Matrix, u: Matrix, kernel: str) -> Vector:
    """Each of d dimensions takes the rule alone, at the slower rate n^(-1/(4+d))."""
    n, d = u.shape
    alone = np.array([rule_of_thumb(y, x, column, kernel) for column in u.T])
    return np.minimum(alone * n ** (1 / 5 - 1 / (4 + d)), np.ptp(u, axis=0))
