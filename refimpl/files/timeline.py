"""Putting rows in time order: newest first, duplicate times and gaps."""

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import shown
from refimpl.files.options import Options
from refimpl.files.spacing import Grid, find_grid, has_days_off, working_days
from refimpl.files.time_column import Times

SKIP_OR_FILL = "--missing skip fits around the holes, and {} fills them."


def in_time_order(
    values: np.ndarray, times: Times, options: Options
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows oldest first, one for each time, and their positions in the file."""
    index = times.index
    repeated = index.duplicated()
    if repeated.any() and options.duplicates == "refuse":
        raise _repeated(times, repeated)
    kept = ~index.duplicated(keep="last") if options.duplicates == "last" else ~repeated
    if options.duplicates == "mean" and repeated.any():
        codes = pd.factorize(index)[0]
        values = pd.DataFrame(values).groupby(codes).transform("mean").to_numpy()
    _check_direction(times, np.flatnonzero(~repeated), options)
    positions = np.flatnonzero(kept)[index[kept].argsort()]
    return values[positions], positions


def _repeated(times: Times, repeated: np.ndarray) -> RefimplError:
    """A few repeats are slips. Many mean that the time is incomplete, or that series are mixed."""
    index, column, position = times.index, times.column, int(repeated.argmax())
    earlier = int((index == index[position]).argmax())
    advice = (
        "Choose with --duplicates first, last or mean, or read the rows in order with --time none."
    )
    if repeated.sum() >= max(3, len(index) / 3):
        dated = index.dtype.kind not in "if" or index.min() >= 1000
        if dated and earlier == 0 and position > 2:
            advice = f"If another series starts here, give --last-row {column.rows[position - 1]}."
        else:
            reverse = " --newest-first" * index.is_monotonic_decreasing
            advice = (
                f"If each row is a step of one series, give --time none{reverse}, or name every "
                "part of the time with --time. If series are mixed, save each as a column."
            )
        advice += " --duplicates first, last or mean leaves one row for each time."
    return RefimplError(
        f"{column.at(position)} repeats the time of row {column.rows[earlier]}. {advice}"
        + _daylight_saving_hint(index)
    )


def _check_direction(times: Times, positions: np.ndarray, options: Options) -> None:
    index = times.index[positions]
    if index.is_monotonic_decreasing:
        return
    if index.is_monotonic_increasing:
        if options.newest_first:
            raise RefimplError(
                f"--newest-first contradicts column {shown(times.column.name)}, oldest first. "
                "Give --time none as well to disregard that column."
            )
        return
    rises = np.asarray(index[1:] > index[:-1])
    where = times.column.at(int(positions[1 + (rises != (rises.mean() >= 0.5)).argmax()]))
    is_count = index.dtype.kind in "if" and not (index.min() >= 1000 and index.max() <= 2300)
    if is_count and not options.time:  # it may start again, as the day of the month does
        raise RefimplError(
            f"{where} is out of order. To sort by that column, name it with --time. "
            "To read the rows as they stand, give --time none."
        )
    warn(f"The rows were sorted by time, since {where} is out of order.")


def _daylight_saving_hint(index: pd.Index) -> str:
    if isinstance(index, pd.DatetimeIndex) and not index.is_normalized:
        return " If the clock changes for daylight saving, name its zone with --timezone."
    return ""


def on_grid(
    values: np.ndarray, times: Times, positions: np.ndarray, options: Options
) -> tuple[pd.DataFrame, np.ndarray]:
    """Label the rows and deal with gaps. Also return where the given rows are in the result."""
    index = times.index[positions]
    as_they_are = pd.RangeIndex(len(index)) if index.dtype == np.float64 else index
    if len(index) < 2:
        return pd.DataFrame(values, index=as_they_are), np.arange(len(index))
    grid = find_grid(index)
    if not grid.regular and _is_monthly(index):
        index = index.tz_localize(None).to_period("M")
        grid = find_grid(index)
    if not grid.regular and (grid.uneven.any() or options.gaps in ("refuse", "keep")):
        if options.gaps != "keep" and not times.inferred:
            raise _irregular(grid, times, positions)
        if options.gaps != "keep":
            problem = _irregularity(grid, times, positions)
            warn(f"Each row is taken as one step, although {problem} --gaps keep confirms it.")
        if (calendar := working_days(index)) is not None:
            as_they_are = pd.DatetimeIndex(index, freq=calendar)
        return pd.DataFrame(values, index=as_they_are), np.arange(len(index))

    options.check_size(rows=grid.size, cells=grid.size * values.shape[1])
    slots = grid.steps.astype(np.int64)
    full = np.full((grid.size, values.shape[1]), np.nan)
    if options.gaps == "interpolate" and not grid.regular:
        for j in range(values.shape[1]):
            full[:, j] = np.interp(np.arange(grid.size), slots, values[:, j])
    full[slots] = values
    return pd.DataFrame(full, index=grid.labels(grid.size).rename(as_they_are.name)), slots


def _is_monthly(index: pd.Index) -> bool:
    """Whether there is one date in each month, about a month apart but on varying days."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 6:
        return False
    days = (index[1:] - index[:-1]).days
    consecutive = (np.diff(12 * index.year + index.month) == 1).all()
    return bool(consecutive and days.min() >= 26 and days.max() <= 35)


def _irregularity(grid: Grid, times: Times, positions: np.ndarray) -> str:
    uneven = grid.uneven.any()
    k = int(grid.uneven.argmax() if uneven else (np.diff(grid.steps) > 1).argmax() + 1)
    column, before = times.column, int(positions[k - 1])
    where = (
        f"{column.at(int(positions[k]))} follows {shown(column.cells[before])} "
        f"(row {column.rows[before]})"
    )
    if uneven:
        return f"{where}, so the times are unevenly spaced."
    count = grid.size - len(positions)
    return f"{where}, leaving a gap ({count} time{'s' * (count > 1)} missing in all)."


def _irregular(grid: Grid, times: Times, positions: np.ndarray) -> RefimplError:
    advice = [SKIP_OR_FILL.format("--gaps interpolate")] * (not grid.uneven.any())
    if has_days_off(times.index[positions]):
        advice.insert(0, "If these are days off, leave them out with --gaps keep.")
    else:
        advice.append("To take the rows as they are, give --gaps keep.")
    problem = _irregularity(grid, times, positions)
    return RefimplError(f"{problem} {' '.join(advice)}{_daylight_saving_hint(times.index)}")
