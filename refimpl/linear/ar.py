"""Autoregression of one series."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import check_choice
from refimpl.core.errors import RefimplError
from refimpl.core.types import Matrix, Vector
from refimpl.linear.autoregression import order_scores
from refimpl.linear.var import Autoregression, AutoregressionResult
from refimpl.plain.linear import yule_walker_fit, yule_walker_scores
from refimpl.plain.regression import two_sided_pvalues

METHODS = ("ols", "yule-walker")


class AR(Autoregression):
    """A series is a linear function of its own lags.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    lags : int or list of int
        A number p means the lags 1 to p.
    trend : {"constant", "linear", "none"}
        "linear" is an intercept and a time trend. Time is 1 at the data's first row.
    missing : {"refuse", "skip"}
        "skip" fits the rows that read no missing value.
    """

    def fit(self, *, method: str = "ols", standard_errors: str = "classical") -> "ARResult":
        """Fit by "ols", with the variance and tests of R's ``lm``, or "yule-walker", as ``ar``.

        By "ols", ``standard_errors`` may be "robust" (HC3), "hc0" or "hc1", if the errors' variance
        changes.
        """
        if check_choice(method, "method", METHODS) == "yule-walker":
            check_choice(standard_errors, "standard_errors of Yule-Walker", ["classical"])
            return self._fit_yule_walker()
        fit, bse = self._least_squares(standard_errors)
        params, variance = fit.coefficients[:, 0], fit.ssr / fit.df_resid
        result = self._result(method, params, bse[:, 0], fit.resid, variance, fit.df_resid)
        return replace(result, standard_errors=standard_errors)

    def select(
        self, *, criterion: str = "aic", method: str = "ols", standard_errors: str = "classical"
    ) -> "ARResult":
        """Fit the order from 0 to ``lags`` with the lowest "aic", "aicc" or "bic".

        Least squares compares the orders on one sample, then refits the winner on all of its
        own. Yule-Walker uses the whole series throughout.
        """
        order = self._max_order(criterion)
        if check_choice(method, "method", METHODS) == "ols":
            scores = order_scores(self.values, order, self.trend, criterion, self.names)
        else:
            scores = yule_walker_scores(self._moment_series(), order, self.trend, criterion)
        best, table = self._best_order(scores, criterion)
        return replace(best.fit(method=method, standard_errors=standard_errors), selection=table)

    def _moment_series(self) -> Vector:
        """The series, if Yule-Walker can fit this model."""
        for unfit, need in (
            (len(self.lags) != self.memory, "every lag from 1 to p"),
            (self.trend == "linear", 'a constant mean: use method="ols" for a time trend'),
            (self.has_holes, 'every value: use method="ols" to skip holes'),
        ):
            if unfit:
                raise RefimplError(f'method="yule-walker" needs {need}')
        return self.values[:, 0]

    def _fit_yule_walker(self) -> "ARResult":
        y = self._moment_series()
        params, covariance, resid, variance = yule_walker_fit(y, self.memory, self.trend)
        bse = np.sqrt(np.diag(covariance))
        return self._result("yule-walker", params, bse, resid, variance, np.inf)

    def _result(
        self, method: str, params: Vector, bse: Vector, resid: Vector, variance: float, df: float
    ) -> "ARResult":
        return ARResult(
            model=self,
            method=method,
            resid=self.label(resid),
            params=pd.Series(params, index=self.names),
            bse=pd.Series(bse, index=self.names),
            pvalues=pd.Series(two_sided_pvalues(params, bse, df), index=self.names),
            sigma2=variance,
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ARResult(AutoregressionResult):
    """A fitted AR. ``sigma2`` is the error variance, corrected for degrees of freedom."""

    method: str
    sigma2: float

    @property
    def ar_params(self) -> pd.Series:
        return self.params.iloc[len(self.params) - len(self.model.lags) :]

    @property
    def constant(self) -> float:
        """The intercept of the recursion."""
        return float(self.params.iloc[0]) if self.model.trend != "none" else 0.0

    @property
    def mean(self) -> float:
        """The level at which the recursion rests: ``constant / (1 - Σ ar_params)``."""
        if self.model.trend == "linear":
            raise RefimplError("a model with a time trend has no constant mean: see params")
        pull = 1 - float(self.ar_params.sum())
        if pull == 0:
            raise RefimplError("the fitted model has a unit root, and so no mean")
        return self.constant / pull

    def summary(self) -> Summary:
        name = "least squares" if self.method == "ols" else "Yule-Walker"
        facts = {**self._facts(), "Error variance": self.sigma2}
        title = f"AR({self.model.memory}) by {name}"
        return Summary(title, facts, self._coefficient_tables(), self._notes)

    @property
    def _params_covariance(self) -> Matrix:
        if self.method == "ols":
            return super()._params_covariance
        return yule_walker_fit(self.model.values[:, 0], self.model.memory, self.model.trend)[1]

    def _refit(self, model: AR) -> "ARResult":
        return model.fit(method=self.method)

    @property
    def _error_covariance(self) -> Matrix:
        return np.array([[self.sigma2]])

    @property
    def _error_parameters(self) -> int:
        return len(self.model.lags)
