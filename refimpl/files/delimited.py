"""From text to rows of cells: comment lines, the delimiter and quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise

from refimpl.core.errors import RefimplError
from refimpl.files.cells import PADDING, is_missing, is_number, is_value, shown, spread
from refimpl.files.options import ONE_COLUMN, Options

_COMMENT_ABOVE = re.compile(r"#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|%+ |// ")
_COMMENT_IN_TABLE = re.compile(r"#+ |```")

Row = tuple[str, ...]  # not a list: the garbage collector would walk a million of those, often


@dataclass(frozen=True)
class Rows:
    """The cells of a file, before the header is known."""

    cells: list[Row]
    numbers: list[int]  # where each row is in the file, from 1
    delimiter: str | None  # None in a workbook
    last_comment: Row = ()  # of those above the table, split: it may be the header
    starts_quoted: bool = False  # whether the last row opens with a quote, as R's row names do
    lines: dict[int, str] = field(default_factory=dict)  # by number, where blanks separate cells
    day_zero: int = 0  # of a workbook's serials, as a serial of the 1900 system


def delimited_rows(text: str, options: Options) -> Rows:
    """Split text into rows, leaving out comments and the rows that the caller skips."""
    options.check_size(rows=text.count("\n"))
    if re.match(r'\s*(<[?!a-zA-Z][^\n]*>\s*[<\n]|[\[{]\s*["{\[])', text[:500]):
        raise RefimplError("it looks like HTML, XML or JSON. Save the table as CSV or xlsx.")
    lines = text.split("\n")[: options.last_row]
    declared = re.fullmatch(r'"?sep=([^"])"?[,;\t]*', lines[0], re.IGNORECASE)
    left_out, last_comment = _comments(lines, "# " in text or "```" in text)
    left_out = (left_out - {options.header or 0}) | options.skip_row | ({1} if declared else set())
    numbers = [number for number in range(1, len(lines) + 1) if number not in left_out]
    if options.header and options.header <= len(lines):
        lines[options.header - 1] = lines[options.header - 1].removeprefix("#")
    lines = [lines[number - 1] for number in numbers]

    delimiter = options.delimiter or (declared[1] if declared else None)
    if delimiter is None:
        start = sum(number < options.header for number in numbers) if options.header else 0
        delimiter = _detect_delimiter(lines[start:], numbers[start:], options)
    options.check_size(cells=len(lines) + (text.count(delimiter) if delimiter != " " else 0))
    by_number = dict(zip(numbers, lines, strict=True)) if delimiter == " " else {}
    cells, numbers = _split_all(lines, numbers, delimiter)
    last_line = next((line for line in reversed(lines) if line.strip()), "")
    comment = tuple(_split(last_comment, delimiter))
    return Rows(cells, numbers, delimiter, comment, last_line.startswith('"'), by_number)


def _comments(lines: list[str], any_in_table: bool) -> tuple[set[int], str]:
    """The numbers of the comment lines, and the text of the last one above the table."""
    numbers, last, in_table = set(), "", False
    for number, line in enumerate(lines, start=1):
        line = line.lstrip(" ")
        if not in_table and _COMMENT_ABOVE.match(line):
            numbers.add(number)
            last = line.lstrip("#%/ ") or last
        elif _COMMENT_IN_TABLE.match(line):
            numbers.add(number)
        elif line:
            in_table = True
            if not any_in_table:
                break
    return numbers, last


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    ended = (line + "\n" for line in lines)
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split(line: str, delimiter: str) -> list[str]:
    return next(_reader([line[:100_000]], delimiter), [])


def _split_all(lines: list[str], numbers: list[int], delimiter: str) -> tuple[list[Row], list[int]]:
    """The records, and the row at which each starts."""
    cells, starts, position = [], [], 0
    reader = _reader(lines, delimiter)
    try:
        for record in reader:
            end = reader.line_num  # type: ignore[attr-defined]
            if end > position + 1:
                _check_line_breaks(lines[position:end], delimiter, len(record))
            cells.append(tuple(record) if lines[position].strip(" ") else ())
            starts.append(numbers[position])
            position = end
    except csv.Error:
        raise RefimplError(
            f"row {numbers[position]}: {shown(lines[position])} has a quote that is not closed, "
            f"or a cell too long for a table. Correct it, or give --skip-row {numbers[position]}."
        ) from None
    return cells, starts


def _check_line_breaks(lines: list[str], delimiter: str, width: int) -> None:
    """A quoted cell may hold line breaks, but a stray quote must not swallow rows."""
    list(_reader(lines, delimiter, strict=True))
    first, second = (line.split(delimiter) for line in lines[:2])
    if len(first) == len(second) == width and any(map(is_value, second)):
        raise csv.Error


def _detect_delimiter(lines: list[str], numbers: list[int], options: Options) -> str:
    """The first candidate that splits most rows alike and sets a value free."""
    filled = (line[:20_000] for line in lines if line.strip(PADDING))
    top = list(islice(filled, 100))
    sample = top + [line[:20_000] for line in spread(lines[100:], 200) if line.strip(PADDING)]
    for delimiter in "\t;|":
        if _width(sample, delimiter) > 1:
            return delimiter

    data = [line for line in sample if not is_missing(line) and re.search(r"\d", line)]
    is_text = [not any(map(is_value, re.split("[, ]", line)[:50])) for line in top]
    headers = [top[k] for k in range(len(top) - 1) if is_text[k] and not is_text[k + 1]]
    by_comma, by_space = _width(sample, ","), _width(sample, " ")
    if any(len(_split(line, ",")) == by_comma > 1 for line in headers):
        return ","
    if _mostly(map(is_number, data)) and any("," in line for line in data):
        if top[0].startswith(",") or (options.header and "," in top[0]):
            return ","
        has_header = bool(options.header) or not is_value(top[0])
        return _comma_in_numbers(data, has_header, lines, numbers, options)
    if by_comma > 1 and (by_space < 2 or _whole(data, ",") or not _whole(data, " ")):
        return ","
    return " " if by_space > 1 else "," if by_comma == 0 and "," in "".join(top) else ONE_COLUMN


def _mostly(flags: Iterable[bool]) -> bool:
    counts = Counter(flags)
    return counts[True] > counts[False]


def _width(sample: list[str], delimiter: str) -> int:
    """The commonest count of cells in rows with a value, or 0 if few rows have one."""
    rows = [_split(line, delimiter) for line in sample if re.search(r"\d", line)]
    widths = [len(row) for row in rows if any(map(is_value, row[:50]))]
    if not widths or 2 * len(widths) < len(rows):
        return 0
    return Counter(reversed(widths)).most_common(1)[0][0]


def _whole(data: list[str], delimiter: str) -> bool:
    """Whether a delimiter leaves no digit outside a value, in most rows."""
    return _mostly(
        all(is_value(cell) for cell in _split(line, delimiter)[:50] if re.search(r"\d", cell))
        for line in data
    )


def _comma_in_numbers(
    data: list[str], has_header: bool, lines: list[str], numbers: list[int], options: Options
) -> str:
    """Decide whether lines such as 1,5 hold one number or two."""
    if options.decimal == ",":
        return ONE_COLUMN
    firsts = [line.partition(",")[0].strip() for line in data[:50]]
    counts = (
        len(firsts) > 2
        and all(re.fullmatch(r"\d{1,18}", first) for first in firsts)
        and {int(b) - int(a) for a, b in pairwise(firsts)} in ({1}, {-1})
    )
    if has_header != counts:
        return ONE_COLUMN if has_header else ","
    row, line = next((row, line) for row, line in zip(numbers, lines, strict=True) if "," in line)
    raise RefimplError(
        f"row {row}: {shown(line)} could be one number or two. "
        "Give --delimiter none for one, or --delimiter comma for two."
    )
