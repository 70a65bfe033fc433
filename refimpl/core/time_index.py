"""Check that an index runs forward in equal steps, and continue it."""

from datetime import date, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn

_TIMES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)


def check_time_order(index: pd.Index) -> None:
    """Refuse times that repeat or run backward, and warn of uneven ones."""
    if holds_plain_dates(index):
        index = dates_as_times(index)
    if not isinstance(index, _TIMES):
        # Depths and ages rightly fall with time, so only what looks like years is questioned.
        falls = pd.api.types.is_integer_dtype(index) and index.is_monotonic_decreasing
        if falls and not index.hasnans and 1500 <= index[-1] < index[0] <= 2200:
            warn("the index looks like years, newest first. If so, call sort_index()")
        return
    if index.hasnans:
        raise RefimplError(f"the index has no time at position {np.argmax(index.isna())}")
    if index.has_duplicates:
        raise RefimplError(f"the index holds the time {index[index.duplicated()][0]} twice")
    if not index.is_monotonic_increasing:
        raise RefimplError("the index is not in time order, oldest first: call sort_index()")
    if len(index) > 2 and future_index(index, 1) is None:
        warn(
            "the times in the index are unevenly spaced. Rows are treated as consecutive steps, "
            "and forecasts are numbered by step"
        )


def future_index(index: pd.Index, steps: int) -> pd.Index | None:
    """The next labels of an evenly spaced index, or None where it has no regular step."""
    if holds_plain_dates(index):
        times = future_index(dates_as_times(index), steps)
        return None if times is None else pd.Index(times.date, name=index.name)
    try:
        if isinstance(index, pd.PeriodIndex):
            ordinals = _continue_numbers(index.asi8, steps)
            if ordinals is None:
                return None
            return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
        if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
            return _continue_times(index, steps)
    except (OverflowError, pd.errors.OutOfBoundsDatetime) as error:
        raise RefimplError(f"{steps} steps go past the last date that pandas can hold") from error
    if pd.api.types.is_numeric_dtype(index) and not index.hasnans and index.dtype.kind != "b":
        kind = np.float64 if index.dtype.kind == "f" else np.int64
        numbers = _continue_numbers(index.to_numpy(dtype=kind), steps)
        return None if numbers is None else pd.Index(numbers, name=index.name)
    return None


def forecast_index(index: pd.Index, steps: int) -> pd.Index:
    """The labels of a forecast: the index continued, or else the steps from 1."""
    continued = future_index(index, steps)
    return pd.RangeIndex(1, steps + 1, name="step") if continued is None else continued


def holds_plain_dates(index: pd.Index) -> bool:
    """Whether the labels are ``datetime.date`` objects, which pandas does not take for times."""
    return index.dtype == object and len(index) > 0 and all(type(each) is date for each in index)


def dates_as_times(index: pd.Index) -> pd.DatetimeIndex:
    """Plain dates as their midnights."""
    return pd.DatetimeIndex(np.array(list(index), dtype="datetime64[s]"))


def local_times(wall: pd.DatetimeIndex, zone: tzinfo | None) -> pd.DatetimeIndex:
    """Clock readings in a zone. One that is skipped moves on; one that recurs is the first."""
    return wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward")


def daily_clock(index: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """The clock readings that :func:`local_times` turns into these, if all share a time of day."""
    wall = index.tz_localize(None)
    days = wall.normalize()
    wall = days + (wall - days).min()
    same = local_times(wall, index.tz).tz_localize(None) == index.tz_localize(None)
    return wall if same.all() and wall.is_unique else None


def time_range(start: pd.Timestamp, count: int, step: Any, zone: tzinfo | None) -> pd.DatetimeIndex:
    """Calendar steps from a clock reading, which a change of the clock cannot stop."""
    wall = pd.date_range(start, periods=count, freq=step, unit=start.unit)
    if wall.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").hasnans:
        return local_times(wall, zone)
    return pd.date_range(start, periods=count, freq=step, unit=start.unit, tz=zone)


def _continue_numbers(numbers: Any, steps: int) -> Any:
    gaps = np.diff(numbers)
    if len(gaps) == 0 or gaps[0] == 0:
        return None
    if numbers.dtype.kind == "f":
        # Fractional years, as R's time() gives them, are even only to rounding.
        step, even = gaps.mean(), np.allclose(gaps, gaps[0], rtol=1e-3, atol=0)
    else:
        step, even = gaps[0], bool((gaps == gaps[0]).all())
    return numbers[-1] + step * np.arange(1, steps + 1) if even else None


def _continue_times(index: Any, steps: int) -> pd.Index | None:
    by_days = isinstance(index.freq, pd.offsets.Day)  # A Tick as well, in pandas 2.
    elapsed = isinstance(index.freq, pd.offsets.Tick) and not by_days
    zone = getattr(index, "tz", None)
    if zone is not None and not elapsed and (wall := daily_clock(index)) is not None:
        ahead = _continue_by(wall, index.freq, steps)
        if ahead is None:
            return None
        if ahead.freq is None:
            return local_times(ahead, zone).rename(index.name)
        return time_range(ahead[0], steps, ahead.freq, zone).rename(index.name)
    return _continue_by(index, index.freq, steps)


def _continue_by(index: Any, step: Any, steps: int) -> Any:
    step = step or type(index)(index, freq="infer").freq
    gaps = np.diff(index.asi8)
    if step is None and isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        # pandas infers no frequency for a fixed day inside the month, such as the 15th.
        months = np.diff(index.year * 12 + index.month)
        same_day = (index.day == index.day[0]).all() and (index.time == index.time[0]).all()
        if same_day and (months == months[0]).all():
            offsets = [pd.DateOffset(months=int(months[0]) * k) for k in range(1, steps + 1)]
            return pd.DatetimeIndex([index[-1] + offset for offset in offsets], name=index.name)
    if step is None and len(gaps) and (gaps == gaps[0]).all():
        step = index[1] - index[0]
    if step is None:
        return None
    make = pd.date_range if isinstance(index, pd.DatetimeIndex) else pd.timedelta_range
    return make(index[-1], periods=steps + 1, freq=step, name=index.name)[1:]


def rows_between(fitted: pd.Index, given: pd.Index) -> int:
    """How many rows after the first of ``fitted`` the first of ``given`` comes."""
    if given[0] in fitted:
        return list(fitted).index(given[0])
    if fitted[0] in given:
        return -list(given).index(fitted[0])
    for reach in (100, 10_000, 100_000):
        try:
            ahead = future_index(fitted, reach)
        except RefimplError:
            break
        if ahead is not None and given[0] in ahead:
            return len(fitted) + list(ahead).index(given[0])
    raise RefimplError(
        f"the trend counts time from {fitted[0]}, and history, which starts at {given[0]}, cannot "
        "be placed on that count: give it an index that overlaps or continues the fit's"
    )
