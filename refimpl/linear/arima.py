"""Regression with seasonal ARIMA errors, in the conventions of R's ``arima``.

The search needs only the likelihood, which ``banded`` gives fastest, with or without holes. Past a
hole that form has no one-step errors and no last state, so ``kalman`` then gives the residuals
and the forecasts.
"""

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice
from refimpl.core.criteria import log_variance
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_vector
from refimpl.core.types import Data, Vector
from refimpl.linear import arima_errors
from refimpl.linear.arima_result import ARIMAResult
from refimpl.linear.arima_specification import ARIMASpecification
from refimpl.linear.likelihood import Likelihood
from refimpl.linear.search import maximise, stationary
from refimpl.plain.arma import conditional_least_squares
from refimpl.plain.regression import two_sided_pvalues

METHODS = ("css-ml", "ml", "css")


class ARIMA(ARIMASpecification):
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

    def fit(self, *, method: str = "css-ml", fixed: Data | None = None) -> ARIMAResult:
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
            params = np.r_[arma, coefficients]
            covariance = likelihood.covariance(arma, coefficients)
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
