"""Between sktime's calls and a model's. sktime keeps the times, and the model counts the rows."""

from collections.abc import Hashable
from contextlib import suppress
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sktime.forecasting.base import BaseForecaster, ForecastingHorizon

from refimpl.base import Model, Result
from refimpl.core.checks import check_integer
from refimpl.core.errors import HoleError, RefimplError, warn
from refimpl.core.time_index import future_index
from refimpl.core.types import Array
from refimpl.forecasting.forecast import Forecast

# The parameters that are not the model's own keywords.
_OTHERS = ("estimator", "fit_options", "method", "paths", "refits", "random_state")


class Forecaster(BaseForecaster):
    """What the forecasters share. Once fitted, ``result_`` is refimpl's own fit."""

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "refimpl",
        "maintainers": "refimpl",
        "y_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
        "capability:non_contiguous_X": False,
        "capability:categorical_in_X": False,
        "capability:random_state": True,
        "property:randomness": "derandomized",
    }
    _model: ClassVar[type[Model]]
    # The model's keyword for the variable that its coefficients vary with.
    _variable: ClassVar[str] = "threshold_variable"

    def __init__(self, arguments: dict[str, Any]) -> None:
        for name in self.get_param_names():
            setattr(self, name, arguments[name])
        super().__init__()
        self.set_tags(**{"capability:missing_values": self.missing == "skip"})

    def _fit(self, y: pd.DataFrame, X: pd.DataFrame | None, fh: ForecastingHorizon | None) -> Self:
        self._past, self._past_X = y.copy(), None if X is None else X.loc[y.index].copy()
        self._warn_of_gaps()
        # One seed serves every call, so that a forecast and its intervals share their paths.
        state = self.random_state
        given = isinstance(state, Integral)
        self._seed = state if given else int(np.random.default_rng(state).integers(2**63))
        self._estimate()
        return self

    def _update(
        self, y: pd.DataFrame, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        self._past = y.combine_first(self._past)[self._past.columns]
        self._warn_of_gaps()
        if self._past_X is not None:
            if X is None or not y.index.isin(X.index).all():
                raise RefimplError("the fit had X, so an update needs X at the times of y")
            self._past_X = X.loc[y.index].combine_first(self._past_X)[self._past_X.columns]
        if update_params:
            self._estimate()
        return self

    def _predict(self, fh: ForecastingHorizon, X: pd.DataFrame | None) -> pd.DataFrame:
        """Within the data, the one-step forecasts: NaN for a row whose lags are not all there."""
        steps, known = self._steps(fh), self._known
        rows = known - 1 + steps
        values = np.full((len(steps), self._past.shape[1]), np.nan)
        if (ahead := steps > 0).any():
            mean = self._forecast(known, steps.max(), X, self.method).mean.to_numpy()
            values[ahead] = mean.reshape(len(mean), -1)[steps[ahead] - 1]
        if not ahead.all():
            fitted = pd.DataFrame(self.result_.fittedvalues)
            values[~ahead] = fitted.reindex(rows[~ahead]).to_numpy()
            for place in np.flatnonzero(~ahead & (rows >= len(self.result_.model.data))):
                if self._past_X is None or self._past_X.iloc[rows[place]].notna().all():
                    with suppress(HoleError):
                        values[place] = self._forecast(rows[place], 1, None, "naive").mean.iloc[0]
        return pd.DataFrame(values, fh.to_absolute_index(self.cutoff), self._past.columns)

    def _predict_quantiles(
        self, fh: ForecastingHorizon, X: pd.DataFrame | None, alpha: list[float]
    ) -> pd.DataFrame:
        by_series = np.quantile(self._paths(fh, X), alpha, axis=0).transpose(1, 2, 0)
        columns = self._get_columns(method="predict_quantiles", alpha=alpha)
        index = fh.to_absolute_index(self.cutoff)
        return pd.DataFrame(by_series.reshape(len(index), -1), index, columns)

    def _predict_var(
        self, fh: ForecastingHorizon, X: pd.DataFrame | None = None, cov: bool = False
    ) -> pd.DataFrame:
        check_integer(self.paths, "paths, for a variance,", minimum=2)
        paths, index = self._paths(fh, X), fh.to_absolute_index(self.cutoff)
        if cov and paths.shape[2] == 1:
            return pd.DataFrame(np.atleast_2d(np.cov(paths[:, :, 0].T)), index, index)
        if cov:
            raise NotImplementedError("cov=True is for one series")
        return pd.DataFrame(paths.var(axis=0, ddof=1), index, self._get_columns("predict_var"))

    def _warn_of_gaps(self) -> None:
        """The model sees no times, so it cannot warn of this itself."""
        if len(self._past) > 2 and future_index(self._past.index, 1) is None:
            warn(
                "the times of y are unevenly spaced, and its rows are treated as consecutive "
                'steps. Give each absent time a NaN, and set missing="skip"'
            )

    def _estimate(self) -> None:
        keywords = {k: v for k, v in self.get_params(deep=False).items() if k not in _OTHERS}
        rows = self._known
        outside = self._outside(self._past_X, 0, rows)
        if "exog" not in outside:
            keywords.pop("exog_lags", None)
        name = keywords[self._variable]
        if isinstance(name, str) and self._variable not in outside and name not in self._past:
            raise RefimplError(f"{self._variable} names {name!r}, which is no column of X or of y")
        model = self._model(self._past.iloc[:rows].reset_index(drop=True), **keywords | outside)
        if model.outside_series.keys() != outside.keys():
            raise RefimplError(f"give an outside {self._variable} as a column of X, and name it")
        self.result_: Result = self._estimator(model)(**self.fit_options or {})

    def _estimator(self, model: Any) -> Any:
        return model.fit

    def _outside(self, X: pd.DataFrame | None, start: int, stop: int) -> dict[str, Any]:
        """Rows of X under the model's keywords: the variable, if X has it, and the regressors."""
        if X is None:
            return {}
        X, name = X.iloc[start:stop].reset_index(drop=True), getattr(self, self._variable)
        outside = {}
        if isinstance(name, Hashable) and name is not None and name in X.columns:
            outside[self._variable], X = X[name], X.drop(columns=[name])
        # Unnamed tables both number their columns from 0.
        shared = {each: f"X.{each}" for each in X if str(each) in map(str, self._past.columns)}
        return outside | ({"exog": X.rename(columns=shared)} if X.shape[1] else {})

    def _forecast(self, known: int, steps: int, X: pd.DataFrame | None, method: str) -> Forecast:
        """From the first ``known`` rows. X holds the future, where the past does not."""
        fit, future = self.result_, {}
        past = self._past.iloc[:known].reset_index(drop=True)
        history = fit.model.with_data(past, **self._outside(self._past_X, 0, known))
        if self._past_X is not None:
            future = self._outside(self._future_X(known, steps, X), 0, steps)
        options = {"method": method, "paths": self.paths, "seed": self._seed, "history": history}
        if method == "bootstrap":
            options |= {"by_regime": fit.has_regimes, "refits": self.refits}
        return fit.forecast(int(steps), **options, **future)

    def _future_X(self, known: int, steps: int, X: pd.DataFrame | None) -> pd.DataFrame:
        """The rows of X for the steps ahead, as far as they run unbroken."""
        past: Any = self._past_X
        if X is None:
            return past.iloc[known:]
        ahead = ForecastingHorizon(np.arange(1, steps + 1), freq=self.cutoff)
        times = ahead.to_absolute_index(self.cutoff)
        return X.loc[times[np.logical_and.accumulate(times.isin(X.index))], past.columns]

    def _paths(self, fh: ForecastingHorizon, X: pd.DataFrame | None) -> Array:
        """(path, step of the horizon, series). A method that draws nothing gets the bootstrap's."""
        steps = self._steps(fh)
        method = "monte-carlo" if self.method == "monte-carlo" else "bootstrap"
        paths: Any = self._forecast(self._known, steps.max(), X, method).paths
        return np.asarray(paths.reshape(*paths.shape[:2], -1)[:, steps - 1])

    def _steps(self, fh: ForecastingHorizon) -> Any:
        return np.asarray(fh.to_relative(self.cutoff).to_pandas(), dtype=int)

    @property
    def _known(self) -> int:
        """How many rows lie at or before the cutoff."""
        return int(self._past.index.searchsorted(self.cutoff[0], side="right"))
