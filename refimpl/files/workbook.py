"""From an xlsx workbook to rows of text cells."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from datetime import date, time
from itertools import islice
from typing import Any

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import StoredNumber, is_number, shown
from refimpl.files.delimited import Rows
from refimpl.files.options import Options

_DAY_ZERO_1904 = 1462
_TOTAL = re.compile(r"=(SUM|SUBTOTAL|AVERAGE)\(", re.IGNORECASE)


def workbook_rows(data: bytes, options: Options) -> Rows:
    """Read one sheet. A formula gives the value that the spreadsheet last saved for it."""
    from openpyxl import load_workbook

    def opened(values: bool) -> closing[Any]:
        stream = io.BytesIO(data)
        return closing(load_workbook(stream, read_only=True, data_only=values, keep_links=False))

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than these declared sizes.
            options.check_size(size=sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, not about values
            with opened(values=True) as book:
                sheet = _choose_sheet(book.worksheets, options)
                cells, empty = _cells(sheet, options, options.last_row)
                day_zero = _DAY_ZERO_1904 * (book.epoch.year == 1904)
            unsaved = []
            if empty:  # only a second reading tells a formula from a cell that is merely styled
                with opened(values=False) as book:
                    unsaved = _formulas(book[sheet.title], empty)
    except RefimplError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, XML or openpyxl
        raise RefimplError(
            f"it is a zip archive but not a readable xlsx workbook ({shown(str(error))}). "
            "Save the table as CSV or xlsx."
        ) from None

    _report_unsaved([cell for cell in unsaved if cell.row not in options.skip_row], cells)
    width = max(map(len, cells), default=0)
    options.check_size(cells=width * len(cells))
    margin = next((j for j in range(width) if any(row[j] for row in cells if len(row) > j)), 0)
    kept = [
        (number, tuple(row + [""] * (width - len(row)))[margin:])
        for number, row in enumerate(cells, start=1)
        if number not in options.skip_row
    ]
    return Rows([row for _, row in kept], [number for number, _ in kept], None, day_zero=day_zero)


def _choose_sheet(sheets: list[Any], options: Options) -> Any:
    titles = ", ".join(shown(sheet.title) for sheet in sheets)
    if options.sheet is not None:
        by_title = {sheet.title.casefold(): sheet for sheet in sheets}
        by_position = {str(position): sheet for position, sheet in enumerate(sheets, start=1)}
        found = (by_position | by_title).get(str(options.sheet).casefold())
        if found is None:
            raise RefimplError(f"there is no sheet {options.sheet!r}. --sheet takes {titles}.")
        return found
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tables = [
        sheet
        for sheet in visible
        if sum(any(map(is_number, row)) for row in _cells(sheet, options, 200)[0]) > 1
    ]
    if len(tables) > 1:
        raise RefimplError(f"several sheets hold numbers. Choose with --sheet from {titles}.")
    return (tables or visible)[0]


def _cells(
    sheet: Any, options: Options, last_row: int | None
) -> tuple[list[list[str]], set[tuple[int, int]]]:
    """The text of the rows, and the places of the cells that are stored without a value."""
    sheet.reset_dimensions()  # some writers declare a wrong extent, which would cut the table
    rows: list[list[str]] = []
    count, empty = 0, set()
    for stored in islice(sheet.iter_rows(), last_row):
        count += len(stored)
        options.check_size(rows=len(rows), cells=count)
        for cell in stored:
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row"):
                empty.add((cell.row, cell.column))
        row = [_text(cell.value) for cell in stored]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows, empty


def _formulas(sheet: Any, places: set[tuple[int, int]]) -> list[Any]:
    sheet.reset_dimensions()
    cells = (cell for row in sheet.iter_rows(max_row=max(places)[0]) for cell in row)
    return [cell for cell in cells if cell.data_type == "f" and (cell.row, cell.column) in places]


def _report_unsaved(formulas: list[Any], cells: list[list[str]]) -> None:
    """Refuse formulas without a value where their rows would vanish, and warn of the others."""
    cure = "Open the workbook in a spreadsheet program and save it"
    first = next((k for k, row in enumerate(cells, 1) if any(map(is_number, row))), 0)
    for cell in formulas:
        if cell.row > first and not cells[cell.row - 1] and not _TOTAL.match(str(cell.value)):
            raise RefimplError(
                f"row {cell.row} holds only formulas with no saved value, as in {cell.coordinate}. "
                f"{cure}, or end the table with --last-row {cell.row - 1}."
            )
    if formulas:
        warn(
            f"Formulas with no saved value are read as empty: {len(formulas):,}, from "
            f"{formulas[0].coordinate}. {cure}."
        )


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value))
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)
