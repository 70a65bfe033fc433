"""From text to dates and periods: the usual spellings, the order of day and month, zones."""

import re
from collections.abc import Sequence
from datetime import date, tzinfo
from functools import cache

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn
from refimpl.core.time_index import local_times
from refimpl.files.cells import month_number, plain
from refimpl.files.layout import Column, ending_advice
from refimpl.files.options import Options

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?")
_TIME_OF_DAY = re.compile(
    r"(?:,? +|[T_:])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([AP])\.?M\.?)?"
    r" ?(Z|UTC|GMT)?(?:([-+]\d\d?)(?::?(\d\d))?)?$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)?(\d\d)?(Z)?)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_YEAR, _MONTH = r"(?P<year>\d{4})", r"(?P<part>\d\d?|[a-z]{3,9})\.?"
_PERIODS = [
    (frequency, re.compile(pattern, re.IGNORECASE))
    for frequency, pattern in (
        ("Q", _YEAR + r"[-/ :]?Q(?P<part>\d)"),
        ("Q", r"Q(?P<part>\d)[-/ ]?" + _YEAR),
        ("M", _YEAR + r"(?:[-/. 年]|M(?=\d)|(?=[a-z]|\d\d$))" + _MONTH + "月?"),
        ("M", _MONTH + r"(?:[-/. ]|(?<=[a-z]))" + _YEAR),
    )
]
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def parse_dates(column: Column, options: Options) -> pd.DatetimeIndex | pd.PeriodIndex:
    """Read a column of dates or periods, in the file's order."""
    cells = [plain(cell) for cell in column.cells]
    if options.date_format:
        return _parse_format(column, cells, options.date_format)
    for frequency, pattern in _PERIODS:
        if pattern.fullmatch(cells[0]):
            return _parse_periods(column, cells, frequency, pattern)
    if not all(map(_ISO.fullmatch, cells)):
        cells = _to_iso(column, cells, options.date_order)
    return _parse_iso(column, cells, options.timezone)


def bad_date(column: Column, position: int) -> RefimplError:
    above, below = (
        {len(cell.strip()) for cell in cells}
        for cells in (column.cells[:position], column.cells[position:])
    )
    respelled = 1 < position < len(column.cells) - 1 and above.isdisjoint(below)
    return RefimplError(
        f"{column.at(position)} is not a valid time in this column's spelling. "
        f"{ending_advice(column.rows, position, respelled)}Correct it, describe the spelling with "
        f"--date-format (such as '%d/%m/%Y %H:%M'), leave the row out with "
        f"--skip-row {column.rows[position]}, or choose another column with --time."
    )


def period_index(ordinals: Sequence[int] | np.ndarray, frequency: str) -> pd.PeriodIndex:
    """Months or quarters, counted from the start of year 0."""
    since_1970 = np.asarray(ordinals, dtype=np.int64) - 1970 * (12 if frequency == "M" else 4)
    return pd.PeriodIndex.from_ordinals(since_1970, freq=frequency)


def _parse_periods(
    column: Column, cells: list[str], frequency: str, pattern: re.Pattern[str]
) -> pd.PeriodIndex:
    per_year = 12 if frequency == "M" else 4
    ordinals = []
    for position, cell in enumerate(cells):
        found = pattern.fullmatch(cell)
        part = month_number(found["part"]) if found else 0
        if not found or not 1 <= part <= per_year or not int(found["year"]):
            raise bad_date(column, position)
        ordinals.append(int(found["year"]) * per_year + part - 1)
    return period_index(ordinals, frequency)


def _parse_format(
    column: Column, cells: list[str], date_format: str
) -> pd.DatetimeIndex | pd.PeriodIndex:
    if not re.search("%[YyG]", date_format):
        raise RefimplError(
            f"--date-format {date_format!r} must hold a year, as in '%d/%m/%Y', "
            "or be excel, unix, unix-ms or number."
        )
    zoned = "%z" in date_format.lower()
    try:
        times = pd.to_datetime(cells, format=date_format, errors="coerce", utc=zoned)
    except (ValueError, re.error) as error:
        raise RefimplError(f"--date-format {date_format!r} cannot be used: {error}") from None
    _refuse_unread(column, times.isna() | np.isin(cells, ["now", "today"]))
    monthly = re.search("%[mbB]", date_format) and not re.search("%[dejH]", date_format)
    return times.tz_localize(None).to_period("M") if monthly else times


def _refuse_unread(column: Column, unread: np.ndarray) -> None:
    if unread.any():
        raise bad_date(column, int(unread.argmax()))


def _parse_iso(column: Column, cells: list[str], zone: tzinfo | None) -> pd.DatetimeIndex:
    """Read canonical text. One offset is kept; several, as across daylight saving, give UTC."""
    offsets = [
        "+00:00" if cell[-1] == "Z" else cell[-6:] if len(cell) > 16 and cell[-6] in "+-" else ""
        for cell in cells
    ]
    distinct = set(offsets)
    if "" in distinct and len(distinct) > 1:
        position = next(k for k, offset in enumerate(offsets) if bool(offset) != bool(offsets[0]))
        raise RefimplError(
            f"{column.at(position)}: some times have a UTC offset and some have none. "
            "Give one to all, or to none and name the zone with --timezone."
        )
    if len(distinct) > 1 and zone is None and len({cell[11:-6] for cell in cells}) == 1:
        # One time of day throughout: these are local dates, which UTC could move to the day before.
        cells, distinct = [cell[:-6] for cell in cells], {""}
    times = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=len(distinct) > 1)
    _refuse_unread(column, times.isna())
    return times


