"""Which column tells the time, and what kind of time it is."""

import re
import shlex
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import (
    CLOCK,
    COMPACT,
    TIME_NAMES,
    is_clock,
    is_date,
    is_missing,
    is_number,
    mostly,
    name_key,
    name_words,
    names_time,
    plain,
    shown,
    spread,
    to_number,
)
from refimpl.files.dates import bad_date, in_zone, parse_dates, period_index, without_drift
from refimpl.files.layout import Column, Layout, ending_advice
from refimpl.files.numbers import parse_numbers
from refimpl.files.options import Options
from refimpl.files.parts import NAMES, by_name, by_values, filled_down, joined, run

_AGE = re.compile(
    r"before.present|(?<![a-z])((age|years?|yrs?|cal|k|time).*(b\.?p|b2k|[ _]ago)"
    r"|age[\W_]*(ka|kyrs?|ma|myrs?)|time[\W_]*(ka|kyrs?))(?![a-z])",
    re.IGNORECASE,
)
# The count of each unit in a second, and the seconds from its origin to 1970.
_EPOCHS = {"excel": (1 / 86400, 25569 * 86400), "unix": (1.0, 0), "unix-ms": (1000.0, 0)}


@dataclass(frozen=True)
class Times:
    """The time of each row, in the file's order."""

    index: pd.Index
    column: Column  # the text that it came from
    stay: tuple[str, ...] = ()  # the columns that tell the time and are data as well
    inferred: bool = False  # from the values alone, and so no ground to refuse the table


def find_times(layout: Layout, options: Options) -> tuple[Times | None, list[Column]]:
    """Return the times, if the table has any, and the columns that are thus not data."""
    candidates = list(layout.columns)
    used = []
    if layout.has_header and len(candidates) > 1 and _numbers_the_rows(candidates[0]):
        used.append(candidates.pop(0))
    if options.time is None:
        asked = [layout.find(name) for name in options.columns]
        found = _detect(candidates, asked, layout, options)
    else:
        found = [layout.find(name) for name in options.time]
    if not found:
        return _inferred(candidates, layout, options) if options.time is None else None, used

    first = layout.columns[0]
    if layout.has_header and not first.named and all(map(str.isdecimal, first.cells)):
        used.append(first)  # the row numbers of a subset
    times = _read(found, layout, options)
    if options.date_format is None:
        _warn_of_bare_age(found, options)
    return times, used if times.stay else used + found


def _inferred(columns: list[Column], layout: Layout, options: Options) -> Times | None:
    found = _infer(columns)
    if options.date_format or (options.timezone and not found):
        raise RefimplError("no time column was found. Name it with --time.")
    if not found:
        _warn_of_unread_times(columns)
        _warn_of_bare_age(columns, options)
        return None
    with suppress(RefimplError):
        times = _read(found, layout, options)
        index = times.index
        if index.is_unique and (index.is_monotonic_increasing or index.is_monotonic_decreasing):
            return replace(times, stay=tuple(column.name for column in found), inferred=True)
    flags = " ".join(f"--time {shlex.quote(column.name)}" for column in found)
    warn(
        "The rows are taken in the file's order, since what seems to be their time is not in "
        f"order throughout. Give {flags} to go by it, or --time none."
    )
    return None


