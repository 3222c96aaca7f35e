"""Excel and OpenDocument workbooks, through calamine."""

import dataclasses
import io
from typing import Any

import pandas as pd
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    CellError,
    PasswordError,
    SheetTypeEnum,
)

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy
from semicomp_core.reading import limits
from semicomp_core.reading.formats.formulas import uncalculated_cells
from semicomp_core.reading.formats.frames import cell_text, plain_column
from semicomp_core.reading.formats.grids import TOP_ROWS, find_header, table_below
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Problem, TrialRefused
from semicomp_core.reading.table import Table, trimmed
from semicomp_core.reading.values.labels import UNCALCULATED

_FEWEST_COLUMNS = 4


def table_from_workbook(content: bytes, mapping: Mapping) -> Table:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    names = [about.name for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    sheet = _chosen_sheet(book, names, mapping.sheet)
    last_row, last_column = sheet.end or (0, 0)
    limits.require_table_size(last_row, last_column + 1)
    rows = _rows(sheet, uncalculated_cells(content, sheet.name))
    top = [
        [cell_text(cell).strip() for cell in row]
        for row in rows[: max(TOP_ROWS, mapping.header_row or 0)]
    ]
    position = find_header(top, mapping.header_row)
    numbers = pd.RangeIndex(position + 2, len(rows) + 1)
    body = {
        i: plain_column(
            pd.Series(
                [None if row[i] == "" else row[i] for row in rows[position + 1 :]], numbers, object
            )
        )
        for i in range(len(rows[position]))
    }
    table = table_below(list(trimmed(pd.Series(top[position]))), pd.DataFrame(body))
    return dataclasses.replace(table, sheets=tuple(names), sheet=sheet.name)


def _rows(sheet: CalamineSheet, uncalculated: list[tuple[int, int]]) -> list[list[Any]]:
    """A cell that failed is not empty: it may stand where a date of death should be."""
    rows: list[list[Any]] = [
        [cell.value if isinstance(cell, CellError) else cell for cell in row]
        for row in sheet.to_python(skip_empty_area=False, preserve_errors=True)
    ]
    for row, column in uncalculated:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = UNCALCULATED
    return rows


def _chosen_sheet(book: CalamineWorkbook, names: list[str], wanted: str | None) -> CalamineSheet:
    if wanted:
        for name in names:
            if " ".join(name.split()).casefold() == wanted.casefold():
                return _opened(book, name)
    elif len(names) == 1:
        return _opened(book, names[0])
    else:
        names = [name for name in names if _opened(book, name).width >= _FEWEST_COLUMNS]
        if not names:
            raise InputError("No sheet of the workbook has enough columns to hold a trial.")
        if len(names) == 1:
            return _opened(book, names[0])
    raise ask_sheet(names, wanted, "sheet", "workbook")


def ask_sheet(names: list[str], wanted: str | None, part: str, whole: str) -> TrialRefused:
    lead = f"There is no {part} {quoted(wanted)}. " if wanted else ""
    message = f"{lead}Which {part} holds the trial? The {whole} has {listed_values(names, 30)}."
    remedies = tuple(Remedy(f"Read {part} {name}", "sheet", name) for name in names[:30])
    return TrialRefused([Problem(message, remedies=remedies, asks="sheet")])


def _opened(book: CalamineWorkbook, name: str) -> CalamineSheet:
    try:
        return book.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit" not in str(error):
            raise
        raise InputError(
            f"Sheet {quoted(name)} spans more than the limit of {limits.CELLS:,} cells. The likely "
            "cause is a stray cell far from the table."
        ) from None
