"""Which row holds the column names, and where the data begin."""

import re
from bisect import bisect_left
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import (
    PADDING,
    is_missing,
    is_number,
    is_value,
    name_key,
    names_time,
    shown,
    spread,
    to_number,
)
from refimpl.files.delimited import Row, Rows
from refimpl.files.options import Options

_BRACKETED = re.compile(r"\s*(\(\D.*\)|\[.*\])\s*")
_TOP = 2000  # the header is looked for in this many rows


class Shape(NamedTuple):
    """How a table begins."""

    header: Row  # empty if there is none
    start: int  # the position of the first row of data
    width: int
    typed: list[int]  # the columns that usually hold values


def find_header(rows: Rows, filled: list[int], options: Options) -> Shape:
    """The table's shape. `filled` holds the positions of the rows that are not blank."""
    given = None
    if options.header:
        given = bisect_left(rows.numbers, options.header)
        if given not in filled or rows.numbers[given] != options.header:
            raise RefimplError(f"--header {options.header}: that row is blank, skipped or absent.")
        filled = [i for i in filled if i > given]
    width, typed = _shape([rows.cells[i] for i in spread(filled)])
    if not typed:
        if len(filled) == (given is None):
            raise RefimplError("it has a header, and no rows of numbers below it.")
        cure = "--delimiter and --encoding" if rows.delimiter else "--sheet"
        raise RefimplError(f"it has no rows of numbers. If it should, check {cure}.")
    if given is not None:
        return Shape(rows.cells[given], given + 1, width, typed)
    if options.header == 0:
        return Shape((), filled[0], width, typed)
    return Shape(*_detect(rows, filled, width, typed, options), width, typed)


def _detect(
    rows: Rows, filled: list[int], width: int, typed: list[int], options: Options
) -> tuple[Row, int]:
    def is_data(row: Row) -> bool:
        cells = [row[j] for j in typed if j < len(row)]
        clean = all(is_value(cell) or is_missing(cell) for cell in cells)
        return len(cells) == len(typed) and clean and any(map(is_value, cells))

    top = filled[:_TOP]
    first = rows.cells[top[0]]
    if width > 1 and first == ("", *map(str, range(width - 1))):
        return first, top[0] + 1  # pandas writes this for unnamed columns
    above = top[: next((k for k, i in enumerate(top) if is_data(rows.cells[i])), len(top))]
    texts = [i for i in above if _is_text(rows.cells[i], typed, options)]
    full = [i for i in texts if _covers(rows.cells[i], typed, width)]
    if full:
        block = [full[-1]]
        while block[0] - 1 in full:
            block.insert(0, block[0] - 1)
        chosen = _choose(rows, block, width, options)
        name = rows.cells[chosen][0].strip()
        doubtful = re.match(r"[-+<>~]?\.?\d", name) or (
            chosen != texts[0] and any(map(is_number, name.split()))
        )
        if width == 1 and doubtful and not options.columns:
            row = rows.numbers[chosen]
            raise RefimplError(
                f"row {row}: {shown(name)} could be the column's name or a bad value. "
                f"Give --header {row} if it is the name; otherwise correct it."
            )
        return rows.cells[chosen], _after_units(rows, chosen, texts, width)

    partial = [i for i in texts if sum(map(bool, rows.cells[i])) > 1]
    if partial:
        return rows.cells[partial[-1]], partial[-1] + 1
    comment = rows.last_comment
    is_header = len(comment) == width and _is_text(comment, typed, options)
    if is_header and not texts and (width > 1 or " " not in comment[0].strip()):
        return comment, top[0]  # as numpy.savetxt writes it
    return (), next((i for i in top if i not in texts), top[0])


