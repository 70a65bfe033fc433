"""The monthly files of the University of Oregon's Solar Radiation Monitoring Laboratory.

The first line holds the station's number, the year, and for each measurement its element number and
a 0. Each row holds the day of the year, the end of the interval as HHMM up to 2400 in UTC-8, and
for each measurement its value and its quality flag. Tabs part them. pvlib's ``read_srml`` documents
the same.
"""

import re
from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn

_HEADER = re.compile(rb"\d{1,6}\t(19|20)\d\d(\t\d{4}\t0(\.\d+)?)+\s*")
# An element number's first three digits say what is measured, and the fourth by which instrument.
_GLOBAL_HORIZONTAL = "100"
_BAD_OR_MISSING = 99
_ZONE = timezone(timedelta(hours=-8))


def is_srml(path: Path) -> bool:
    with path.open("rb") as file:
        return _HEADER.fullmatch(file.readline(10_000)) is not None


def read_srml(path: Path) -> pd.Series:
    """Global horizontal irradiance by the end of each interval, and NaN where it is flagged bad."""
    header, *lines = path.read_text("utf-8", "replace").rstrip().splitlines()
    names = header.split()
    columns = [j for j in range(2, len(names), 2) if names[j].startswith(_GLOBAL_HORIZONTAL)]
    if not columns:
        raise RefimplError(
            f"{path.name} has no global horizontal irradiance, whose element is 1000 to 1009: "
            f"it has {', '.join(names[2::2])}"
        )
    if len(columns) > 1:
        warn(f"{path.name} has several global instruments; the first, {names[columns[0]]}, is used")
    if not lines:
        raise RefimplError(f"{path.name} has no rows")

    rows = np.empty((len(lines), 4))
    for number, line in enumerate(lines):
        try:
            rows[number] = _row(line.split("\t"), columns[0])
        except (ValueError, IndexError):
            raise RefimplError(
                f"{path.name}, line {number + 2}: expected a day of the year, a time as HHMM, and "
                f"values with their flags, not {line[:40]!r}"
            ) from None
    days, minutes, values, flags = rows.T
    elapsed = pd.to_timedelta((1440 * (days - 1) + minutes).astype(int), unit="min")
    times = pd.Timestamp(int(names[1]), 1, 1, tz=_ZONE) + elapsed
    return pd.Series(np.where(flags == _BAD_OR_MISSING, np.nan, values), index=times, name="ghi")


def _row(cells: list[str], column: int) -> tuple[int, int, float, float]:
    day, (hour, minute) = int(cells[0]), divmod(int(cells[1]), 100)
    if not (1 <= day <= 366 and minute < 60 and 0 < 60 * hour + minute <= 1440):
        raise ValueError
    return day, 60 * hour + minute, float(cells[column]), float(cells[column + 1])
