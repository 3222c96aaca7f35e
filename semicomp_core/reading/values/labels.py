"""Cells as labels: one spelling for each value, and the spellings of "missing"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table, is_text, number_text

_EMPTY = {
    *("", ".", "na", "n/a", "n.a.", "n.a", "nan", "nat", "null", "<na>", "\\n", "(null)"),
    *("(blank)", "--", "–", "—", "#n/a", "#na", "#nv", "#null!"),
}
UNCALCULATED = "(formula with no value)"
FAILED = {UNCALCULATED, "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#spill!", "#calc!"}
_LOST = {"missing", "(missing)", "?", *FAILED}
_NEVER_A_LABEL = _EMPTY | _LOST
# The rest can name an arm or a level, but not a number, a date or a flag.
_NONE = {"-", "none", "nil", "not applicable", "[not applicable]"}
_UNKNOWN = _LOST | {
    *("unknown", "unk", "nk", "nd", "n/d", "ne", "not available", "not done", "[not available]"),
    *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz_"),
}
_REGION_NAME = re.compile(r"region|countr|continent|geo|territor", re.IGNORECASE)
_REGIONS = {"eu", "europe", "emea", "apac", "asia", "latam", "row", "africa", "oceania"}


@dataclass(frozen=True, repr=False)
class Parsed:
    """A column read as numbers. While a question about it is open, its values are NaN."""

    values: pd.Series
    missing: pd.Series
    unreadable: pd.Series

    def at(self, rows: pd.Index) -> "Parsed":
        return Parsed(self.values.loc[rows], self.missing.loc[rows], self.unreadable.loc[rows])


def label_key(label: str) -> str:
    """What two spellings of one value have in common."""
    if label.isalnum():
        return label.casefold()
    key = re.sub(r"(?<=[^\W\d]{2})\.$", "", " ".join(label.split()).casefold())
    return re.sub(r"^(-?\d+)[.,](0{1,2}|0{4,})$", r"\1", key)


def as_text(column: pd.Series) -> pd.Series:
    if is_text(column):
        return column
    spelled = {number: number_text(float(number)) for number in column.dropna().unique()}
    return column.map(spelled).astype("str").fillna("")


def missing_numbers(column: pd.Series, mapping: Mapping) -> pd.Series:
    """Where a column of numbers, dates or flags has no value."""
    if not is_text(column) and not mapping.missing:
        return column.isna()
    spellings = _EMPTY | _NONE | _UNKNOWN | _keys(mapping.missing)
    lowered = as_text(column).str.lower()
    return lowered.str.replace(r"[.,]0+$", "", regex=True).isin(spellings - {""}) | (lowered == "")


def says_unknown(column: pd.Series, mapping: Mapping) -> pd.Series:
    """Where a missing value is "not known", and so, unlike an empty cell, cannot mean "none"."""
    return as_text(column).str.lower().isin(_UNKNOWN - _keys(mapping.missing))


def labels(table: Table, column: str, mapping: Mapping) -> pd.Series:
    """Each cell in the commonest spelling of its value, and "" where it is missing."""
    text = as_text(table.cells[column])
    counts = text.value_counts()
    spellings = sorted(zip(-counts.to_numpy(), counts.index.tolist(), strict=True))
    keys = {spelling: label_key(spelling) for _, spelling in spellings}
    kept = _keys(mapping.not_missing)
    if column == mapping.arm:
        kept |= _keys(arm for arm in (mapping.control, mapping.treatment) if arm)
    if _REGION_NAME.search(column) or _REGIONS.intersection(keys.values()):
        kept.add("na")
    shown = dict.fromkeys((_NEVER_A_LABEL - kept) | _keys(mapping.missing) | {""}, "")
    for spelling, key in keys.items():
        shown.setdefault(key, key if key.lstrip("-").isdigit() else spelling)
    return text.map({spelling: shown[key] for spelling, key in keys.items()}).astype("str")


def levels(values: pd.Series) -> list[str]:
    """The distinct labels, numbers by size and then text by alphabet."""

    def order(label: str) -> tuple[float, str]:
        is_number = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label)
        return float(label) if is_number else float("inf"), label.casefold()

    return sorted((label for label in values.unique().tolist() if label), key=order)


def find_label(table: Table, column: str, values: pd.Series, wanted: str) -> str | None:
    """The label that the user means, by any spelling or by the number behind it."""
    key = label_key(wanted)
    for label in values.unique().tolist():
        if label and label_key(label) == key:
            return str(label)
    if column in table.codes:
        coded = values[as_text(table.codes[column]).loc[values.index] == key]
        if len(coded) and coded.iloc[0]:
            return str(coded.iloc[0])
    return None


def _keys(values: Iterable[str] | None) -> set[str]:
    return {label_key(value) for value in values or ()}
