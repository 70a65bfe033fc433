"""`read_table`: the steps from a file to a frame, in order."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn
from refimpl.files.archive import ZIP, unpacked
from refimpl.files.cells import shown
from refimpl.files.delimited import delimited_rows
from refimpl.files.layout import Column, Layout, find_layout
from refimpl.files.missing import (
    complete_span,
    interpolated,
    refuse_likely_codes,
    refuse_missing,
    report_dropping,
    report_filling,
    warn_of_total,
)
from refimpl.files.numbers import holds_numbers, parse_numbers
from refimpl.files.options import Options, checked_options
from refimpl.files.source import Source, decode, read_bytes, source_name
from refimpl.files.spacing import find_grid, has_days_off
from refimpl.files.time_column import Times, find_times
from refimpl.files.timeline import SKIP_OR_FILL, in_time_order, on_grid
from refimpl.files.wide import SERIES
from refimpl.files.workbook import workbook_rows


def read_table(
    source: Source,
    *,
    columns: str | Sequence[str] | None = None,
    time: str | Sequence[str] | Literal[False] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: int | str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    skip_row: int | Iterable[int] = (),
    last_row: int | None = None,
    wide: str | None = None,
    blank_lines: str = "refuse",
    date_order: str | None = None,
    date_format: str | None = None,
    timezone: str | tzinfo | None = None,
    newest_first: bool = False,
    duplicates: str = "refuse",
    gaps: str = "refuse",
    missing: str = "refuse",
    missing_code: str | float | Iterable[str | float] = (),
    real_value: str | float | Iterable[str | float] = (),
    trim_ends: bool = False,
    max_size: float = 100,
) -> pd.DataFrame:
    """Read time series from delimited text or an xlsx workbook, compressed or not.

    What the file makes plain is detected. What it leaves open is refused, with the row, the
    value and the option that settles it. Messages spell options as command-line flags:
    ``--date-order dmy`` is ``date_order="dmy"`` here. Rows are the file's lines, from 1.

    Parameters
    ----------
    source : path, "-" or binary file object
        "-" is standard input.
    columns : str or sequence of str, optional
        The columns to read, in any letter case. The result spells them as given here.
        By default, every column of numbers. Nameless columns are V1, V2, ...
    time : str or sequence of str, optional
        The time column, its parts (date and clock time; year, month, ...), or "none".
    encoding : str, optional
        Such as "cp1251". By default UTF-8, UTF-16 or UTF-32, or else Windows-1252.
    delimiter : str, optional
        One character, "tab", "space" (any run of blanks) or "none" (one column).
    decimal, thousands : {".", ","}, optional
        The decimal mark or the thousands separator. Either fixes the other.
    header : int or "none", optional
        The row that holds the names.
    sheet : str or int, optional
        A sheet's name, or its position from 1.
    member : str, optional
        The file to read in a zip archive that holds several.
    skip_row : int or iterable of int
        Rows to leave out.
    last_row : int, optional
        The row at which the table ends.
    wide : {"stack", "keep"}, optional
        For a table of years by months or quarters: make one series of it, called "value", or
        keep its columns. By default they are kept, with a warning unless ``columns`` names some.
    blank_lines : {"refuse", "skip", "missing"}
        What a blank row means where no time column tells.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read dates such as 01/02/2024.
    date_format : str, optional
        A `strptime` format, or "excel", "unix", "unix-ms" or "number".
    timezone : str or tzinfo, optional
        Such as "America/Toronto" or "UTC-5". Times with an offset are converted to it.
    newest_first : bool
        Reverse a file that has no time column.
    duplicates : {"refuse", "first", "last", "mean"}
        What to do with rows that share a time. First and last are in the file's order.
    gaps : {"refuse", "keep", "nan", "interpolate"}
        Where times are absent: keep the rows as they are, add rows of NaN, or add rows by
        linear interpolation.
    missing : {"refuse", "skip", "keep", "interpolate", "drop"}
        Where values are absent: keep NaN ("skip" also for absent times), interpolate linearly,
        or leave the row out. A warning counts what was filled or left out, and its longest run.
    missing_code : str, float or iterable of these
        Cells that mean a missing value, such as -999.
    real_value : float or iterable of float
        Values that look like such a code but are real.
    trim_ends : bool
        Cut the rows before the first complete one and after the last.
    max_size : float
        The largest input in MB. A workbook counts as unpacked.

    Returns
    -------
    pandas.DataFrame
        float64 columns, oldest row first. The index is a DatetimeIndex (with its frequency
        where regular), a PeriodIndex, integers for years or counters, or else a RangeIndex.
        Columns that tell the time but stay in the table, as an age does, are listed in
        ``attrs["time_columns"]``.

    Raises
    ------
    RefimplError
        If the input cannot be read, or can be read in more than one way.
    """
    options = checked_options({name: value for name, value in locals().items() if name != "source"})
    try:
        return _frame(_layout(read_bytes(source, options), options), options)
    except RefimplError as error:
        raise RefimplError(f"{source_name(source)}: {error}") from None


def _layout(data: bytes, options: Options) -> Layout:
    data = unpacked(data, options)
    if data.startswith(ZIP):
        return find_layout(workbook_rows(data, options), options)
    if options.sheet is not None:
        raise RefimplError("--sheet is for xlsx workbooks, and this is not one.")
    text, guessed = decode(data, options.encoding)
    layout = find_layout(delimited_rows(text, options), options)
    foreign = [column.name for column in layout.columns if not column.name.isascii()]
    if guessed and foreign and not options.columns:
        warn(
            f"The file is not UTF-8 and is read as Windows-1252. If the name {shown(foreign[0])} "
            "is garbled, give --encoding."
        )
    return layout


def _frame(layout: Layout, options: Options) -> pd.DataFrame:
    if layout.stacked:
        time = () if options.time == () else None
        options = replace(options, time=time, columns=options.columns or (SERIES,))
    times, not_data = find_times(layout, options)
    if times is None and layout.blank_rows and options.blank_lines == "refuse":
        raise RefimplError(
            f"row {layout.blank_rows[0]} is blank, and with no time column it could be a missing "
            "value. Give --blank-lines skip or --blank-lines missing."
        )
    chosen = _choose_columns(layout, not_data, options)
    values = np.column_stack([parse_numbers(column, layout, options) for column in chosen.values()])
    for j, column in enumerate(chosen.values()):
        refuse_likely_codes(values[:, j], column, options)

    first = next(iter(chosen.values()))
    if times is None:
        warn_of_total(values[:, 0], first)
        positions = np.arange(len(values))[:: -1 if options.newest_first else 1]
        values = values[positions]
    else:
        values, positions = in_time_order(values, times, options)
    if options.trim_ends or layout.stacked:
        span = complete_span(values)
        values, positions = values[span], positions[span]
    if options.missing == "drop":
        values, positions, options = _complete_rows(values, times, positions, first, options)

    absent = np.isnan(values)
    if absent.any() and options.missing != "keep":
        index = pd.Index(np.arange(len(values))) if times is None else times.index[positions]
        cure = _cure(index[~absent.any(axis=1)]) if options.missing == "refuse" else ""
        for j, column in enumerate(chosen.values()):
            refuse_missing(values[:, j], column, positions, cure)
        clock = _clock(index)
        values = np.column_stack([interpolated(each, clock) for each in values.T])

    frame, slots = pd.DataFrame(values), np.arange(len(values))
    if times is not None:
        frame, slots = on_grid(values, times, positions, options)
    frame = frame.set_axis(list(chosen), axis="columns")
    made = frame.notna().to_numpy(copy=True)
    made[slots] &= absent
    report_filling(frame, made)
    if times is not None and (stay := [n for n, c in chosen.items() if c.name in times.stay]):
        frame.attrs["time_columns"] = stay
    return frame


def _complete_rows(
    values: np.ndarray, times: Times | None, positions: np.ndarray, column: Column, options: Options
) -> tuple[np.ndarray, np.ndarray, Options]:
    """Apply --missing drop. The gaps that it leaves are wanted; others still need --gaps."""
    complete_span(values)
    kept = ~np.isnan(values).any(axis=1)
    if kept.all():
        return values, positions, options
    report_dropping(~kept, column, positions)
    if times and options.gaps == "refuse" and find_grid(times.index[positions]).regular:
        options = replace(options, gaps="keep")
    return values[kept], positions[kept], options


def _cure(complete: pd.Index) -> str:
    """The advice for missing values, given the times of the rows that have none."""
    days_off = "If these are days off, leave them out with --missing drop. "
    return days_off * has_days_off(complete) + SKIP_OR_FILL.format("--missing interpolate")


def _clock(index: pd.Index) -> np.ndarray:
    """What interpolation is linear in: steps of the grid, or else elapsed time."""
    grid = find_grid(index)
    if not grid.uneven.any():
        return grid.steps
    counts = index.to_numpy() if index.dtype.kind in "if" else index.asi8
    return (counts - counts[0]).astype(np.float64)


def _choose_columns(layout: Layout, not_data: list[Column], options: Options) -> dict[str, Column]:
    if options.columns:
        names = list(options.columns)
        columns = [layout.find(name) for name in names]
        if len(set(map(id, columns))) < len(columns):
            raise RefimplError(f"--column names a column twice: {', '.join(map(shown, names))}.")
        return dict(zip(names, columns, strict=True))
    used = set(map(id, not_data))
    columns = [c for c in layout.columns if id(c) not in used and holds_numbers(c, options)]
    if not columns:
        listed = ", ".join(shown(column.name) for column in layout.columns[:30])
        raise RefimplError(
            f"besides any time, there is no column of numbers among {listed}. "
            "Name one with --column, or set the layout with --delimiter and --header."
        )
    return {column.name: column for column in columns}
