"""The result of a forecast."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from refimpl.core.checks import check_level
from refimpl.core.errors import RefimplError
from refimpl.core.inference import normal_quantile
from refimpl.core.types import Array, Labelled
from refimpl.forecasting.rebuilding import ranges_from_middle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUNAWAY = "far beyond the data, as the fit is unstable at the edge of its range"
# Paths have run away once they move the mean by this share of the data's range.
_TOLERATED_PULL = 0.01


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Forecast:
    """Forecasts for the steps after the data.

    Attributes
    ----------
    mean : Series or DataFrame
        The point forecasts, on the data's index continued.
    se : Series, DataFrame or None
        Their standard errors: the deviation of the paths, or a linear model's formula.
    paths : numpy.ndarray or None
        The simulated paths that were kept: (path, step), or (path, step, series).
    outside_share : Series
        At each step, the share of all paths whose delay variable was beyond its observed range.
    discarded : int
        How many paths ``outside="discard"`` dropped.
    history : Series or DataFrame
        The data that the forecast continues.
    by_regime : bool
        Whether each step drew from the residuals of its own regime.
    refits, failed_refits : int
        How many refits the paths allow for, and how many more failed and were left out.
    """

    method: str
    mean: Labelled
    se: Labelled | None
    paths: Array | None
    outside_share: pd.Series
    discarded: int
    history: Labelled
    by_regime: bool = False
    refits: int = 0
    failed_refits: int = 0

    @property
    def median(self) -> Labelled:
        """The median of the paths, which a few wild ones cannot move; without paths, ``mean``."""
        if self.paths is None:
            return self.mean.copy()
        return 0 * self.mean + np.median(self.paths, axis=0)

    @property
    def runaway(self) -> int:
        """How many paths pass the data's range by more than its width, if enough to matter.

        It is 0 unless the delay variable left its range, where a fit can be explosive.
        """
        if not self.outside_share.any():
            return 0
        paths = self.mean.to_numpy()[None] if self.paths is None else self.paths
        excess = np.maximum(ranges_from_middle(paths, self.history.to_numpy()) - 1.5, 0)
        if excess.mean(axis=0).max() <= _TOLERATED_PULL:
            return 0
        return int(excess.reshape(len(paths), -1).any(axis=1).sum())

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Central prediction intervals, in the columns ``lower`` and ``upper``.

        They are quantiles of the paths (R's type 7), or normal intervals for a linear model's
        naive forecast. They allow for error in the estimates only after ``refits``. For several
        series each of the two columns is a table.
        """
        tail = (1 - check_level(level)) / 2
        if self.paths is not None:
            bounds = [0 * self.mean + q for q in np.quantile(self.paths, [tail, 1 - tail], axis=0)]
        elif self.se is not None:
            bounds = [self.mean + sign * normal_quantile(level) * self.se for sign in (-1, 1)]
        else:
            raise RefimplError(
                f'a {self.method} forecast of this model has no interval: use method="bootstrap"'
            )
        return pd.concat(bounds, axis=1, keys=["lower", "upper"])

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The column ``mean``, and ``lower`` and ``upper`` where there is an interval."""
        table = pd.concat([self.mean], axis=1, keys=["mean"])
        if self.paths is None and self.se is None:
            return table
        return pd.concat([table, self.interval(level)], axis=1)

    def plot(self, *, levels: tuple[float, ...] = (0.5, 0.8, 0.95)) -> "Figure":
        """Draw the end of the data and the forecast, with a fan of intervals."""
        from refimpl.plotting.forecasts import plot_forecast

        has_interval = self.paths is not None or self.se is not None
        bands = {level: self.interval(level) for level in sorted(levels) if has_interval}
        return plot_forecast(
            pd.DataFrame(self.history), pd.DataFrame(self.mean), bands, self.method
        )

    def __repr__(self) -> str:
        return f"{self._caption()}\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        return f"<p>{self._caption()}</p>{self.to_frame().to_html(max_rows=60)}"

    def _caption(self) -> str:
        parts = [f"{self.method.capitalize()} forecast"]
        if self.paths is not None:
            parts.append(f"{len(self.paths):,} paths")
        if self.by_regime:
            parts.append("residuals by regime")
        if self.refits:
            failed = f" ({self.failed_refits:,} more failed)" * bool(self.failed_refits)
            parts.append(f"{self.refits:,} refits{failed}")
        if self.paths is not None or self.se is not None:
            parts.append("95% intervals")
        if self.outside_share.any():
            parts.append(f"{self.outside_share.mean():.1%} of steps outside the observed range")
        if self.discarded:
            parts.append(f"{self.discarded:,} paths discarded")
        return ", ".join(parts)
