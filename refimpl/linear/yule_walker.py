"""Autoregression from sample autocovariances."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from refimpl.core.types import Matrix, Vector


@dataclass(frozen=True, eq=False)
class YuleWalker:
    """A stationary AR(p) whose first p + 1 autocovariances are the sample's."""

    ar: Vector
    variance: float
    """Of the white noise, with no correction for degrees of freedom."""
    covariance: Matrix
    """Of p consecutive values."""

    @property
    def unscaled_ar_covariance(self) -> Matrix:
        """``variance * inv(covariance)``, by Gohberg and Semencul's more accurate formula."""
        polynomial = np.r_[1, -self.ar]
        forward = np.tril(linalg.toeplitz(polynomial))[:-1, :-1]
        backward = np.tril(linalg.toeplitz(polynomial[::-1]))[:-1, :-1]
        return np.asarray(forward @ forward.T - backward @ backward.T)


def yule_walker(centred: Vector, order: int) -> YuleWalker:
    """Solve the Yule-Walker equations for a series of mean zero. Autocovariances divide by n.

    They are the normal equations of the series, padded with zeros, on its lags. A correction from
    that regression's residuals wins back the digits that a persistent series costs them.
    """
    n = len(centred)
    autocovariances = np.array([centred[lag:] @ centred[: n - lag] / n for lag in range(order + 1)])
    covariance = linalg.toeplitz(autocovariances)[:order, :order]
    ar = np.linalg.solve(covariance, autocovariances[1:])
    resid = np.convolve(centred, np.r_[1, -ar])
    ar += np.linalg.solve(covariance, np.correlate(resid, centred)[1:] / n)
    return YuleWalker(ar, float(resid @ resid / n), covariance)
