"""The result of a rolling-origin evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.summary import Summarised, Summary
from refimpl.core.types import Array, Integers, Labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LAST_VALUE = "last value"
_CAUSES_SHOWN = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Evaluation(Summarised):
    """Forecasts from a run of origins. The model "last value" repeats the origin's observation.

    The tables of scores have a column for each model and a row for each step, or for each series
    and step. They use the origins that every model served.

    Attributes
    ----------
    forecasts, errors : Series or DataFrame
        By (model, origin, step), with a column for each of several series. An error is the
        forecast less the observation. A forecast that failed, or whose target is missing, has no
        row. Where only some of several series are missing, their errors are NaN.
    failures, warnings : DataFrame
        The ``model``, ``origin`` and ``cause`` of each forecast that failed, or that warned.
    models : tuple of str
    origins : Index
        The label of the last observation that each round of forecasts saw.
    setting : str
        How the models were fitted, in words.
    passed_over : tuple
        The origins that holes spoiled, under ``missing="skip"``. They are not among ``origins``.
    """

    forecasts: Labelled
    errors: Labelled
    failures: pd.DataFrame
    warnings: pd.DataFrame
    models: tuple[str, ...]
    origins: pd.Index
    setting: str
    passed_over: tuple[Any, ...] = ()

    @classmethod
    def collect(
        cls,
        data: pd.DataFrame,
        ends: Integers,
        names: Sequence[str],
        means: Array,
        causes: Any,
        notes: Any,
        setting: str,
    ) -> Self:
        """Label (origin, model, step, series) forecasts, and (origin, model) causes and notes."""
        values, steps = data.to_numpy(), means.shape[2]
        observed = values[ends[:, None] + np.arange(steps)]
        last = np.broadcast_to(values[ends - 1, None], observed.shape)
        means = np.concatenate([means.swapaxes(0, 1), last[None]])
        served = np.repeat(np.vstack([causes.T == "", np.ones(len(ends), bool)]), steps)
        served &= np.tile(~np.isnan(observed).all(axis=2).ravel(), len(means))
        origins = data.index[ends - 1].to_flat_index().rename("origin")
        levels = [[*names, LAST_VALUE], origins, range(1, steps + 1)]
        codes = np.indices(means.shape[:3]).reshape(3, -1)
        index = pd.MultiIndex(levels=levels, codes=codes, names=["model", "origin", "step"])

        def label(cube: Array) -> Labelled:
            frame = pd.DataFrame(cube.reshape(len(index), -1), index, data.columns)[served]
            return frame.iloc[:, 0] if frame.shape[1] == 1 else frame

        def listing(texts: Any) -> pd.DataFrame:
            model, origin = np.nonzero(texts.T != "")
            columns = {"model": [names[each] for each in model.tolist()], "origin": origins[origin]}
            return pd.DataFrame({**columns, "cause": texts[origin, model].tolist()})

        return cls(
            forecasts=label(means),
            errors=label(means - observed),
            failures=listing(causes),
            warnings=listing(notes),
            models=tuple(names),
            origins=origins,
            setting=setting,
        )

    @property
    def common_origins(self) -> pd.Index:
        """The origins that every model served."""
        return self.origins[~self.origins.isin(self.failures["origin"])]

    @property
    def counts(self) -> pd.DataFrame:
        """At how many origins each model served, failed and warned."""
        failed, warned = (
            np.array([(table["model"] == name).sum() for name in self.models])
            for table in (self.failures, self.warnings)
        )
        columns = {"served": len(self.origins) - failed, "failed": failed, "warned": warned}
        return pd.DataFrame(columns, index=pd.Index(self.models, name="model"))

    @property
    def rmse(self) -> pd.DataFrame:
        """The root mean squared error."""
        return self._mean_over_origins(self.errors**2) ** 0.5

    @property
    def mae(self) -> pd.DataFrame:
        """The mean absolute error."""
        return self._mean_over_origins(self.errors.abs())

    @property
    def rmse_ratio(self) -> pd.DataFrame:
        """The RMSE over the last value's: below 1 is better."""
        return _over_last_value(self.rmse)

    @property
    def mae_ratio(self) -> pd.DataFrame:
        """The MAE over the last value's: below 1 is better."""
        return _over_last_value(self.mae)

    def only(self, *models: str) -> Self:
        """These models alone, and so on every origin that they served."""
        if not models or not set(models) <= set(self.models):
            raise RefimplError(f"name some of the models {list(self.models)}, not {list(models)}")
        kept = self.errors.index.isin([*models, LAST_VALUE], level="model")
        return replace(
            self,
            forecasts=self.forecasts[kept],
            errors=self.errors[kept],
            failures=self.failures[self.failures["model"].isin(models)],
            warnings=self.warnings[self.warnings["model"].isin(models)],
            models=tuple(dict.fromkeys(models)),
        )

    def summary(self) -> Summary:
        """The scores, and every model's failures with their causes, for printing."""
        common = len(self.common_origins)
        facts = {"Setting": self.setting, "Compared on": f"{common} of {len(self.origins)} origins"}
        if self.passed_over:
            facts["Passed over"] = f"{len(self.passed_over)} more, for holes"
        return Summary("Rolling origin", facts, self._tables())

    def plot(self) -> "Figure":
        """Draw each model's RMSE against the step."""
        from refimpl.plotting.rolling import plot_evaluation

        rmse, errors = self.rmse[[*self.models, LAST_VALUE]], self.errors
        tables = {errors.name: rmse} if errors.ndim == 1 else {c: rmse.loc[c] for c in errors}
        return plot_evaluation(tables, LAST_VALUE, len(self.common_origins))

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if len(self.common_origins):
            tables = {"RMSE": self.rmse, "RMSE over the last value's": self.rmse_ratio}
            tables["MAE"] = self.mae
        if len(self.failures) or len(self.warnings):
            tables["Origins"] = self.counts
        for name, table in (("failures", self.failures), ("warnings", self.warnings)):
            if len(table):
                causes = table.value_counts(["model", "cause"]).rename("origins").to_frame()
                tables[f"Commonest {name}"] = causes.head(_CAUSES_SHOWN)
        return tables

    def _mean_over_origins(self, losses: Labelled) -> pd.DataFrame:
        if len(self.common_origins) == 0:
            worst = self.counts["failed"].idxmax()
            cause = self.failures["cause"][self.failures["model"] == worst].iloc[0]
            raise RefimplError(
                f"no origin was served by every model. {worst!r} failed most, first with {cause}. "
                "Compare the others with .only(...)"
            )
        shared = pd.DataFrame(losses[losses.index.isin(self.common_origins, level="origin")])
        means = shared.groupby(level=["step", "model"], sort=False).mean()
        order = [*self.models, LAST_VALUE]
        tables = {
            name: column.unstack("model")[order].sort_index() for name, column in means.items()
        }
        return pd.concat(tables, names=["series"]) if losses.ndim == 2 else tables.popitem()[1]


def _over_last_value(scores: pd.DataFrame) -> pd.DataFrame:
    """Where the last value is exact, a model's ratio is 1 if it is too, and else infinite."""
    return scores.drop(columns=LAST_VALUE).div(scores[LAST_VALUE], axis=0).fillna(1.0)
