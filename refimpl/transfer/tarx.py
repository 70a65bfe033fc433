"""The threshold autoregression with inputs. The river-flow study, equation (6)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import TRENDS, check_choice
from refimpl.core.lags import lag_names
from refimpl.core.types import Array, Data, Integers, Matrix, Vector
from refimpl.forecasting.engine import Process
from refimpl.plain.threshold import regime_of
from refimpl.threshold import TAR, TARResult
from refimpl.transfer.driven import DrivenModel, DrivenResult
from refimpl.transfer.terms import Term, by_input


class TARX(DrivenModel):
    """A :class:`TAR` whose threshold variable and regressors are inputs that it can forecast.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    inputs : array_like, Series or DataFrame
        A column for each input. A forecast takes their future values as ``inputs=``.
    lags : int, list of int, or a list of lists by regime
        Of y. A number p means the lags 1 to p.
    input_lags : int, list of int, a mapping of those by input, or a list by regime
        A number p means the lags 0 to p.
    threshold_variable : name, optional
        An input's. By default y switches its own regimes.
    delay : int
        The threshold variable's lag, which for an input may be 0.
    regimes, trim
        As in :class:`TAR`.
    trend : {"constant", "none"}
    input_ar_order, input_trend, missing
        As in :class:`TransferFunction`.
    """

    def __init__(
        self,
        y: Data,
        inputs: Data,
        lags: Any = 1,
        *,
        input_lags: Any = 0,
        threshold_variable: Hashable | None = None,
        delay: int = 1,
        regimes: int | None = None,
        trim: float = 0.15,
        trend: str = "constant",
        input_ar_order: int | Mapping[Any, int] = 1,
        input_trend: str | Mapping[Any, str] = "constant",
        missing: str = "refuse",
    ) -> None:
        super().__init__(y, inputs, input_ar_order, input_trend, missing)
        series = [self.name, *self.input_names]
        switch = self.name if threshold_variable is None else str(threshold_variable)
        check_choice(switch, "threshold_variable", series)
        named = self.inputs.set_axis(self.input_names, axis=1)
        self.tar = TAR(
            self.data,
            lags,
            regimes=regimes,
            threshold_variable=None if switch == self.name else named[switch],
            delay=delay,
            trend=check_choice(trend, "trend", TRENDS),
            trim=trim,
            exog=named,
            exog_lags=self._with_text_keys(input_lags),
            missing=missing,
        )
        layout, checked = self.tar.terms, self.tar.specification
        terms = [Term(self.name, 0, lag) for lag in layout.lags]
        terms += [Term(series[column + 1], column + 1, lag) for lag, column in layout.exog]
        # The last term is the threshold variable, whether or not it is a regressor too.
        self._specify(
            [*terms, Term(switch, series.index(switch), checked["delay"])],
            input_lags=checked["exog_lags"],
            threshold_variable=switch,
            **{name: checked[name] for name in ("lags", "delay", "regimes", "trim", "trend")},
        )

    def fit(self, *, thresholds: Data | None = None, search: str = "exhaustive") -> "TARXResult":
        """Least squares, as :meth:`TAR.fit`: the thresholds are searched for unless given."""
        fit = self.tar.fit(thresholds=thresholds, search=search)
        return TARXResult(
            model=self,
            tar=fit,
            resid=fit.resid,
            params=fit.params,
            bse=fit.bse,
            pvalues=fit.pvalues,
        )

    def _with_text_keys(self, lags: Any) -> Any:
        if isinstance(lags, list | tuple):
            return [self._with_text_keys(each) for each in lags]
        return by_input(lags, self.input_names, "input_lags") if isinstance(lags, Mapping) else lags


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TARXResult(DrivenResult):
    """A fitted TARX. ``tar`` is the threshold fit itself, with its confidence set and plots."""

    model: TARX
    tar: TARResult

    has_regimes: ClassVar[bool] = True

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``, with the thresholds taken as given."""
        return self.tar.covariance

    @property
    def thresholds(self) -> Vector:
        return self.tar.thresholds

    @property
    def regime(self) -> pd.Series:
        """Each row's regime, of which 0 is the lowest."""
        return self.tar.regime

    @property
    def parameter_count(self) -> int:
        return self.tar.parameter_count

    def summary(self) -> Summary:
        summary = self.tar.summary()
        facts = {**summary.facts, **self._facts(), "Error variance": self.sigma2}
        return replace(summary, title=f"{summary.title}, with inputs", facts=facts)

    def _refit(self, model: TARX) -> "TARXResult":
        search = self.tar.search
        return model.fit(search=search) if search else model.fit(thresholds=self.thresholds)

    def _pools(self, by_regime: bool) -> list[Matrix]:
        return self.tar._pools(by_regime)

    def _dynamics(self, model: Any, origins: Integers, ahead: Array, steps: int) -> Process:
        process = super()._dynamics(model, origins, ahead, steps)
        return replace(process, regime=lambda state: regime_of(state[:, -1], self.thresholds))

    def _regression(self, arguments: Matrix) -> Vector:
        names = [lag_names([term.series], [term.lag])[0] for term in self.model.terms[:-1]]
        coefficients = np.zeros((len(self.thresholds) + 1, 1 + len(names)))
        for (regime, name), value in self.params.items():
            coefficients[regime, ["const", *names].index(name)] = value
        chosen = coefficients[regime_of(arguments[:, -1], self.thresholds)]
        return np.asarray(chosen[:, 0] + np.sum(chosen[:, 1:] * arguments[:, :-1], axis=1))
