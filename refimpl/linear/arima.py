"""Regression with seasonal ARIMA errors, in the conventions of R's ``arima``."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base import Model, ParametricResult, Summary
from refimpl.base.result import Future
from refimpl.core.checks import check_choice, check_flag, check_sample
from refimpl.core.criteria import log_variance
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_vector
from refimpl.core.types import Array, Data, Integers, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.forecasting.engine import Process
from refimpl.linear import arima_errors
from refimpl.linear.likelihood import Likelihood, interpolated
from refimpl.linear.orders import Orders, check_orders
from refimpl.linear.search import maximise, stationary
from refimpl.plain.arma import conditional_least_squares
from refimpl.plain.regression import two_sided_pvalues

METHODS = ("css-ml", "ml", "css")


class ARIMA(Model):
    """``y = mean + drift * t + exog @ beta + e``, where the differences of e are seasonal ARMA.

    The moving averages enter with a plus sign, and t counts the rows from 1.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    order : (p, d, q)
    seasonal_order : (P, D, Q, period), optional
        The orders of the factors whose lags are multiples of the period.
    exog : array_like or DataFrame, optional
        Regressors. A forecast takes their future values as ``exog=``.
    trend : {"constant", "linear", "none"}, optional
        Whether to estimate a mean. By default there is one unless the series is differenced.
        "linear" is that default with a drift.
    drift : bool
        Whether to estimate a steady change per row. It allows one difference, of either kind.
    missing : {"refuse", "skip"}
        "skip" gives the likelihood of the values that are there, at their true distances. A row
        with a hole in ``exog`` counts as missing.
    """

    seasonal_order: tuple[int, ...] | None = None
    drift: bool = False

    def __init__(
        self,
        y: Data,
        order: Sequence[int] = (0, 0, 0),
        *,
        seasonal_order: Sequence[int] | None = None,
        exog: Data | None = None,
        trend: str | None = None,
        drift: bool = False,
        missing: str = "refuse",
    ) -> None:
        orders = check_orders(order, seasonal_order)
        self.order, self.seasonal_order = orders[:3], orders[3:] if orders.period > 1 else None
        self.trend, self.drift = _check_trend(trend, drift, orders)
        specification: dict[str, Any] = {"order": self.order, "trend": self.trend}
        further = {"seasonal_order": self.seasonal_order, "drift": self.drift}
        specification |= {name: value for name, value in further.items() if value}
        super().__init__(y, {"exog": exog}, specification, missing)

        regressors = self.outside_series.get("exog", self.data.iloc[:, :0])
        self.design = self._design(regressors.to_numpy(), 0)
        trends = ["mean"] * (self.trend == "constant") + ["drift"] * self.drift
        self.names = [*orders.names, *trends, *map(str, regressors.columns)]
        if len(set(self.names)) < len(self.names):
            raise RefimplError(f"rename the columns of exog: the coefficients are {self.names}")
        check_sample(len(self.data), orders.lost + orders.ar_reach, len(self.names))
        if self.has_holes:
            arima_errors.check_holes(self._response, orders, len(self.names))

    def fit(self, *, method: str = "css-ml", fixed: Data | None = None) -> "ARIMAResult":
        """Estimate the coefficients.

        Parameters
        ----------
        method : {"css-ml", "ml", "css"}
            "css" minimises the conditional sum of squares. "ml" maximises the exact likelihood
            from zero ARMA coefficients, and "css-ml" from the CSS estimates as well.
        fixed : array_like, optional
            Every coefficient, in the order of ``names``: evaluate there, and estimate nothing.
        """
        exact, orders = check_choice(method, "method", METHODS) != "css", self._orders
        if not exact:
            arima_errors.check_stretches(self._response, orders, len(self.names))
        if fixed is None:
            likelihood = self._likelihood(method)
            arma, coefficients, converged = self._estimate(likelihood, method)
            params, covariance = (
                np.r_[arma, coefficients],
                likelihood.covariance(arma, coefficients),
            )
        else:
            params, converged = self._fixed(fixed, exact), True
            covariance = np.zeros((len(params), len(params)))
        noise, times, log_determinant = arima_errors.residuals(*self._errors(params), orders, exact)
        # R multiplies by all the differenced rows, even where CSS has conditioned on some.
        deviance = self._rows * (np.log(2 * np.pi) + 1 + log_variance(noise)) + log_determinant
        bse = np.sqrt(np.diag(covariance))
        if not converged:
            warn("the ARIMA fit did not converge: the model may have too many terms or a unit root")
        elif not np.isfinite(bse).all():
            warn("the likelihood is flat or on a boundary, so the standard errors are infinite")
        names, holes = pd.Index(self.names), self.has_holes
        return ARIMAResult(
            model=self,
            method=method,
            resid=self.label(noise, self.data.index[times] if holes else None),
            params=pd.Series(params, index=names),
            bse=pd.Series(bse, index=names),
            pvalues=pd.Series(two_sided_pvalues(params, bse, np.inf), index=names),
            converged=converged,
            _llf=-deviance / 2,
            _covariance=covariance,
            _positions=times if holes else None,
        )

    @property
    def _orders(self) -> Orders:
        return Orders(*self.order, *(self.seasonal_order or ()))

    @property
    def _response(self) -> Vector:
        """y, with a hole wherever a regressor has one."""
        return np.where(np.isnan(self.design).any(axis=1), np.nan, self.values[:, 0])

    @property
    def _rows(self) -> int:
        """How many values the likelihood is of."""
        return int(np.sum(~np.isnan(self._response))) - self._orders.lost

    def _design(self, exog: Matrix, first: int) -> Matrix:
        """For the rows from position ``first`` on."""
        times = first + np.arange(1.0, len(exog) + 1)
        trends = [np.ones(len(exog))] * (self.trend == "constant") + [times] * self.drift
        return np.column_stack([*trends, exog])

    def _errors(self, params: Vector) -> tuple[Vector, Vector]:
        """e, and its ARMA coefficients."""
        size = self._orders.size
        return self._response - self.design @ params[size:], params[:size]

    def _likelihood(self, method: str, *, filled: bool = False) -> Likelihood:
        columns, orders = np.column_stack([self._response, self.design]), self._orders
        if filled:
            present = np.flatnonzero(~np.isnan(columns[:, 0]))
            columns = interpolated(columns[present[0] : present[-1] + 1])
        names = self.names[orders.size :]
        return Likelihood(columns[:, 0], columns[:, 1:], orders, names, exact=method != "css")

    def _estimate(self, likelihood: Likelihood, method: str) -> tuple[Vector, Vector, bool]:
        orders = self._orders
        if method == "css" and not orders.has_seasonal_arma:
            fit = conditional_least_squares(
                likelihood.response, likelihood.design, orders.ar, orders.ma, likelihood.times
            )
            return np.r_[fit.ar, fit.ma], fit.coefficients, fit.converged
        starts = [np.zeros(orders.size)]
        if method == "css-ml":
            # Holes may leave CSS no rows, and a start needs no more than a rough filling.
            conditional = self._estimate(self._likelihood("css", filled=self.has_holes), "css")[0]
            starts.insert(0, stationary(conditional, orders))
        arma, converged = maximise(likelihood, starts, thorough=method == "css-ml")
        return arma, likelihood.regression(arma), converged

    def _fixed(self, fixed: Data, exact: bool) -> Vector:
        params = as_vector(fixed, "fixed")
        if len(params) != len(self.names):
            raise RefimplError(f"fixed needs one number for each of {self.names}")
        if exact and not self._orders.is_stationary(params):
            raise RefimplError("the exact likelihood needs stationary AR coefficients")
        return params


def _check_trend(trend: str | None, drift: bool, orders: Orders) -> tuple[str, bool]:
    """Whether there is a mean, as "constant" or "none", and whether there is a drift."""
    differences = orders.differences + orders.seasonal_differences
    if trend is not None:
        check_choice(trend, "trend", ("none", "constant", "linear"))
    drift = check_flag(drift, "drift") or trend == "linear"
    if differences > 1 and (drift or trend == "constant"):
        raise RefimplError(
            f"differencing removes a mean, and {differences} differences remove a drift too. The "
            "forecasts follow the recent slope without one: leave out the drift and the trend"
        )
    if differences and trend == "constant":
        raise RefimplError(
            "differencing removes a mean: for a constant in the differences, give drift=True in "
            'place of trend="constant"'
        )
    return "none" if differences or trend == "none" else "constant", drift


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ARIMAResult(ParametricResult):
    """A fitted ARIMA. ``params`` holds the AR, MA, seasonal and regression coefficients, in turn.

    The residuals start after the rows lost to differencing, and for "css" after the AR lags too.
    Under the exact likelihood the early ones, and those after a hole, are scaled to the white
    noise's variance, as in R.
    """

    model: ARIMA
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

    def _refit(self, model: ARIMA) -> "ARIMAResult":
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

    def _process(self, model: ARIMA, steps: int, future: Future) -> Process:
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

    def _level_shift(self, model: ARIMA) -> float:
        """What the drift adds to a history that starts elsewhere. Differences do not see it."""
        matters = model.drift and not model._orders.lost
        return self.drift * self._time_shift(model) if matters else 0.0

    def _future_errors(self, model: ARIMA, steps: int) -> ArmaErrors:
        errors, arma = model._errors(self.params.to_numpy())
        return arima_errors.ahead(errors - self._level_shift(model), arma, model._orders, steps)
