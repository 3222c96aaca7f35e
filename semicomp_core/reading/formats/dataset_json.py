"""CDISC Dataset-JSON 1.1: one JSON object, or NDJSON with a line for each row."""

import json

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.formats.frames import table_from_frame
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.table import Table


def table_from_dataset_json(content: bytes) -> Table:
    text = content.decode("utf-8-sig").strip()
    about, end = json.JSONDecoder().raw_decode(text)
    version = about.get("datasetJSONVersion") if isinstance(about, dict) else None
    if not str(version).startswith("1.1"):
        raise InputError(
            "This is JSON, but not CDISC Dataset-JSON of version 1.1. Export it as that, or as CSV."
        )
    columns = about["columns"]
    rows = about.get("rows", [])
    rows += [json.loads(line) for line in text[end:].split("\n") if line.strip()]
    limits.require_table_size(len(rows), len(columns))
    whole = all(isinstance(row, list) and len(row) == len(columns) for row in rows)
    if not whole or about.get("records", len(rows)) != len(rows):
        raise damaged("JSON")
    frame = pd.DataFrame(rows, columns=[column["name"] for column in columns], dtype=object)
    for position, column in enumerate(columns):
        # A decimal travels as text. Its mark is a point, and any comma parts thousands.
        if column.get("dataType") == "decimal":
            cells = frame.iloc[:, position].astype("str").str.replace(",", "")
            frame.isetitem(position, cells.mask(cells == "").astype("float64").to_numpy())
    return table_from_frame(frame, titles={c["name"]: c.get("label") for c in columns})
