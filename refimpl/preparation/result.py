"""A fit of the prepared series, seen from the original ones."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base import Model, Result
from refimpl.base.result import Future
from refimpl.core.checks import check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.summary import Summarised, Summary
from refimpl.core.types import Labelled, Matrix
from refimpl.forecasting import engine
from refimpl.preparation.forecast import RestoredForecast
from refimpl.preparation.steps import Steps
from refimpl.preparation.transforms import in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PreparedResult(Summarised):
    """Its forecasts, fitted values and residuals are in the original units.

    Attributes
    ----------
    model : Prepared
    inner : Result
        The fit of the prepared series, with the estimates. All of it is in the prepared units.
    """

    model: Any
    inner: Any

    @property
    def forecast_methods(self) -> tuple[str, ...]:
        return tuple(self.inner.forecast_methods)

    @property
    def nobs(self) -> int:
        return int(self.inner.nobs)

    @property
    def power(self) -> pd.Series | float | None:
        """The Box-Cox power, or each series'. It is 0 for the log, and None for no such power."""
        powers = self._steps.transforms
        if isinstance(powers[0], str):
            return None
        return powers[0] if self.model.univariate else pd.Series(powers, self.model.data.columns)

    @property
    def fittedvalues(self) -> Labelled:
        """The one-step fitted values, transformed back. So they estimate medians, not means."""
        fitted = self._steps.fitted(self._observed, self.inner._resid_matrix)
        return self.model.label(fitted, self.inner.resid.index)

    @property
    def resid(self) -> Labelled:
        """The data less the fitted values."""
        return self.model.label(self._observed, self.inner.resid.index) - self.fittedvalues

    @property
    def preparation(self) -> str:
        """The steps in words."""
        steps, given = self._steps, self.model.specification
        words = []
        if given["transform"] != "none":
            words += [" and ".join(map(in_words, steps.transforms[: self._distinct]))]
        if period := given["seasonal_difference"]:
            words += [f"difference at lag {period}"]
        if count := given["difference"]:
            words += ["difference" if count == 1 else f"{count} differences"]
        if kind := given["seasonal_means"]:
            cycle = f"a cycle of {kind}" if isinstance(kind, int) else kind.replace("-", " ")
            words += [f"means by {cycle} removed"]
        return ", ".join(words) or "none"

    def summary(self) -> Summary:
        """The inner fit's, with the preparation."""
        summary = self.inner.summary()
        note = "The estimates and the scores are of the prepared series."
        facts = {"Preparation": self.preparation, **summary.facts}
        return replace(summary, facts=facts, notes=[*summary.notes, note])

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """The inner fit's."""
        return self.inner.diagnostics(lags)

    def plot(self) -> "Figure":
        """Draw the fitted values over the data. ``inner.plot()`` draws the estimates."""
        from refimpl.plotting.fits import plot_fitted

        fitted = self.inner._with_holes(pd.DataFrame(self.fittedvalues))
        return plot_fitted(self.model.data, fitted)

    def forecast(
        self, steps: int = 1, *, history: Model | None = None, **options: Any
    ) -> RestoredForecast:
        """As ``Result.forecast``, with each path transformed back.

        The future of an outside series is given in its original units. ``history`` is prepared
        with this fit's power and seasonal means.
        """
        steps = check_integer(steps, "steps", minimum=1, maximum=engine.MOST_STEPS)
        source, inner = self.model, self.inner.model
        if history is not None:
            source = self._check_history(history)
            inner = options["history"] = self.model._applied(source, inner)
        future = {
            name: options[name] for name in source.outside_series if options.get(name) is not None
        }
        for name in future.keys() & self.model._steps.keys():
            rows, past = source._future_rows(name, future[name]), source.outside_series[name]
            future[name] = self.model._steps[name].apply_ahead(past, rows[:steps], name)
        forecast = self.inner.forecast(steps, **{**options, **future})

        shape = (-1, steps, source.data.shape[1])
        drawn = forecast.mean.to_numpy() if forecast.paths is None else forecast.paths
        paths = self._steps.undo(source.data, drawn.reshape(shape))
        spread = None
        if forecast.paths is None and forecast.se is not None:
            spread = self._spread(inner, future, forecast.se.to_numpy().reshape(shape)[0])
        return RestoredForecast.of(forecast, source, self._steps.transforms, paths, spread)

    @property
    def _steps(self) -> Steps:
        steps: Steps = self.model._steps["y"]
        return steps

    @property
    def _distinct(self) -> int:
        """How many transforms need naming."""
        transforms = self._steps.transforms
        return len(transforms) if len(set(transforms)) > 1 else 1

    @property
    def _observed(self) -> Matrix:
        lost = len(self.model.data) - len(self.inner.model.data)
        return np.asarray(self.model.values[lost + self.inner._times])

    def _check_history(self, history: Model) -> Model:
        own = self.model
        same = type(history) is type(own) and history.specification == own.specification
        if not same or history.data.shape[1] != own.data.shape[1]:
            raise RefimplError("history must come from this fit's model.with_data(...)")
        return history

    def _spread(self, model: Model, future: Future, se: Matrix) -> Matrix:
        """A linear model's standard errors once the differences are undone.

        Errors at different steps are correlated, so it is the responses to a shock that add up.
        """
        if not self._steps.lags:
            return se
        fit: Result = self.inner
        variances, axes = np.linalg.eigh(fit._error_covariance)
        shocks = np.zeros((len(axes) + 1, *se.shape))
        shocks[1:, 0] = (axes * np.sqrt(np.maximum(variances, 0))).T
        process = fit._process(model, len(se), future)
        paths = engine.advance(process, shocks, outside="extrapolate").paths
        responses = paths[1:] - paths[0]

        def variance(each: Matrix) -> Matrix:
            return np.cumsum(np.sum(each**2, axis=0), axis=0)

        # A moving average's last shocks are uncertain too. Taken as one more shock, that part is
        # exact for one MA term, and otherwise errs on the wide side.
        rest = se**2 - variance(responses)
        rest = np.sqrt(np.where(rest > 1e-9 * se**2, rest, 0))
        summed = self._steps.summed(np.concatenate([responses, rest[None]]))
        return np.sqrt(variance(summed[:-1]) + summed[-1] ** 2)