def _read(found: list[Column], layout: Layout, options: Options) -> Times:
    if len(found) > 1 and "" in found[0].cells and by_values(found[0], found):
        found = [filled_down(found[0]), *found[1:]]
    for part in found:
        if any(is_missing(cell) for cell in part.cells if not cell[-1:].isdigit()):
            position = next(k for k, cell in enumerate(part.cells) if is_missing(cell))
            raise RefimplError(
                f"{part.at(position)}: the time is missing. {ending_advice(part.rows, position)}"
                f"Fill it in, leave the row out with --skip-row {part.rows[position]}, "
                "or read the rows in order with --time none."
            )
    column = joined(found, options)
    if options.date_format is None and _is_age(column):
        ages = _numbers(column, layout, options)
        if ages[0] < ages[-1] and not options.newest_first:
            warn(f"Time runs from high {shown(column.name)} to low, so the last row comes first.")
        return Times(pd.Index(-ages), column, stay=(column.name,))
    index = _parse(column, layout, options)
    # Fractional numbers order the rows but cannot label them, so a named one stays a column.
    stays = index.dtype == np.float64 and options.time and mostly(is_number, column.cells)
    if index.dtype == np.float64 and not options.date_format and mostly(is_number, column.cells):
        index = index if (periods := _by_middles(index.to_numpy())) is None else periods
    if isinstance(index, pd.DatetimeIndex):
        index = without_drift(index)
        index = in_zone(index, column, options.timezone) if options.timezone else index
    index = index.rename(column.name if column.named else None)
    return Times(index, column, stay=(column.name,) if stays else ())


def _by_middles(years: np.ndarray) -> pd.Index | None:
    """The years, quarters or months whose middles these are: 1950.5, 1950.125, 1950.042."""
    for per_year, frequency in ((1, ""), (4, "Q"), (12, "M")) if abs(years).max() < 2300 else ():
        ordinals, part = np.divmod(years * per_year, 1)
        middles = np.abs(part - 0.5).max() < 0.01 * per_year
        if middles and years.min() >= 1000 and np.isin(np.diff(ordinals), (1, -1)).any():
            return period_index(ordinals, frequency) if frequency else _plain(ordinals)
    return None


def _warn_of_bare_age(columns: list[Column], options: Options) -> None:
    """An age that rises may be a tree's, or a sediment's, which runs back in time."""
    for column in columns if not options.newest_first else ():
        words = set(name_words(column.name))
        if "age" in words and words.isdisjoint({"ad", "ce"}) and not _is_age(column):
            ages = np.array([to_number(cell, ".") for cell in spread(column.cells)], dtype=float)
            if len(ages) >= 5 and (ages[1:] > ages[:-1]).all():
                warn(
                    f"{shown(column.name)} rises down the rows. If it counts back from the "
                    "present, give --time none --newest-first; if not, --time none."
                )
                return


def _warn_of_unread_times(columns: list[Column]) -> None:
    has_year = re.compile(r"(?<![\w.])(19|20)\d\d(?![\d.])").search
    for column in columns:
        timely = names_time(column.name) or mostly(has_year, column.cells)
        if (
            timely
            and mostly(re.compile(r"\d").search, column.cells)
            and not mostly(is_number, column.cells)
        ):
            warn(
                f"The rows are taken in the file's order, since {column.at(0)} is not a known "
                "spelling of a time. Give --time with --date-format, or --time none."
            )
            return


def _numbers_the_rows(column: Column) -> bool:
    """Whether a column is the nameless 1, 2, ... of R or the 0, 1, ... of pandas."""
    nameless = not column.named or column.name in ("Unnamed: 0", "rownames")
    if not nameless or column.cells[0].strip() not in ("0", "1"):
        return False
    return all(cell.strip() == str(k) for k, cell in enumerate(column.cells, int(column.cells[0])))


