"""A fitted ARIMA model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base import ParametricResult, Result, Summary
from refimpl.base.result import Future
from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.forecasting.engine import Process
from refimpl.linear import arima_errors
from refimpl.linear.arima_specification import ARIMASpecification


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ARIMAResult(ParametricResult):
    """A fitted ARIMA. ``params`` holds the AR, MA, seasonal and regression coefficients, in turn.

    The residuals start after the rows lost to differencing, and for "css" after the AR lags too.
    Under the exact likelihood the early ones, and those after a hole, are scaled to the white
    noise's variance, as in R.
    """

    model: ARIMASpecification
    method: str
    converged: bool
    _llf: float
    _covariance: Matrix | None = None
    _positions: Integers | None = None

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``: the inverse Hessian of the log likelihood, as R's ``vcov``."""
        matrix = self._covariance
        if matrix is None and not self.bse.any():
            matrix = np.diag(self.bse)
        elif matrix is None:  # Release 0.1.0 pickled none.
            estimates = np.split(self.params.to_numpy(), [self._error_parameters])
            matrix = self.model._likelihood(self.method).covariance(*estimates)
        return pd.DataFrame(matrix, index=self.params.index, columns=self.params.index)

    @property
    def llf(self) -> float:
        """The log likelihood: exact, or for "css" the conditional one that R reports."""
        return float(self._llf)

    @property
    def bic(self) -> float:
        return -2 * self.llf + float(np.log(self.model._rows)) * self.parameter_count

    @property
    def sigma2(self) -> float:
        """The variance of the white noise: ``ssr / nobs``."""
        return self.ssr / self.nobs

    @property
    def ar_params(self) -> pd.Series:
        return self._factor(0)

    @property
    def ma_params(self) -> pd.Series:
        return self._factor(1)

    @property
    def seasonal_ar_params(self) -> pd.Series:
        return self._factor(2)

    @property
    def seasonal_ma_params(self) -> pd.Series:
        return self._factor(3)

    @property
    def mean(self) -> float:
        """The level of the series, less its drift and regressors. R calls this the intercept."""
        return float(self.params["mean"]) if self.model.trend == "constant" else 0.0

    @property
    def drift(self) -> float:
        """The steady change per row."""
        return float(self.params["drift"]) if self.model.drift else 0.0

    @property
    def constant(self) -> float:
        """The intercept of the recursion: ``mean (1 - Σ ar_params) (1 - Σ seasonal_ar_params)``."""
        return self.mean * float((1 - self.ar_params.sum()) * (1 - self.seasonal_ar_params.sum()))

    def summary(self) -> Summary:
        model = self.model
        facts = {**self._facts(), "Error variance": self.sigma2, "Converged": self.converged}
        if model.trend == "constant":
            facts |= {"Mean": self.mean, "Constant": self.constant}
        season = "({}, {}, {})[{}]".format(*model.seasonal_order) if model.seasonal_order else ""
        title = f"ARIMA{model.order}{season}{' with drift' * model.drift} by {self.method.upper()}"
        return Summary(title, facts, self._coefficient_tables())

    def _factor(self, which: int) -> pd.Series:
        positions: Any = np.arange(len(self.params))
        return self.params.iloc[self.model._orders.factors(positions)[which]]

    @property
    def _times(self) -> Integers:
        return super()._times if self._positions is None else self._positions

    @property
    def _error_parameters(self) -> int:
        return self.model._orders.size

    def _refit(self, model: Any) -> Result:
        if len(self.bse) and not self.bse.any():
            raise RefimplError("the coefficients were fixed, so there is nothing to estimate again")
        return model.fit(method=self.method)

    def _rebuild(self, shocks: Array) -> Array:
        """The series that (count, nobs, 1) white noise gives, with the data's start and holes."""
        model = self.model
        errors, arma = model._errors(self.params.to_numpy())
        rebuilt = arima_errors.rebuilt(errors, arma, model._orders, self._times, shocks[:, :, 0])
        change = np.nan_to_num(rebuilt - errors)
        return model.values + change[:, :, None]

    def _process(self, model: ARIMASpecification, steps: int, future: Future) -> Process:
        n, coefficients = len(model.data), self.params.to_numpy()[self._error_parameters :]
        exog = (
            model.extend("exog", future, steps)[n:]
            if model.outside_series
            else np.empty((steps, 0))
        )
        regression = model._design(exog, n) @ coefficients + self._level_shift(model)

        def mean(histories: Array, state: None, step: int) -> Matrix:
            return np.full((len(histories), 1), regression[step])

        errors = self._future_errors(model, steps)
        if not (model.seasonal_order or model.has_holes):
            # With no season and no hole the doubt is slight, and paths leave it out.
            errors = replace(errors, doubt=None)
        return Process(np.empty((0, 1)), mean, errors=errors)

    def _forecast_standard_errors(self, model: Any, steps: int) -> Vector:
        return self._future_errors(model, steps).standard_errors(self.sigma2)

    def _level_shift(self, model: ARIMASpecification) -> float:
        """What the drift adds to a history that starts elsewhere. Differences do not see it."""
        matters = model.drift and not model._orders.lost
        return self.drift * self._time_shift(model) if matters else 0.0

    def _future_errors(self, model: ARIMASpecification, steps: int) -> ArmaErrors:
        errors, arma = model._errors(self.params.to_numpy())
        return arima_errors.ahead(errors - self._level_shift(model), arma, model._orders, steps)
