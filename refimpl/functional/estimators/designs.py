"""How a model's regressors and functional variable arise, in the sample and after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from refimpl.core.lags import latest_lags
from refimpl.core.state import StateVariable
from refimpl.core.types import Array, Integers, Matrix, Vector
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

    def sample(self, values: Matrix) -> Sample:
        """The rows that read no missing value."""

    def upcoming(self, values: Matrix) -> Upcoming: ...


@dataclass(frozen=True, eq=False)
class LagDesign:
    """An autoregression. ``outside`` has each state's outside series, or None.

    ``exog_terms`` has the (lag, column) of each regressor from ``exog``. They follow the lags.
    """

    lags: Sequence[int]
    trend: str
    states: Sequence[StateVariable]
    outside: Sequence[Vector | None]
    exog: Matrix | None = None
    exog_terms: Sequence[tuple[int, int]] = ()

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
        reaches = [state.memory for state in self.states] + [lag for lag, _ in self.exog_terms]
        return max(self.lags[-1], *reaches)

    def sample(self, values: Matrix) -> Sample:
        rows = self.rows(values)
        return rows.without(rows.holes)

    def rows(self, values: Matrix) -> Sample:
        """A row for each time after the lags', holes and all."""
        start = self.memory
        pairs = zip(self.states, self.outside, strict=True)
        return Sample(
            values[start:],
            self._regressors(lag_matrix(values, self.lags, start), np.arange(start, len(values))),
            np.column_stack([state.observed(values, series, start) for state, series in pairs]),
        )

    def upcoming(self, values: Matrix) -> Upcoming:
        pairs = [
            (each.anchored(values, series), series)
            for each, series in zip(self.states, self.outside, strict=True)
        ]

        def state(histories: Array, step: int) -> Array:
            u = [each.upcoming(histories, series, len(values) + step) for each, series in pairs]
            return u[0] if len(u) == 1 else np.column_stack(u)

        def regressors(histories: Array, step: int) -> Matrix:
            return self._regressors(latest_lags(histories, self.lags), len(values) + step)

        return Upcoming(values[-self.memory :], regressors, state)

    def _regressors(self, lagged: Matrix, times: int | Integers) -> Matrix:
        own = with_trend(lagged, self.trend)
        if self.exog is None:
            return own
        lags, columns = np.transpose(self.exog_terms)
        exog = self.exog[np.reshape(times, (-1, 1)) - lags, columns]
        return np.hstack([own, np.broadcast_to(exog, (len(own), len(lags)))])


@dataclass(frozen=True, eq=False)
class RegressionDesign:
    """Given regressors and u, which run on into the future."""

    regressors: Matrix
    u: Vector

    def sample(self, values: Matrix) -> Sample:
        rows = self.rows(values)
        return rows.without(rows.holes)

    def rows(self, values: Matrix) -> Sample:
        return Sample(values, self.regressors[: len(values)], self.u[: len(values), None])

    def upcoming(self, values: Matrix) -> Upcoming:
        x, u, now = self.regressors, self.u, len(values)
        return Upcoming(
            np.empty((0, 1)),
            lambda histories, step: np.tile(x[now + step], (len(histories), 1)),
            lambda histories, step: np.full(len(histories), u[now + step]),
        )