def _detect(
    columns: list[Column], asked: list[Column], layout: Layout, options: Options
) -> list[Column]:
    """Dates come first, then a year with its parts, then a column of numbers."""
    dated = [column for column in columns if mostly(is_date, column.cells)]
    free = [  # a column that is asked for is data, unless it is plainly a time as well
        column
        for column in columns
        if not any(column is other for other in asked)
        or name_key(column.name) in NAMES["year"]
        or _is_numbered_time(column, False, layout)
    ]
    clocks = [column for column in free if mostly(is_clock, column.cells)]
    by_part = by_name(free)
    numbered = [
        column for column in free if _is_numbered_time(column, column is columns[0], layout)
    ]
    varying = [
        column for column in dated if column.cells.count(column.cells[0]) < len(column.cells)
    ]
    if not varying and not clocks and (numbered or "year" in by_part):
        dated = [column for column in dated if names_time(column.name) and "hour" in by_part]
    dated = varying or dated
    dated = dated or [column for column in numbered if mostly(COMPACT.fullmatch, column.cells)][:1]
    if len(dated) > 1:
        dated = [column for column in dated if name_key(column.name) in TIME_NAMES] or dated
    if len(dated) > 1:
        names = " and ".join(shown(column.name) for column in dated[:5])
        raise RefimplError(f"the columns {names} all hold dates. Choose one with --time.")
    if dated:
        if ":" in dated[0].cells[0] and not dated[0].cells[0].endswith("T00:00:00"):
            return dated
        repeats = len(set(dated[0].cells)) < len(dated[0].cells)
        return dated + (clocks[:1] or (run(by_part, "hour", "minute", "second") * repeats))

    if "year" in by_part:
        found = run(by_part, "year", "month", "day", "hour", "minute", "second")
        found = found if len(found) > 1 else run(by_part, "year", "quarter")
        if len(found) == 1 and (finer := by_values(found[0], free)):
            # With no finer time repeated, --duplicates can only be meant for the years.
            distinct = len(set(zip(*(part.cells for part in finer), strict=True)))
            if options.duplicates == "refuse" or distinct < len(found[0].cells):
                found = finer
        return found + clocks[:1] if len(found) == 3 else found
    if len(layout.columns) == 1 or any(map(_is_age, columns)):
        return []
    named = [column for column in free if name_key(column.name) in TIME_NAMES]
    if not named and numbered and len(found := _infer(columns)) > 1 and numbered[0] in found:
        return []  # it counts the months or the days
    return (named or numbered or clocks)[:1]


def _is_age(column: Column) -> bool:
    return bool(_AGE.search(column.name[:100])) and mostly(is_number, column.cells)


def _infer(columns: list[Column]) -> list[Column]:
    """Columns that pass for data, yet tell the time: an age, a year and its parts, or 1950.042."""
    if len(columns) < 2:
        return []
    if ages := list(filter(_is_age, columns)):
        return ages[:1]
    for column in columns[:6]:
        if found := by_values(column, columns):
            return found
    values = np.array([to_number(cell, ".") for cell in columns[0].cells[:200]], dtype=float)
    fractional = len(values) >= 5 and np.isfinite(values).all() and (values % 1).any()
    return columns[:1] if fractional and _by_middles(values) is not None else []


def _is_numbered_time(column: Column, is_first: bool, layout: Layout) -> bool:
    """Whether both the name and the values of a column of numbers suggest a time."""
    named = names_time(column.name) or (is_first and layout.has_header and not column.named)
    if len(layout.columns) == 1 or not (named or (is_first and len(column.cells) >= 5)):
        return False
    cells = column.cells[:200]
    numbers = [to_number(cell.replace(",", "."), ".") for cell in cells]
    values = [number for number in numbers if number is not None]
    steps = Counter(round(b - a, 6) for a, b in pairwise(values))
    if not steps or 2 * len(values) < len(cells):
        return False
    step, count = steps.most_common(1)[0]
    if mostly(COMPACT.fullmatch, column.cells) and (named or 2 * count > len(values)):
        return True
    if step == 0 or count < 0.6 * (len(values) - 1):
        return False
    years = all(value.is_integer() and 1000 <= value <= 2200 for value in values)
    years = years and not {"age", "bp", "depth"} & set(name_words(column.name))  # they run backward
    return named or (abs(step) == 1 and (years or not column.named))


