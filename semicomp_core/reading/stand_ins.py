"""The cells of a baseline number that stand for something else: "None", "<1" or 999."""

import re

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.notices import Cells, Notice, Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.questions import Question
from semicomp_core.reading.recoding import recoding
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.table import number_text
from semicomp_core.reading.values.labels import Parsed, as_text, label_key
from semicomp_core.reading.values.numbers import read_numbers, typed_number

_CODES_FOR_MISSING = (-9999, -999, -99, -9, -1, 9, 99, 888, 999, 8888, 9999, 99999, 99.9, 999.9)
_ZERO = ("none", "nil", "no", "never", "zero")
_BOUNDED = re.compile(r"(?P<sign>[<>≤≥]=?)? ?(?P<limit>\d[\d.,]*) ?%?(?(sign)|\+)")
_MOST_SPELLINGS = 5


def baseline_numbers(roster: Roster, column: str) -> pd.Series:
    """By row, with NaN where it is missing."""
    parsed = read_numbers(roster.table, column, roster.mapping, roster.review)
    text = as_text(roster.table.cells[column])
    if parsed.unreadable.any():
        _refuse_text(roster, column, text[parsed.unreadable])
    _ask_about_none(roster, column, parsed, text)
    _ask_about_codes(roster, column, parsed, text)
    return parsed.values


def _refuse_text(roster: Roster, column: str, text: pd.Series) -> None:
    mapping, odd = roster.mapping, text.unique().tolist()
    meant = {cell: _number_meant(roster, column, cell) for cell in odd[:_MOST_SPELLINGS]}
    remedies = [Remedy("Read it as a factor", "factors", (*(mapping.factors or ()), column))]
    if known := {cell: number for cell, number in meant.items() if number}:
        label = listed([f"{quoted(cell)} as {number}" for cell, number in known.items()])
        remedies.insert(0, recoding(f"Read {label}", column, known, mapping))
    elif len(odd) <= _MOST_SPELLINGS:
        label = f"Read {listed_values(odd)} as missing"
        remedies.append(recoding(label, column, dict.fromkeys(odd, ""), mapping))
    message = f"{quoted(column)} is mostly numbers, but also holds {listed_values(odd, 5)}."
    roster.review.refuse(message, column, text.index, remedies)


def _number_meant(roster: Roster, column: str, cell: str) -> str:
    """Half a limit of detection for what lies below it, as is usual, and the limit for above."""
    if cell.lower() in _ZERO:
        return "0"
    found = _BOUNDED.fullmatch(cell)
    limit = typed_number(found["limit"], roster.table, column, roster.mapping) if found else None
    if not found or limit is None:
        return ""
    number = number_text(limit / 2 if found["sign"] in ("<", "<=", "≤") else limit)
    has_commas = as_text(roster.table.cells[column]).str.fullmatch(r"\d+,\d\d?").any()
    return number.replace(".", ",") if has_commas else number


def _ask_about_none(roster: Roster, column: str, parsed: Parsed, text: pd.Series) -> None:
    """Among counts it means 0. Among ages it cannot, and is Python's word for missing."""
    stated = [label_key(value) for value in roster.mapping.missing or ()]
    nones = text[parsed.missing & text.str.lower().isin(set(_ZERO) - set(stated))]
    if nones.empty or not parsed.values.min() <= max(2, parsed.values.median() / 4):
        return
    words = nones.drop_duplicates().tolist()
    message = (
        f"{quoted(column)} holds {listed_values(words)} in {counted(len(nones), 'row')}, which is "
        "read as missing, but may mean 0."
    )
    zeros = dict.fromkeys(map(label_key, words), "0")
    remedies = [recoding("It means 0", column, zeros, roster.mapping)]
    count = len(roster.patients_of(nones.index))
    roster.ask(Question(f"missing-code:{column}", message, count, remedies, column, nones.index))


def _ask_about_codes(roster: Roster, column: str, parsed: Parsed, text: pd.Series) -> None:
    distinct = np.unique(parsed.values.dropna())
    rest = np.setdiff1d(distinct, _CODES_FOR_MISSING)
    if len(rest) < 2:
        return
    far = [code for code in np.setdiff1d(distinct, rest) if _is_apart(code, parsed.values, rest)]
    if not far:
        return
    cells = text[parsed.values.isin(far)]
    codes, count = cells.unique().tolist(), len(roster.patients_of(cells.index))
    held = Cells(f"{listed(codes)}, far from its other values", "a value far from its others")
    fault = f", for {counted(count, 'patient')}. That looks like a code for a missing value."
    message = Notice(f"{quoted(column)} holds ", held, fault)
    remedies = [recoding("It means missing", column, dict.fromkeys(codes, ""), roster.mapping)]
    roster.ask(Question(f"missing-code:{column}", message, count, remedies, column, cells.index))


def _is_apart(code: float, values: pd.Series, rest: Floats) -> bool:
    gap, count = np.abs(rest - code).min(), (values == code).sum()
    if code < 0 <= rest.min():
        return bool(gap > 1)
    if abs(code) < 10:  # A count can reach 9, but hardly leaps to it.
        return bool(count > 1 and gap > 2 * np.ptp(rest))
    return bool(gap > np.ptp(rest) or (count > 2 and code > 1.2 * rest.max()))
