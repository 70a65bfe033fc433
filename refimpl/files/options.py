"""The reader's options, checked once before any byte is read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from numbers import Integral, Real
from typing import Any
from zoneinfo import ZoneInfo

from refimpl.core.errors import RefimplError

CHOICES: dict[str, tuple[str | None, ...]] = {
    "decimal": (None, ".", ","),
    "thousands": (None, ",", "."),
    "date_order": (None, "dmy", "mdy", "ymd"),
    "duplicates": ("refuse", "first", "last", "mean"),
    "gaps": ("refuse", "keep", "nan", "interpolate"),
    "missing": ("refuse", "skip", "keep", "interpolate", "drop"),
    "wide": (None, "stack", "keep"),
    "blank_lines": ("refuse", "skip", "missing"),
}
ONE_COLUMN = "\x1f"  # a delimiter that no text holds
_DELIMITERS = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "whitespace": " ",
    "comma": ",",
    "semicolon": ";",
    "none": ONE_COLUMN,
}


@dataclass(frozen=True)
class Options:
    """The keywords of `read_table`, each in one canonical form."""

    columns: tuple[str, ...]
    time: tuple[str, ...] | None  # None: detect it. Empty: there is none.
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: int | None  # None: detect it. 0: there is none.
    sheet: str | int | None
    member: str | None
    skip_row: frozenset[int]
    last_row: int | None
    wide: str | None
    blank_lines: str
    date_order: str | None
    date_format: str | None
    timezone: tzinfo | None
    newest_first: bool
    duplicates: str
    gaps: str
    missing: str
    missing_code: tuple[str, ...]
    real_value: tuple[str, ...]
    trim_ends: bool
    max_size: float

    def check_size(self, *, size: int = 0, rows: int = 0, cells: int = 0) -> None:
        """Refuse input past the limit. Short rows cost more memory than their bytes suggest."""
        scale = max(self.max_size, 100)
        for count, limit, stated in (
            (size, self.max_size * 1e6, f"{self.max_size:g} MB"),
            (rows, scale * 50_000, f"{scale * 50_000:,.0f} rows"),
            (cells, scale * 250_000, f"{scale * 250_000:,.0f} cells"),
        ):
            if count > limit:
                raise RefimplError(
                    f"it holds more than the limit of {stated}. Raise the limit with --max-size MB."
                )


def checked_options(given: dict[str, Any]) -> Options:
    """Validate the keywords of `read_table`."""
    for name, choices in CHOICES.items():
        if not isinstance(given[name], str | None) or given[name] not in choices:
            allowed = ", ".join(repr(choice) for choice in choices if choice)
            raise RefimplError(f"{_flag(name)} must be one of {allowed}, not {given[name]!r}.")
    for name in ("encoding", "delimiter", "date_format", "member"):
        if not isinstance(given[name], str | None):
            raise RefimplError(f"{_flag(name)} must be text, not {given[name]!r}.")
    if not isinstance(given["max_size"], Real) or not 0 < float(given["max_size"]) < 1e9:
        raise RefimplError(f"--max-size must be a positive number of MB: {given['max_size']!r}.")

    time, last_row = _texts(given["time"]), given["last_row"]
    no_time = given["time"] is False or [name.lower() for name in time] == ["none"]
    canonical: dict[str, Any] = given | {
        "columns": _texts(given["columns"]),
        "time": () if no_time else time or None,
        "delimiter": _delimiter(given["delimiter"]),
        "decimal": _decimal(given["decimal"], given["thousands"]),
        "header": _header(given["header"]),
        "skip_row": frozenset(_row(row, "--skip-row") for row in _texts(given["skip_row"])),
        "last_row": None if last_row is None else _row(str(last_row), "--last-row"),
        "timezone": _zone(given["timezone"]),
        "missing_code": _texts(given["missing_code"]),
        "real_value": _texts(given["real_value"]),
    }
    if given["missing"] == "skip":
        canonical |= {"missing": "keep", "gaps": given["gaps"].replace("refuse", "nan")}
    del canonical["thousands"]
    return Options(**canonical)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _texts(value: object) -> tuple[str, ...]:
    """One value or several, as text."""
    if value is None:
        return ()
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return tuple(str(item).strip() for item in (value if several else [value]))  # type: ignore[attr-defined]


def _row(text: str, flag: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,11}", text):
        raise RefimplError(f"{flag} takes a row number, counted from 1, not {text!r}.")
    return int(text)


def _header(header: object) -> int | None:
    if header is None:
        return None
    if header is False or str(header).lower() == "none":
        return 0
    return _row(str(int(header) if isinstance(header, Integral) else header), "--header")


def _delimiter(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    character = _DELIMITERS.get(delimiter.lower(), delimiter)
    if len(character) != 1 or character in '"\r\n':
        raise RefimplError(
            f"--delimiter must be one character, tab, space or none, not {delimiter!r}."
        )
    return character


def _decimal(decimal: str | None, thousands: str | None) -> str | None:
    """Either mark fixes the other."""
    if thousands is None:
        return decimal
    if thousands == decimal:
        raise RefimplError(f"--decimal and --thousands cannot both be {decimal!r}.")
    return "." if thousands == "," else ","


def _zone(zone: object) -> tzinfo | None:
    if zone is None or isinstance(zone, tzinfo):
        return zone
    offset = re.fullmatch(r"(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?", str(zone), re.IGNORECASE)
    if offset:
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(shift if offset[1] == "+" else -shift)
    try:
        return ZoneInfo("UTC" if str(zone).upper() == "UTC" else str(zone))
    except (KeyError, ValueError, OSError):
        raise RefimplError(
            f"--timezone {zone!r} is not known. Give a name such as Europe/Paris, "
            "or an offset such as UTC-5."
        ) from None
