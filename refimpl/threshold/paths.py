"""What a threshold fit simulates: forecasts, new series and impulse responses."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base.responses import OverRefits, Responsive, largest_root
from refimpl.base.result import Future
from refimpl.core.checks import check_choice, check_integer, check_number
from refimpl.core.errors import DivergenceError, RefimplError, warn
from refimpl.core.inputs import as_vector
from refimpl.core.lags import lag_names
from refimpl.core.types import Array, Data, Integers, Labelled, Matrix, Seed, Vector
from refimpl.forecasting import engine
from refimpl.plain.threshold_paths import regime_pools
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.impulse import (
    Responses,
    explosion,
    instability,
    responses_by_regime,
    starting_points,
)
from refimpl.threshold.specification import ThresholdSpecification

_FEWEST_SPARE_ROWS = 10
_FEWEST_REFIT_PATHS = 500


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ThresholdPaths(Responsive):
    """The part of a threshold fit that runs it forward."""

    model: ThresholdSpecification
    thresholds: Vector
    regime: pd.Series
    threshold_values: pd.Series
    _coefficients: Array

    has_regimes = True

    def simulate(
        self,
        n: int | None = None,
        *,
        method: str = "monte-carlo",
        seed: Seed = None,
        indices: Any = None,
    ) -> Labelled:
        """Draw a series from the fit, starting from the data's first rows.

        Parameters
        ----------
        n : int, optional
            Its length, the data's by default. Outside series stay as observed, and so limit it.
            The series has no holes, even where the data have.
        method : {"monte-carlo", "bootstrap"}
            Gaussian errors with each regime's covariance, or resampled residuals.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            The bootstrap's draws: a 0-based row of ``resid`` for each row after the first ones.
        """
        model, length = self.model, len(self.model.data)
        check_choice(method, "method", ("monte-carlo", "bootstrap"))
        n = length if n is None else check_integer(n, "n", minimum=model.start + 1)
        if n > length and model.outside_series:
            raise RefimplError(f"the outside series end after {length} rows, so n cannot be {n}")
        steps, width = n - model.start, model.data.shape[1]
        engine.check_size(1, steps, width)
        first_rows = model.values[: model.start]
        read = {name: frame[:n] for name, frame in model.outside_series.items()}
        for name, frame in {"y": model.data[: model.start], **read}.items():
            for label in frame.index[frame.isna().any(axis=1)][:1]:
                raise RefimplError(
                    f"a simulation reads the first {len(frame)} rows of {name}, which is missing "
                    f"at {label}: fill that value"
                )
        process = self._dynamics.process(first_rows, model.outside, model.exog, model.start)
        if method == "bootstrap":
            given = None if indices is None else as_vector(indices, "indices")[None]
            rows = engine.resampling_indices(given, pool=self.nobs, paths=1, steps=steps, seed=seed)
            run = engine.bootstrap(process, self._resid_matrix, rows)
        elif indices is None:
            normals = engine.normal_draws(paths=1, steps=steps, width=width, seed=seed)
            run = engine.advance(process, normals, standardised=True)
        else:
            raise RefimplError('indices are the draws of method="bootstrap"')
        index = model.data.index[:n] if n <= length else pd.RangeIndex(n)
        return model.label(np.vstack([first_rows, run.paths[0]]), index)

    def impulse_responses(
        self,
        steps: int = 10,
        *,
        impulse: Hashable | None = None,
        shock: Data | None = None,
        size: float = 1.0,
        paths: int = 200,
        seed: Seed = None,
        indices: Any = None,
    ) -> Labelled:
        """Generalised impulse responses, by the regime in which the shock strikes.

        Each row of the sample is a starting point, and the regime may change afterwards. Outside
        series take their observed course, so with them the last ``steps`` rows are left out.
        So are the rows whose paths would read a hole. A time trend runs on from each row.

        Parameters
        ----------
        steps : int
            The last step; the shock strikes at step 0.
        impulse : name, optional
            The series whose error moves by one standard deviation, the first by default. The
            other errors move by their regression on it.
        shock : array_like, optional
            In place of ``impulse``: what is added to each series' error.
        size : float
            Multiplies the shock. Responses are neither proportional nor symmetric in it.
        paths : int
            How many paths of resampled residuals follow each starting point.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            In place of ``paths`` and ``seed``: 0-based rows of ``resid``, (path, steps + 1).

        Returns
        -------
        Series or DataFrame
            A row for each (regime, step), and a column for each series that responds.

        Warns
        -----
        RefimplWarning
            If the responses explode, or some of their paths do. It names the regime at fault.
        """
        length = check_integer(steps, "steps", maximum=engine.MOST_STEPS) + 1
        moved = check_number(size, "size") * self._shock(impulse, shock)
        rows = engine.resampling_indices(
            indices, pool=self.nobs, paths=paths, steps=length, seed=seed, width=len(moved)
        )
        try:
            responses = self._responses_to(moved, rows, crossed=True)
        except DivergenceError as error:
            raise DivergenceError(f"{error}. {instability(self._roots)}") from error
        if sign := explosion(responses, self._roots, self.model.data.std().to_numpy()):
            warn(f"the impulse responses explode: {sign}. {instability(self._roots)}")
        levels = [range(len(responses.mean)), range(length)]
        index = pd.MultiIndex.from_product(levels, names=["regime", "step"])
        return self.model.label(responses.mean, index)

    def _responses(self, steps: int, rng: np.random.Generator, options: dict[str, Any]) -> Labelled:
        return self.impulse_responses(steps, seed=rng, **options)

    def _replicated_responses(
        self, steps: int, rng: np.random.Generator, options: dict[str, Any], over: OverRefits
    ) -> Array:
        """A refit's paths each have their own errors and one starting point, so few are enough."""
        paths, width = max(_FEWEST_REFIT_PATHS, 3 * self.nobs), self.model.data.shape[1]

        def measure(refit: ThresholdPaths) -> Array:
            shock = refit._shock(options.get("impulse"), options.get("shock"))
            rows = engine.resampling_indices(
                None, pool=self.nobs, paths=paths, steps=steps + 1, seed=rng, width=width
            )
            return refit._responses_to(options.get("size", 1) * shock, rows, crossed=False).mean

        return over(measure)

    def _responses_to(self, shock: Vector, rows: Integers, *, crossed: bool) -> Responses:
        origins = starting_points(self.model, self._times, self.regime.to_numpy(), rows.shape[1])
        errors = self._resid_matrix[rows]
        return responses_by_regime(
            self.model, self._dynamics, origins, errors, shock, crossed=crossed
        )

    def _shock(self, impulse: Hashable | None, shock: Data | None) -> Vector:
        if (moved := self._given_shock(impulse, shock)) is not None:
            return moved
        struck = 0 if impulse is None else list(self.model.data.columns).index(impulse)
        covariances = self._error_covariance[struck]
        if covariances[struck] == 0:
            raise RefimplError("the model fits the data exactly, so give the shock as shock=")
        return np.asarray(covariances / np.sqrt(covariances[struck]))

    @property
    def _roots(self) -> list[float]:
        """The largest root of each regime's autoregression."""
        terms = self.model.terms
        rows = [terms.names.index(name) for name in lag_names(self.model.data.columns, terms.lags)]
        return [largest_root(own[rows], terms.lags) for own in self._coefficients]

    def _pools(self, by_regime: bool) -> list[Matrix]:
        if not by_regime:
            return [self._resid_matrix]
        sizes = [len(columns) for columns in self.model.terms.columns]
        pools = regime_pools(self._resid_matrix, self.regime.to_numpy(), sizes)
        for number, (pool, size) in enumerate(zip(pools, sizes, strict=True)):
            if len(pool) - size < _FEWEST_SPARE_ROWS:
                warn(
                    f"regime {number} has only {len(pool)} residuals for its {size} coefficients, "
                    "so draws from them are rough: try fewer lags or a larger trim"
                )
        return pools

    @property
    def _error_covariance(self) -> Matrix:
        return self._resid_matrix.T @ self._resid_matrix / (self.nobs - len(self.params))

    @property
    def _regime_covariances(self) -> Array:
        covariances = []
        for regime, columns in enumerate(self.model.terms.columns):
            resid = self._resid_matrix[self.regime.to_numpy() == regime]
            covariances.append(resid.T @ resid / (len(resid) - len(columns)))
        return np.array(covariances)

    @property
    def _dynamics(self) -> Dynamics:
        return Dynamics(
            self.model.terms,
            self.model.anchored_state(self.thresholds),
            self.thresholds,
            self._coefficients,
            self._regime_covariances,
            (self.threshold_values.min(), self.threshold_values.max()),
        )

    def _process(self, model: ThresholdSpecification, steps: int, future: Future) -> engine.Process:
        outside, exog = model.continued(future, steps, switching=len(self.thresholds) > 0)
        end, shift = len(model.data), self._time_shift(model) if model.trend == "linear" else 0
        return self._dynamics.process(model.values[end - model.start :], outside, exog, end, shift)
