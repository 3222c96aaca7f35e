"""Tables from typed columns: a DataFrame, and the formats that store one."""

import datetime
import decimal
import numbers
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.table import (
    FIRST_DATA_ROW,
    Table,
    distinct_names,
    is_blank,
    number_text,
    trimmed,
)


def table_from_frame(
    frame: pd.DataFrame,
    value_labels: dict[str, dict[Any, str]] | None = None,
    titles: dict[str, Any] | None = None,
) -> Table:
    """`value_labels` and `titles` are by column, for the formats that have them."""
    limits.require_table_size(*frame.shape)
    codes = {}
    for name, words in (value_labels or {}).items():
        codes[name] = plain_column(frame[name])
        shown = {code: cell_text(words.get(code) or code) for code in frame[name].dropna().unique()}
        frame[name] = frame[name].map(shown)
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(level=named)
    rows = pd.RangeIndex(FIRST_DATA_ROW, FIRST_DATA_ROW + len(frame))
    names = distinct_names([str(name) for name in frame.columns])
    columns = {name: plain_column(frame.iloc[:, i]).set_axis(rows) for i, name in enumerate(names)}
    cells = pd.DataFrame(columns, index=rows)
    cells = cells[filled_per_row(cells) > 0]
    if cells.empty:
        raise InputError("The table has no rows of data.")
    kept = {name: code.set_axis(rows).loc[cells.index] for name, code in codes.items()}
    titled = {name: cell_text(title) for name, title in (titles or {}).items() if title}
    units = {name: "days" for name, t in zip(names, frame.dtypes, strict=True) if t.kind == "m"}
    return Table(cells, kept, titled, units)


def plain_column(column: pd.Series) -> pd.Series:
    """Numbers as float64 and all else as text, dates in ISO form."""
    if isinstance(column.dtype, pd.StringDtype):
        return trimmed(column)
    if pd.api.types.is_timedelta64_dtype(column):
        return pd.to_timedelta(column).dt.total_seconds().astype("float64") / 86_400
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal"):
        values = pd.Series(column.to_numpy(np.float64, na_value=np.nan), index=column.index)
        # Long identifiers would lose their last digits.
        if kind != "integer" or not (values.abs() > 2**53).any():
            return values
    return trimmed(pd.Series([cell_text(cell) for cell in column], column.index, dtype="str"))


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.encode(errors="replace").decode()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, bool | numbers.Integral):
        return str(cell)
    if isinstance(cell, numbers.Real | decimal.Decimal):
        text = number_text(float(cell))
        # A fourth decimal keeps a true number from being taken for thousands, as 1.234 can be.
        return (
            "" if text == "nan" else text + ("0" if text[-4:-3] == "." and "e" not in text else "")
        )
    return str(cell)


def filled_per_row(cells: pd.DataFrame) -> pd.Series:
    filled = np.zeros(len(cells), dtype=np.int64)
    for _, column in cells.items():
        filled += ~is_blank(column).to_numpy()
    return pd.Series(filled, index=cells.index)
