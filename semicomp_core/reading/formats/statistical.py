"""The files of SAS, Stata and SPSS, through ReadStat."""

import io
from typing import Any

import pandas as pd
import pyreadstat

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.formats.frames import table_from_frame
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table

_READERS = {
    "SAS transport": pyreadstat.read_xport,
    "SAS": pyreadstat.read_sas7bdat,
    "Stata": pyreadstat.read_dta,
    "SPSS": pyreadstat.read_sav,
}
_TRANSPORT_RECORD_BYTES = 80


def table_from_statistical(kind: str, content: bytes, mapping: Mapping) -> Table:
    if kind == "SAS transport":
        _check_transport(content)
    try:
        frame, about = _read(kind, content, mapping.encoding)
    except (UnicodeError, pyreadstat.ReadstatError):
        if mapping.encoding:
            raise
        # Transport and old Stata files do not name their encoding.
        frame, about = _read(kind, content, "WINDOWS-1252")
    return table_from_frame(frame, about.variable_value_labels, about.column_names_to_labels)


def _read(kind: str, content: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    read = _READERS[kind]
    _, about = read(io.BytesIO(content), metadataonly=True, encoding=encoding)
    columns = max(about.number_columns, 1)
    limits.require_table_size(about.number_rows or 0, columns)
    # Some formats do not state their rows. One past the limit is enough to refuse on.
    most = 0 if about.number_rows else min(limits.ROWS, limits.CELLS // columns) + 1
    frame, described = read(io.BytesIO(content), row_limit=most, encoding=encoding)
    if about.number_rows and len(frame) != about.number_rows:
        raise damaged(kind)
    return frame, described


def _check_transport(content: bytes) -> None:
    """ReadStat would read both faults without complaint, as fewer rows or as nonsense."""
    if len(content) % _TRANSPORT_RECORD_BYTES:
        raise damaged("SAS transport")
    if content.count(b"HEADER RECORD*******MEMB") > 1:
        raise InputError("The transport file holds several data sets. Export one to a file.")
