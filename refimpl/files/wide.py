"""Tables with a row for each year and a column for each month or quarter."""

import re
from dataclasses import dataclass

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import is_number, is_year, month_number, mostly, quarter_number, shown
from refimpl.files.delimited import Row, Rows
from refimpl.files.options import Options

SERIES = "value"


@dataclass(frozen=True)
class Wide:
    """Where such a table has its years and its months."""

    year: int
    parts: dict[int, str]  # by position: the month or the quarter, as a cell would spell it
    named: bool  # False if only their count suggests months


def find_wide(names: list[str], cells: list[Row], width: int) -> Wide | None:
    """Twelve months or four quarters by name, or twelve bare columns, after one of years."""
    full = [row for row in cells[:200] if len(row) == width]
    for j in range(1, min(len(names), 30)):
        months, four = names[j : j + 12], names[j : j + 4]
        if sorted(map(month_number, months)) == list(range(1, 13)):
            parts = months
        elif [name.upper() for name in four] == ["DJF", "MAM", "JJA", "SON"] or (
            list(map(quarter_number, four)) == [1, 2, 3, 4] and not four[0].isdecimal()
        ):
            parts = four
        else:
            continue
        for year in reversed(range(min(j, width))):
            if mostly(is_year, [row[year] for row in full]):
                return Wide(year, dict(enumerate(parts, j)), not parts[0].isdecimal())
    nameless = sum(map(bool, names)) < 12  # at most a title
    if nameless and width in (13, 14) and mostly(is_year, [row[0] for row in full]):  # 14: a mean
        distinct = 2 * len({row[0] for row in full}) > len(full)
        if distinct and all(any(is_number(row[j]) for row in full) for j in range(1, 13)):
            return Wide(0, {month: str(month) for month in range(1, 13)}, named=False)
    return None


def turned(names: list[str], cells: list[Row]) -> bool:
    """Whether the years run across and the months down."""
    if len(names) < 3 or len(cells) != 12 or not all(map(is_year, names[1:])):
        return False
    return [month_number(row[0]) for row in cells] == list(range(1, 13))


def squared(
    cells: list[Row], numbers: list[int], rows: Rows, wide: Wide, width: int
) -> tuple[list[Row], list[int]]:
    """The rows without a line above that states the span of years, and short years filled out."""
    start = 0 if wide.named else next((k for k, r in enumerate(cells) if _is_a_year(r, wide)), 0)
    cells, numbers = cells[start:], numbers[start:]
    edges = {
        tuple(_edges(rows.lines[number]))
        for row, number in zip(cells, numbers, strict=True)
        if rows.lines and len(row) == width
    }
    lined_up = len(edges) == 1 and any("  " in rows.lines[number] for number in numbers[1:-1])
    for k, row in enumerate(cells):
        if len(row) >= width:
            continue
        own = dict(zip(_edges(rows.lines[numbers[k]]), row, strict=False)) if rows.lines else {}
        if lined_up and own.keys() <= set(*edges):  # blanks hold their place
            cells[k] = tuple(own.get(edge, "") for edge in next(iter(edges)))
        elif not rows.lines or (k == len(cells) - 1 and max(wide.parts) == width - 1):
            cells[k] = row + ("",) * (width - len(row))
    return cells, numbers


def _is_a_year(row: Row, wide: Wide) -> bool:
    filled = [cell for cell in row if cell.strip()]
    span = len(filled) == 2 and all(map(is_year, filled))
    return len(row) > wide.year and is_year(row[wide.year]) and not span


def _edges(line: str) -> list[int]:
    return [found.end() for found in re.finditer(r"\S+", line)]


def stacks(options: Options) -> bool:
    """Whether to make one series of such a table. Left unsaid, its columns stay, with a warning."""
    if options.wide is None and not options.columns:
        warn(
            "This looks like one series, laid out by year and month or quarter. Give --wide stack "
            "to read it so, or --wide keep for its columns as they stand."
        )
    return options.wide == "stack"


def stacked(cells: list[Row], numbers: list[int], wide: Wide) -> tuple[list[Row], list[int]]:
    """A row of year, part and value for each cell, oldest first."""
    order = {j: month_number(part) or quarter_number(part) for j, part in wide.parts.items()}
    first, second, *_ = order.values()
    if first != 1 and second == first % 12 + 1:
        raise RefimplError(
            f"its years start in {shown(wide.parts[min(order)])}, so each row spans two calendar "
            "years. Give each month a row with its date, or read the columns with --wide keep."
        )
    if not wide.named:
        warn("The 12 columns after the year are read as its months. If not, give --wide keep.")
    years = list(zip(cells, numbers, strict=True))
    if cells[0][wide.year].strip() > cells[-1][wide.year].strip():
        years.reverse()
    long = [
        ((row[wide.year], wide.parts[j], row[j]), number)
        for row, number in years
        for j in sorted(order, key=order.__getitem__)
    ]
    return [row for row, _ in long], [number for _, number in long]
