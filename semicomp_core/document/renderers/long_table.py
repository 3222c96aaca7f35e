"""All results as one long table, with a row for each estimate."""

import pandas as pd

from semicomp_core.document.outline import Document
from semicomp_core.notices import READER, joined, worded
from semicomp_core.plans.variant import PRIMARY

COLUMNS = [
    *("table", "analysis", "measure", "arm", "time", "time_unit", "assumes"),
    *("estimate", "lower", "upper", "supported", "note"),
]


def as_long_table(document: Document) -> pd.DataFrame:
    parts = [_long(name, rows) for name, rows in document.estimates() if len(rows)]
    return pd.concat(parts, ignore_index=True).assign(time_unit=document.time_unit)


def _long(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The estimate is the first of these columns that the rows have."""
    centre = next(column for column in ("estimate", "median", "mean") if column in rows)
    words = [rows[column].fillna("") for column in ("reason", "note") if column in rows]
    notes = [worded(joined(cells), READER) for cells in zip(*words, strict=True)] if words else ""
    long = rows.assign(table=name, estimate=rows[centre], note=notes)
    usual = {"analysis": PRIMARY, "measure": name}
    long = long.assign(**{key: value for key, value in usual.items() if key not in long})
    return long.reindex(columns=COLUMNS).astype({"supported": object})
