"""From columns of text to float64: which columns hold numbers, and with which decimal mark."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import (
    PADDING,
    is_date,
    is_missing,
    is_number,
    plain,
    shown,
    spread,
    to_number,
    unit_of,
)
from refimpl.files.layout import Column, Layout, ending_advice
from refimpl.files.options import Options

_OTHER_MARK = {".": ",", ",": "."}


def holds_numbers(column: Column, options: Options) -> bool:
    """Whether a column that nobody named is wanted. One that is nearly so draws a warning."""
    present = [cell for cell in spread(column.cells, 2000) if not _is_absent(cell, options)]
    present = present or [cell for cell in column.cells if not _is_absent(cell, options)]
    if not present:
        if options.missing != "keep":
            warn(f"Column {shown(column.name)} has no values and is left out.")
        return options.missing == "keep"
    numbers = sum(map(is_number, present))
    if 2 * numbers >= len(present):
        return True
    with_units = sum(
        bool(re.match(r"[-+<>~]?[\d.,]+ ?[^-/:\d]*$", cell)) and not is_date(cell)
        for cell in present
    )
    if numbers or 2 * with_units > len(present):
        text = next(cell for cell in present if not is_number(cell))
        warn(
            f"Column {shown(column.name)} is left out, since it holds mostly text such as "
            f"{shown(text)}. If that marks a missing value, give --missing-code."
        )
    return False


def _is_absent(cell: str, options: Options) -> bool:
    return is_missing(cell) or cell.strip(PADDING) in options.missing_code


def parse_numbers(column: Column, layout: Layout, options: Options) -> NDArray[np.float64]:
    """The values of a column, NaN where one is missing. Python's float() rounds correctly."""
    decimal = options.decimal or _decimal_mark(column, layout)
    values = _parse_plain(column.cells, decimal)
    if values is None:
        values = _parse_spelled(column, decimal, options)
    for code in options.missing_code:
        values[values == code_value(code)] = np.nan
    infinite = np.flatnonzero(np.isinf(values))
    if infinite.size:
        raise _not_a_number(column, int(infinite[0]), "is not finite")
    return values


def code_value(code: str) -> float:
    """The number that an option spells with either decimal mark, or NaN."""
    try:
        return float(plain(code).replace(",", "."))
    except ValueError:
        return np.nan


def _parse_plain(cells: Sequence[str], decimal: str) -> NDArray[np.float64] | None:
    """The quick way, for a column of bare numbers and empty cells."""
    joined = "".join(cells)
    if "_" in joined or _OTHER_MARK[decimal] in joined:  # float() would accept 1_0
        return None
    if decimal == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.array([float(cell) if cell and cell != "NA" else np.nan for cell in cells])
    except ValueError:
        return None


def _parse_spelled(column: Column, decimal: str, options: Options) -> NDArray[np.float64]:
    values = np.full(len(column.cells), np.nan)
    unit, bracketed, signed = None, None, False
    for position, cell in enumerate(column.cells):
        if _is_absent(cell, options):
            continue
        value = to_number(cell, decimal)
        if value is None and is_number(cell):
            raise RefimplError(
                f"{column.at(position)} is not a number with the decimal mark {decimal!r}. "
                "Correct it, or set the mark with --decimal."
            )
        if value is None:
            raise _not_a_number(column, position, "is not a number")
        unit = unit_of(cell) if unit is None else unit
        if unit_of(cell) != unit:
            raise _not_a_number(column, position, "has another unit than the rows above")
        if "(" not in cell:
            signed = signed or value < 0
        elif bracketed is None:
            bracketed = position
        values[position] = value
    if bracketed is not None:
        if signed:
            raise _not_a_number(column, bracketed, "is in brackets, yet other rows use a minus")
        warn(f"Numbers in brackets are read as negative, from {column.at(bracketed)}.")
    return values


def _not_a_number(column: Column, position: int, problem: str) -> RefimplError:
    cell = column.cells[position].strip(PADDING)
    code = shlex.quote(cell) if len(cell) <= 50 and cell.isprintable() else "TEXT"
    row = column.rows[position]
    may_be_header = position < 30 and re.fullmatch(r"(?!-?inf)[^#\d]+", cell, re.IGNORECASE)
    header = f"If this row holds the names, give --header {row}. " if may_be_header else ""
    first = header if position == 0 and not column.named else ending_advice(column.rows, position)
    return RefimplError(
        f"{column.at(position)} {problem}. {first}If it marks a missing value, give "
        f"--missing-code {code}. Otherwise correct it, or leave the row out with --skip-row {row}. "
        f"{header * (first != header)}".rstrip()
    )


def _votes(cells: Sequence[str]) -> Counter[str]:
    """How many cells are numbers under one decimal mark only."""
    votes: Counter[str] = Counter()
    for cell in cells:
        marks = [mark for mark in ".," if to_number(cell, mark) is not None]
        if len(marks) == 1:
            votes[marks[0]] += 1
    return votes


def _two_readings(cell: str) -> bool:
    point, comma = to_number(cell, "."), to_number(cell, ",")
    return point is not None and comma is not None and point != comma


def _decimal_mark(column: Column, layout: Layout) -> str:
    """The mark that the column's own cells prove, or else the other columns' cells."""
    joined = "".join(column.cells)
    has_comma = "," in joined or "，" in joined
    if not has_comma and ("." not in joined or layout.delimiter in (",", None)):
        return "."
    sample = spread(column.cells, 1000)
    own = _votes(sample) or _votes(column.cells)
    if own:
        mark = own.most_common(1)[0][0]
        if _OTHER_MARK[mark] not in joined:
            return mark
        # One 1,234 among values such as 1.5 is likelier a slip than a thousand.
        grouped = [cell for cell in column.cells if _OTHER_MARK[mark] in cell]
        if 2 * own[mark] < len(sample) or not all(map(_two_readings, grouped)):
            return mark
    else:
        others = [other for other in spread(layout.columns, 30) if other is not column]
        proven = _votes([cell for other in others for cell in spread(other.cells, 50)])
        if len(proven) == 1:
            return next(iter(proven))
        hundreds = any(re.fullmatch(r"-?\d{3}", cell.strip()) for cell in sample)
        if not has_comma and layout.delimiter != ";" and not hundreds:
            return "."
        grouped = list(filter(_two_readings, column.cells))
        if not grouped:
            return "."
    cell = grouped[0]
    raise RefimplError(
        f"{column.at(column.cells.index(cell))} could be {to_number(cell, '.'):g} or "
        f"{to_number(cell, ','):g}. Give --decimal . for the first or --decimal , for the second."
    )
