"""Where a table ends: at a second table, a rule, a total or closing notes."""

import re

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import PADDING, is_missing, is_time, is_value, names_time, plain, shown
from refimpl.files.delimited import Row, Rows
from refimpl.files.header import Shape
from refimpl.files.options import Options

_SUMMARY = re.compile(r"(grand )?totals?|sum|summe|gesamt|mean|average", re.IGNORECASE)
_RULE = re.compile(r"(?=.*(----|___|===))[-=_+|: ]+")
_WORD = re.compile(r"[^\W\d_]{3}")


def first_table(rows: Rows, body: list[int], shape: Shape, options: Options) -> list[int]:
    """The rows above any second table, without rules and repeated headers among them."""
    if shape.width == 1:
        return body
    kept: list[int] = []
    text: list[int] = []  # the rows of text since the last row of data
    repeats: list[int] = []
    for i in body:
        if kept and _is_text(rows.cells[i], shape.typed[0], options):
            text.append(i)
            continue
        if text:
            text = [k for k in text if not _is_rule(rows.cells[k], options)]
            if text and _starts_another(rows, kept, text, rows.cells[i], shape, options):
                text = []
                break
            same = [k for k in text if _filled(rows.cells[k]) == _filled(shape.header)]
            repeats += same
            kept += [k for k in text if k not in same]
            text = []
        kept.append(i)
    if repeats:
        warn(f"The header recurs, first in row {rows.numbers[repeats[0]]}, and the times run on.")
    return kept + text


def _starts_another(
    rows: Rows, above: list[int], text: list[int], below: Row, shape: Shape, options: Options
) -> bool:
    """Whether rows of text head a second table. If so, say that it is left out."""
    j, last, end = shape.typed[0], rows.cells[above[-1]], rows.numbers[above[-1]]
    headers = [i for i in text if _is_header(rows.cells[i], shape, options)]
    apart, timed = text[0] > above[-1] + 1, len(last) > j and is_time(last[j])
    renamed = any(_filled(rows.cells[i]) != _filled(shape.header) for i in headers[-1:])
    if not timed:
        another = apart and bool(headers) and (renamed or len(text) > 1)
    elif len(below) != len(last) or not is_time(below[j]):
        another = apart or bool(headers)
    else:
        seen = below[j] != last[j] and any(rows.cells[i][j : j + 1] == (below[j],) for i in above)
        another = seen or (apart and renamed) or _spelling(below[j]) != _spelling(last[j])

    number, words = rows.numbers[text[0]], shown(", ".join(_filled(rows.cells[text[0]])))
    if another:
        other = "".join(f" --header {rows.numbers[i]} reads that one." for i in headers[-1:])
        warn(
            f"Row {number} ({words}) starts a second table, which is left out. "
            f"--last-row {end} confirms it.{other}"
        )
    elif headers and (renamed or not timed):
        raise RefimplError(
            f"row {number}: {words} may start a second table. Give --last-row {end} if it does, "
            f"or --skip-row {number} if the first goes on."
        )
    return another


def _filled(row: Row) -> list[str]:
    return [cell.strip(PADDING) for cell in row if cell.strip(PADDING)]


def _is_word(cell: str, options: Options) -> bool:
    return not (is_value(cell) or is_missing(cell) or cell.strip(PADDING) in options.missing_code)


def _is_rule(row: Row, options: Options) -> bool:
    cells = _filled(row)
    return bool(_RULE.fullmatch("".join(cells)[:200])) and _is_word(max(cells, key=len), options)


def _is_text(row: Row, j: int, options: Options) -> bool:
    """Whether a row is a title, a header or a note. Column j has a value in rows of data."""
    cell = row[j].strip(PADDING) if j < len(row) else ""
    if (cell[:1].isdigit() and not _WORD.search(cell)) or is_value(cell):
        return False
    words = sum(_is_word(each, options) for each in row)
    return words > sum(map(is_value, row)) or names_time(cell)


def _is_header(row: Row, shape: Shape, options: Options) -> bool:
    """Whether a row has a different word above each column of values."""
    names = [row[j] for j in shape.typed if j < len(row) and (j or row[j].strip())]
    words = all(_is_word(name, options) and not name.startswith("#") for name in names)
    return _filled(row) == _filled(shape.header) or (words and len(set(names)) == len(names) > 1)


def _spelling(time: str) -> int:
    """What tells a day from a month from a year."""
    text = plain(time)
    return len(text) if text.isdecimal() else min(len(re.findall(r"\d+|[^\W\d]+", text)), 3)


def without_footer(rows: Rows, body: list[int], width: int, options: Options) -> list[int]:
    """Drop the notes, rules and totals below the table."""
    body, notes = list(body), []
    timed = bool(body) and width > 1 and is_time(rows.cells[body[len(body) // 4]][0])
    for k in reversed(range(1, len(body)) if timed else ()):
        row = rows.cells[body[k]]
        if not row[0].strip() or is_time(row[0]):
            break
        if _is_note(row, width, timed) or _summary(row, rows.cells[body[0]]):
            del body[k + 1 :]  # with no time below it, the rest is footer too
    while body:
        last = rows.cells[body[-1]]
        if _is_rule(last, options) or _is_note(last, width, timed):
            notes.append(body.pop())
        elif width > 1 and (label := _summary(last, rows.cells[body[0]])):
            warn(f"Row {rows.numbers[body.pop()]} ({shown(label)}) is a summary and is left out.")
        else:
            break
    if not body or not notes:
        return body
    first = rows.cells[notes[-1]]
    if notes[-1] > body[-1] + 1 or _is_rule(first, options):
        return body
    if width == 1:  # right below a single column, it may as well be a bad value
        return body + notes[::-1]
    note = shown(" ".join(first))
    warn(f"Row {rows.numbers[notes[-1]]} ({note}) is read as a note that ends the table.")
    return body


def _summary(row: Row, first: Row) -> str:
    """The label of a total, unless the table's first row has one as well."""
    for cell, above in zip(row, first, strict=False):
        if _SUMMARY.fullmatch(cell.strip(" :")) and not _SUMMARY.fullmatch(above.strip(" :")):
            return cell
    return ""


def _is_note(row: Row, width: int, timed: bool) -> bool:
    cells = _filled(row)
    if timed and row[0].strip() and not is_time(row[0]):
        worded = sum(bool(_WORD.search(cell)) for cell in cells) > sum(map(is_value, cells))
        damaged = cells[0][0].isdigit() and not re.fullmatch(r"99[9.]*", cells[0])  # not a code
        if (len(cells) == 1 and not damaged) or (worded and not (damaged and len(cells) == width)):
            return True
    if not _WORD.search(cells[0]) or is_value(cells[0]) or is_missing(cells[0]):
        return False
    return len(cells) == 1 or (len(cells) != width and not any(map(is_value, cells)))
