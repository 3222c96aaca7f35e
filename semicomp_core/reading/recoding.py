"""Cells that the user has asked to read as another value, such as a misspelt arm."""

from dataclasses import replace

import pandas as pd

from semicomp_core.notices import Cells, Notice, Remedy, hint, row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import FAILED, as_text, label_key


def recoding(label: str, column: str, values: dict[str, str], mapping: Mapping) -> Remedy:
    """The remedy that reads each of these values of a column as another. "" is an empty cell."""
    items = (f"{column}:{old}={new}" for old, new in values.items())
    return Remedy(label, "recode", (*(mapping.recode or ()), *items))


def recoded(table: Table, mapping: Mapping, review: Review) -> Table:
    cells = table.cells
    for item in mapping.recode or ():
        if not (found := _parsed(item, table)):
            # The next cut may well have been mended.
            if mapping.earlier is None:
                fault = f"{quoted(item)} is not COLUMN:OLD=NEW for a value of a column of the file"
                review.refuse(fault + hint("recode") + ".")
            continue
        column, old, new, rows = found
        cells = cells.assign(**{column: _replaced(cells[column], rows, new)})
        meaning = quoted(new) if new else "empty"
        change = Cells(f"{quoted(old)} is read as {meaning}", "one value is read as another")
        count = counted(int(rows.sum()), "row")
        review.note(Notice(f"In {quoted(column)}, ", change, f": {count}."), rows.index[rows])
        review.apply("recode", rows.index[rows])
    return table if cells is table.cells else replace(table, cells=cells)


def as_once_read(workbook: Table, review: Review) -> Table:
    """Releases up to 0.3.0 took a cell that failed for empty, and their meetings must open."""
    cells = workbook.cells.copy()
    for column in workbook.columns:
        if (failed := as_text(cells[column]).str.lower().isin(FAILED)).any():
            cells[column] = cells[column].mask(failed, "")
            review.warnings.append(
                f"{quoted(column)} holds errors, which this meeting reads as empty cells. That can "
                "lose events, so upload the mended file." + row_list(cells.index[failed])
            )
    return replace(workbook, cells=cells)


def _parsed(item: str, table: Table) -> tuple[str, str, str, pd.Series] | None:
    """A name or a value may hold these signs too, as "<=1" does, so each split is tried."""
    for colon in (at for at, sign in enumerate(item) if sign == ":"):
        if column := table.find(item[:colon]):
            text, rest = as_text(table.cells[column]), item[colon + 1 :]
            keys = text.map({cell: label_key(cell) for cell in text.unique().tolist()})
            for equals in (at for at, sign in enumerate(rest) if sign == "="):
                old, new = rest[:equals].strip(), rest[equals + 1 :].strip()
                if old and (rows := keys == label_key(old)).any():
                    return column, old, new, rows
    return None


def _replaced(cells: pd.Series, rows: pd.Series, new: str) -> pd.Series:
    number = pd.to_numeric(pd.Series([new]), errors="coerce").iloc[0]
    if is_text(cells) or (new and pd.isna(number)):
        return as_text(cells).mask(rows, new)
    return cells.mask(rows, number)
