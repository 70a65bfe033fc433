"""Remove a day's diurnal trend by local linear smoothing. Sims (2017), section 3.4.1."""

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from refimpl.core.checks import check_integer, check_number
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_frame, check_varies
from refimpl.core.types import Data, Labelled, Vector
from refimpl.smoothing import dpill, locpoly
from refimpl.solar.readings import Duration, as_duration, check_even, spacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_ROWS = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Detrended:
    """A day split into ``trend + resid``.

    Attributes
    ----------
    trend, resid : Series or DataFrame
    bandwidth : Series
        Of each sensor, in rows.
    known : int
        How many rows, from the first, the trend was fitted to.
    """

    trend: Labelled
    resid: Labelled
    bandwidth: pd.Series
    known: int

    def plot(self, sensor: object = None) -> "Figure":
        """Draw a sensor, by default the first, with its trend and then without: Figure 3.3."""
        from refimpl.plotting.solar import plot_detrended

        trends, resids = pd.DataFrame(self.trend), pd.DataFrame(self.resid)
        name = trends.columns[0] if sensor is None else sensor
        if name not in trends.columns:
            raise RefimplError(f"there is no sensor {sensor!r} among {list(trends.columns)}")
        return plot_detrended(trends[name], resids[name], self.known)


def detrend(
    irradiance: Data, *, bandwidth: float | Duration | None = None, known: int | None = None
) -> Detrended:
    """Smooth each sensor's day over time with :func:`refimpl.locpoly`, and subtract that.

    Parameters
    ----------
    irradiance : array_like, Series or DataFrame
        One day in even steps, a column for each sensor.
    bandwidth : float or duration, optional
        The Gaussian kernel's standard deviation, in rows or as in "1h". By default
        :func:`refimpl.dpill` chooses one for each sensor.
    known : int, optional
        Makes it causal. Only this many rows are read, and the trend goes on past them along its
        last local line, which suits a few steps only. By default the whole day is read, as in
        the paper.
    """
    table = as_frame(irradiance, "irradiance")
    check_even(table.index)
    rows = len(table) if known is None else check_integer(known, "known", maximum=len(table))
    if bandwidth is None:
        width = None
    elif isinstance(bandwidth, Real) or not isinstance(table.index, pd.DatetimeIndex):
        width = check_number(bandwidth, "bandwidth", above=0)
    else:
        width = as_duration(bandwidth, "bandwidth") / spacing(table.index)

    trends, widths = [], []
    for name, column in table.items():
        try:
            curve, used = diurnal_trend(column.to_numpy()[:rows], len(table), width)
        except RefimplError as error:
            raise RefimplError(f"cannot detrend {name}: {error}") from error
        trends.append(curve)
        widths.append(used)
    trend = pd.DataFrame(np.column_stack(trends), index=table.index, columns=table.columns)
    resid = table - trend
    if np.ndim(irradiance) == 1:
        trend, resid = trend.iloc[:, 0], resid.iloc[:, 0]
    bandwidths = pd.Series(widths, index=table.columns, name="bandwidth")
    return Detrended(trend=trend, resid=resid, bandwidth=bandwidths, known=rows)


def diurnal_trend(known: Vector, rows: int, bandwidth: float | None) -> tuple[Vector, float]:
    """The trend over ``rows`` rows from the first of them, and the bandwidth that it took."""
    n = len(known)
    if n < _FEWEST_ROWS:
        raise RefimplError(f"a trend needs {_FEWEST_ROWS} rows, not {n}")
    check_varies(known, "the irradiance")
    t = np.arange(n, dtype=float)
    width = dpill(t, known) if bandwidth is None else bandwidth
    if width < 0.25:
        raise RefimplError("the trend's bandwidth is under a quarter of a row: give a larger one")
    # With a grid point on each row, binning loses nothing.
    level = locpoly(t, known, bandwidth=width, degree=1, grid_size=n).y
    if rows == n:
        return level, width
    slope = locpoly(t, known, bandwidth=width, degree=1, derivative=1, grid_size=n).y[-1]
    return np.concatenate([level, level[-1] + slope * np.arange(1, rows - n + 1)]), width
