"""The threshold autoregression of one series."""

from dataclasses import dataclass

import pandas as pd

from refimpl.threshold.model import ThresholdModel
from refimpl.threshold.result import ThresholdResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TARResult(ThresholdResult):
    """A fitted TAR."""

    model: "TAR"

    @property
    def sigma2(self) -> float:
        """The error variance: the sum of squares over the rows less all coefficients."""
        return float(self._error_covariance[0, 0])

    @property
    def regime_variances(self) -> pd.Series:
        """Each regime's sum of squares over its rows less its own coefficients."""
        return pd.Series(self._regime_covariances[:, 0, 0], name="variance").rename_axis("regime")

    def _facts(self) -> dict[str, object]:
        return {**super()._facts(), "Error variance": self.sigma2}

    def _error_tables(self) -> dict[str, pd.DataFrame]:
        return {"Error variance by regime": self.regime_variances.to_frame()}


class TAR(ThresholdModel[TARResult]):
    """One series whose autoregression switches with a threshold variable.

    Sims (2017), equations (1.1) and (1.3). By default it is self-exciting (SETAR), and with
    ``momentum`` it is the momentum model (MTAR). The parameters are those of :class:`TVAR`.
    """

    _result = TARResult
