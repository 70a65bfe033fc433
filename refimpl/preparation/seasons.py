"""Which season each time belongs to."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.time_index import dates_as_times, future_index, holds_plain_dates, rows_between
from refimpl.core.types import Integers


def _time_of_day(times: Any) -> Any:
    return 3600 * times.hour + 60 * times.minute + times.second


CALENDAR: dict[str, Callable[[Any], Any]] = {
    "month": lambda times: times.month,
    "quarter": lambda times: times.quarter,
    # Counted from 1 January. The last has eight or nine days.
    "week": lambda times: np.minimum((times.day_of_year - 1) // 7, 51),
    # 29 February counts as the 28th.
    "day-of-year": lambda times: times.day_of_year - times.is_leap_year * (times.day_of_year > 59),
    "day-of-week": lambda times: times.day_of_week,
    "time-of-day": _time_of_day,
    "time-of-week": lambda times: 86_400 * times.day_of_week + _time_of_day(times),
}


def check_season(value: Any) -> str | int | None:
    if value is None or isinstance(value, str):
        return None if value is None else check_choice(value, "seasonal_means", CALENDAR)
    return check_integer(value, "seasonal_means", minimum=2)


def seasons_of(kind: str | int, index: pd.Index, origin: pd.Index, ahead: int = 0) -> Integers:
    """A number for each row and for ``ahead`` more. A cycle starts where ``origin`` does."""
    if isinstance(kind, int):
        return (rows_between(origin, index) + np.arange(len(index) + ahead)) % kind
    times = dates_as_times(index) if holds_plain_dates(index) else index
    if not isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        raise RefimplError(
            f'seasonal_means="{kind}" needs dates: give the number of rows in a season\'s cycle'
        )
    parts = [times, future_index(times, ahead)] if ahead else [times]
    if parts[-1] is None:
        raise RefimplError("the times are uneven, so the season of a step to come is not known")
    return np.concatenate([np.asarray(CALENDAR[kind](each), dtype=np.int64) for each in parts])
