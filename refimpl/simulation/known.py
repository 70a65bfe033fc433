"""Simulate an autoregression whose coefficient functions are known."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import (
    TRENDS,
    check_choice,
    check_integer,
    check_lags,
    generator,
)
from refimpl.core.errors import DivergenceError, RefimplError
from refimpl.core.inputs import as_array, as_vector
from refimpl.core.lags import lag_names, latest_lags
from refimpl.core.state import resolve_state
from refimpl.core.types import Array, Data, Labelled, Matrix, Seed, Vector
from refimpl.forecasting import engine
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.plain.series import with_trend

BURN_IN = 200
# A path has diverged once it is this many times the size of its start and of its errors: by then
# a shock barely reaches its last digits. A random walk of 1e8 steps stays far below it.
DIVERGED = 1e12


class KnownProcess(ABC):
    """What the processes of one and of several series share."""

    def __init__(
        self,
        columns: pd.Index,
        lags: int | Iterable[int],
        *,
        delay: int,
        momentum: int,
        weights: Any,
        trend: str,
        ar_params: Data,
        name: str,
    ) -> None:
        self.name, self.columns = name, columns
        self.lags = check_lags(lags)
        self.trend = check_choice(trend, "trend", TRENDS)
        self.delay = check_integer(delay, "delay", minimum=1, maximum=engine.MOST_STEPS)
        self.momentum = check_integer(momentum, "momentum", maximum=engine.MOST_STEPS)
        no_data = pd.DataFrame(columns=columns)
        self.state = resolve_state(
            weights, no_data, "functional_variable", delay=delay, momentum=momentum
        )
        if self.state.weights is None:
            raise RefimplError("functional_variable must be a column's name or weights")
        self.names = lag_names(columns, self.lags, trend)
        self.memory = max(self.lags[-1], self.state.memory)
        self.ar_params = as_vector(ar_params, "ar_params")

    def simulate(
        self,
        n: int,
        *,
        replications: int | None = None,
        seed: Seed = None,
        shocks: Data | None = None,
        burn_in: int = BURN_IN,
        initial: Data | None = None,
    ) -> Labelled:
        """Simulate one realisation, or many together.

        Parameters
        ----------
        n : int
            The length of each realisation.
        replications : int, optional
            How many. The first of them do not depend on how many follow.
        seed : int or numpy.random.Generator, optional
        shocks : array_like, optional
            The white noise before it is scaled, in place of standard normal draws. It is shaped
            ([replication,] burn_in + n [, series]).
        burn_in : int
            How many first values to drop.
        initial : array_like, optional
            The ``memory`` values before the first shock, oldest first. By default zeros.

        Returns
        -------
        Series or DataFrame
            A row for each time. A batch has a column for each replication, and for a vector
            process each of those is a table.

        Raises
        ------
        DivergenceError
            If any path grows without bound.
        """
        n = check_integer(n, "n", minimum=1)
        steps = n + check_integer(burn_in, "burn_in")
        noise, batch = self._shocks(steps, replications, seed, shocks)
        paths = self._advance(self._start(initial), noise)[:, burn_in:]
        return self._label(paths, batch)

    def __repr__(self) -> str:
        return f"{self.name}: lags {list(self.lags)}, functional variable {self.state}"

    @abstractmethod
    def _coefficients_at(self, points: Vector) -> Array:
        """(point, term, equation)."""

    @abstractmethod
    def _error_roots(self, histories: Array) -> Array:
        """For each path a square root of the next error's covariance."""

    @abstractmethod
    def _label(self, paths: Array, batch: bool) -> Labelled:
        """Name a (replication, time, series) array."""

    @property
    @abstractmethod
    def _series_shape(self) -> tuple[int, ...]:
        """The shape of one time's value, as a caller gives it."""

    def _advance(self, start: Matrix, shocks: Array) -> Array:
        count, steps, width = shocks.shape

        # The error's scale depends on the lags, so it travels in the engine's state, after u.
        def state(histories: Array, step: int) -> Matrix:
            roots = self._error_roots(histories).reshape(count, -1)
            return np.column_stack([self.state.upcoming(histories, None, step), roots])

        def mean(histories: Array, state: Matrix, step: int) -> Matrix:
            regressors = with_trend(latest_lags(histories, self.lags), self.trend)
            coefficients = self._coefficients_at(state[:, 0])
            _refuse_undefined(coefficients, state[:, 0])
            # Added in order. NumPy's sum rounds by the batch's shape, and some maps are chaotic.
            return np.cumsum(coefficients * regressors[:, :, None], axis=1)[:, -1]

        errors = ArmaErrors(self.ar_params, np.empty(0), np.zeros(steps))
        process = engine.Process(
            start,
            mean,
            state,
            errors=errors if len(self.ar_params) else None,
            shock_scale=lambda state: state[:, 1:].reshape(count, width, width),
        )
        try:
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                paths = engine.advance(process, shocks, standardised=True).paths
        except DivergenceError as error:
            raise DivergenceError(f"{self.name} is unstable: {error}, burn-in included") from None
        self._refuse_growth(paths, start, shocks)
        return paths

    def _refuse_growth(self, paths: Array, start: Matrix, shocks: Array) -> None:
        error_size = np.abs(self._error_roots(start[None])).max() * np.abs(shocks).max()
        first_values = np.abs(paths[:, 0]).max()
        usual = max(error_size, np.abs(start).max(), first_values)
        beyond = (np.abs(paths) > DIVERGED * usual).any(axis=(0, 2))
        if usual > 0 and beyond.any():
            raise DivergenceError(
                f"{self.name} is unstable: the path diverges at step {beyond.argmax() + 1}, "
                "burn-in included"
            )

    def _shocks(
        self, steps: int, replications: int | None, seed: Seed, shocks: Data | None
    ) -> tuple[Array, bool]:
        """(replication, step, series), and whether a batch was asked for."""
        width, shape = len(self.columns), (steps, *self._series_shape)
        asked = 1 if replications is None else replications
        count = engine.check_size(asked, steps, width, "replications")
        if shocks is None:
            return generator(seed).standard_normal((count, steps, width)), replications is not None
        if seed is not None:
            raise RefimplError("give seed or shocks, not both")
        given = as_array(shocks, "shocks")
        batch = replications is not None or given.ndim > len(shape)
        if batch:
            shape = (max(len(given), 1) if replications is None else count, *shape)
        if given.shape != shape:
            raise RefimplError(
                f"shocks must have shape {shape}, for burn_in + n = {steps} steps, "
                f"not {given.shape}"
            )
        return given.reshape(-1, steps, width), batch

    def _start(self, initial: Data | None) -> Matrix:
        shape = (self.memory, *self._series_shape)
        start = np.zeros(shape) if initial is None else as_array(initial, "initial")
        if start.shape != shape:
            raise RefimplError(f"initial must have shape {shape}, not {start.shape}")
        return start.reshape(self.memory, -1)

    def _checked_coefficients(self, points: Data) -> tuple[Array, pd.Index]:
        at = as_vector(points, "points")
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            values = self._coefficients_at(at)
        _refuse_undefined(values, at)
        if not np.isfinite(values).all():
            raise RefimplError("a coefficient function is infinite at one of the points")
        return values, pd.Index(at, name=str(self.state))


def _refuse_undefined(coefficients: Array, points: Vector) -> None:
    undefined = np.isnan(coefficients).any(axis=(1, 2))
    if undefined.any():
        raise RefimplError(f"a coefficient function is NaN at u = {points[undefined][0]:g}")
