"""What every fit offers: residuals, a summary, a plot and forecasts."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from refimpl.base.model import Model
from refimpl.base.refitting import widened
from refimpl.core.checks import check_choice, check_flag, check_integer, generator
from refimpl.core.criteria import gaussian_log_likelihood
from refimpl.core.diagnostics import autocorrelations
from refimpl.core.errors import RefimplError, warn
from refimpl.core.summary import Summarised
from refimpl.core.time_index import forecast_index, rows_between
from refimpl.core.types import Array, Data, Integers, Labelled, Matrix, Seed
from refimpl.forecasting import engine, rebuilding
from refimpl.forecasting.forecast import RUNAWAY, Forecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Future = Mapping[str, Data]
# How many points an estimated function is evaluated at, unless the caller gives them.
GRID_POINTS = 101
_SIMULATED = ("bootstrap", "monte-carlo")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Summarised):
    """The base of every fit.

    Attributes
    ----------
    model : Model
        What was fitted.
    resid : Series or DataFrame
        The one-step errors over the sample. With correlated errors they are the white noise.
    selection : DataFrame or None
        The score of each candidate, where the specification was searched for.
    """

    model: Model
    resid: Labelled
    selection: pd.DataFrame | None = None

    forecast_methods: ClassVar[tuple[str, ...]] = ("naive", *_SIMULATED)
    has_regimes: ClassVar[bool] = False

    @property
    def nobs(self) -> int:
        """The number of rows in the sample, once lags have taken theirs."""
        return len(self.resid)

    @property
    def fittedvalues(self) -> Labelled:
        """The data less the residuals."""
        fitted = self.model.values[self._times] - self._resid_matrix
        return self.model.label(fitted, self.resid.index)

    @property
    def ssr(self) -> float:
        """The sum of squared residuals, over all equations."""
        return float(np.sum(self._resid_matrix**2))

    def plot(self) -> "Figure":
        """Draw the fitted values over the data."""
        from refimpl.plotting.fits import plot_fitted

        return plot_fitted(self.model.data, self._with_holes(pd.DataFrame(self.fittedvalues)))

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """The residuals' ACF, PACF and Ljung-Box test at each lag, for each equation."""
        resid, spent = self._with_holes(self._resid_matrix), self._error_parameters
        tables = {
            name: autocorrelations(column, lags, fitted_parameters=spent, missing="skip")
            for name, column in zip(self.model.data.columns, resid.T, strict=True)
        }
        return next(iter(tables.values())) if self.model.univariate else pd.concat(tables)

    def forecast(
        self,
        steps: int = 1,
        *,
        method: str = "naive",
        paths: int = engine.DEFAULT_PATHS,
        seed: Seed = None,
        indices: Any = None,
        outside: str = "clip",
        history: Model | None = None,
        by_regime: bool = False,
        refits: int = 0,
        **future: Data,
    ) -> Forecast:
        """Forecast the steps after the data.

        Parameters
        ----------
        steps : int
            How far ahead.
        method : str
            One of ``forecast_methods``. "naive" plugs each forecast back in; "bootstrap" adds
            resampled residuals and "monte-carlo" Gaussian errors, and both average the paths.
        paths : int
            How many paths to simulate.
        seed : int or numpy.random.Generator, optional
            Makes the draws repeatable.
        indices : array_like, optional
            The bootstrap's draws in place of ``paths`` and ``seed``: 0-based rows of ``resid``,
            shaped (path, step).
        outside : {"clip", "discard", "extrapolate"}
            Where the delay variable leaves its observed range: evaluate the coefficients at the
            nearest end, drop the path, or carry on.
        history : Model, optional
            Continue these data, from ``model.with_data(...)``, with the estimates unchanged.
        by_regime : bool
            For the bootstrap of a fit that ``has_regimes``: each step draws from the residuals of
            its own regime, so that the intervals hold where the regimes' errors differ.
        refits : int
            For the bootstrap: allow for error in the estimates, by fitting this many series that
            are rebuilt from the fit. 200 is enough. They change the spread, and not the mean.
        **future
            Future values of each outside series, under the keyword that the model took it by.
        """
        steps = check_integer(steps, "steps", minimum=1, maximum=engine.MOST_STEPS)
        check_choice(method, "method", self.forecast_methods)
        check_choice(outside, "outside", engine.OUTSIDE_RULES)
        if indices is not None and method != "bootstrap":
            raise RefimplError('indices are the draws of method="bootstrap"')
        self._check_resampling(method, paths, indices, by_regime, refits)
        model = self._check_history(history)
        model.check_end()
        future = {name: values for name, values in future.items() if values is not None}
        for name in future.keys() - model.outside_series.keys():
            raise RefimplError(
                f"forecast() has no option {name!r}, and this model's outside series are "
                f"{sorted(model.outside_series)}"
            )

        simulated, used = method in _SIMULATED, 0
        if simulated:
            seed = generator(seed) if refits else seed
            draws = engine.Draws(method, paths, steps, seed, indices, by_regime, refits > 0)
            run = self._simulate(model, future, draws, outside)
            if refits:
                wider, used = widened(self, run.paths, model, future, draws, outside, refits)
                run = replace(run, paths=wider)
            se = run.paths.std(axis=0, ddof=1) if len(run.paths) > 1 else None
        else:
            run = self._point_forecast(model, steps, future, method, outside)
            se = self._forecast_standard_errors(model, steps)

        index = forecast_index(model.data.index, steps)
        forecast = Forecast(
            method=method,
            mean=model.label(run.mean, index),
            se=None if se is None else model.label(se, index),
            paths=(run.paths[:, :, 0] if model.univariate else run.paths) if simulated else None,
            outside_share=pd.Series(run.outside_share, index=index, name="outside_share"),
            discarded=len(run.left_range) - len(run.paths),
            history=model.label(model.values),
            by_regime=bool(by_regime),
            refits=used,
            failed_refits=int(refits) - used,
        )
        if count := forecast.runaway:
            ran = f"{count:,} of the paths run" if simulated else "the forecast runs"
            remedy = 'outside="discard", ' * (simulated and outside != "discard")
            warn(f"{ran} {RUNAWAY}. Try {remedy}fewer steps or a simpler model")
        return forecast

    @abstractmethod
    def _process(self, model: Any, steps: int, future: Future) -> engine.Process:
        """The fitted dynamics, starting from the end of ``model``'s data."""

    def _refit(self, model: Any) -> "Result":
        """The same estimator with the same options, on ``self.model.with_data(...)``.

        What the fit estimated is estimated again, and what it was given stays.
        """
        raise RefimplError(f"a {type(self).__name__} cannot be refitted, so it takes no refits")

    def _rebuild(self, shocks: Array) -> Array:
        """Series like the data, (count, time, series), from white noise for each residual's row."""
        process = self._own_process
        if process.history.size or process.errors is not None:
            return rebuilding.retrace(process, self.model.values, self._times, shocks)[0]
        series = np.tile(self.model.values, (len(shocks), 1, 1))
        series[:, self._times] += shocks - self._resid_matrix
        return series

    @property
    def _own_process(self) -> engine.Process:
        """The process whose negative steps are the rows of the fit's own data."""
        return self._process(self.model, 0, {})

    def _pools(self, by_regime: bool) -> list[Matrix]:
        """What a bootstrap draws from: the residuals, or each regime's."""
        return [self._resid_matrix]

    def _check_resampling(
        self, method: str, paths: Any, indices: Any, by_regime: Any, refits: Any
    ) -> None:
        if check_flag(by_regime, "by_regime") and not self.has_regimes:
            raise RefimplError(f"by_regime is for threshold models, not a {type(self).__name__}")
        if check_integer(refits, "refits"):
            check_integer(refits, "refits, unless 0,", minimum=rebuilding.FEWEST_REFITS)
            check_integer(paths, "paths, with so many refits,", minimum=refits)
        for name in ["by_regime"] * bool(by_regime) + ["refits"] * bool(refits):
            if method != "bootstrap":
                raise RefimplError(f'{name} is an option of method="bootstrap"')
            if indices is not None:
                raise RefimplError(f"{name} makes its own draws: give seed in place of indices")

    def _time_shift(self, model: Model) -> int:
        """What turns a position in ``model``'s data into one in the fit's, for a time trend."""
        return 0 if model is self.model else rows_between(self.model.data.index, model.data.index)

    def _point_forecast(
        self, model: Any, steps: int, future: Future, method: str, outside: str
    ) -> engine.Trajectories:
        """Any method that draws nothing. A family with more than "naive" extends this."""
        return engine.naive(self._process(model, steps, future), steps, outside=outside)

    def _forecast_standard_errors(self, model: Any, steps: int) -> Array | None:
        """The naive forecast's standard errors, where a formula gives them."""
        return None

    def _simulate(
        self, model: Any, future: Future, draws: engine.Draws, outside: str
    ) -> engine.Trajectories:
        process = self._process(model, draws.steps, future)
        if draws.by_regime:
            return engine.advance(process, draws.regime_shocks(self._pools(True)), outside=outside)
        by_state = draws.method == "monte-carlo" and process.shock_scale is not None
        shocks = draws.shocks(self._resid_matrix, None if by_state else self._error_covariance)
        return engine.advance(process, shocks, outside=outside, standardised=by_state)

    def _check_history(self, history: Model | None) -> Model:
        if history is None:
            return self.model

        def shape(model: Model) -> object:
            widths = {name: frame.shape[1] for name, frame in model.outside_series.items()}
            return type(model), repr(model.specification), model.data.shape[1], widths

        if not isinstance(history, Model) or shape(history) != shape(self.model):
            raise RefimplError("history must come from this fit's model.with_data(...)")
        _check_column_order("y", self.model.data.columns, history.data.columns)
        for name, frame in self.model.outside_series.items():
            _check_column_order(name, frame.columns, history.outside_series[name].columns)
        return history

    @property
    def _times(self) -> Integers:
        """The position in the data of each residual."""
        return self.model.sample_times(self.nobs)

    def _with_holes(self, rows: Any) -> Matrix:
        """A row for each residual, laid out from the first one's time to the data's end."""
        times = self._times
        spread = np.full((len(self.model.data) - times[0], rows.shape[1]), np.nan)
        spread[times - times[0]] = rows
        return spread

    @property
    def _resid_matrix(self) -> Matrix:
        return self.resid.to_numpy().reshape(self.nobs, -1)

    @property
    def _error_covariance(self) -> Matrix:
        return self._resid_matrix.T @ self._resid_matrix / self.nobs

    @property
    def _error_parameters(self) -> int:
        """The ARMA coefficients that a Ljung-Box test takes from its degrees of freedom."""
        return 0

    def _facts(self) -> dict[str, object]:
        index = self.resid.index
        ends = index[[0, -1]].astype(str) if index.nlevels == 1 else index[[0, -1]]
        skipped = len(self.model.data) - self._times[0] - self.nobs
        rows = f"{self.nobs} rows" + f", and {skipped} skipped" * bool(skipped)
        return {
            "Series": ", ".join(map(str, self.model.data.columns)),
            "Sample": f"{ends[0]} to {ends[1]} ({rows})",
            "Sum of squares": self.ssr,
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ParametricResult(Result):
    """A fit with coefficients, their standard errors and a likelihood.

    Attributes
    ----------
    params, bse, pvalues : Series or DataFrame
        A row for each coefficient and, for several series, a column for each equation.
    """

    params: Labelled
    bse: Labelled
    pvalues: Labelled

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood."""
        return gaussian_log_likelihood(self._resid_matrix)

    @property
    def parameter_count(self) -> int:
        """What AIC and BIC charge for: the coefficients and, as in R, the error covariance."""
        width = self._resid_matrix.shape[1]
        return int(self.params.size) + width * (width + 1) // 2

    @property
    def aic(self) -> float:
        return -2 * self.llf + 2 * self.parameter_count

    @property
    def bic(self) -> float:
        return -2 * self.llf + float(np.log(self.nobs)) * self.parameter_count

    def _facts(self) -> dict[str, object]:
        try:
            fit = {"Log likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        except RefimplError:
            return {**super()._facts(), "Log likelihood": "none: the fit is exact"}
        return {**super()._facts(), **fit}

    def _coefficient_tables(self) -> dict[str, pd.DataFrame]:
        columns = {"estimate": self.params, "std. error": self.bse, "p-value": self.pvalues}
        if isinstance(self.params, pd.Series):
            return {"Coefficients": pd.DataFrame(columns)} if len(self.params) else {}
        return {
            f"Equation for {name}": pd.DataFrame({key: each[name] for key, each in columns.items()})
            for name in self.params.columns
        }


def _check_column_order(name: str, fitted: pd.Index, given: pd.Index) -> None:
    """Estimates go with columns by position, so a column may be renamed but not moved."""
    names = list(fitted)
    if any(new != old and new in names for old, new in zip(names, given, strict=True)):
        raise RefimplError(
            f"history must have the columns of {name} in the order of the fit's, {names}, "
            f"not {list(given)}"
        )
