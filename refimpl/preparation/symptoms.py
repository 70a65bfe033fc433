"""Whether a series plainly has a season, a trend or a need for logs: rules of thumb, not tests."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from refimpl.core.time_index import future_index
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.preparation import best_power, seasonal_means
from refimpl.plain.series import lag_matrix
from refimpl.preparation.seasons import seasons_of

# A season's share of the variance about the moving average, and the p-value of its pattern.
_PLAIN_SEASON, _FAINT_SEASON = (0.3, 1e-4), (0.05, 0.01)
# A longer cycle must explain this share of what a shorter one within it leaves.
_LONGER_CYCLE_SHARE = 0.25
# A line's share of the variance, and its t ratio.
_TREND_SHARE, _TREND_RATIO = 0.5, 3.0
# About such a line, this lag-one correlation shows a level that does not come back.
_WANDERING = 0.97
# Logs suit a series whose Box-Cox power is below this, if its extremes differ by this ratio.
_NEARER_LOG, _WIDE_RATIO = 0.5, 1.5
_LAGS, _MOST_BINS, _FEWEST_ROWS = 3, 24, 12
_YEAR, _DAY = 365.25, pd.Timedelta(days=1)


class Cycle(NamedTuple):
    """Its rows, and its name as ``seasonal_means`` takes it.

    It is ``exact`` if the row a period before is in the same season, as a difference needs.
    """

    period: int
    kind: str | int
    exact: bool = True


def cycles(index: pd.Index) -> list[Cycle]:
    """Those that the times allow, shortest first. Rows without times may have a usual one."""
    if future_index(index, 1) is None:
        return []
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        years = index.dtype.kind == "i" and 1000 <= index[-1] <= 2300 and index[0] > 1
        return [] if years else [Cycle(period, period) for period in (4, 7, 12, 24)]
    clock = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
    days, week = (clock[1:] - clock[:-1]).median() / _DAY, clock.day_of_week.nunique()
    if days < 1:
        daily = int(clock.normalize().value_counts().mode().max())
        return [Cycle(daily, "time-of-day"), Cycle(daily * week, "time-of-week")] * (daily > 1)
    if days == 1:
        holidays = isinstance(index.freq, pd.offsets.CustomBusinessDay)
        yearly = Cycle(round(_YEAR * week / 7), "week", exact=False)
        return [Cycle(week, "day-of-week", exact=not holidays), yearly]
    period = round(_YEAR / days)
    kind: str | int = {4: "quarter", 12: "month", 52: "week"}.get(period, period)
    return [Cycle(period, kind)] * (period > 1)


def season(y: pd.Series, *, plainly: bool = True) -> Cycle | None:
    """The cycle whose means explain much of the series, in a pattern that its lags do not.

    Unless ``plainly``, a faint one will do.
    """
    found = _season(y, *_PLAIN_SEASON if plainly else _FAINT_SEASON)
    if found is None and y.min() > 0:  # It may grow with the level.
        return _season(np.log(y), *_PLAIN_SEASON if plainly else _FAINT_SEASON)
    return found


def _season(y: pd.Series, share: float, pvalue: float) -> Cycle | None:
    found = None
    for cycle in cycles(y.index):
        if y.std() == 0 or y.count() < max((4 if found else 2.5) * cycle.period, _FEWEST_ROWS):
            continue
        about = _about_level(y, cycle.period)
        left = _variance_left(about, y.index, cycle)
        if found is None:
            plain = left < (1 - share) * np.nanvar(about)
        else:
            shorter = _variance_left(about, y.index, found)
            plain = cycle.period % found.period == 0 and left < (1 - _LONGER_CYCLE_SHARE) * shorter
        if plain and (found is not None or _pattern_pvalue(y, cycle) < pvalue):
            found = cycle
    return found


def trends(y: pd.Series, cycle: Cycle | None) -> bool:
    """Whether a line explains much of the series, and is no mere swing about a steady mean."""
    values = y.to_numpy()
    if cycle is not None:
        values = values - _means(_about_level(y, cycle.period), y.index, cycle)
    time, known = np.arange(len(y), dtype=float), ~np.isnan(values)
    if np.count_nonzero(known[1:] & known[:-1]) < _FEWEST_ROWS or not np.nanvar(values):
        return False
    resid = values - np.polyval(np.polyfit(time[known], values[known], 1), time)
    if (left := np.nanvar(resid) / np.nanvar(values)) > 1 - _TREND_SHARE or left < 1e-12:
        return bool(left < 1e-12)
    rho = np.nansum(resid[1:] * resid[:-1]) / np.nansum((resid * np.r_[known[1:], False]) ** 2)
    if rho > _WANDERING:
        return True
    rho = min(rho + 10 / known.sum(), 1)  # It is biased down, by about this at a unit root.
    line = np.column_stack([np.ones(len(y)), time, values])
    rows = np.vstack([np.sqrt(1 - min(rho**2, 1)) * line[known][0], line[1:] - rho * line[:-1]])
    return bool(_f_ratio(rows[:, 2], rows[:, :1], rows[:, 1:2])[0] > _TREND_RATIO**2)


def steadier_in_logs(data: pd.DataFrame, cycle: Cycle | None) -> bool:
    """Whether every series is positive, and changes in proportion to its level."""
    if not ((data.min() > 0) & (data.max() > _WIDE_RATIO * data.min())).all():
        return False
    lag = cycle.period if cycle else 1
    one_season = np.zeros(len(data) - lag, dtype=int)
    return bool(data.diff(lag).count().all()) and all(
        best_power(y, [lag], one_season) < _NEARER_LOG for y in data.to_numpy().T
    )


def _about_level(y: pd.Series, period: int) -> Vector:
    level = y.rolling(period, min_periods=int(np.ceil(0.8 * period)), center=True).mean()
    about = (y - level).to_numpy()
    return about if np.count_nonzero(~np.isnan(about)) > period else (y - y.mean()).to_numpy()


def _numbers(index: pd.Index, cycle: Cycle) -> Integers:
    """Each row's season, from 0."""
    return np.unique(seasons_of(cycle.kind, index, index), return_inverse=True)[1]


