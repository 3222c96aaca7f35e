"""Durations that a spreadsheet made into dates, or that carry their own mark of censoring."""

import re

import pandas as pd

from semicomp_core.notices import Cells, Notice
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import unit_named
from semicomp_core.reading.values.dates import is_date
from semicomp_core.reading.values.labels import as_text
from semicomp_core.reading.values.months import month_numbers

_SAMPLE_CELLS = 200
_SMALL_NUMBER = re.compile(r"\d{1,3}([.,]\d+)?")
_MARKED = re.compile(r"\d+([.,]\d+)? ?[+*]|> ?\d+([.,]\d+)?")
_DAY_AND_MONTH = re.compile(r"\d\d?[-. ]+([^\W\d_]{3,})\.?|([^\W\d_]{3,})[-. ]+\d\d?")


def why_spoiled(cells: pd.Series, column: str) -> str:
    """The cause and what to do about it, or "" if it is neither of these."""
    texts = [text for text in as_text(cells).unique()[:_SAMPLE_CELLS].tolist() if text]
    if marked := list(filter(_MARKED.fullmatch, texts)):
        return Notice(
            f"In {quoted(column)}, a sign as in ",
            Cells(quoted(marked[0]), '"12+"'),
            " marks a censored time. Split the column in two: the number alone, and a flag that "
            "is 0 where the sign stood and 1 elsewhere.",
        )
    has_durations = unit_named(column) or any(map(_SMALL_NUMBER.fullmatch, texts))
    if has_durations and (dated := list(filter(_is_converted, texts))):
        return Notice(
            f"In {quoted(column)}, Excel has made numbers into dates",
            Cells(f", such as {quoted(dated[0])}", ""),
            ". It reads 8.3 as 8 March where the decimal mark is a comma. Go back to the original "
            "file, and give it to semicomp without saving it from Excel.",
        )
    return ""


def _is_converted(text: str) -> bool:
    if found := _DAY_AND_MONTH.fullmatch(text.lower()):
        return bool(month_numbers({found[1] or found[2]}))
    return not text.isdigit() and is_date(text)
