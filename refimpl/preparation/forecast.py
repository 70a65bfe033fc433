"""A forecast, back in the original units."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Model
from refimpl.core.checks import check_level
from refimpl.core.errors import warn
from refimpl.core.inference import normal_quantile
from refimpl.core.types import Array, Labelled, Matrix
from refimpl.forecasting import Forecast
from refimpl.preparation.transforms import Transform, back, normal_moments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A lognormal's mean is 5 medians once its top 5% supply over half of it.
_MOST_MEDIANS = 5
# Stands for infinity in a quantile, whose interpolation would give NaN.
_HUGE = 1e300


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RestoredForecast(Forecast):
    """Each path is transformed back, and then summarised.

    A linear model's naive forecast is normal before the transform is undone, and its ``mean``,
    ``se``, ``median`` and ``interval`` are those of that distribution afterwards. Any other
    forecast without paths is one path, transformed back.

    Attributes
    ----------
    inner : Forecast
        Of the prepared series.
    """

    inner: Forecast
    _transforms: Sequence[Transform]
    # A normal forecast's mean and deviation before the transform is undone.
    _normal: tuple[Matrix, Matrix] | None

    @classmethod
    def of(
        cls,
        inner: Forecast,
        model: Model,
        transforms: Sequence[Transform],
        paths: Array,
        spread: Matrix | None,
    ) -> Self:
        """From (path, step, series) values that lack only the inverse transform."""
        restored, se = back(paths, transforms), None
        with np.errstate(over="ignore", invalid="ignore"):
            mean = restored.mean(axis=0)
            if len(restored) > 1:
                se = np.where(np.isfinite(mean), restored.std(axis=0, ddof=1), np.inf)
        if spread is not None:
            moments = map(normal_moments, paths[0].T, spread.T, transforms)
            mean, se = (np.column_stack(each) for each in zip(*moments, strict=True))
        index = inner.mean.index
        own: dict[str, Any] = {each.name: getattr(inner, each.name) for each in fields(Forecast)}
        own["mean"], own["history"] = model.label(mean, index), model.label(model.values)
        own["se"] = None if se is None else model.label(se, index)
        own["paths"] = None if inner.paths is None else restored.reshape(inner.paths.shape)
        forecast = cls(
            **own,
            inner=inner,
            _transforms=transforms,
            _normal=None if spread is None else (paths[0], spread),
        )
        if step := forecast._first_wild_step():
            warn(
                f"from step {step} the mean rests on a few extreme values, which the transform "
                "magnifies: use the median"
            )
        return forecast

    @property
    def transformed(self) -> bool:
        """Whether a transform was undone, which sets the mean and the median apart."""
        return self._transforms[0] != "none"

    @property
    def median(self) -> Labelled:
        """Half of the distribution lies below it. Unlike the mean, it suits heavy tails."""
        if self.paths is None and self._normal is None:
            return self.mean.copy()
        return self._labelled(self._quantile(0.5, 0.0))

    @property
    def runaway(self) -> int:
        """The inner forecast's, as a series with a trend rightly leaves its range."""
        return replace(self.inner, outside_share=self.outside_share).runaway

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Central prediction intervals, as for ``Forecast``."""
        if self.paths is None and self._normal is None:
            return super().interval(level)
        tail, z = (1 - check_level(level)) / 2, normal_quantile(level)
        bounds = [self._quantile(tail, -z), self._quantile(1 - tail, z)]
        return pd.concat(map(self._labelled, bounds), axis=1, keys=["lower", "upper"])

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """As for ``Forecast``, and last the ``median`` where a transform sets it apart."""
        table = super().to_frame(level)
        if not self.transformed or table.shape == pd.DataFrame(self.mean).shape:
            return table
        return pd.concat([table, pd.concat([self.median], axis=1, keys=["median"])], axis=1)

    def plot(self, *, levels: tuple[float, ...] = (0.5, 0.8, 0.95)) -> "Figure":
        """As for ``Forecast``. Where the mean rests on a few extremes, it draws the median."""
        shown = self
        if self._first_wild_step():
            shown = replace(self, mean=self.median, method=f"median of the {self.method}")
        return Forecast.plot(shown, levels=levels)

    def _quantile(self, share: float, z: float) -> Array:
        """``z`` is the standard normal's quantile at that share."""
        if self._normal is not None:
            centre, spread = self._normal
            return back(centre + z * spread, self._transforms)
        assert self.paths is not None
        values = np.quantile(np.minimum(self.paths, _HUGE), share, axis=0)
        return np.where(values > _HUGE**0.5, np.inf, values)

    def _labelled(self, values: Array) -> Labelled:
        labelled = self.mean.copy()
        labelled.iloc[:] = values.reshape(labelled.shape)
        return labelled

    def _first_wild_step(self) -> int:
        """From 1, where the mean is infinite, many medians, or above the 95% interval; or 0."""
        heavy = np.array([not isinstance(t, str) and t < 0.5 for t in self._transforms])
        if not heavy.any():
            return 0
        mean = self.mean.to_numpy().reshape(len(self.mean), -1)
        wild = np.isinf(mean)
        if self.paths is not None or self._normal is not None:
            bound = np.minimum(_MOST_MEDIANS * self._quantile(0.5, 0), self._quantile(0.975, 1.96))
            wild |= mean > (1 + 1e-9) * bound.reshape(mean.shape)
        steps = np.flatnonzero((wild & heavy).any(axis=1))
        return int(steps[0]) + 1 if len(steps) else 0
