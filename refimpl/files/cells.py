"""What a single cell or column name looks like. The detection steps share these tests."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeVar

T = TypeVar("T")

PADDING = " \t\n\x00\xa0\u2009\u200b\u200e\u200f\u202f\u3000"
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "nat", "null", "none", "missing"}
    | {"-", "--", "---", "–", "—", ".", "..", "...", "…", "?"}
)
TIME_NAMES = frozenset(
    {"date", "dates", "time", "datetime", "timestamp", "year", "yr", "yyyy"}
    | {"yearmonth", "yearmon", "yyyymm", "yyyymmdd"}
    | {"datum", "zeit", "jahr", "fecha", "año", "année", "annee"}
)
# These also name measurements (T, a price index, a wave period), so the values must agree.
COUNTER_NAMES = frozenset(
    {"t", "index", "idx", "step", "obs", "n", "no", "id", "row", "rownames", "period", "epoch"}
    | {"quarter", "month", "week", "day", "hour", "minute", "second", "years", "days"}
)
_MONTHS = [
    names.split()
    for names in (
        "january february march april may june july august september october november december",
        "januar februar märz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    )
]
# Running seasons by their initials, each dated by its middle or second month: DJF is January.
_SEASONS = {
    "djfmamjjasondj"[start : start + size]: start + 1 for start in range(12) for size in (2, 3)
}
COMPACT = re.compile(r"(1[5-9]|2[0-2])\d\d(0[1-9]|1[0-2])([0-3]\d(\d\d){0,3})?")

_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'"}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_UNIT = re.compile(r"^([-+(]?) ?([$€£¥₹]) ?| ?([$€£¥₹%])(?=\)?$)")
_NUMBER = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eEdD][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_TO_FLOAT = {
    ".": str.maketrans("dD", "ee", ", '"),
    ",": str.maketrans("dD,", "ee.", ". '"),
}
_MONTH = "(?:" + "|".join(month[:3] for month in _MONTHS[0]) + r")[a-z]{0,6}\.?"
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(?!\d|[.,]\d\d\d)"
    rf"|\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH},?[-/ ]?\d{{1,4}}"
    rf"|{_MONTH}[-/ ]\d\d?(?:st|nd|rd|th)?,?[-/ ]\d{{2,4}}|\d{{8}}(?=[t ]\d\d)|\d{{4}}年[\d月日]+)"
    r"(?:(?:,? +|[t_:])\d\d?[:.]?\d\d[-+:.\d apmzutcgesd]*|\.)?"
    rf"|\d{{4}}[-/m]\d\d?|\d\d?[-/]\d{{4}}|{_MONTH}[-/ ]?\d{{2,4}}|\d{{2,4}}[-/ ]?{_MONTH}"
    r"|\d{4}[-/ :]?[qw]\d\d?|q\d[-/ ]?\d{4}",
    re.IGNORECASE,
)
CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)


class StoredNumber(str):
    """The text of a number that a workbook stores as a number. Its mark is always a point."""


def plain(cell: str) -> str:
    """Trim a cell, and replace typographic signs, spaces and digits with ASCII ones."""
    cell = cell.strip(PADDING)
    return cell if cell.isascii() else cell.translate(_PLAIN)


def is_missing(cell: str) -> bool:
    return cell.strip(PADDING).lower() in MISSING


def unit_of(cell: str) -> str:
    """The currency or percent sign of a number, if it has one."""
    found = _UNIT.search(plain(cell))
    return (found[2] or found[3]) if found else ""


def to_number(cell: str, decimal: str) -> float | None:
    """The value of a cell under a decimal mark, or None if it is not a number."""
    if isinstance(cell, StoredNumber):
        return float(cell)
    text = plain(cell)
    if len(text) > 400:
        return None
    if not _NUMBER[decimal].fullmatch(text):
        text = _UNIT.sub(r"\1", text, count=1)
        if text.startswith("(") and text.endswith(")"):
            text = "-" + text[1:-1]
        elif text.endswith("-"):
            text = "-" + text[:-1]
        if not _NUMBER[decimal].fullmatch(text):
            return None
    return float(text.translate(_TO_FLOAT[decimal]))


def is_number(cell: str) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_date(cell: str) -> bool:
    """Whether a cell is spelled like a date or a period, and not like a number."""
    return len(cell) < 80 and bool(_DATE.fullmatch(plain(cell))) and not is_number(cell)


def is_clock(cell: str) -> bool:
    return bool(CLOCK.fullmatch(plain(cell)))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell)


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1\d|2[0-2])\d\d(\.0)?", plain(cell)))


def is_time(cell: str) -> bool:
    """Whether a cell is spelled like a date, or like a year with or without a fraction."""
    text = plain(cell)
    return is_date(text) or is_year(text.partition(".")[0]) or bool(COMPACT.fullmatch(text))


@lru_cache(1024)
def month_number(cell: str) -> int:
    """1 to 12 from 3, M03, a month's name or a season's initials; 0 from anything else."""
    text = plain(cell).lower().removesuffix(".")
    if digits := re.fullmatch(r"m?(0?[1-9]|1[0-2])", text):
        return int(digits[1])
    found = {k for names in _MONTHS for k, name in enumerate(names, 1) if name.startswith(text)}
    return found.pop() if len(found) == 1 and len(text) > 2 else _SEASONS.get(text, 0)


def quarter_number(cell: str) -> int:
    """1 to 4 from 3, Q3, Q03 or Qtr3; 0 from anything else."""
    found = re.fullmatch(r"(?:q|qtr|quarter)? ?0?([1-4])", plain(cell).lower())
    return int(found[1]) if found else 0


def name_words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def name_key(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(name_words(name))


def names_time(name: str) -> bool:
    """Whether a column name could be that of a time column."""
    words = name_words(name)
    return "".join(words) in TIME_NAMES | COUNTER_NAMES or not TIME_NAMES.isdisjoint(words)


def spread(items: Sequence[T], count: int = 200) -> Sequence[T]:
    """A sample from all along a sequence."""
    return items[:: len(items) // count + 1]


def mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    """Whether most of the cells that are not missing pass a test."""
    present = [plain(cell) for cell in spread(cells) if not is_missing(cell)]
    return 2 * sum(bool(test(cell)) for cell in present) > len(present)


def shown(cell: str) -> str:
    """A cell as a message quotes it: short, and with control characters escaped."""
    text = cell.strip(" ")
    return repr(text if len(text) <= 50 else text[:47] + "...")
