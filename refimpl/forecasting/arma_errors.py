"""Serially correlated errors, carried past the end of the sample.

Tuned from ``plain.arma.future_errors``, for all paths at once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain.arma import future_errors


@dataclass(frozen=True, eq=False)
class ArmaErrors:
    """``e[t] = Σ ar[i] e[t-i] + w[t] + Σ ma[j] w[t-j]``, with w white noise.

    The future is linear in w, so it splits into ``expected``, which the sample's end implies,
    and the response to the shocks still to come. Where the sample leaves its own last errors or
    noise in doubt, ``doubt`` is the covariance that this adds to the first few values of
    ``e[t] - Σ ar[i] e[t-i]``, for noise of variance 1.
    """

    ar: Vector
    ma: Vector
    expected: Vector
    doubt: Matrix | None = None

    @classmethod
    def after(cls, ar: Vector, ma: Vector, errors: Vector, noise: Vector, steps: int) -> Self:
        """Condition on the sample's last errors and its last white noise."""
        with np.errstate(over="ignore", invalid="ignore"):
            return cls(ar, ma, future_errors(errors, noise, ar, ma, np.zeros(steps)))

    def response_to(self, shocks: Array) -> Array:
        """What (path, step, series) shocks add to the expected errors."""
        from scipy.signal import lfilter

        steps, ma = shocks.shape[1], np.r_[1.0, self.ma]
        if self.doubt is not None:
            shocks, ma = self._moving_average_in_doubt(shocks, self.doubt[:steps, :steps]), ma[:1]
        return np.asarray(lfilter(ma, np.r_[1.0, -self.ar], shocks, axis=1))

    def continue_with(self, shocks: Array) -> Array:
        """The future errors of each path."""
        return self.expected[: shocks.shape[1], None] + self.response_to(shocks)

    def standard_errors(self, variance: float) -> Vector:
        """The deviation of each future error from ``expected``, given the noise variance."""
        from scipy.signal import lfilter

        steps, ar = len(self.expected), np.r_[1.0, -self.ar]
        ratios = np.cumsum(lfilter(np.r_[1.0, self.ma], ar, np.eye(1, steps)[0]) ** 2)
        if self.doubt is not None:
            response = lfilter([1.0], ar, np.eye(steps, len(self.doubt)), axis=0)
            ratios += np.sum(response @ self.doubt * response, axis=1)
        return np.sqrt(variance * ratios)

    def _moving_average_in_doubt(self, shocks: Array, doubt: Matrix) -> Array:
        """The shocks times the Cholesky factor of the moving average's covariance and the doubt.

        So one shock a step gives the paths their exact covariance.
        """
        from scipy.linalg import cholesky_banded

        steps = shocks.shape[1]
        width = min(max(len(self.ma) + 1, len(doubt)), steps)
        weights = np.r_[1.0, self.ma, np.zeros(steps + width)]
        band = np.empty((width, steps))
        for lag in range(width):
            band[lag] = np.cumsum(weights[:steps] * weights[lag : lag + steps])
            added = np.diagonal(doubt, -lag)
            band[lag, : len(added)] += added
        total = np.zeros(shocks.shape)
        for lag, diagonal in enumerate(cholesky_banded(band, lower=True)):
            total[:, lag:] += diagonal[: steps - lag, None] * shocks[:, : steps - lag]
        return total
