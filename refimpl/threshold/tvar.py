"""The threshold vector autoregression."""

from dataclasses import dataclass

import pandas as pd

from refimpl.base.tables import ErrorCorrelations
from refimpl.threshold.model import ThresholdModel
from refimpl.threshold.result import ThresholdResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TVARResult(ThresholdResult, ErrorCorrelations):
    """A fitted TVAR. ``params`` has a column for each equation."""

    model: "TVAR"

    @property
    def error_covariance(self) -> pd.DataFrame:
        """The residuals' cross-products over the rows less one equation's coefficients."""
        return self.model.label(self._error_covariance, self.model.data.columns)

    @property
    def regime_covariances(self) -> pd.DataFrame:
        """The same within each regime, stacked: ``regime_covariances.loc[0]`` is the lowest's."""
        levels = [range(self.model.regimes), self.model.data.columns.to_flat_index()]
        index = pd.MultiIndex.from_product(levels, names=["regime", None])
        return self.model.label(self._regime_covariances, index)

    def _error_tables(self) -> dict[str, pd.DataFrame]:
        return {
            "Error covariance": self.error_covariance,
            "Error covariance by regime": self.regime_covariances,
            **self._correlation_tables(),
        }


class TVAR(ThresholdModel[TVARResult]):
    """Several series whose vector autoregression switches with a threshold variable.

    Sims (2017), equation (2.4). With ``momentum`` it is the VMTAR.

    Parameters
    ----------
    y : array_like or DataFrame
        A column for each series, oldest row first.
    lags : int, list of int, or list of lists
        A number p means the lags 1 to p. ``[[1], [1, 2]]`` gives each regime its own.
    regimes : int, optional
        By default 2, or as many as the lags or the given thresholds imply.
    threshold_variable : name, weights or series, optional
        Z: a column (the first by default), a weighted sum of columns, or an outside series.
        A forecast takes the future of an outside one as ``threshold_variable=``.
    delay, momentum : int
        The regime depends on ``Z[t-delay]``, less ``Z[t-delay-momentum]`` if that is positive.
    trend : {"constant", "linear", "common", "none"}
        An intercept for each regime, that and a time trend, one intercept for all, or none. Time
        is 1 at the data's first row.
    trim : float
        The least share of the rows that a search leaves in every regime.
    exog : array_like or DataFrame, optional
        Regressors whose coefficients switch too. A forecast takes their future as ``exog=``.
    exog_lags : int, list of int, or dict
        A number q means the lags 0 to q. A dict gives each column its own, and a list of lists
        or dicts each regime.
    common : str, int or list, optional
        The terms whose coefficients all regimes share: "lags", the number of one lag, "const",
        "trend" or "exog". "lags" and "exog" mean those that every regime has.
    missing : {"refuse", "skip"}
        "skip" fits the rows that read no missing value.
    """

    univariate = False
    _result = TVARResult
