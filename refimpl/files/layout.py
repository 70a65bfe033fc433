"""From rows to named columns: titles, the header, row names, footers and ragged rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import (
    PADDING,
    is_clock,
    is_number,
    month_number,
    name_key,
    shown,
)
from refimpl.files.delimited import Row, Rows
from refimpl.files.extent import first_table, without_footer
from refimpl.files.header import find_header, question_first_row, warn_of_table_above
from refimpl.files.options import Options
from refimpl.files.wide import SERIES, find_wide, squared, stacked, stacks, turned

_MOST_COLUMNS = 16_384  # as in a spreadsheet


@dataclass(frozen=True)
class Column:
    """One column of text cells."""

    name: str
    cells: Sequence[str]
    rows: Sequence[int]  # where each cell is in the file, from 1
    named: bool = True  # False if the reader made the name up

    def at(self, position: int) -> str:
        """How a message about one cell begins."""
        cell = shown(self.cells[position])
        return f"row {self.rows[position]}, column {shown(self.name)}: {cell}"


@dataclass(frozen=True)
class Layout:
    """The table in a file."""

    columns: list[Column]
    blank_rows: list[int]  # left out, although each could stand for missing values
    has_header: bool
    delimiter: str | None
    day_zero: int = 0  # as in Rows
    stacked: bool = False  # made from a column for each month, and so padded to whole years

    def find(self, name: str) -> Column:
        """The column of that name; failing that, in any case; failing that, any punctuation."""
        for key in (_tidy, lambda text: _tidy(text).casefold(), name_key):
            found = [column for column in self.columns if key(column.name) == key(name) != ""]
            if len(found) == 1:
                return found[0]
            if found:
                raise RefimplError(
                    f"{shown(name)} could be {shown(found[0].name)} or {shown(found[1].name)}. "
                    "Spell it as the file does."
                )
        for j, column in enumerate(self.columns, start=1):
            if name.upper() == f"V{j}" and is_number(column.name):
                return column
        names = [column.name for column in self.columns]
        listed = ", ".join(map(shown, names[:30])) + (", ..." if len(names) > 30 else "")
        hint = "" if "".join(names).isascii() else " If they are garbled, give --encoding."
        raise RefimplError(
            f"there is no column {shown(name)}. The columns are {listed}. "
            f"If the names are in another row, give --header ROW.{hint}"
        )


def ending_advice(numbers: Sequence[int], position: int, likely: bool = False) -> str:
    """The first thing to try for a bad row that is set apart, or `likely` starts another table."""
    apart = position >= 3 and numbers[position] > numbers[position - 1] + 1
    if likely or (apart and numbers[position - 1] == numbers[position - 3] + 2):
        return f"If the table ends above it, give --last-row {numbers[position - 1]}. "
    return ""


def _tidy(name: str) -> str:
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name.strip(PADDING))
    return " ".join(unicodedata.normalize("NFC", printable).split())


def find_layout(rows: Rows, options: Options) -> Layout:
    """Find the table among the rows, and turn it into columns."""
    filled = [i for i, row in enumerate(rows.cells) if "".join(row).strip(PADDING)]
    if not filled:
        raise RefimplError("it is empty.")
    if len(widest := max(rows.cells, key=len)) > _MOST_COLUMNS:
        raise RefimplError(
            f"row {rows.numbers[rows.cells.index(widest)]} has {len(widest):,} cells, and the "
            f"limit is {_MOST_COLUMNS:,} columns. A series must run down a column, not along a row."
        )
    shape = find_header(rows, filled, options)
    above = [i for i in filled if i < shape.start]
    body = first_table(rows, filled[len(above) :], shape, options)
    if body and body[-1] < filled[-1]:  # the table below may have set the width
        shape = find_header(rows, above + body, options)
    if options.header is None:
        warn_of_table_above(rows, above)
    header, start, width, _ = shape
    body = without_footer(rows, [i for i in body if i >= start], width, options)
    if not body:
        raise RefimplError("it has no rows of numbers.")

    blanks = _possible_missing_rows(rows, body, start if header else body[0], width)
    explicit = [i for i in blanks if rows.delimiter and rows.cells[i] == ("",)]
    restored = blanks if options.blank_lines == "missing" else explicit
    if restored:
        body = sorted(body + restored)
        for i in restored:
            rows.cells[i] = ("",) * width
    cells, numbers = [rows.cells[i] for i in body], [rows.numbers[i] for i in body]

    names = [_tidy(name) for name in header] if header else [""] * width
    if rows.delimiter == "\t" and len(names) > width == sum(map(bool, names)):
        names = list(filter(None, names))  # lined up with extra tabs
    if _has_row_names(names, cells, rows, width):
        names.insert(0, "")
    if rows.delimiter == " " and len(names) != width and {len(row) for row in cells} == {width}:
        warn(
            f"The header has {len(names)} words for {width} columns, so they are called V1 to "
            f"V{width}. If blanks do not separate them, give --delimiter."
        )
        header, names = (), [""] * width
    options.check_size(cells=len(names) * len(cells))
    if wide := find_wide(names, cells, width):
        names = names if len(names) >= width else [""] * width
        cells, numbers = squared(cells, numbers, rows, wide, width)
    _even_out(cells, numbers, names, rows.delimiter, options)
    if turned(names, cells) and stacks(options):
        by_year = [(year, row[0], row[j]) for j, year in enumerate(names) if j for row in cells]
        return _one_series(by_year, numbers * (len(names) - 1), rows)
    if wide and stacks(options):
        return _one_series(*stacked(cells, numbers, wide), rows)
    if not header and options.header is None and not wide:
        question_first_row(cells, numbers[0])
    columns = [
        Column(name, list(map(itemgetter(j), cells)), numbers, named=bool(names[j]))
        for j, name in enumerate(_distinct(names))
    ]
    columns = [column for column in columns if column.named or any(map(str.strip, column.cells))]
    doubtful = sorted(set(blanks) - set(restored))
    blank_rows = [rows.numbers[i] for i in doubtful]
    return Layout(columns, blank_rows, bool(header), rows.delimiter, rows.day_zero)


def _one_series(cells: Sequence[Row], numbers: list[int], rows: Rows) -> Layout:
    names = ("year", "month" if month_number(cells[0][1]) else "quarter", SERIES)
    columns = [Column(name, [row[j] for row in cells], numbers) for j, name in enumerate(names)]
    return Layout(columns, [], True, rows.delimiter, stacked=True)


def _distinct(names: list[str]) -> list[str]:
    """Call nameless columns V1, V2, ... by position, and number those that share a name."""
    names = [name or f"V{j}" for j, name in enumerate(names, start=1)]
    while len(counts := Counter(names)) < len(names):
        seen: Counter[str] = Counter()
        for j, name in enumerate(names):
            if counts[name] > 1:
                seen[name] += 1
                names[j] = f"{name}_{seen[name]}"
    return names


def _possible_missing_rows(rows: Rows, body: list[int], start: int, width: int) -> list[int]:
    """Blank rows that are as wide as the table: that is how missing values get saved."""
    unbroken = body[-1] - start < len(body)
    inside = [] if unbroken else list(set(range(start, body[-1])).difference(body))
    if width == 1 and len(body) > 3 and body == list(range(body[0], body[-1] + 1, 2)):
        inside = [i for i in inside if rows.cells[i]]  # a double-spaced file
    blanks = [i for i in inside if width == 1 or len(rows.cells[i]) >= width]
    if width == 1 and rows.delimiter:
        blanks += [i for i in range(body[-1] + 1, len(rows.cells)) if rows.cells[i] == ("",)]
    return sorted(blanks)


def _has_row_names(names: list[str], cells: list[Row], rows: Rows, width: int) -> bool:
    """Whether the header is one name short because the rows have names, as R writes them."""
    if len(names) != width - 1 or not any(row[width - 1 :] not in ((), ("",)) for row in cells):
        return False
    if rows.delimiter == "," and not rows.starts_quoted:
        return False  # more likely a decimal comma that splits a number in two
    if find_wide(["", *names], cells, width):
        return True
    firsts = [row[0].strip() for row in cells[:100]]
    first = int(firsts[0]) if re.fullmatch(r"\d{1,9}", firsts[0]) else 1000
    if first < 1000 and all(text == f"{k:0{len(text)}}" for k, text in enumerate(firsts, first)):
        return True
    if rows.delimiter == " " and all(len(row) > 1 and is_clock(row[1]) for row in cells[:100]):
        return True  # a date and a clock time under one name
    labels = rows.starts_quoted or not any(map(is_number, firsts))
    return labels and len(set(firsts)) == len(firsts) and name_key(names[0]) not in ("date", "time")


def _even_out(
    cells: list[Row],
    numbers: list[int],
    names: list[str],
    delimiter: str | None,
    options: Options,
) -> None:
    """Pad short rows where no value can have slipped into the wrong column; refuse the rest."""
    width = len(names)
    if set(map(len, cells)) == {width}:
        return
    last_number = max(
        (j for row in cells[:200] for j, cell in enumerate(row[:width]) if is_number(cell)),
        default=0,
    )
    enough = width if delimiter == " " else 1 if options.missing != "refuse" else last_number + 1
    for k, (row, number) in enumerate(zip(cells, numbers, strict=True)):
        if len(row) < enough or "".join(row[width:]).strip(PADDING):
            raise RefimplError(
                f"row {number}: {shown((delimiter or ',').join(row))} has {len(row)} "
                f"cell{'s' * (len(row) != 1)} where the table has {width}. "
                f"{ending_advice(numbers, k)}Leave it out with --skip-row {number}, "
                "or set the layout with --delimiter and --header."
            )
        cells[k] = row + ("",) * (width - len(row))
