"""One table's preparation, with what was estimated for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from refimpl.core.errors import HoleError, RefimplError
from refimpl.core.time_index import forecast_index
from refimpl.core.types import Array, Integers, Matrix
from refimpl.plain import preparation as plain
from refimpl.plain.series import ROUNDING, merge_ties
from refimpl.preparation.seasons import seasons_of
from refimpl.preparation.transforms import Transform, back, check_domain, forward


@dataclass(frozen=True, eq=False)
class Steps:
    """Transform, take differences at ``lags``, and subtract seasonal means, in that order.

    ``means`` has a row for each of ``seasons``, and ``origin`` is the table that they came from.
    """

    transforms: Sequence[Transform]
    lags: list[int]
    kind: str | int | None
    origin: pd.DataFrame
    seasons: Integers
    means: Matrix

    @classmethod
    def estimate(
        cls, data: pd.DataFrame, transform: Transform, lags: list[int], kind: str | int | None
    ) -> Self:
        values, lost = data.to_numpy(), sum(lags)
        if np.isnan(plain.differences(values, lags)).all(axis=0).any():
            raise RefimplError("the holes leave no two values to take a difference of")
        every = seasons_of(kind, data.index, data.index) if kind else np.zeros(len(data), int)
        seasons, numbers = np.unique(every[lost:], return_inverse=True)
        if kind and len(seasons) == 1:
            raise RefimplError(f'seasonal_means="{kind}" puts every row in the same season')
        if kind and len(numbers) < 2 * len(seasons):
            raise RefimplError(
                f"the series is too short for the means of {len(seasons)} seasons: it has "
                f"{len(numbers)} rows for them, and needs {2 * len(seasons)}"
            )
        with np.errstate(invalid="ignore"):  # A season that is all holes has no mean.
            transforms = [
                plain.best_power(column, lags, numbers)
                if transform == "box-cox"
                else {"log": 0.0}.get(str(transform), transform)
                for column in values.T
            ]
            changes = plain.differences(forward(values, transforms), lags)
            means = np.column_stack([plain.seasonal_means(each, numbers) for each in changes.T])
        return cls(transforms, lags, kind, data, seasons, means)

    def apply(self, data: pd.DataFrame) -> pd.DataFrame:
        """The prepared table, which lacks the rows that differences take."""
        for j, transform in enumerate(self.transforms):
            check_domain(data.iloc[:, [j]], transform)
        values, margins = self._with_margins(data)
        count = len(values)
        if self.lags or self.kind:
            # A threshold must not part equal changes of rounded data, here or in a later history.
            if data is not self.origin:
                values, margins = map(np.vstack, zip(self._own, (values, margins), strict=True))
            values = np.column_stack([*map(merge_ties, values.T, margins.T)])[-count:]
        return pd.DataFrame(values, data.index[-count:], data.columns)

    def apply_ahead(self, data: pd.DataFrame, rows: Matrix, name: str) -> Matrix:
        """The prepared values of the rows that follow ``data``."""
        values = forward(np.vstack([self._end(data), rows]), self.transforms)
        changes = plain.differences(values, self.lags)
        self._refuse_holes(changes, data, name)
        return changes - self._means_ahead(data.index, len(rows))

    def undo(self, data: pd.DataFrame, paths: Array) -> Array:
        """Continue ``data`` by (path, step, series) prepared values, up to the transforms."""
        changes = paths + self._means_ahead(data.index, paths.shape[1])
        restored = self.summed(changes, forward(self._end(data), self.transforms))
        self._refuse_holes(restored, data, "y")
        return restored

    def summed(self, changes: Array, end: Matrix | float = 0.0) -> Array:
        """Undo the differences of (path, step, series) changes, after the rows ``end``."""
        paths, _, width = changes.shape
        past = np.broadcast_to(end, (paths, sum(self.lags), width)).swapaxes(0, 1)
        return plain.undo_differences(changes.swapaxes(0, 1), past, self.lags).swapaxes(0, 1)

    def fitted(self, values: Matrix, resid: Matrix) -> Matrix:
        """The values, had their prepared ones been less by ``resid``."""
        return back(forward(values, self.transforms) - resid, self.transforms)

    @cached_property
    def _own(self) -> tuple[Matrix, Matrix]:
        return self._with_margins(self.origin)

    def _with_margins(self, data: pd.DataFrame) -> tuple[Matrix, Matrix]:
        """The prepared values, and how far rounding may have moved each."""
        lost, z = sum(self.lags), forward(data.to_numpy(), self.transforms)
        changes, means = plain.differences(z, self.lags), self._means(data.index, 0)[lost:]
        _check_known(np.where(np.isnan(changes), 0, means), data.index[lost:])
        # Near 0 a logarithm carries its argument's relative rounding.
        size = np.abs(z) + [not isinstance(each, str) for each in self.transforms]
        for lag in self.lags:
            size = size[lag:] + size[:-lag]
        return changes - means, ROUNDING * (size + np.abs(means))

    def _end(self, data: pd.DataFrame) -> Matrix:
        return data.to_numpy()[len(data) - sum(self.lags) :]

    def _means(self, index: pd.Index, ahead: int) -> Matrix:
        """For each row and ``ahead`` more. A season that the estimates never met has NaN."""
        if self.kind is None:
            return np.zeros((len(index) + ahead, len(self.transforms)))
        seasons = seasons_of(self.kind, index, self.origin.index, ahead)
        rows = np.minimum(np.searchsorted(self.seasons, seasons), len(self.seasons) - 1)
        return np.where((self.seasons[rows] == seasons)[:, None], self.means[rows], np.nan)

    def _means_ahead(self, index: pd.Index, steps: int) -> Matrix:
        means = self._means(index, steps)[len(index) :]
        if np.isnan(means).any():
            _check_known(means, forecast_index(index, steps))
        return means

    def _refuse_holes(self, values: Array, data: pd.DataFrame, name: str) -> None:
        if np.isnan(values).any():
            end = data.iloc[len(data) - sum(self.lags) :]
            holes = end.index[end.isna().any(axis=1)]
            raise HoleError(
                f"the differences reach back into the last {len(end)} rows, and {name} is missing "
                f"at {holes[-1]}: fill that value, or end the data before the hole"
            )


def _check_known(means: Matrix, index: pd.Index) -> None:
    for label in index[np.isnan(means).any(axis=1)][:1]:
        raise RefimplError(f"the data have no value in the season of {label}, so it has no mean")
