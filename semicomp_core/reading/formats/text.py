"""Delimited text, in the encodings and dialects that people save it in."""

import csv
import dataclasses
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import hint, row_list
from semicomp_core.reading import limits
from semicomp_core.reading.formats.encoding import detect_encoding, guess_warnings
from semicomp_core.reading.formats.grids import TOP_ROWS, find_header, table_below
from semicomp_core.reading.formats.signatures import READ_FORMATS
from semicomp_core.reading.mapping import DELIMITERS, Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Problem, TrialRefused
from semicomp_core.reading.table import Table, trimmed

_LONGEST_LINE = 1_000_000
_CELLS_PER_CHUNK = 500_000


def table_from_text(content: bytes, mapping: Mapping) -> Table:
    encoding = mapping.encoding or detect_encoding(content)
    try:
        table = _parse(content, encoding, mapping)
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not a text encoding. Try utf-8.") from None
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. It may be damaged; if not, name its "
            "encoding" + hint("encoding") + "."
        ) from None
    if mapping.encoding:
        return table
    warnings = (*table.warnings, *guess_warnings(content, encoding))
    return dataclasses.replace(table, warnings=warnings)


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline=None)
    while line := stream.readline(_LONGEST_LINE + 1):
        limits.require_at_most(len(line), _LONGEST_LINE, "characters in one line")
        if "\0" in line:
            raise InputError(
                f"The file is damaged, or is not in a format that semicomp reads: {READ_FORMATS}."
            )
        yield line.lstrip("\ufeff").rstrip("\x1a")


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that parts most lines alike. Commas come late: numbers hold them too."""
    lines = [line for line in lines if line.strip() and not line.startswith("# ")][-50:]
    best = (0.0, ",")
    for delimiter in DELIMITERS.values():
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
        share = sum(count for width, count in widths.items() if width >= 3) / max(len(lines), 1)
        if share >= 0.5 and (delimiter != " " or best[0] < 0.1):
            return delimiter
        if delimiter != " " and share > best[0]:
            best = (share, delimiter)
    return best[1]


def _records(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    row, lines_read = 0, 0
    try:
        for row, record in enumerate(reader, 1):
            spans_lines, lines_read = reader.line_num > lines_read + 1, reader.line_num
            # An unclosed quote swallows the patients below it without any error.
            if spans_lines and any(
                "\n" in cell and cell.count(delimiter) >= max(len(record) - 1, 3) for cell in record
            ):
                raise _open_quote(row)
            yield record
    except csv.Error:
        raise _open_quote(row + 1) from None


def _open_quote(row: int) -> TrialRefused:
    message = "A cell runs on and on, most likely from a quotation mark that is not closed."
    return TrialRefused([Problem(message, rows=(row,))])


def _parse(content: bytes, encoding: str, mapping: Mapping) -> Table:
    lines = _lines(content, encoding)
    first_lines = list(itertools.islice(lines, TOP_ROWS))
    # Excel obeys a first line such as "sep=;" and does not number it.
    declared = re.fullmatch(r'"?sep=([^\w"\n])"?[;,\s]*', "".join(first_lines[:1]), re.IGNORECASE)
    if declared:
        del first_lines[0]
    if mapping.delimiter:
        delimiter = DELIMITERS[mapping.delimiter]
    else:
        delimiter = declared[1] if declared else _delimiter(first_lines)
    records = _records(itertools.chain(first_lines, lines), delimiter)
    top, cells = [], 0
    for record in itertools.islice(records, max(TOP_ROWS, mapping.header_row or 0)):
        top.append([cell.strip() for cell in record])
        cells += len(record)
        limits.require_table_size(1, len(record))
        limits.require_at_most(cells, limits.CELLS, "cells (rows × columns)")
    position = find_header(top, mapping.header_row)
    body, widths = _body(itertools.chain(top[position + 1 :], records), len(top[position]))
    body.index = widths.index = pd.RangeIndex(position + 2, position + 2 + len(body))
    header = top[position]
    if header[0] and _has_row_names(body, widths, len(header)):
        header = ["", *header]
    table = table_below(list(trimmed(pd.Series(header))), body)
    warnings = _check_widths(body.loc[table.cells.index], widths[table.cells.index], len(header))
    return dataclasses.replace(table, delimiter=delimiter, warnings=warnings)


def _body(records: Iterator[list[str]], width: int) -> tuple[pd.DataFrame, pd.Series]:
    """The cells and the width of each row, read in chunks so that a limit stops it early."""
    chunks, widths = [], list[int]()
    while True:
        rows, cells = [], 0
        for record in records:
            rows.append(record)
            width = max(width, len(record))
            if (cells := cells + width) > _CELLS_PER_CHUNK:
                break
        widths.extend(map(len, rows))
        limits.require_table_size(len(widths), width)
        columns = itertools.zip_longest(*rows, fillvalue="")
        text = {i: pd.array(column, dtype="str") for i, column in enumerate(columns)}
        chunks.append(pd.DataFrame(text, index=range(len(rows))))
        if cells <= _CELLS_PER_CHUNK:
            break
    body = pd.concat(chunks, ignore_index=True).reindex(columns=range(width))
    return pd.DataFrame({i: trimmed(body[i]) for i in range(width)}), pd.Series(widths, dtype=int)


def _has_row_names(body: pd.DataFrame, widths: pd.Series, named: int) -> bool:
    """R's `write.table` starts each row with a name for which the header has no cell."""
    rows = widths > 0
    if body.shape[1] != named + 1 or not (widths[rows] == named + 1).all():
        return False
    return bool((body[named] != "").any() and body[0][rows].is_unique)


def _check_widths(body: pd.DataFrame, widths: pd.Series, named: int) -> tuple[str, ...]:
    overflowing = np.zeros(len(body), dtype=bool)
    for position in range(named, body.shape[1]):
        overflowing |= (body[position] != "").to_numpy()
    if overflowing.any():
        message = (
            f"Some rows have more cells than the {named} of the header, so their values may stand "
            "under the wrong names. The likely cause is a comma in a number or a text that is "
            "not in quotes."
        )
        raise TrialRefused([Problem(message, rows=tuple(body.index[overflowing].tolist()))])
    short = widths < min(named, widths.max())
    if not short.any():
        return ()
    warning = "Some rows have fewer cells than the header; the last ones were taken as empty."
    return (warning + row_list(body.index[short], most=15),)
