"""Find the table in a sheet or a text file: its header, and the rows that are not data."""

import re
from collections.abc import Sequence

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import hint, row_list
from semicomp_core.reading.formats.frames import filled_per_row
from semicomp_core.reading.table import Table, distinct_names, is_blank, is_text

TOP_ROWS = 200
_NUMBER_OR_DATE = re.compile(r"[-+]?[\d.,/: -]*\d(e[-+]?\d+)?|\d{1,2}[- ]?[a-z]{3}[- ]?\d+", re.I)


def find_header(top: Sequence[Sequence[str]], header_row: int | None) -> int:
    """The position of the header: the fullest row of names above the first row of data."""
    if header_row is not None:
        if header_row > len(top) or not any(top[header_row - 1]):
            raise InputError(f"Row {header_row} is empty, so it cannot be the header.")
        return header_row - 1
    filled = [sum(map(bool, row)) for row in top]
    if not any(filled):
        raise InputError("The file is empty.")
    widest = max(filled)
    candidates = []
    for position, row in enumerate(top):
        numeric = sum(bool(_NUMBER_OR_DATE.fullmatch(cell[:40])) for cell in row)
        is_data = filled[position] >= max(3, widest / 2) and numeric >= filled[position] / 5
        if is_data and not _is_comment(row):
            break
        candidates.append(position)
    if not candidates or max(filled[position] for position in candidates) < widest / 2:
        raise InputError(
            "No row of column names was found above the data. Add one, or give its number"
            + hint("header_row")
            + "."
        )
    plain = [p for p in candidates if not _is_comment(top[p]) and filled[p] >= max(2, widest - 1)]
    return max(plain or candidates, key=lambda position: filled[position])


def table_below(header: Sequence[str], body: pd.DataFrame) -> Table:
    """Name the columns of `body`, and take out empty rows and columns, comments and footers."""
    names = [*header, *[""] * (body.shape[1] - len(header))]
    names[0] = re.sub(r"^# ?(?=\w)", "", names[0])
    kept = [i for i, name in enumerate(names) if name or not is_blank(body[i]).all()]
    distinct = distinct_names(names)
    cells = body[kept].set_axis([distinct[i] for i in kept], axis="columns")
    filled = filled_per_row(cells)
    cells, filled = cells[filled > 0], filled[filled > 0]
    remarks = _remarks(cells, filled, [names[i] for i in kept])
    if remarks.all():
        raise InputError("The file has column names but no rows of data.")
    if not remarks.any():
        return Table(cells)
    rows = row_list(cells.index[remarks])
    return Table(
        cells[~remarks], notes=("Comments, totals and repeated headers are left out." + rows,)
    )


def _is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].startswith(("#", "//")) and row[0] != "#"


def _remarks(cells: pd.DataFrame, filled: pd.Series, names: Sequence[str]) -> pd.Series:
    first = cells.iloc[:, 0]
    if not is_text(first) or cells.shape[1] < 3:
        return pd.Series(False, index=cells.index)
    # "#12" may be a patient and "#N/A" a missing value, so a comment must be a short row too.
    comment = first.str.match(r"(#|//)(\s|#|[a-z]|[A-Z][a-z]|$)") & (filled <= cells.shape[1] / 2)
    lone_sentence = (filled == 1) & first.str.contains(r"[^\d\s]\S* \D|: ")
    total = first.str.fullmatch(r"(grand )?totals?:?|sum", case=False)
    footer = (lone_sentence | total)[::-1].cummin()[::-1]
    header = filled == sum(map(bool, names))
    for (_, column), name in zip(cells.items(), names, strict=True):
        header &= column == name
    return comment | footer | header
