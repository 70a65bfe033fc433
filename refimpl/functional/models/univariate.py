"""The functional-coefficient regression and autoregression of one series."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from refimpl.base.result import Future
from refimpl.core.checks import (
    TRENDS,
    check_choice,
    check_integer,
    check_lags,
    check_number,
    check_sample,
)
from refimpl.core.errors import RefimplError
from refimpl.core.lags import lag_names
from refimpl.core.least_squares import check_full_rank
from refimpl.core.state import resolve_state
from refimpl.core.types import Data
from refimpl.functional.estimators.arranged import arranged_smoother
from refimpl.functional.estimators.designs import RegressionDesign
from refimpl.functional.models.local import FunctionalAutoregression, FunctionalModel
from refimpl.functional.models.spline_search import Knots, search_spline
from refimpl.functional.results.smoothers import ArrangedResult
from refimpl.functional.results.spline import SplineResult
from refimpl.plain.series import with_trend


class UnivariateModel(FunctionalModel):
    """One response and one functional variable, which every estimator can fit."""

    def fit_arranged(
        self, *, window: float | None = None, min_size: int | None = None
    ) -> ArrangedResult:
        """Fit by least squares in a window that slides along u. Sims (2017), section 1.3.1.

        Each estimate is placed at its window's right end.

        Parameters
        ----------
        window : float, optional
            Its length. By default a quarter of the functional variable's range, or as much more
            as one window needs to hold ``min_size`` rows.
        min_size : int, optional
            Windows with fewer rows are skipped. By default five for each term, within the sample.
        """
        check_full_rank(self.regressors, self.names)
        n, terms = self.regressors.shape
        size = min(5 * terms, n) if min_size is None else min_size
        size = check_integer(size, "min_size", minimum=1, maximum=n)
        if window is None:
            u = self.sample.sorted_u[0]
            tightest = np.min(u[size - 1 :] - u[: n - size + 1])
            window = float(max(np.ptp(u) / 4, 1.01 * tightest))
        length = check_number(window, "window", above=0)
        fit = arranged_smoother(self.sample, window=length, min_size=size)
        return ArrangedResult.from_smoother(self, fit)

    def fit_spline(
        self,
        *,
        degree: int | Iterable[int] = 3,
        knots: Knots = None,
        knot_positions: Data | None = None,
        placement: str = "equal",
        basis: str = "b-spline",
        ar_order: int | Iterable[int] = 0,
        method: str = "joint",
        covariance: Data | None = None,
        criterion: str = "aic",
        select_with_ar: bool = False,
    ) -> SplineResult:
        """Estimate each function as a spline. Montoril, Morettin and Chiann, section 2.

        Several values of ``degree`` or ``knots`` are compared without AR errors. Several of
        ``ar_order`` are then each fitted with the winner, and compared on the same rows.

        Parameters
        ----------
        degree : int or several
        knots : int, several, or dict, optional
            How many knots, both boundaries included. By default 2 to 6 are compared. A dict gives
            each term its own count, or its own several, and every combination is compared.
        knot_positions : array_like, optional
            The knots themselves, both boundaries included, in place of ``knots``.
        placement : {"equal", "quantile"}
            Quantile knots that coincide, as on a series with many zeros, count once.
        basis : {"b-spline", "truncated-power"}
            Both span the same functions, so only ``params`` differs.
        ar_order : int or several
            The order of the errors' autoregression.
        method : {"joint", "cochrane-orcutt"}
            With AR errors: minimise equation (7), or iterate equation (5).
        covariance : array_like, optional
            The known error covariance of equation (4), up to a factor, with a row for each row
            of the sample. It says nothing of future errors, which forecasts take as independent.
        criterion : {"aic", "aicc", "bic"}
        select_with_ar : bool
            Compare the bases by their fits with AR errors, at every ``ar_order``.
        """
        return search_spline(
            self,
            degree=degree,
            knots=knots,
            knot_positions=knot_positions,
            placement=placement,
            basis=basis,
            ar_order=ar_order,
            method=method,
            covariance=covariance,
            criterion=criterion,
            select_with_ar=select_with_ar,
        )


class FCAR(UnivariateModel, FunctionalAutoregression):
    """``y[t] = Σ f_j(u[t]) y[t-j] + error``. Patrick, Harvill and Sims (2015), equation (1).

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    lags : int or list of int
        A number p means the lags 1 to p.
    delay, momentum : int
        u[t] is ``Z[t-delay]``, less ``Z[t-delay-momentum]`` where the momentum is positive.
    functional_variable : array_like or Series, optional
        Z, where it is an outside series and not y itself. Only then may the delay be 0. A
        forecast past the delay takes its future values as ``functional_variable=``.
    trend : {"none", "constant"}
        "constant" adds an intercept function.
    exog : array_like or DataFrame, optional
        Regressors with coefficient functions of their own. A forecast takes their future as
        ``exog=``.
    exog_lags : int, list of int, or dict
        A number q means the lags 0 to q. A dict gives each column its own.
    missing : {"refuse", "skip"}
        "skip" fits on the rows that read no missing value.
    """

    def __init__(
        self,
        y: Data,
        lags: int | Iterable[int] = 1,
        *,
        delay: int = 1,
        momentum: int = 0,
        functional_variable: Any = None,
        trend: str = "none",
        exog: Data | None = None,
        exog_lags: Any = 0,
        missing: str = "refuse",
    ) -> None:
        self.lags = check_lags(lags)
        self.trend = check_choice(trend, "trend", TRENDS)
        options = {"lags": self.lags, "delay": delay, "momentum": momentum, "trend": trend}
        super().__init__(y, functional_variable, exog, exog_lags, options, missing)
        self.state = resolve_state(
            functional_variable, self.data, "functional_variable", delay=delay, momentum=momentum
        )
        self.states = [self.state]
        self._take_sample()


class FCR(UnivariateModel):
    """``y[t] = Σ f_j(u[t]) x[t, j] + error``. Montoril, Morettin and Chiann, equation (1).

    Rows are paired as given, with no lags. A forecast takes the future rows as ``regressors=``
    and ``functional_variable=``.

    Parameters
    ----------
    y : array_like or Series
    regressors : array_like or DataFrame
    functional_variable : array_like or Series
    trend : {"none", "constant"}
        "constant" adds an intercept function.
    missing : {"refuse", "skip"}
        "skip" fits on the rows that read no missing value.
    """

    def __init__(
        self,
        y: Data,
        regressors: Data,
        functional_variable: Data,
        *,
        trend: str = "none",
        missing: str = "refuse",
    ) -> None:
        self.trend = check_choice(trend, "trend", TRENDS)
        outside = {"regressors": regressors, "functional_variable": functional_variable}
        if regressors is None or functional_variable is None:
            raise RefimplError("FCR needs regressors and a functional_variable")
        super().__init__(y, outside, {"trend": trend}, missing)
        x, u = self.outside_series["regressors"], self.outside_series["functional_variable"]
        if u.shape[1] != 1:
            raise RefimplError(f"functional_variable must be one series, not {u.shape[1]}")
        self.names = lag_names(x.columns, [0], trend)
        if len(set(self.names)) < len(self.names):
            raise RefimplError('a regressor is called "const": rename it, or use trend="none"')
        self.functional_names = [str(u.columns[0])]
        check_sample(len(self.data), 0, len(self.names))
        self._take_sample()

    def design(self, steps: int, future: Future) -> RegressionDesign:
        x = with_trend(self.extend("regressors", future, steps), self.trend)
        return RegressionDesign(x, self.extend("functional_variable", future, steps)[:, 0])
