"""Why each patient's follow-up for progression ended, from a column such as ADTTE's EVNTDESC."""

import re

import pandas as pd

from semicomp_core.notices import hint
from semicomp_core.reading.dropout import NO_REASON
from semicomp_core.reading.mapping import PAIRED_SHAPES
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.values.labels import find_label, labels, levels
from semicomp_core.trial import NOT_CENSORED, Reason

# With more, a column is free text, which could tell of single patients in a report.
MOST_REASONS = 30
_CENSORING = "(cens(or(ed|ing)?)?|cnsr)"
_NAMES = ("evntdesc", "cnsdtdsc", f"(pfs|ttp)?({_CENSORING}reas(on)?|reason(for|of)?{_CENSORING})")
# The first that matches decides. "No progression before a new therapy" is thus a dropout.
_MEANINGS = (
    (False, r"\b(no|without)\b(?!.*\b(before|prior|until)\b).*\b(new|subsequent|other) |sponsor"),
    (
        True,
        r"(new|subsequent|another|other|next|non.?protocol|alternat\w+|anti.?(cancer|neoplastic))"
        r".*(therap|treatment)|\bnact\b|withdr[ae]w|consent|\blost\b|\bltfu\b|\bmiss(ed|ing)\b"
        r"|drop.?(ped)?.?out|discontinu|switch|cross.?over|toxicit|adverse event|non.?complian",
    ),
    (
        False,
        r"ongoing|cut.?off|data.?cut|\bdco\b|administrativ|end of (the )?(study|trial)|\bdeath\b"
        r"|\bdied\b|study (end|clos|terminat|complet)|completed|still (in|on)\b",
    ),
)


def with_reasons(roster: Roster, patients: pd.DataFrame) -> tuple[pd.DataFrame, tuple[Reason, ...]]:
    """Add each patient's position among the reasons, if the file has any."""
    mapping, review = roster.mapping, roster.review
    column = _column(roster, patients)
    if column is None:
        if mapping.dropout and not mapping.censoring_reason:
            message = "Some reasons count as dropping out" + hint("dropout")
            review.refuse(message + ". Which column holds them?", asks="censoring_reason")
        return patients, ()
    roster.settle(censoring_reason=column)
    texts = _texts(roster, patients, column).replace("", NO_REASON)
    seen = levels(texts)
    if len(seen) > MOST_REASONS:
        review.refuse(
            f"{quoted(column)} has {len(seen):,} different values among the censored, so it looks "
            "like free text"
            + hint("censoring_reason")
            + f". Group them into at most {MOST_REASONS} reasons.",
            column,
        )
        return patients, ()
    named = None if mapping.dropout is None else _named(roster, column, texts)
    reasons = tuple(
        Reason(text, _is_dropout(text) if named is None else _as_named(text, named))
        for text in seen
    )
    if not reasons:
        return patients, ()
    source = " Which reasons are dropouts is proposed from their words" + hint("dropout") + "."
    review.words.append(
        f"The reason for censoring is in {column}." + (source if named is None else "")
    )
    codes = texts.map({text: place for place, text in enumerate(seen)})
    return patients.assign(reason=codes.reindex(patients.index, fill_value=NOT_CENSORED)), reasons


def _as_named(text: str, named: set[str]) -> bool | None:
    return None if text == NO_REASON and text not in named else text in named


def _is_dropout(text: str) -> bool | None:
    """None for words that do not tell, such as "Last tumour assessment"."""
    spaced = text.lower().replace("_", " ")
    return next((meaning for meaning, words in _MEANINGS if re.search(words, spaced)), None)


def _column(roster: Roster, patients: pd.DataFrame) -> str | None:
    """ADTTE has two descriptions, and sponsors differ in which of them holds the reason."""
    table, wanted = roster.table, roster.mapping.censoring_reason
    if wanted is not None:
        return find_column(table, wanted, "censoring_reason", roster.review) if wanted else None
    told = {}
    for column in (c for name in _NAMES for c in table.columns if re.fullmatch(name, name_key(c))):
        texts = _texts(roster, patients, column)
        if 0 < len(seen := levels(texts)) < MOST_REASONS:
            meanings = texts.map({text: _is_dropout(text) for text in seen})
            told[column] = (meanings.eq(True).sum(), meanings.count())
    return max(told, key=told.__getitem__, default=None)


def _texts(roster: Roster, patients: pd.DataFrame, column: str) -> pd.Series:
    """Of the patients who are censored for progression. A death that ends PFS is an event."""
    cells = labels(roster.table, column, roster.mapping)
    texts = patients["progression_row"].map(cells).fillna("")
    if roster.mapping.shape not in PAIRED_SHAPES:  # There, the other row is about survival.
        latest = cells[cells != ""].groupby(roster.patient).last()
        texts = texts.mask(texts == "", latest.reindex(patients.index).fillna(""))
    at_death = (patients["died"] == 1) & (patients["progression_time"] == patients["death_time"])
    censored = (patients["progressed"] == 0) & ~(at_death & ~texts.map(_is_dropout).eq(True))
    return texts[censored].astype("str")


def _named(roster: Roster, column: str, texts: pd.Series) -> set[str]:
    """A later data cut may lack a reason, so one that is absent beside others is only warned of."""
    table, given = roster.table, roster.mapping.dropout or ()
    found = {word: find_label(table, column, texts, word) for word in given}
    if absent := [word for word, label in found.items() if label is None]:
        message = (
            f"No censored patient has {listed_values(absent, last='or')} in {quoted(column)}"
            + hint("dropout")
            + f". Their reasons are {listed_values(levels(texts), MOST_REASONS)}."
        )
        if len(absent) < len(found):
            roster.review.warnings.append(message)
        else:
            roster.review.refuse(message, asks="dropout")
    return set(filter(None, found.values()))