def _shape(sample: list[Row]) -> tuple[int, list[int]]:
    """The usual count of cells in a row of data, and which of them usually hold values."""
    data = [row for row in sample if any(map(is_value, row))]
    if not data:
        return 0, []
    width = Counter(len(row) for row in reversed(data)).most_common(1)[0][0]
    data = [row for row in data if len(row) == width]
    data = data[len(data) // 3 :]  # details above the table may hold values too
    typed = []
    for j in range(width):
        cells = [row[j] for row in data if not is_missing(row[j])]
        if cells and 2 * sum(map(is_value, cells)) >= len(cells):
            typed.append(j)
    return width, typed


def _is_text(row: Row, typed: list[int], options: Options) -> bool:
    """Whether a row could be a title or a header, and is not just a row of bad values."""
    cells = [row[j] for j in typed if j < len(row)]
    words = [
        cell
        for cell in cells or row
        if not (is_value(cell) or is_missing(cell) or cell.strip() in options.missing_code)
        and not re.fullmatch(r"#[A-Z/0]+[!?]|[-+]?inf(inity)?", cell.strip(), re.IGNORECASE)
    ]
    if any(map(is_value, cells)):  # names may be numbers, as in: time,1,2,3
        return any(map(names_time, words)) and len(row) > 1
    return bool(words) or not any(cell.strip() for cell in cells)


def _covers(row: Row, typed: list[int], width: int) -> bool:
    """Whether a row has a name for every column of values. Row names need none."""
    if len(row) == width - 1 and all(row):
        return True
    named = all(j < len(row) and row[j].strip(PADDING) for j in typed if j > 0 or width == 1)
    return named and not "".join(row[width:]).strip(PADDING)


def _choose(rows: Rows, block: list[int], width: int, options: Options) -> int:
    """Pick the header among adjacent rows of text."""
    wanted = {name_key(name) for name in (*options.columns, *(options.time or ()))}
    for test in (
        lambda row: len(row) >= width,
        lambda row: not wanted.isdisjoint(map(name_key, row)),
        lambda row: not _is_units(row),
        lambda row: width > 1 and any(names_time(cell) and ":" not in cell for cell in row),
        lambda row: width > 1 and name_key(row[0]) in ("date", "time", "timestamp", "year"),
        lambda row: len(set(row)) == len(row),  # group names repeat
    ):
        block = [i for i in block if test(rows.cells[i])] or block
    last = block[-1]
    if len(block) == 1:
        return last
    upper, lower = (rows.cells[i] for i in block[-2:])
    upper_row, lower_row = (rows.numbers[i] for i in block[-2:])
    if width == 1 and " " in upper[0].strip() and not any(map(is_number, lower[0].split())):
        warn(
            f"Row {lower_row} ({shown(lower[0])}) is read as the header, and what is above it "
            "as a title. --header ROW settles it."
        )
        return last
    raise RefimplError(
        f"the header could be row {upper_row} ({shown(', '.join(upper))}) or row {lower_row} "
        f"({shown(', '.join(lower))}). Choose with --header ROW."
    )


def _is_units(row: Row) -> bool:
    return all(_BRACKETED.fullmatch(cell) for cell in row if cell.strip())


def _after_units(rows: Rows, header: int, texts: list[int], width: int) -> int:
    """The position after the header and any rows of units or rules below it."""
    position = header + 1
    if position < len(rows.cells) and width > 1 and any(map(names_time, rows.cells[header])):
        position += not "".join(rows.cells[position]).strip("- ")  # dashes for "no unit"
    while position in texts:
        row = rows.cells[position]
        if not _is_units(row) and re.search(r"[^-=:+| ]", "".join(row)):
            if width == 1 or any(is_number(word) for cell in row for word in cell.split()):
                break
            warn(
                f"Row {rows.numbers[position]} ({shown(', '.join(row))}) is read as units "
                f"and left out. --skip-row {rows.numbers[position]} confirms it."
            )
        position += 1
    return position


def warn_of_table_above(rows: Rows, above: list[int]) -> None:
    """Point out rows of data among what was passed over as titles and details."""
    for is_data, group in groupby(above, lambda i: sum(map(is_value, rows.cells[i][:2])) == 2):
        block = [rows.numbers[i] for i in group]
        if is_data and len(block) >= 5:
            warn(
                f"Rows {block[0]} to {block[-1]} are another table, and are left out. "
                f"--last-row {block[-1]} reads that one."
            )
            return


def question_first_row(cells: list[Row], number: int) -> None:
    """Speak up if a table without a header starts with a row unlike the rest, as of codes."""
    if len(cells) < 10:
        return
    width = min(min(map(len, cells)), 30)
    sample = [row[:width] for row in (*cells[:10], *spread(cells[10:]))]
    table = np.array([[to_number(cell, ".") for cell in row] for row in sample], dtype=float)
    table = table[:, np.isfinite(table).all(axis=0)].clip(-1e150, 1e150)
    first, rest, steps = table[0], table[1:], np.diff(table[:10], axis=0)
    low, high = rest.min(axis=0), rest.max(axis=0)
    far = (np.maximum(low - first, first - high) > 10 * (high - low)) & (high > low)
    breaks = (steps[1:] == steps[1]).all(axis=0) & (steps[0] != steps[1])
    counter = breaks & (steps[1] != 0)
    odd = np.count_nonzero(far | counter | (breaks & (high == low)))
    rises = np.unique(np.diff(first))
    labels = len(first) > 1 and len(rises) == 1 and rises[0] > 0 and not (first % 1).any()
    choices = [f"--skip-row {number} if it holds codes", f"--header {number} if it holds names"]
    message = (
        f"{shown(', '.join(cells[0]))} is unlike the rows below it. Give "
        f"{', '.join(choices[:: -1 if labels else 1])}, or --header none if it is data."
    )
    if odd > 2 or (odd == 2 and (counter.any() or len(first) == 2)):
        raise RefimplError(f"row {number}: {message}")
    counts_rows = len(cells) - 1 in first and not (first % 1).any() and (rest % 1 != 0).mean() > 0.5
    whole_labels = labels and (len(first) > 2 or first[0] == 0) and (rest % 1 != 0).mean() > 0.5
    if far.any() or counts_rows or whole_labels:
        warn(f"Row {number}: {message}")
