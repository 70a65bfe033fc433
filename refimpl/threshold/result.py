"""A fitted threshold model."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import check_integer, check_level
from refimpl.core.errors import RefimplError
from refimpl.core.types import Vector
from refimpl.plain.regression import two_sided_pvalues
from refimpl.plain.threshold import regime_of
from refimpl.threshold.confidence import ThresholdConfidenceSet, conditional_ssr, confidence_set
from refimpl.threshold.paths import ThresholdPaths
from refimpl.threshold.sample import fit_regimes
from refimpl.threshold.search import search_thresholds
from refimpl.threshold.specification import ThresholdSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ThresholdResult(ThresholdPaths):
    """What the fits of TAR and TVAR share.

    Attributes
    ----------
    params, bse, pvalues : Series or DataFrame
        A row for each (regime, regressor); a common one is under "all". Standard errors
        take the thresholds as known, and pool each equation's variance over the regimes.
    thresholds : numpy.ndarray
    regime, threshold_values : Series
        For each row its regime, of which 0 is the lowest, and its threshold variable.
    search : str or None
        How the thresholds were found; None where they were given.
    profile : DataFrame or None
        The sum of squares by candidate, infinite where that is not admissible. One threshold has
        the column ``ssr``. Two have ``lower`` and ``upper``, each minimised over the other, or the
        steps ``first`` and ``second`` of the sequential search.
    """

    search: str | None = None
    profile: pd.DataFrame | None = None

    @classmethod
    def at_thresholds(cls, model: ThresholdSpecification, thresholds: Vector) -> Self:
        """The least-squares fit at checked thresholds."""
        sample, names = model.sample(thresholds=thresholds), model.terms.names
        rows: list[tuple[Hashable, str]] = [("all", names[j]) for j in sample.common]
        rows += [(regime, names[j]) for regime, own in enumerate(sample.columns) for j in own]
        fit = fit_regimes(sample, thresholds, [f"{name} (regime {key})" for key, name in rows])
        index = pd.MultiIndex.from_tuples(rows, names=["regime", "regressor"])
        bse, resid = fit.standard_errors, model.label(fit.resid)
        times = resid.index
        return cls(
            model=model,
            resid=resid,
            params=model.label(fit.coefficients, index),
            bse=model.label(bse, index),
            pvalues=model.label(two_sided_pvalues(fit.coefficients, bse, fit.df_resid), index),
            thresholds=thresholds,
            regime=pd.Series(regime_of(sample.state, thresholds), index=times, name="regime"),
            threshold_values=pd.Series(sample.state, index=times, name=str(model.state)),
            _coefficients=sample.by_regime(fit.coefficients),
        )

    @property
    def regime_shares(self) -> pd.Series:
        """The share of the rows in each regime."""
        return pd.Series(np.bincount(self.regime) / self.nobs, name="share").rename_axis("regime")

    @property
    def parameter_count(self) -> int:
        """The coefficients, the error covariance, and the thresholds that were searched for."""
        return super().parameter_count + (len(self.thresholds) if self.search else 0)

    def threshold_confidence_set(
        self, level: float = 0.95, *, which: int = 0
    ) -> ThresholdConfidenceSet:
        """Hansen's likelihood-ratio set, which assumes one error variance in all regimes.

        Parameters
        ----------
        level : float
        which : int
            0 for the lowest threshold. Another stays at its estimate.
        """
        if self.search is None:
            raise RefimplError("a confidence set needs thresholds that were searched for")
        which = check_integer(which, "which", maximum=len(self.thresholds) - 1)
        sample, trim = self.model.sample(), self.model.trim
        return confidence_set(
            sample, self.thresholds, self._resid_matrix, which, trim, check_level(level)
        )

    def plot_search(self) -> "Figure":
        """Draw the threshold variable in time and in order, and the sum of squares over it."""
        from refimpl.plotting.threshold import plot_search

        if len(self.thresholds) == 0:
            raise RefimplError("a model of one regime has no threshold to plot")
        profile = self._given_profile() if self.profile is None else self.profile
        label = "chosen" if self.search else "given"
        return plot_search(self.threshold_values, self.thresholds, profile, self.ssr, label)

    def summary(self) -> Summary:
        model = self.model
        momentum = "momentum " * bool(model.state.momentum)
        source = "outside series" if model.outside is not None else "from the modelled series"
        found = f"{self.search} search, trim {model.trim:g}" if self.search else "given"
        facts = {**self._facts(), "Threshold variable": f"z = {model.state} ({source})"}
        if len(self.thresholds):
            # Every digit: a rounded threshold can put its own row in the next regime.
            facts["Thresholds"] = f"{', '.join(map(repr, self.thresholds.tolist()))} ({found})"
        bounds = ["", *(f"{r:.6g}" for r in self.thresholds), ""]
        rules = [
            f"{low}{' < ' * bool(low)}z{' <= ' * bool(high)}{high}" if low or high else "any z"
            for low, high in pairwise(bounds)
        ]
        regimes = pd.DataFrame(
            {"where": rules, "rows": np.bincount(self.regime), "share": self.regime_shares}
        )
        title = (
            f"{'' if model.univariate else 'vector '}{momentum}threshold autoregression, "
            f"{model.regimes} regime{'s' * (model.regimes > 1)}"
        )
        tables = {"Regimes": regimes, **self._coefficient_tables(), **self._error_tables()}
        note = "Standard errors take the thresholds as known, and pool the regimes' variances."
        return Summary(title.capitalize(), facts, tables, [note])

    def _refit(self, model: Any) -> "ThresholdResult":
        if self.search is None:
            return self.at_thresholds(model, self.thresholds)
        found = search_thresholds(model.sample(), model.trim, self.search)
        return self.at_thresholds(model, found.thresholds)

    def _given_profile(self) -> pd.DataFrame:
        """The sum of squares as each given threshold moves, with the others held."""
        sample = self.model.sample(thresholds=self.thresholds)
        trim = min(self.model.trim, float(self.regime_shares.min()))
        curves = {}
        for which in range(len(self.thresholds)):
            candidates, ssr = conditional_ssr(sample, self.thresholds, which, trim)
            curves[f"threshold {which + 1} moved"] = pd.Series(ssr, index=candidates)
        return pd.DataFrame(curves)

    def _error_tables(self) -> dict[str, pd.DataFrame]:
        return {}
