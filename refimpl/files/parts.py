"""Times that are spread over several columns: year, month, day, clock."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np

from refimpl.files.cells import is_year, month_number, mostly, name_key, plain, quarter_number
from refimpl.files.layout import Column
from refimpl.files.options import Options

NAMES = {
    "year": ("year", "yr", "yyyy", "jahr", "año", "année", "annee"),
    "quarter": ("quarter", "qtr"),
    "month": ("month", "mon", "mo", "mnth", "monat", "mes", "mois"),
    "day": ("day", "dy", "dd", "tag", "día", "dia", "jour"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute",),
    "second": ("second", "sec"),
}
_ROWS = 1000  # the parts are recognised in this many
_UNITS = (("D", 1, 31), ("h", 0, 24), ("m", 0, 59))  # with the lowest and the highest value


def by_name(columns: list[Column]) -> dict[str, Column]:
    """The first column named for each part."""
    found = {
        part: column
        for part, names in NAMES.items()
        for column in reversed(columns)
        if name_key(column.name) in names
    }
    if "year" in found and name_key(found["year"].name) == "yyyy":  # elsewhere mm is rainfall
        for column in columns:
            if name_key(column.name) == "mm":
                found.setdefault("month", column)
    return found


def run(found: dict[str, Column], *parts: str) -> list[Column]:
    """The columns for these parts, up to the first that is absent."""
    count = next((k for k, part in enumerate(parts) if part not in found), len(parts))
    return [found[part] for part in parts[:count]]


def by_values(year: Column, columns: list[Column]) -> list[Column]:
    """A year that repeats, and the columns near it with which it steps evenly. Else nothing."""
    cells = filled_down(replace(year, cells=year.cells[:_ROWS])).cells
    if len(cells) < 5 or len(set(cells)) == len(cells) or not all(map(is_year, cells)):
        return []
    years = np.array([int(float(plain(cell))) for cell in cells])
    place = next(j for j, column in enumerate(columns) if column is year)
    near = sorted(range(len(columns)), key=lambda j: abs(j - place - 0.1))[1:5]
    values = {j: np.array([_whole(cell) for cell in columns[j].cells[:_ROWS]]) for j in near}

    def evenness(chosen: tuple[int, ...]) -> float:
        quarters = len(chosen) == 1 and _holds_quarters(columns[chosen[0]])
        return _evenness(years, [values[j] for j in chosen], 4 if quarters else 12)

    for count in range(1, len(near) + 1):
        best = max(permutations(near, count), key=evenness)
        if evenness(best) > 0.6:  # trading days reach 0.75
            return [year, *(columns[j] for j in best)]
    return []


def _whole(cell: str) -> int:
    text = plain(cell).removesuffix(".0")
    return int(text) if re.fullmatch(r"\d\d?", text) else month_number(text) or quarter_number(text)


def _evenness(years: np.ndarray, parts: list[np.ndarray], per_year: int) -> float:
    """The share of the usual step, if these are a month or quarter, then a day, hour and minute."""
    first, *finer = parts
    if np.mean((first >= 1) & (first <= per_year)) < 0.9:
        return 0
    times = (years - 1970) * per_year + first - 1
    if finer:
        times = times.astype("datetime64[M]")
    for values, (unit, lowest, highest) in zip(finer, _UNITS, strict=False):
        if values.min() < lowest or values.max() > highest:
            return 0
        times = times + (values - lowest).astype(f"timedelta64[{unit}]")
    steps = np.diff(times.astype(np.int64))
    usual = np.sort(steps)[len(steps) // 2]
    if not finer:  # the year must turn when its parts start again
        turns = np.abs(steps[np.diff(years) != 0]) == abs(usual)
        if abs(usual) not in (1, 3) or not (turns.any() or len(times) == per_year):
            return 0
    return float(np.mean(steps == usual)) if np.mean(steps * usual > 0) > 0.9 else 0


def _holds_quarters(column: Column) -> bool:
    key, cells = name_key(column.name), {plain(cell) for cell in column.cells[:_ROWS]}
    if key in NAMES["quarter"] or plain(column.cells[0]).upper().startswith("Q"):
        return True
    return key not in NAMES["month"] and cells == set("1234") and len(column.cells) > 4


def filled_down(year: Column) -> Column:
    """A year that is written once, beside its first month, in each of its rows."""
    cells: list[str] = []
    for cell in year.cells:
        cells.append(cell if cell.strip() or not cells else cells[-1])
    return replace(year, cells=cells)


def joined(parts: list[Column], options: Options) -> Column:
    """One column of text from a date and a clock time, or from a year, a month and so on."""
    first, *rest = parts
    if not rest:
        return first
    texts = [[re.sub(r"^(\d+)\.0$", r"\1", plain(cell)) for cell in part.cells] for part in parts]
    if options.date_format:
        template = " ".join(["{}"] * len(parts))
    elif not mostly(re.compile(r"\d{4}(\.0)?").fullmatch, first.cells):
        compact = re.compile(r"^(\d{4})(\d\d)(\d\d)$")
        texts[0] = [compact.sub(r"\1-\2-\3", cell).removesuffix("T00:00:00") for cell in texts[0]]
        template = "{} " + _clock_template(rest)
    elif len(parts) == 2 and _holds_quarters(rest[0]):
        texts[1] = [str(quarter_number(cell) or cell) for cell in texts[1]]
        template = "Q".join(["{}"] * len(parts))
    else:
        texts[1] = [str(month_number(cell) or cell) for cell in texts[1]]
        template = f"{'-'.join(['{}'] * len(parts[:3]))} {_clock_template(parts[3:])}".strip()
    cells = [template.format(*row) for row in zip(*texts, strict=True)]
    return replace(first, name="time", named=True, cells=cells)


def _clock_template(parts: list[Column]) -> str:
    if len(parts) == 1:
        return "{}" if ":" in parts[0].cells[0] else "{}:00"
    return ":".join(["{:0>2}"] * len(parts))
