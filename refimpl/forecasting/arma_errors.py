"""Serially correlated errors, carried past the end of the sample.

Tuned from ``plain.arma.future_errors``, for all paths at once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from refimpl.core.types import Array, Vector
from refimpl.plain.arma import future_errors


@dataclass(frozen=True, eq=False)
class ArmaErrors:
    """``e[t] = Σ ar[i] e[t-i] + w[t] + Σ ma[j] w[t-j]``, with w white noise.

    The future is linear in w, so it splits into ``expected``, which the sample's end implies,
    and the response to the shocks still to come.
    """

    ar: Vector
    ma: Vector
    expected: Vector

    @classmethod
    def after(cls, ar: Vector, ma: Vector, errors: Vector, noise: Vector, steps: int) -> Self:
        """Condition on the sample's last errors and its last white noise."""
        with np.errstate(over="ignore", invalid="ignore"):
            return cls(ar, ma, future_errors(errors, noise, ar, ma, np.zeros(steps)))

    def response_to(self, shocks: Array) -> Array:
        """The errors that (path, step, series) shocks cause, starting from rest."""
        from scipy.signal import lfilter

        return np.asarray(lfilter(np.r_[1.0, self.ma], np.r_[1.0, -self.ar], shocks, axis=1))

    def continue_with(self, shocks: Array) -> Array:
        """The future errors of each path."""
        return self.expected[: shocks.shape[1], None] + self.response_to(shocks)

    def standard_errors(self, variance: float) -> Vector:
        """The deviation of each future error from ``expected``, given the noise variance."""
        impulse = np.eye(1, len(self.expected))[:, :, None]
        return np.sqrt(variance * np.cumsum(self.response_to(impulse)[0, :, 0] ** 2))
