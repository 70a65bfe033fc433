"""A functional-coefficient model fitted window by window."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import HypothesisTest, Summary
from refimpl.base.hypothesis import variance_hint, wild_multipliers
from refimpl.base.result import Future
from refimpl.core.checks import check_flag
from refimpl.core.errors import RefimplError, warn
from refimpl.core.types import Array, Data, Labelled, Mask, Seed
from refimpl.forecasting import engine
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.constancy import constancy_statistics
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.results.functions import FunctionalResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.plain.regression import bootstrap_pvalue, first_lowest

# A few deficient windows, at isolated values of u, are ordinary. More than this share is not.
_MANY_DEFICIENT = 0.1


class _ResidualsOnFirstUse:
    """A field that may be left out. Residuals take a window for each row, and a forecast few."""

    def __get__(self, result: Any, owner: type) -> Any:
        if result is None:
            return None
        if vars(result)["resid"] is None:
            vars(result)["resid"] = result.model.label(result.smoother.resid)
        return vars(result)["resid"]

    def __set__(self, result: Any, resid: Labelled | None) -> None:
        vars(result)["resid"] = resid


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WindowResult(FunctionalResult):
    """What the local, backfitted and arranged fits share.

    Beside the usual methods, ``forecast`` takes "multistage", which refits after each step, and
    "direct", which fits each lead by itself. Both keep this fit's bandwidths or window.

    Attributes
    ----------
    smoother : Smoother
        The fit on plain arrays.
    selection : DataFrame or None
        After cross-validation: each candidate's score, and how many of the predictions behind
        it met an empty window.
    """

    resid: Labelled = _ResidualsOnFirstUse()  # type: ignore[assignment]
    smoother: Smoother
    _search_warnings: tuple[str, ...] = ()

    forecast_methods = (*FunctionalResult.forecast_methods, "multistage", "direct")

    @classmethod
    def from_smoother(
        cls,
        model: FunctionalSpecification,
        smoother: Smoother,
        selection: pd.DataFrame | None = None,
        warnings: tuple[str, ...] = (),
    ) -> Self:
        result = cls(model=model, smoother=smoother, selection=selection, _search_warnings=warnings)
        for note, serious in result._troubles():
            if serious:
                warn(note)
        return result

    @property
    def nobs(self) -> int:
        """The number of rows in the sample, once lags have taken theirs."""
        return len(self.smoother.sample)

    @property
    def deficient(self) -> pd.Series:
        """For each row, whether a window at its u is singular and takes the minimum norm."""
        index = self.model.data.index[self._times]
        return pd.Series(self.smoother.sparse_rows[0].copy(), index=index, name="deficient")

    def windows(self, points: Data | None = None) -> pd.DataFrame:
        """The tables ``rank``, ``deficient`` and ``empty``: a row a point, a column a term."""
        at = self._points(points)
        estimates, labels = self.smoother.at(at), self._index(at)
        tables = {
            name: pd.DataFrame(getattr(estimates, name), index=labels, columns=self.model.names)
            for name in ("rank", "deficient", "empty")
        }
        return pd.concat(tables, axis=1)

    def constancy_test(
        self,
        *,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        robust: bool = False,
        multipliers: Any = None,
        progress: bool = False,
    ) -> HypothesisTest:
        """Test by a bootstrap that no coefficient varies with the functional variable.

        The statistic is ``RSS0/RSS1 - 1``, for constant coefficients against this fit, averaged
        over the equations. Each bootstrap sample adds centred residuals of this fit to the
        constant one, and keeps the regressors, the functional variable and the bandwidths.

        Parameters
        ----------
        replications : int
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            The draws in place of those two: 0-based rows of ``resid``, (replication, row).
        robust : bool
            Take a wild bootstrap, which holds its size when the variance changes: each row keeps
            its own residual from the constant fit, with a random sign.
        multipliers : array_like, optional
            The robust test's draws in place of those signs, (replication, row).
        progress : bool
        """
        n, smoother = self.nobs, self.smoother
        if (indices if check_flag(robust, "robust") else multipliers) is not None:
            raise RefimplError(
                "robust=True takes its draws as multipliers, and the plain test as indices"
            )
        if robust:
            draws = wild_multipliers(multipliers, replications=replications, rows=n, seed=seed)
        else:
            draws = engine.resampling_indices(
                indices, pool=n, paths=replications, steps=n, seed=seed, name="replications"
            )
        statistic, replicates = constancy_statistics(
            smoother, draws, wild=robust, progress=progress
        )
        remedy = "constancy_test(robust=True)"
        return HypothesisTest(
            name=f"{'Wild bootstrap' if robust else 'Bootstrap'} test of constant coefficients",
            null=f"no coefficient varies with {self.model.functional_name}",
            statistic=statistic,
            pvalue=bootstrap_pvalue(statistic, replicates),
            replicates=replicates,
            notes=() if robust else variance_hint(self._resid_matrix, smoother.sample.u, remedy),
        )

    def summary(self) -> Summary:
        points = self._quantiles()
        estimates = self.smoother.at(points)
        table = self._table(estimates.coefficients, points)
        notes = [note for note, _ in self._troubles()]
        if estimates.empty.any():
            notes.append("the table's zeros stand for empty windows")
        title, settings = self._description()
        return Summary(
            f"{type(self.model).__name__} by {title}",
            {**self._facts(), **settings},
            {"Coefficient functions": table if self.model.univariate else table.T},
            notes,
        )

    @abstractmethod
    def _description(self) -> tuple[str, dict[str, object]]:
        """The estimator's name, and its settings as facts."""

    def _troubles(self) -> list[tuple[str, bool]]:
        """Each note for the summary, and whether it deserves a warning."""
        notes = [(note, True) for note in self._search_warnings]
        deficient, empty = (int(rows.sum()) for rows in self.smoother.sparse_rows)
        n = self.nobs
        if deficient:
            note = (
                f"{deficient} of {n} rows have a rank-deficient window, which takes the "
                "minimum-norm solution; .deficient marks them"
            )
            many = deficient > _MANY_DEFICIENT * n
            causes = (
                ". The windows are too narrow for the data, or the design is singular, as it is "
                "when the regressors hold a functional variable and also an intercept or a second "
                "functional variable"
            )
            notes.append((note + causes * many, many))
        if empty:
            note = (
                f"{empty} of {n} rows have an empty window, with no regressor other than zero: "
                "those coefficients are taken as zero"
            )
            notes.append((note, True))
        if self.selection is not None:
            winner = first_lowest(self.selection["score"].to_numpy())
            if empty := int(self.selection["empty_windows"].to_numpy()[winner]):
                note = f"{empty} predictions behind the winning score met an empty window"
                notes.append((note, False))
        return notes

    def _coefficients_at(self, points: Array) -> Array:
        estimates = self.smoother.at(points)
        _warn_of(estimates.empty, "an empty window: the coefficients there are taken as zero")
        return estimates.coefficients

    def _standard_errors_at(self, points: Array) -> Array:
        estimates = self.smoother.at(points, resid=self._resid_matrix)
        _warn_of(estimates.empty, "an empty window: the standard errors there are infinite")
        _warn_of(
            estimates.deficient & ~estimates.empty,
            "a rank-deficient window: the standard errors there are those of the minimum-norm "
            "solution, and understate the error",
        )
        assert estimates.standard_errors is not None
        return estimates.standard_errors

    def _curves(self, points: Array) -> tuple[Array, Array]:
        estimates = self.smoother.at(points, resid=self._resid_matrix)
        assert estimates.standard_errors is not None
        return (
            np.where(estimates.empty[..., None], np.nan, estimates.coefficients),
            np.where(estimates.deficient[..., None], np.inf, estimates.standard_errors),
        )

    def _process(self, model: Any, steps: int, future: Future) -> engine.Process:
        return forecasts.process(self.smoother, model.design(steps, future), model.values)

    def _simulate(
        self, model: Any, future: Future, draws: engine.Draws, outside: str
    ) -> engine.Trajectories:
        """A small bootstrap of a long series fits only the rows that it draws."""
        paths, steps = draws.paths, draws.steps
        by_row = draws.method == "bootstrap" and not (draws.smooth or draws.by_regime)
        if (
            by_row
            and draws.indices is None
            and engine.check_size(paths, steps, 1) * steps < self.nobs
        ):
            rows = engine.resampling_indices(
                None, pool=self.nobs, paths=paths, steps=steps, seed=draws.seed
            )
            shocks = self.smoother.resid_of(rows.ravel()).reshape(*rows.shape, -1)
            return engine.advance(self._process(model, steps, future), shocks, outside=outside)
        return super()._simulate(model, future, draws, outside)

    def _refit(self, model: Any) -> Self:
        return type(self)(model=model, smoother=self.smoother.refit(model.sample))

    def _point_forecast(
        self, model: Any, steps: int, future: Future, method: str, outside: str
    ) -> engine.Trajectories:
        if method == "naive":
            return super()._point_forecast(model, steps, future, method, outside)
        run, reads = (forecasts.direct, 1) if method == "direct" else (forecasts.multistage, steps)
        return run(self.smoother, model.design(reads, future), model.values, steps, outside=outside)


def _warn_of(flags: Mask, trouble: str) -> None:
    if count := int(flags.any(axis=1).sum()):
        warn(f"{count} of {len(flags)} points have {trouble}. windows(points) shows which")