def _parse(column: Column, layout: Layout, options: Options) -> pd.Index:
    date_format = options.date_format
    if date_format in (*_EPOCHS, "number"):
        values = _numbers(column, layout, options)
        if date_format == "number":
            return _plain(values)
        return _since(values, column, date_format, layout)
    if date_format is None and mostly(is_clock, column.cells):
        return pd.Index([_seconds(column, k) for k in range(len(column.cells))], dtype=np.float64)
    if (
        date_format
        or mostly(COMPACT.fullmatch, column.cells)
        or not mostly(is_number, column.cells)
    ):
        return parse_dates(column, options)

    if all(re.fullmatch(r"\d\d?\.\d{4}", cell) for cell in column.cells) and _looks_monthly(column):
        return parse_dates(column, options)
    values = _numbers(column, layout, options)
    low, high = values.min(), values.max()
    if low >= 1000 and high < 2300 and (values % 1).any():
        for per_year, frequency in ((4, "Q"), (12, "M")):  # R's time(), perhaps rounded
            ordinals = np.round(values * per_year)
            on_grid = np.abs(values - ordinals / per_year).max() < 0.0051
            if on_grid and (np.abs(np.diff(ordinals)) == 1).any():
                return period_index(ordinals, frequency)
        if all(re.fullmatch(r"\d{4}\.(0[1-9]|1[0-2])", cell) for cell in column.cells):
            return parse_dates(column, options)
    for name, least, most in (("excel", 1e4, 7e4), ("unix", 1e8, 5e9), ("unix-ms", 1e11, 5e12)):
        says_date = re.search("dat|time|day|month|epoch", column.name.lower())
        if says_date and least <= low and high <= most:
            raise RefimplError(
                f"{column.at(0)} could be a date ({_since(values[:1], column, name, layout)[0]}) "
                f"or a plain count. Give --date-format {name} or --date-format number."
            )
    return _plain(values)


def _looks_monthly(column: Column) -> bool:
    """Whether numbers such as 03.2020 are months: their fractions are a few years."""
    return all(re.fullmatch(r"(0?[1-9]|1[0-2])\.(19|20)\d\d", cell) for cell in column.cells)


def _numbers(column: Column, layout: Layout, options: Options) -> np.ndarray:
    for position, cell in enumerate(column.cells):
        if not cell.replace(".", "", 1).isdecimal() and not is_number(cell):
            raise bad_date(column, position)
    values = parse_numbers(column, layout, replace(options, missing_code=()))
    if (np.abs(values) > 2**62).any():
        raise bad_date(column, int(np.abs(values).argmax()))
    return values


def _plain(values: np.ndarray) -> pd.Index:
    whole = not (values % 1).any() and np.abs(values).max() <= 2**53
    return pd.Index(values.astype(np.int64) if whole else values)


def _since(values: np.ndarray, column: Column, epoch: str, layout: Layout) -> pd.DatetimeIndex:
    values = values + layout.day_zero * (epoch == "excel")
    per_second, origin = _EPOCHS[epoch]
    seconds = values / per_second - origin
    # Spreadsheets count 29 February 1900, which never was, so earlier serials are off by one.
    outside = (np.abs(seconds) > 9e9) | ((values < 61) & (epoch == "excel"))
    if outside.any():
        raise bad_date(column, int(outside.argmax()))
    # A serial is a rounded fraction of a day, good to the second.
    milliseconds = np.round(seconds) * 1000 if epoch == "excel" else np.round(seconds * 1000)
    times = pd.DatetimeIndex(milliseconds.astype(np.int64).astype("datetime64[ms]"))
    times = times.as_unit(pd.to_datetime(["2000-01-01"]).unit)  # as text would have given
    return times if epoch == "excel" else times.tz_localize("UTC")


def _seconds(column: Column, position: int) -> float:
    found = CLOCK.fullmatch(plain(column.cells[position]))
    if not found:
        raise bad_date(column, position)
    hours = int(found[1])
    if found[4]:
        hours = hours % 12 + (12 if found[4].upper() == "P" else 0)
    return 3600 * hours + 60 * int(found[2]) + float(found[3] or 0)
