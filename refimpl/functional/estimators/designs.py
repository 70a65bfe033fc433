"""How a model's regressors and functional variable arise, in the sample and after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from refimpl.core.lags import latest_lags
from refimpl.core.state import StateVariable
from refimpl.core.types import Array, Matrix, Vector
from refimpl.functional.tuned.sample import Sample
from refimpl.plain.series import lag_matrix, with_trend


@dataclass(frozen=True, eq=False)
class Upcoming:
    """How a model's right-hand side goes on past the data, as functions of (histories, step).

    The state is (path,), or (path, dimension) where it has several.
    """

    history: Matrix
    regressors: Callable[[Array, int], Matrix]
    state: Callable[[Array, int], Array]


class Design(Protocol):
    """``values`` is the modelled series, (time, series), perhaps followed by forecasts."""

    def sample(self, values: Matrix) -> Sample: ...

    def upcoming(self, values: Matrix) -> Upcoming: ...


@dataclass(frozen=True, eq=False)
class LagDesign:
    """An autoregression. ``outside`` has each state's outside series, or None."""

    lags: Sequence[int]
    trend: str
    states: Sequence[StateVariable]
    outside: Sequence[Vector | None]

    @classmethod
    def self_exciting(
        cls,
        lags: Sequence[int],
        *,
        delay: int = 1,
        momentum: int = 0,
        weights: Vector | None = None,
    ) -> Self:
        """No intercept, and u from the first series or from a weighted sum of them all."""
        state = StateVariable("y", np.ones(1) if weights is None else weights, delay, momentum)
        return cls(lags, "none", [state], [None])

    @property
    def memory(self) -> int:
        """How many observations go to lags."""
        return max(self.lags[-1], *(state.memory for state in self.states))

    def sample(self, values: Matrix) -> Sample:
        start = self.memory
        pairs = zip(self.states, self.outside, strict=True)
        return Sample(
            values[start:],
            with_trend(lag_matrix(values, self.lags, start), self.trend),
            np.column_stack([state.observed(values, series, start) for state, series in pairs]),
        )

    def upcoming(self, values: Matrix) -> Upcoming:
        def state(histories: Array, step: int) -> Array:
            pairs = zip(self.states, self.outside, strict=True)
            u = [each.upcoming(histories, series, len(values) + step) for each, series in pairs]
            return u[0] if len(u) == 1 else np.column_stack(u)

        return Upcoming(
            values[-self.memory :],
            lambda histories, step: with_trend(latest_lags(histories, self.lags), self.trend),
            state,
        )


@dataclass(frozen=True, eq=False)
class RegressionDesign:
    """Given regressors and u, which run on into the future."""

    regressors: Matrix
    u: Vector

    def sample(self, values: Matrix) -> Sample:
        return Sample(values, self.regressors[: len(values)], self.u[: len(values), None])

    def upcoming(self, values: Matrix) -> Upcoming:
        x, u = self.regressors[len(values) :], self.u[len(values) :]
        return Upcoming(
            np.empty((0, 1)),
            lambda histories, step: np.tile(x[step], (len(histories), 1)),
            lambda histories, step: np.full(len(histories), u[step]),
        )