def _means(values: Vector, index: pd.Index, cycle: Cycle) -> Vector:
    """Of each row's season."""
    numbers = _numbers(index, cycle)
    with np.errstate(invalid="ignore"):
        return seasonal_means(values, numbers)[numbers]


def _variance_left(about: Vector, index: pd.Index, cycle: Cycle) -> float:
    """About the seasonal means, corrected for their number."""
    left = about - _means(about, index, cycle)
    spare = np.count_nonzero(~np.isnan(left)) - _numbers(index, cycle).max() - 1
    return float(np.nansum(left**2) / spare) if spare > 0 else np.inf


def _pattern_pvalue(y: pd.Series, cycle: Cycle) -> float:
    """Of seasonal dummies, beside a line and a few lags, which a wandering cycle does not pass."""
    values = ((y - y.mean()) / y.std()).to_numpy()
    numbers = _numbers(y.index, cycle)
    bins = min(numbers.max() + 1, _MOST_BINS)
    dummies = np.eye(bins)[numbers * bins // (numbers.max() + 1)][:, 1:]
    line = np.column_stack([np.ones(len(y)), np.linspace(0, 1, len(y))])
    # The lags of a short cycle would span most of its pattern.
    lags = min(_LAGS, max(cycle.period // 4, 1))
    base = np.column_stack([line[lags:], lag_matrix(values, range(1, lags + 1), lags)])
    ratio, spare = _f_ratio(values[lags:], base, dummies[lags:])
    return float(special.fdtrc(bins - 1, spare, ratio)) if spare > 0 else 1.0


def _f_ratio(y: Vector, base: Matrix, more: Matrix) -> tuple[float, int]:
    """For adding ``more`` to a regression on the complete rows, and its residual freedom."""
    rows = np.column_stack([y, base, more])
    rows = rows[~np.isnan(rows).any(axis=1)]
    spare = len(rows) - rows.shape[1] + 1
    if spare <= 0:
        return 0.0, 0

    def ssr(x: Matrix) -> float:
        return float(np.sum((rows[:, 0] - x @ np.linalg.lstsq(x, rows[:, 0], rcond=None)[0]) ** 2))

    short, full = ssr(rows[:, 1 : 1 + base.shape[1]]), ssr(rows[:, 1:])
    if full <= 1e-20 * np.sum(rows[:, 0] ** 2):
        return np.inf, spare
    return max(short - full, 0) / more.shape[1] / (full / spare), spare
