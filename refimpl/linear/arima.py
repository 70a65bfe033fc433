"""Regression with ARIMA errors, in the conventions of R's ``arima``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base import Model, ParametricResult, Summary
from refimpl.base.result import Future
from refimpl.core.checks import TRENDS, check_choice, check_integer, check_sample
from refimpl.core.criteria import log_variance
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_vector
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Array, Data, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.forecasting.engine import Process
from refimpl.linear.curvature import standard_errors_from_curvature
from refimpl.linear.likelihood import exact_forecast, innovations, maximum_likelihood
from refimpl.plain.arima import is_stationary
from refimpl.plain.arma import conditional_least_squares, white_noise
from refimpl.plain.regression import two_sided_pvalues
from refimpl.plain.series import with_trend

METHODS = ("css-ml", "ml", "css")


class ARIMA(Model):
    """``y = mean + exog @ beta + e``, where e differenced d times is ARMA(p, q).

    The moving average enters with a plus sign.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    order : (p, d, q)
    exog : array_like or DataFrame, optional
        Regressors. A forecast takes their future values as ``exog=``.
    trend : {"constant", "none"}, optional
        Whether to estimate a mean. By default there is one unless the series is differenced.
    """

    def __init__(
        self,
        y: Data,
        order: Sequence[int] = (0, 0, 0),
        *,
        exog: Data | None = None,
        trend: str | None = None,
    ) -> None:
        if not isinstance(order, Sequence | np.ndarray) or len(order) != 3:
            raise RefimplError(f"order must be three whole numbers (p, d, q), not {order!r}")
        self.order = tuple(check_integer(each, "each order", maximum=1000) for each in order)
        p, d, q = self.order
        default = "none" if d else "constant"
        self.trend = check_choice(default if trend is None else trend, "trend", TRENDS)
        if d and self.trend == "constant":
            raise RefimplError("differencing removes a mean: for a drift, pass the time as exog")
        super().__init__(y, {"exog": exog}, {"order": self.order, "trend": self.trend})

        regressors = self.outside_series.get("exog", self.data.iloc[:, :0])
        self.design = with_trend(regressors.to_numpy(), self.trend)
        self.names = [
            *(f"ar.L{lag}" for lag in range(1, p + 1)),
            *(f"ma.L{lag}" for lag in range(1, q + 1)),
            *["mean"] * (self.trend == "constant"),
            *map(str, regressors.columns),
        ]
        if len(set(self.names)) < len(self.names):
            raise RefimplError(f"rename the columns of exog: the coefficients are {self.names}")
        check_sample(len(self.data), d + p, len(self.names))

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
        check_choice(method, "method", METHODS)
        params, converged = self._estimate(method) if fixed is None else self._fixed(fixed, method)
        noise, llf = self._evaluate(params, method)
        bse = np.zeros(len(params)) if fixed is not None else self._bse(params, noise, method)
        if not converged:
            warn("the ARIMA fit did not converge: the model may have too many terms or a unit root")
        elif not np.isfinite(bse).all():
            warn("the likelihood is flat or on a boundary, so the standard errors are infinite")
        return ARIMAResult(
            model=self,
            method=method,
            resid=self.label(noise),
            params=pd.Series(params, index=self.names),
            bse=pd.Series(bse, index=self.names),
            pvalues=pd.Series(two_sided_pvalues(params, bse, np.inf), index=self.names),
            converged=converged,
            _llf=llf,
        )

    def _split(self, params: Vector) -> list[Vector]:
        p, _, q = self.order
        return list(np.split(params, [p, p + q]))

    def _differenced(self, values: Array) -> Array:
        return np.diff(values, n=self.order[1], axis=0)

    def _estimate(self, method: str) -> tuple[Vector, bool]:
        p, _, q = self.order
        response, design = self._differenced(self.values[:, 0]), self._differenced(self.design)
        unexplained = least_squares(design, response, self.names[p + q :]).resid
        if np.abs(unexplained).max() <= 1e-14 * np.abs(self.values).max():
            raise RefimplError("the regression or the differencing leaves no error to model")
        starts = [(np.zeros(p), np.zeros(q))]
        if method != "ml":
            fit = conditional_least_squares(response, design, p, q)
            starts += [(fit.ar, fit.ma)] * is_stationary(fit.ar)
        if method != "css":
            fit = maximum_likelihood(response, design, starts)
        return np.r_[fit.ar, fit.ma, fit.coefficients], fit.converged

    def _fixed(self, fixed: Data, method: str) -> tuple[Vector, bool]:
        params = as_vector(fixed, "fixed")
        if len(params) != len(self.names):
            raise RefimplError(f"fixed needs one number for each of {self.names}")
        if method != "css" and not is_stationary(self._split(params)[0]):
            raise RefimplError("the exact likelihood needs stationary AR coefficients")
        return params, True

    def _evaluate(self, params: Vector, method: str) -> tuple[Vector, float]:
        """The white noise and the log likelihood."""
        ar, ma, coefficients = self._split(params)
        errors = self._differenced(self.values[:, 0] - self.design @ coefficients)
        if method == "css":
            noise, log_scale = white_noise(errors, ar, ma), 0.0
        else:
            noise, log_scale = innovations(errors, ar, ma)
        if not (np.abs(noise) < 1e100).all():
            raise RefimplError("the residuals diverge: the MA coefficients are not invertible")
        # R multiplies by all the differenced rows, even where CSS has conditioned on p of them.
        return noise, -len(errors) / 2 * (np.log(2 * np.pi) + 1 + log_variance(noise) + log_scale)

    def _bse(self, params: Vector, noise: Vector, method: str) -> Vector:
        def deviance(point: Vector) -> float:
            if method != "css" and not is_stationary(self._split(point)[0]):
                return np.nan
            return -self._evaluate(point, method)[1]

        # Step the regression along directions of about one error deviation, which are near
        # orthogonal whatever the regressors' scale and correlation.
        arma, design = self.order[0] + self.order[2], self._differenced(self.design)
        directions = np.eye(len(params))
        if design.size:
            root = np.linalg.inv(np.linalg.qr(design, mode="r"))
            directions[arma:, arma:] = 10 * np.linalg.norm(noise) * root
        return standard_errors_from_curvature(deviance, params, directions)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ARIMAResult(ParametricResult):
    """A fitted ARIMA. ``params`` holds the AR, MA and regression coefficients, in that order.

    The residuals start after the d rows lost to differencing, and for "css" after p more. Under
    the exact likelihood the early ones are scaled to the white noise's variance, as in R.
    """

    model: ARIMA
    method: str
    converged: bool
    _llf: float

    @property
    def llf(self) -> float:
        """The log likelihood: exact, or for "css" the conditional one that R reports."""
        return float(self._llf)

    @property
    def bic(self) -> float:
        rows = len(self.model.data) - self.model.order[1]
        return -2 * self.llf + float(np.log(rows)) * self.parameter_count

    @property
    def sigma2(self) -> float:
        """The variance of the white noise: ``ssr / nobs``."""
        return self.ssr / self.nobs

    @property
    def ar_params(self) -> pd.Series:
        return self.params.iloc[: self.model.order[0]]

    @property
    def ma_params(self) -> pd.Series:
        p, _, q = self.model.order
        return self.params.iloc[p : p + q]

    @property
    def mean(self) -> float:
        """The level of the series, less its regressors. R calls this the intercept."""
        return float(self.params["mean"]) if self.model.trend == "constant" else 0.0

    @property
    def constant(self) -> float:
        """The intercept of the recursion: ``mean * (1 - Σ ar_params)``."""
        return self.mean * (1 - float(self.ar_params.sum()))

    def summary(self) -> Summary:
        facts = {**self._facts(), "Error variance": self.sigma2, "Converged": self.converged}
        if self.model.trend == "constant":
            facts |= {"Mean": self.mean, "Constant": self.constant}
        title = f"ARIMA{self.model.order} by {self.method.upper()}"
        return Summary(title, facts, self._coefficient_tables())

    @property
    def _error_parameters(self) -> int:
        return len(self.ar_params) + len(self.ma_params)

    def _process(self, model: ARIMA, steps: int, future: Future) -> Process:
        n, coefficients = len(model.data), model._split(self.params.to_numpy())[2]
        exog = (
            model.extend("exog", future, steps)[n:]
            if model.outside_series
            else np.empty((steps, 0))
        )
        regression = with_trend(exog, model.trend) @ coefficients

        def mean(histories: Array, state: None, step: int) -> Matrix:
            return np.full((len(histories), 1), regression[step])

        return Process(np.empty((0, 1)), mean, errors=self._future_errors(model, steps)[0])

    def _forecast_standard_errors(self, model: Any, steps: int) -> Vector:
        return self._future_errors(model, steps)[1]

    def _future_errors(self, model: ARIMA, steps: int) -> tuple[ArmaErrors, Vector]:
        ar, ma, coefficients = model._split(self.params.to_numpy())
        errors, d = model.values[:, 0] - model.design @ coefficients, model.order[1]
        polynomial = np.r_[1.0, -ar]
        for _ in range(d):
            polynomial = np.convolve(polynomial, [1.0, -1.0])
        integrated = -polynomial[1:]
        if len(ma) and is_stationary(ar):
            # A finite past leaves the last white noise uncertain, which the filter allows for.
            expected, variances = exact_forecast(errors, ar, d, ma, steps)
            return ArmaErrors(integrated, ma, expected), np.sqrt(self.sigma2 * variances)
        noise = white_noise(errors, integrated, ma)
        process = ArmaErrors.after(integrated, ma, errors, noise, steps)
        return process, process.standard_errors(self.sigma2)
