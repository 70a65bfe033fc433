"""The future values of outside series, from --future."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import refimpl
from refimpl.cli.columns import Columns, read_columns
from refimpl.cli.console import Refusal, flag
from refimpl.cli.family import Keywords
from refimpl.cli.output import iso_labels
from refimpl.cli.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.base import Result

# Positions in one file say nothing of another.
_OF_ONE_FILE = ("sheet", "member", "skip_row", "last_row", "header")
_LONGEST_HOLIDAY = 11  # days: a week and its weekends
_FORECASTING_INPUTS = {"input_ar_order", "input_trend"}


def fit_with_future(
    plan: Plan, file: str, future: str | None, reading: Keywords, columns: Columns | None = None
) -> tuple[Plan, "Result", dict[str, Any]]:
    """The bound plan, its fit, and the future values under the keywords that a forecast takes.

    ``columns`` are those of ``file``, if it has been read.
    """
    if future == file == "-":
        raise Refusal("only one of FILE and --future can be standard input")
    for keyword in plan.given.keys() & _FORECASTING_INPUTS if future else ():
        raise Refusal(f"{flag(keyword)} is for forecasting the inputs, which --future gives")
    columns = columns or read_columns(file, reading, [plan.family], plan.given)
    plan = plan.bound(columns)
    if future is None:
        return plan, plan.fit(columns.y, columns.outside, progress=True), {}
    names = plan.outside_columns(columns.modelled)
    if not names:
        raise Refusal(f"--future is for outside series, and this {plan.family.name} reads none")
    rows = _read_future(future, file, reading, names, columns.table)
    fit = plan.fit(columns.y, columns.outside, progress=True)
    ahead = {
        keyword: rows[[name for name in plan.given[keyword] if name in names]].to_numpy()
        for keyword in fit.model.outside_series
    }
    return plan, fit, ahead


def _read_future(
    future: str, file: str, reading: Keywords, names: list[str], data: "pd.DataFrame"
) -> "pd.DataFrame":
    """The rows that follow ``data``, whose calendar learns their holidays.

    Rows with times may start earlier: those are passed over.
    """
    import pandas as pd

    from refimpl.core.time_index import future_index

    same = "-" not in (future, file) and Path(future).resolve() == Path(file).resolve()
    options = {
        keyword: value
        for keyword, value in reading.items()
        if same or keyword not in _OF_ONE_FILE or value == "none"
    }
    if _has_holidays(data.index):
        options.setdefault("gaps", "keep")
    table = refimpl.read_table(future, **{**options, "columns": names})
    if isinstance(table.index, pd.RangeIndex) and table.index.name is None:
        if same:
            raise Refusal("--future can be FILE itself only if a time column tells its rows apart")
        return table
    past = data.index = _with_holidays_of(table.index, data.index)
    expected = future_index(past, len(table))
    if expected is None:
        raise Refusal(
            f"the times of {file} are uneven, so those of --future cannot follow them: leave its "
            "time column out"
        )
    rows = _comparable(table.index, past).get_indexer(expected)
    found = rows[(rows >= 0).cumprod().astype(bool)]
    if not len(found):
        first, last = iso_labels(table.index[[0, -1]])
        raise Refusal(
            f"--future {future} runs from {first} to {last}, and has no row for "
            f"{iso_labels(expected[:1])[0]}, the first step after the data"
        )
    return table.iloc[found]


def _has_holidays(index: "pd.Index") -> bool:
    import pandas as pd

    return isinstance(getattr(index, "freq", None), pd.offsets.CustomBusinessDay)


def _with_holidays_of(future: "pd.Index", past: "pd.Index") -> "pd.Index":
    """Working days, with a calendar that also leaves out the days that the future lacks."""
    import pandas as pd

    from refimpl.files.spacing import working_days

    if not _has_holidays(past) or not isinstance(future, pd.DatetimeIndex) or future.tz != past.tz:
        return past
    later = future[future > past[-1]]
    if later.empty or later[0] - past[-1] > pd.Timedelta(days=_LONGEST_HOLIDAY):
        return past
    calendar = working_days(past.append(later))
    # pandas 2.2 replaces no calendar by another, so the old one goes first.
    bare = pd.DatetimeIndex(past, freq=None)
    return past if calendar is None else pd.DatetimeIndex(bare, freq=calendar)


def _comparable(index: "pd.Index", past: "pd.Index") -> "pd.Index":
    """A few dates do not show that they stand for months, as the data's many do."""
    import pandas as pd

    if isinstance(past, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
        periods = index.tz_localize(None).to_period(past.freq)
        return periods if periods.is_unique else index
    if isinstance(past, pd.DatetimeIndex) and isinstance(index, pd.PeriodIndex):
        start = past[-1].to_period(index.freq).start_time == past[-1]
        return index.to_timestamp(how="start" if start else "end").normalize()
    return index
