"""A fitted threshold model."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.base import ParametricResult, Summary
from refimpl.base.result import Future
from refimpl.core.checks import check_choice, check_integer, check_level, check_number
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_vector
from refimpl.core.types import Array, Data, Labelled, Matrix, Seed, Vector
from refimpl.forecasting import engine
from refimpl.plain.regression import two_sided_pvalues
from refimpl.plain.threshold import regime_of
from refimpl.threshold.confidence import ThresholdConfidenceSet, conditional_ssr, confidence_set
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.impulse import responses_by_regime
from refimpl.threshold.sample import fit_regimes
from refimpl.threshold.specification import ThresholdSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ThresholdResult(ParametricResult):
    """What the fits of TAR and TVAR share.

    Attributes
    ----------
    params, bse, pvalues : Series or DataFrame
        A row for each (regime, regressor); a common intercept is ("all", "const"). Standard errors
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

    model: ThresholdSpecification
    thresholds: Vector
    regime: pd.Series
    threshold_values: pd.Series
    search: str | None = None
    profile: pd.DataFrame | None = None
    _coefficients: Array

    @classmethod
    def at_thresholds(cls, model: ThresholdSpecification, thresholds: Vector) -> Self:
        """The least-squares fit at checked thresholds."""
        sample, names = model.sample(), model.terms.names
        rows: list[tuple[Hashable, str]] = [("all", "const")] * sample.common
        rows += [(regime, names[j]) for regime, own in enumerate(sample.columns) for j in own]
        fit = fit_regimes(sample, thresholds, [f"{name} (regime {key})" for key, name in rows])
        index = pd.MultiIndex.from_tuples(rows, names=["regime", "regressor"])
        bse, times = fit.standard_errors, model.data.index[model.start :]
        return cls(
            model=model,
            resid=model.label(fit.resid),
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

    def simulate(
        self,
        n: int | None = None,
        *,
        method: str = "monte-carlo",
        seed: Seed = None,
        indices: Any = None,
    ) -> Labelled:
        """Draw a series from the fit, starting from the data's first rows.

        Parameters
        ----------
        n : int, optional
            Its length, the data's by default. Outside series stay as observed, and so limit it.
        method : {"monte-carlo", "bootstrap"}
            Gaussian errors with each regime's covariance, or resampled residuals.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            The bootstrap's draws: a 0-based row of ``resid`` for each row after the first ones.
        """
        model, length = self.model, len(self.model.data)
        check_choice(method, "method", ("monte-carlo", "bootstrap"))
        n = length if n is None else check_integer(n, "n", minimum=model.start + 1)
        if n > length and model.outside_series:
            raise RefimplError(f"the outside series end after {length} rows, so n cannot be {n}")
        steps, width = n - model.start, model.data.shape[1]
        engine.check_size(1, steps, width)
        first_rows = model.values[: model.start]
        process = self._dynamics.process(first_rows, model.outside, model.exog, model.start)
        if method == "bootstrap":
            given = None if indices is None else as_vector(indices, "indices")[None]
            rows = engine.resampling_indices(given, pool=self.nobs, paths=1, steps=steps, seed=seed)
            run = engine.bootstrap(process, self._resid_matrix, rows)
        elif indices is None:
            normals = engine.normal_draws(paths=1, steps=steps, width=width, seed=seed)
            run = engine.advance(process, normals, standardised=True)
        else:
            raise RefimplError('indices are the draws of method="bootstrap"')
        index = model.data.index[:n] if n <= length else pd.RangeIndex(n)
        return model.label(np.vstack([first_rows, run.paths[0]]), index)

    def impulse_responses(
        self,
        steps: int = 10,
        *,
        impulse: Hashable | None = None,
        shock: Data | None = None,
        size: float = 1.0,
        paths: int = 200,
        seed: Seed = None,
        indices: Any = None,
    ) -> Labelled:
        """Generalised impulse responses, by the regime in which the shock strikes.

        Each row of the sample is a starting point, and the regime may change afterwards. Outside
        series take their observed course, so with them the last ``steps`` rows are left out.

        Parameters
        ----------
        steps : int
            The last step; the shock strikes at step 0.
        impulse : name, optional
            The series whose error moves by one standard deviation, the first by default. The
            other errors move by their regression on it.
        shock : array_like, optional
            In place of ``impulse``: what is added to each series' error.
        size : float
            Multiplies the shock. Responses are neither proportional nor symmetric in it.
        paths : int
            How many paths of resampled residuals follow each starting point.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            In place of ``paths`` and ``seed``: 0-based rows of ``resid``, (path, steps + 1).

        Returns
        -------
        Series or DataFrame
            A row for each (regime, step), and a column for each series that responds.
        """
        length = check_integer(steps, "steps", maximum=engine.MOST_STEPS) + 1
        moved = check_number(size, "size") * self._shock(impulse, shock)
        rows = engine.resampling_indices(
            indices, pool=self.nobs, paths=paths, steps=length, seed=seed, width=len(moved)
        )
        responses = responses_by_regime(
            self.model, self._dynamics, self.regime.to_numpy(), self._resid_matrix[rows], moved
        )
        levels = [range(len(responses)), range(length)]
        return self.model.label(
            responses, pd.MultiIndex.from_product(levels, names=["regime", "step"])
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

    def _given_profile(self) -> pd.DataFrame:
        """The sum of squares as each given threshold moves, with the others held."""
        sample, trim = self.model.sample(), min(self.model.trim, float(self.regime_shares.min()))
        curves = {}
        for which in range(len(self.thresholds)):
            candidates, ssr = conditional_ssr(sample, self.thresholds, which, trim)
            curves[f"threshold {which + 1} moved"] = pd.Series(ssr, index=candidates)
        return pd.DataFrame(curves)

    def _error_tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def _shock(self, impulse: Hashable | None, shock: Data | None) -> Vector:
        columns = list(self.model.data.columns)
        if shock is not None:
            moved = as_vector(shock, "shock")
            if impulse is not None or len(moved) != len(columns):
                raise RefimplError(f"give either impulse, or shock with a number for {columns}")
            return moved
        if impulse is not None and not (isinstance(impulse, Hashable) and impulse in columns):
            raise RefimplError(f"impulse names {impulse!r}, but the columns are {columns}")
        struck = 0 if impulse is None else columns.index(impulse)
        covariances = self._error_covariance[struck]
        if covariances[struck] == 0:
            raise RefimplError("the model fits the data exactly, so give the shock as shock=")
        return np.asarray(covariances / np.sqrt(covariances[struck]))

    @property
    def _error_covariance(self) -> Matrix:
        return self._resid_matrix.T @ self._resid_matrix / (self.nobs - len(self.params))

    @property
    def _regime_covariances(self) -> Array:
        covariances = []
        for regime, columns in enumerate(self.model.terms.columns):
            resid = self._resid_matrix[self.regime.to_numpy() == regime]
            covariances.append(resid.T @ resid / (len(resid) - len(columns)))
        return np.array(covariances)

    @property
    def _dynamics(self) -> Dynamics:
        return Dynamics(
            self.model.terms,
            self.model.state,
            self.thresholds,
            self._coefficients,
            self._regime_covariances,
            (self.threshold_values.min(), self.threshold_values.max()),
        )

    def _process(self, model: ThresholdSpecification, steps: int, future: Future) -> engine.Process:
        outside = exog = None
        if model.outside is not None and len(self.thresholds):
            outside = model.extend("threshold_variable", future, steps, model.state.delay)[:, 0]
        if model.exog is not None:
            exog = model.extend("exog", future, steps, min(lag for lag, _ in model.terms.exog))
        end = len(model.data)
        return self._dynamics.process(model.values[end - model.start :], outside, exog, end)
