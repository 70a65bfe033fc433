"""Vector autoregression."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Model, Summary
from refimpl.base.result import Future
from refimpl.base.tables import ErrorCorrelations
from refimpl.core.checks import TIME_TRENDS, check_choice, check_lags, check_sample
from refimpl.core.covariance import (
    STANDARD_ERRORS,
    coefficient_covariance,
    label_covariance,
    standard_errors_note,
    standard_errors_of,
)
from refimpl.core.criteria import CRITERIA
from refimpl.core.errors import RefimplError
from refimpl.core.lags import lag_names, latest_lags
from refimpl.core.types import Array, Data, Matrix, Vector
from refimpl.forecasting.engine import Process
from refimpl.linear.autoregression import autoregression, design, order_scores
from refimpl.linear.responses import LinearResponses, VectorResponses
from refimpl.plain.linear import forecast_variances
from refimpl.plain.regression import Regression, two_sided_pvalues
from refimpl.plain.series import TREND_TERMS, lag_matrix, with_trend


class Autoregression(Model):
    """What AR and VAR share."""

    def __init__(
        self,
        y: Data,
        lags: int | Iterable[int] = 1,
        *,
        trend: str = "constant",
        missing: str = "refuse",
    ) -> None:
        order_zero = isinstance(lags, int | np.integer) and not isinstance(lags, bool) and lags == 0
        self.lags = () if order_zero else check_lags(lags)
        self.trend = check_choice(trend, "trend", TIME_TRENDS)
        super().__init__(y, {}, {"lags": self.lags or 0, "trend": trend}, missing)
        self.names = lag_names(self.data.columns, self.lags, trend)
        self.memory = max(self.lags, default=0)
        check_sample(len(self.data), self.memory, len(self.names))
        if self.has_holes:
            lagged = lag_matrix(self.values, self.lags, self.memory)
            self.skip_holes(lagged, coefficients=len(self.names))

    def _least_squares(self, standard_errors: str) -> tuple[Regression, Matrix]:
        """The fit, and its standard errors."""
        check_choice(standard_errors, "standard_errors", STANDARD_ERRORS)
        fit = autoregression(self.values, self.lags, self.trend, names=self.names)
        if standard_errors == "classical":
            return fit, fit.standard_errors
        return fit, standard_errors_of(self._covariance(fit, standard_errors), fit)

    def _covariance(self, fit: Regression, standard_errors: str) -> Matrix:
        regressors = design(self.values, self.lags, self.trend)
        return coefficient_covariance(regressors, fit, standard_errors)

    def _max_order(self, criterion: str) -> int:
        check_choice(criterion, "criterion", CRITERIA)
        if len(self.lags) != self.memory:
            raise RefimplError("select() tries the orders 0 to p: give lags as the number p")
        return self.memory

    def _best_order(self, scores: Vector, criterion: str) -> tuple[Self, pd.DataFrame]:
        table = pd.DataFrame({criterion: scores}, index=pd.RangeIndex(len(scores), name="lags"))
        order = int(np.argmin(scores))
        return type(self)(self.data, order, trend=self.trend, missing=self.missing), table


class VAR(Autoregression):
    """Each series is a linear function of the lags of all. Sims (2017), equation (2.1).

    Parameters
    ----------
    y : array_like or DataFrame
        A column for each series, oldest row first.
    lags : int or list of int
        A number p means the lags 1 to p.
    trend : {"constant", "linear", "none"}
        "linear" is an intercept and a time trend. Time is 1 at the data's first row.
    missing : {"refuse", "skip"}
        "skip" fits the rows that read no missing value.
    """

    univariate = False

    def fit(self, *, standard_errors: str = "classical") -> "VARResult":
        """Least squares, equation by equation.

        ``standard_errors`` may be "robust" (HC3), "hc0" or "hc1", if the errors' variance changes.
        """
        fit, bse = self._least_squares(standard_errors)

        def table(values: Matrix) -> pd.DataFrame:
            return pd.DataFrame(values, index=self.names, columns=self.data.columns)

        return VARResult(
            model=self,
            standard_errors=standard_errors,
            resid=self.label(fit.resid),
            params=table(fit.coefficients),
            bse=table(bse),
            pvalues=table(two_sided_pvalues(fit.coefficients, bse, fit.df_resid)),
        )

    def select(self, *, criterion: str = "aic", standard_errors: str = "classical") -> "VARResult":
        """Fit the order from 0 to ``lags`` with the lowest "aic", "aicc" or "bic".

        The orders are compared on one sample, and the winner is refitted on all of its own. One
        whose error covariance is singular is left out, with a warning.
        """
        order = self._max_order(criterion)
        scores = order_scores(self.values, order, self.trend, criterion, self.names)
        best, table = self._best_order(scores, criterion)
        return replace(best.fit(standard_errors=standard_errors), selection=table)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AutoregressionResult(LinearResponses):
    """What the fits of AR and VAR share. ``standard_errors`` is the kind of ``bse``."""

    model: Autoregression
    standard_errors: str = "classical"

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``. With several series its labels are (equation, regressor)."""
        return label_covariance(self._params_covariance, self.params)

    @property
    def _params_covariance(self) -> Matrix:
        fit, _ = self.model._least_squares("classical")
        return self.model._covariance(fit, self.standard_errors)

    @property
    def _notes(self) -> list[str]:
        kind = self.standard_errors
        return [] if kind == "classical" else [standard_errors_note(kind)]

    @property
    def _coefficients(self) -> Matrix:
        return self.params.to_numpy().reshape(len(self.params), self.model.data.shape[1])

    @property
    def _slopes(self) -> Matrix:
        """The lags' rows of the coefficients."""
        return self._coefficients[len(TREND_TERMS[self.model.trend]) :]

    @property
    def _error_covariance(self) -> Matrix:
        return self._resid_matrix.T @ self._resid_matrix / (self.nobs - len(self.params))

    def _process(self, model: Autoregression, steps: int, future: Future) -> Process:
        coefficients, end = self._coefficients, len(model.data)
        first = end + self._time_shift(model) if model.trend == "linear" else end

        def mean(histories: Array, state: None, step: int) -> Matrix:
            lagged = latest_lags(histories, model.lags)
            return with_trend(lagged, model.trend, first + step) @ coefficients

        return Process(model.values[end - model.memory :], mean)

    def _forecast_standard_errors(self, model: Any, steps: int) -> Matrix:
        return np.sqrt(forecast_variances(self._slopes, model.lags, self._error_covariance, steps))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VARResult(AutoregressionResult, VectorResponses, ErrorCorrelations):
    """A fitted VAR. ``params`` has a row for each regressor and a column for each equation."""

    @property
    def error_covariance(self) -> pd.DataFrame:
        """The residuals' cross-products over their degrees of freedom."""
        columns = self.model.data.columns
        return pd.DataFrame(self._error_covariance, index=columns, columns=columns)

    def _refit(self, model: VAR) -> "VARResult":
        return model.fit()

    def summary(self) -> Summary:
        tables = {
            **self._coefficient_tables(),
            "Error covariance": self.error_covariance,
            **self._correlation_tables(),
        }
        title = f"VAR({self.model.memory}) by least squares"
        return Summary(title, self._facts(), tables, self._notes)
