"""The regular grid that sorted, distinct times lie on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from refimpl.core.time_index import daily_clock, time_range

_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")


@dataclass(frozen=True)
class Grid:
    """Where each time falls, in steps from the first. Whole numbers mean on the grid."""

    steps: NDArray[np.float64]
    labels: Callable[[int], pd.Index]  # the first so many times of the grid

    @property
    def uneven(self) -> NDArray[np.bool_]:
        return self.steps % 1 != 0

    @property
    def regular(self) -> bool:
        return not self.uneven.any() and self.size == len(self.steps)

    @property
    def size(self) -> int:
        return int(self.steps[-1]) + 1


def find_grid(index: pd.Index) -> Grid:
    """The grid that fits two or more times best: all on it, and with the fewest gaps."""
    if isinstance(index, pd.DatetimeIndex):
        grids = list(_date_grids(index))
        best = min(grids, key=lambda grid: (grid.uneven.sum(), grid.size))
        if not best.regular:
            frequency = pd.infer_freq(index) if len(index) > 3 else None  # business hours, say
            if frequency and _dates(index, frequency)(len(index)).equals(index):
                return Grid(np.arange(len(index), dtype=float), _dates(index, frequency))
        return best
    if isinstance(index, pd.PeriodIndex):
        steps, step = _steps(index.asi8)
        if step > 1 and steps[-1] != len(index) - 1:
            steps, step = (index.asi8 - index.asi8[0]).astype(float), 1
        return Grid(
            steps,
            lambda n: pd.PeriodIndex.from_ordinals(
                index.asi8[0] + step * np.arange(n), freq=index.freq
            ),
        )
    if index.dtype == np.int64:
        steps, step = _steps(index.to_numpy())
        return Grid(steps, lambda n: pd.Index(index[0] + step * np.arange(n)))

    # Fractional times are rounded in print, so a step may be off by a tenth.
    differences = np.diff(index.to_numpy())
    usual = np.sort(differences)[(len(differences) - 1) // 2]
    multiples = np.minimum(differences, 1e12 * usual) / usual
    near = (np.abs(multiples - np.round(multiples)) < 0.15) & (multiples > 0.5)
    return Grid(np.cumsum(np.r_[0, np.where(near, np.round(multiples), multiples)]), pd.RangeIndex)


def working_days(index: pd.Index) -> pd.offsets.CustomBusinessDay | None:
    """The calendar of daily times that lack some days: their days of the week, less holidays."""
    wall = daily_clock(index) if isinstance(index, pd.DatetimeIndex) and len(index) >= 10 else None
    if wall is None or not wall.equals(index.tz_localize(None)):
        return None
    days = wall.to_numpy().astype("datetime64[D]")
    span = np.arange(days[0], days[-1] + np.timedelta64(1, "D"))
    seen = np.bincount(wall.day_of_week, minlength=7)
    week = "".join("1" if count else "0" for count in seen)
    holidays = np.setdiff1d(span[np.is_busday(span, weekmask=week)], days)
    if len(holidays) > len(days) / 4:
        return None
    names = " ".join(day.title() for day, count in zip(_WEEKDAYS, seen, strict=True) if count)
    return pd.offsets.CustomBusinessDay(weekmask=names, holidays=list(holidays))


def has_days_off(index: pd.Index) -> bool:
    """Whether these are the days of a working week, as a market's are."""
    calendar = working_days(index)
    return calendar is not None and len(calendar.weekmask.split()) in (5, 6)


def _steps(counts: NDArray[np.int64]) -> tuple[NDArray[np.float64], int]:
    """Counts in units of their commonest difference (the smallest, among equals)."""
    differences, frequencies = np.unique(np.diff(counts), return_counts=True)
    step = max(int(differences[frequencies.argmax()]), 1)
    whole, rest = np.divmod(counts - counts[0], step)
    return whole + np.where(rest, 0.5, 0.0), step


def _dates(index: pd.DatetimeIndex, frequency: object) -> Callable[[int], pd.Index]:
    return lambda n: pd.date_range(index[0], periods=n, freq=frequency, unit=index.unit)


def _date_grids(index: pd.DatetimeIndex) -> Iterator[Grid]:
    """Calendar grids follow the wall clock; the last one follows elapsed time."""
    wall = daily_clock(index)
    if wall is not None:
        days = wall.to_numpy().astype("datetime64[D]")

        def calendar(frequency: object) -> Callable[[int], pd.Index]:
            return lambda n: time_range(wall[0], n, frequency, index.tz)

        months = days.astype("datetime64[M]").astype(np.int64)
        if (np.diff(months) > 0).all():
            steps, step = _steps(months)
            if frequency := _monthly_frequency(wall, days, step):
                yield Grid(steps, calendar(frequency))
        steps, step = _steps(days.astype(np.int64))
        weekly = f"{step // 7}W-{_WEEKDAYS[wall[0].weekday()]}"
        yield Grid(steps, calendar(f"{step}D" if step % 7 else weekly))
        if np.is_busday(days).all():
            steps, step = _steps(np.busday_count(days[0], days))
            if step == 1:
                yield Grid(steps, calendar("B"))
        middle = wall.day == 15
        for frequency, edge, halves in (
            ("SMS", wall.day == 1, 2 * months + middle),
            ("SME", wall.is_month_end, 2 * months + ~middle),
        ):
            if (edge | middle).all() and edge.any() and middle.any():
                yield Grid((halves - halves[0]).astype(float), calendar(frequency))
        if index.tz is not None:
            return
    steps, step = _steps(index.asi8)
    duration = pd.Timedelta(np.timedelta64(step, index.unit))
    hours, rest = divmod(duration, pd.Timedelta(hours=1))
    yield Grid(steps, _dates(index, duration if rest else pd.offsets.Hour(hours)))


def _monthly_frequency(wall: pd.DatetimeIndex, days: np.ndarray, step: int) -> object:
    """The pandas offset for dates that are `step` months apart, if they share an anchor."""
    offsets, month = pd.offsets, wall[0].month
    starts = days.astype("datetime64[M]").astype("datetime64[D]")
    next_months = days.astype("datetime64[M]") + np.timedelta64(1, "M")
    ends = next_months.astype("datetime64[D]") - np.timedelta64(1, "D")
    for anchors, is_end, kinds in (
        (starts, False, (offsets.MonthBegin, offsets.QuarterBegin, offsets.YearBegin)),
        (ends, True, (offsets.MonthEnd, offsets.QuarterEnd, offsets.YearEnd)),
        (
            np.busday_offset(starts, 0, roll="forward"),
            False,
            (offsets.BMonthBegin, offsets.BQuarterBegin, offsets.BYearBegin),
        ),
        (
            np.busday_offset(ends, 0, roll="backward"),
            True,
            (offsets.BMonthEnd, offsets.BQuarterEnd, offsets.BYearEnd),
        ),
    ):
        if (days == anchors).all():
            monthly, quarterly, yearly = kinds
            if step % 12 == 0:
                return yearly(step // 12, month=month)
            if step == 3:
                return quarterly(startingMonth=(month - 1) % 3 + (10 if is_end else 1))
            return monthly(step)
    same_day = (wall.day == wall[0].day).all() and (wall[0].day <= 28 or step % 12 == 0)
    return pd.DateOffset(months=step) if same_day else None
