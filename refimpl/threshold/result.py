"""A fitted threshold model."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import check_integer, check_level
from refimpl.core.covariance import (
    coefficient_covariance,
    label_covariance,
    standard_errors_note,
    standard_errors_of,
)
from refimpl.core.criteria import gaussian_log_likelihood
from refimpl.core.errors import RefimplError
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.regression import Regression, two_sided_pvalues
from refimpl.plain.threshold import ThresholdFit, covariance_by_regime, regime_of
from refimpl.threshold.confidence import ThresholdConfidenceSet, conditional_ssr, confidence_set
from refimpl.threshold.paths import ThresholdPaths
from refimpl.threshold.sample import Sample, fit_regimes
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
        take the thresholds as known.
    standard_errors, objective : str
        As given to ``fit``. Under "likelihood", ``llf`` gives each regime its own covariance.
    thresholds : numpy.ndarray
    regime, threshold_values : Series
        For each row its regime, of which 0 is the lowest, and its threshold variable.
    search : str or None
        How the thresholds were found; None where they were given.
    profile : DataFrame or None
        The sum of squares by candidate, infinite where that is not admissible. One threshold has
        the column ``ssr``. Two have ``lower`` and ``upper``, each minimised over the other, or the
        steps ``first`` and ``second`` of the sequential search. Under the objective "likelihood"
        it is the sum of squares that with one variance would be as likely.
    """

    search: str | None = None
    profile: pd.DataFrame | None = None
    standard_errors: str = "classical"
    objective: str = "ssr"

    @classmethod
    def at_thresholds(
        cls, model: ThresholdSpecification, thresholds: Vector, standard_errors: str = "classical"
    ) -> Self:
        """The least-squares fit at checked thresholds."""
        sample, names = model.sample(thresholds=thresholds), model.terms.names
        rows: list[tuple[Any, str]] = [("all", names[j]) for j in sample.common]
        rows += [(regime, names[j]) for regime, own in enumerate(sample.columns) for j in own]
        fit = fit_regimes(sample, thresholds, [f"{name} (regime {key})" for key, name in rows])
        regime, bse = regime_of(sample.state, thresholds), fit.standard_errors
        df: Any = fit.df_resid
        if standard_errors != "classical":
            bse = standard_errors_of(_covariance(sample, regime, fit, standard_errors), fit)
        if standard_errors == "regime":
            spare = np.bincount(regime) - [len(own) for own in sample.columns]
            df = np.array([[fit.df_resid if key == "all" else spare[key]] for key, _ in rows])
        index = _coefficient_index(tuple(rows)).copy()
        resid = model.label(fit.resid)
        return cls(
            model=model,
            resid=resid,
            params=model.label(fit.coefficients, index),
            bse=model.label(bse, index),
            pvalues=model.label(two_sided_pvalues(fit.coefficients, bse, df), index),
            standard_errors=standard_errors,
            thresholds=thresholds,
            regime=pd.Series(regime, index=resid.index, name="regime"),
            threshold_values=pd.Series(sample.state, index=resid.index, name=str(model.state)),
            _coefficients=sample.by_regime(fit.coefficients),
        )

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``. With several series its labels are (equation, regime, regressor)."""
        sample = self.model.sample(thresholds=self.thresholds)
        fit, kind = fit_regimes(sample, self.thresholds), self.standard_errors
        return label_covariance(_covariance(sample, self.regime.to_numpy(), fit, kind), self.params)

    @property
    def regime_shares(self) -> pd.Series:
        """The share of the rows in each regime."""
        return pd.Series(np.bincount(self.regime) / self.nobs, name="share").rename_axis("regime")

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood."""
        if self.objective == "ssr":
            return super().llf
        resid, regime = self._resid_matrix, self.regime.to_numpy()
        return sum(gaussian_log_likelihood(resid[regime == i]) for i in range(self.model.regimes))

    @property
    def parameter_count(self) -> int:
        """The coefficients, the error covariances, and the thresholds that were searched for."""
        width = self.model.data.shape[1]
        each = bool(self.search) + (self.objective == "likelihood") * width * (width + 1) // 2
        return super().parameter_count + each * len(self.thresholds)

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
        if self.objective != "ssr":
            raise RefimplError('a confidence set assumes one error variance: use objective="ssr"')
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
        label, height = "chosen" if self.search else "given", self.ssr
        if self.search and self.objective == "likelihood":
            label, height = "chosen by the likelihood, drawn as an SSR", profile.iloc[:, -1].min()
        state = self.threshold_values
        if self.model.has_holes:
            values = self._with_holes(state.to_frame())[:, 0]
            state = pd.Series(values, self.model.data.index[-len(values) :], name=state.name)
        return plot_search(state, self.thresholds, profile, height, label)

    def summary(self) -> Summary:
        model = self.model
        momentum = "momentum " * bool(model.state.momentum)
        source = "outside series" if model.outside is not None else "from the modelled series"
        found = f"{self.search} search, trim {model.trim:g}" if self.search else "given"
        found += ", a variance in each regime" * (self.objective == "likelihood")
        facts = {**self._facts(), "Threshold variable": f"z = {model.state} ({source})"}
        if len(self.thresholds):
            facts["Thresholds"] = f"{', '.join(map(repr, self._typed_thresholds()))} ({found})"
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
        if self.standard_errors != "classical":
            note = f"{standard_errors_note(self.standard_errors)} Thresholds are taken as known."
        return Summary(title.capitalize(), facts, tables, [note])

    def _typed_thresholds(self) -> list[float]:
        """With every digit, lest a row change regime: but 0.3 for a change that is tied with it."""
        exact = [float(r) for r in self.thresholds]
        short = [float(f"{r:.10g}") for r in exact]
        state = self.model.sample(thresholds=short).state
        is_same = np.isin(short, state).all() and (regime_of(state, short) == self.regime).all()
        return short if is_same else exact

    def _refit(self, model: Any) -> "ThresholdResult":
        if self.search is None:
            return self.at_thresholds(model, self.thresholds)
        found = search_thresholds(model.sample(objective=self.objective), model.trim, self.search)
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


@lru_cache
def _coefficient_index(rows: tuple[tuple[Any, str], ...]) -> pd.MultiIndex:
    """Kept, since building one takes longer than the regression of a short series."""
    return pd.MultiIndex.from_tuples(rows, names=["regime", "regressor"])


def _covariance(sample: Sample, regime: Integers, fit: Regression, kind: str) -> Matrix:
    if kind != "regime":
        return coefficient_covariance(sample.design(regime), fit, kind)
    sizes = [len(own) for own in sample.columns]
    return covariance_by_regime(sample.design(regime), ThresholdFit(fit, regime, sizes))
