"""The files of SAS, Stata and SPSS, through ReadStat."""

import dataclasses
import io
from typing import Any

import pandas as pd
import pyreadstat

from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.reading import limits
from semicomp_core.reading.formats.encoding import detect_encoding, guess_warnings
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
    encoding = mapping.encoding
    warnings: tuple[str, ...] = ()
    if kind == "SAS transport":
        _check_transport(content)
        if not encoding:
            text = _transport_text(content)
            encoding = detect_encoding(text)
            warnings = guess_warnings(text, encoding)
    try:
        frame, about = _read(kind, content, encoding)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if isinstance(error, UnicodeError) or "encoding" in str(error):
            raise InputError(
                f"The text in the {kind} file cannot be decoded. It may be damaged; if not, name "
                "its encoding" + hint("encoding") + ", such as cp1252."
            ) from None
        raise
    table = table_from_frame(frame, about.variable_value_labels, about.column_names_to_labels)
    return dataclasses.replace(table, warnings=(*table.warnings, *warnings))


def _transport_text(content: bytes) -> bytes:
    """The bytes of its labels and cells of text, since a transport file names no encoding."""
    # Latin-1 gives each byte a letter of its own, so nothing is lost on the way back.
    frame, about = _read("SAS transport", content, "ISO-8859-1")
    texts = [*frame.columns, *filter(None, about.column_labels)]
    for _, cells in frame.select_dtypes(exclude="number").items():
        texts += [cell for cell in cells.unique() if isinstance(cell, str)]
    return "\n".join(texts).encode("latin-1")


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