def _to_iso(column: Column, cells: list[str], date_order: str | None) -> list[str]:
    """Respell dates and times of day as ISO 8601."""
    days, clocks, iso_clock = [], [], cache(_iso_clock)
    for cell in cells:
        if compact := _COMPACT.fullmatch(cell):
            year, month, day, hour, minute, second, zone = compact.groups("00")
            cell = f"{year}-{month}-{day} {hour}:{minute}:{second}{zone.strip('0')}"
        found = _TIME_OF_DAY.search(cell) if len(cell) < 80 else None
        days.append(cell[: found.start()] if found else cell[:80])
        clocks.append(iso_clock(found[0]) if found else "")

    written = _iso_days(column, days, date_order)
    return [
        _end_of_day(written[day], clock) if clock.startswith("T24:00:00") else written[day] + clock
        for day, clock in zip(days, clocks, strict=True)
    ]


def _end_of_day(day: str, clock: str) -> str:
    """24:00 is the next day's 00:00."""
    return f"{np.datetime64(day) + np.timedelta64(1, 'D')}T00{clock[3:]}"


def _iso_days(column: Column, days: list[str], date_order: str | None) -> dict[str, str]:
    """Each distinct day in ISO 8601, under the one order that fits them all."""
    first_at = dict(zip(reversed(days), range(len(days) - 1, -1, -1), strict=True))
    dotted = all(re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d+\.?", day) for day in first_at)
    readings = {
        order: {day: _calendar_day(day, order) for day in first_at}
        for order in ([date_order] if date_order else _ORDERS)
    }
    valid = {order: reading for order, reading in readings.items() if all(reading.values())}
    if not valid:
        best = max(readings.values(), key=lambda reading: sum(map(bool, reading.values())))
        raise bad_date(column, min(first_at[day] for day, found in best.items() if not found))
    if dotted and "dmy" in valid:  # the countries that write dots put the day first
        valid = {"dmy": valid["dmy"]}
    reading = next(iter(valid.values()))
    disputed = [day for day in first_at if any(r[day] != reading[day] for r in valid.values())]
    if disputed:
        day = min(disputed, key=first_at.__getitem__)
        choices = " or ".join(
            f"--date-order {order} ({_ORDERS[order]}: {valid[order][day]})" for order in valid
        )
        raise RefimplError(f"{column.at(first_at[day])} is ambiguous. Give {choices}.")
    if not re.search(r"\d{4}", days[0]):
        warn(
            f"The year has two digits: {column.at(0)} is read as {reading[days[0]]}. "
            "--date-format settles it."
        )
    return {day: str(found) for day, found in reading.items()}


def _iso_clock(text: str) -> str:
    found = _TIME_OF_DAY.match(text)
    assert found is not None
    hour, minute, second, fraction, half, utc, offset_hour, offset_minute = found.groups("")
    hours = int(hour)
    if half and hours <= 12:
        hours = hours % 12 + (12 if half.upper() == "P" else 0)
    offset = "Z" if utc else ""
    if offset_hour:
        offset = f"{offset_hour[0]}{offset_hour[1:]:0>2}:{offset_minute or '00'}"
    return f"T{hours:02}:{minute}:{second or '00'}{'.' * bool(fraction)}{fraction}{offset}"


def _calendar_day(text: str, order: str) -> date | None:
    """A date without its time of day. `order` decides only what the spelling leaves open."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    week = re.fullmatch(r"(\d{4})-?W(\d\d?)", text, re.IGNORECASE)
    parts = re.findall(r"\d+|[^-\d/.,\s年月日]+", text)
    try:
        if week:
            return date.fromisocalendar(int(week[1]), int(week[2]), 1)
        if len(parts) != 3:
            return None
        if len(parts[0]) == 4 and parts[0].isdecimal():
            order = "ymd"
        elif not parts[0].isdecimal():
            order = "mdy"
        elif not parts[1].isdecimal():
            order = "dmy"
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) not in (2, 4) or len(day) > 2:
            return None
        this_year = date.today().year
        full_year = int(year) if len(year) == 4 else this_year - (this_year - int(year)) % 100
        return date(full_year, month_number(month), int(day))
    except ValueError:
        return None


def without_drift(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Whole seconds, for times that creep off them as a spreadsheet adds 1/24 again and again."""
    per_second = 1000 ** ("s", "ms", "us", "ns").index(times.unit)
    off = (times.asi8 + per_second // 2) % per_second - per_second // 2
    if not off.any() or off.all() or np.abs(off).max() > per_second / 10:
        return times
    whole = times - off.astype(f"timedelta64[{times.unit}]")
    creeps = np.abs(np.diff(off)).max() <= per_second / 1000
    return whole if creeps and whole.nunique() == times.nunique() else times


def in_zone(times: pd.DatetimeIndex, column: Column, zone: tzinfo) -> pd.DatetimeIndex:
    """Place times in a zone. The order of the rows tells the two halves of a repeated hour."""
    if times.tz is not None:
        return times.tz_convert(zone)
    if times.is_unique and (times - times.normalize()).nunique() == 1:
        return local_times(times, zone)  # these are days, whatever the clock does on one of them
    summer = np.ones(len(times), dtype=bool)
    local = times.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    problem, unread = "is skipped by the clock", local.isna()
    if not unread.any():
        step = -1 if times[0] > times[-1] else 1
        try:
            return times[::step].tz_localize(zone, ambiguous="infer")[::step]
        except Exception:  # pandas 2 raises pytz's own class here, pandas 3 a ValueError
            problem, unread = "occurs twice", times.tz_localize(zone, ambiguous="NaT").isna()
    position = int(unread.argmax())
    raise RefimplError(
        f"{column.at(position)} {problem} in {zone}, as daylight saving changes. If the clock "
        "stays on standard time, give its offset, such as --timezone UTC-5. "
        f"Otherwise give --skip-row {column.rows[position]}."
    )
