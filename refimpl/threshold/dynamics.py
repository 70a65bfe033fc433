"""A threshold model with known coefficients, as the forecasting engine runs it.

Tuned from ``plain.threshold_paths.next_mean``.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from refimpl.core.state import StateVariable
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting.engine import Process, covariance_root
from refimpl.plain.threshold import regime_of
from refimpl.threshold.terms import Terms


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Sims (2017), equation (2.4).

    Attributes
    ----------
    coefficients
        (regime, regressor, equation).
    covariances
        Of the errors, (regime, equation, equation). Only Gaussian draws need them.
    """

    terms: Terms
    state: StateVariable
    thresholds: Vector
    coefficients: Array
    covariances: Array | None = None
    state_range: tuple[float, float] = (-np.inf, np.inf)

    @cached_property
    def _roots(self) -> Array:
        assert self.covariances is not None
        return covariance_root(self.covariances)

    def process(
        self,
        history: Array,
        outside: Vector | None,
        exog: Matrix | None,
        time: int | Integers,
        shift: int = 0,
    ) -> Process:
        """Continue ``history``. Its next step is row ``time`` of the two outside series.

        With a history for each path, there may be a time for each. A trend adds ``shift`` to it.
        """
        first: Any = time

        def state(histories: Array, step: int) -> Vector:
            return self.state.upcoming(histories, outside, first + step)

        def regimes(state: Vector | None) -> Integers:
            return np.zeros(1, int) if state is None else regime_of(state, self.thresholds)

        def mean(histories: Array, state: Vector | None, step: int) -> Matrix:
            regressors = self.terms.upcoming(histories, exog, first + step, shift)
            return (regressors[:, None, :] @ self.coefficients[regimes(state)])[:, 0]

        return Process(
            history,
            mean,
            state if len(self.thresholds) else None,
            self.state_range,
            shock_scale=lambda state: self._roots[regimes(state)],
            regime=regimes,
        )
