"""Keep text from a user's file as text, wherever it is shown."""

import html
import re

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")
# Hebrew, Arabic and the other scripts that are written from right to left.
_LEFTWARD = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_LEFTWARD_RUN = re.compile(rf"[{_LEFTWARD}](?:[ 0-9+/.'-]*[{_LEFTWARD}])*")


def isolated(text: str) -> str:
    """Keep a name that runs from right to left from changing places with the numbers beside it."""
    return _LEFTWARD_RUN.sub("\u2068\\g<0>\u2069", text)


def for_markdown(text: str) -> str:
    """Escape text for a widget label, an alert or any other place that renders Markdown."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(isolated(text).split()))
    # Links and emoji codes are recognized after unescaping; a word joiner breaks them unseen.
    return re.sub(r"(\\:|\\@|www)(?=\S)", "\\1\u2060", escaped, flags=re.IGNORECASE)


def for_plot(text: str) -> str:
    """Escape text for Plotly, which renders some HTML, `%{...}` templates and `$...$`."""
    escaped = html.escape(isolated(text), quote=False)
    return escaped.replace("%{", "&#37;{").replace("$", "&#36;")


def for_terminal(text: str) -> str:
    """Replace control characters, which a terminal would obey. Line breaks stay."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV in which a spreadsheet finds no formula, and Excel finds the encoding."""
    inert = table.astype(object).map(_inert_cell).rename(columns=_inert_cell)
    return inert.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _inert_cell(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
