"""From a path, bytes or a DataFrame to a table. The content tells the format, not the name."""

import os
from pathlib import Path

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.formats.archives import unpacked
from semicomp_core.reading.formats.frames import table_from_frame
from semicomp_core.reading.formats.isolation import table_from_worker
from semicomp_core.reading.formats.signatures import binary_format
from semicomp_core.reading.formats.text import table_from_text
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table

Source = str | os.PathLike[str] | bytes | pd.DataFrame


def load_table(source: Source, mapping: Mapping) -> Table:
    if isinstance(source, pd.DataFrame):
        return table_from_frame(source)
    content = unpacked(read_bytes(source, limits.FILE_BYTES))
    if kind := binary_format(content):
        return table_from_worker(kind, content, mapping)
    return table_from_text(content, mapping)


def read_bytes(source: str | os.PathLike[str] | bytes, limit: int) -> bytes:
    if isinstance(source, bytes):
        content = source
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                content = file.read(limit + 1)
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or "not a valid path"
            raise InputError(f"Cannot open {os.fspath(source)[:300]}: {reason}.") from None
    else:
        raise InputError(f"Expected a path or a DataFrame, not {type(source).__name__}.")
    limits.require_at_most(len(content), limit, "bytes in the file")
    return content
