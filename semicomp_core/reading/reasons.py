"""Why each patient's follow-up for progression ended, from a column such as ADTTE's EVNTDESC."""

import re

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.dropout import NO_REASON
from semicomp_core.reading.mapping import PAIRED_SHAPES
from semicomp_core.reading.meanings import PAIRED_CHOICE, Meanings
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.values.labels import find_label, labels, levels
from semicomp_core.trial import NOT_CENSORED, Reason, Trial

DROPOUT, NO_DROPOUT, BY_TIME = "dropout", "no dropout", "by time"
MEANINGS = {DROPOUT: True, NO_DROPOUT: False, BY_TIME: None}
# With more, a column is free text, which could tell of single patients in a report.
MOST_REASONS = 30
_CENSORING = "(cens(or(ed|ing)?)?|cnsr)"
_NAMES = ("evntdesc", "cnsdtdsc", f"(pfs|ttp)?({_CENSORING}reas(on)?|reason(for|of)?{_CENSORING})")

_NEW_THERAPY = (
    r"(new|subsequent|another|other|next|non.?protocol|alternat\w+|anti.?(cancer|neoplastic))"
    r".*(therap|treatment)\w*"
)
# These words say that there was no such cause, so they are taken out before the rest are judged.
_NO_CAUSE = re.compile(
    r"\b(no|without) (any |start of )?((new|subsequent|other|further|systemic|cancer"
    r"|anti.?(cancer|neoplastic|tumou?r)) )+(therapy|treatment)$"
    r"|\b(study|trial) (was )?(discontinued|terminated|stopped|closed)( by (the )?sponsor)?"
)
_LEAVING = re.compile(
    rf"{_NEW_THERAPY}|\bnact\b|withdr[ae]w|consent|\blost\b|\bltfu\b|\bmiss(ed|ing)\b|\bmoved\b"
    r"|drop.?(ped)?.?out|discontinu|switch|cross.?over|toxicit|adverse event|non.?complian"
    r"|\bdecision\b|refus|protocol (violation|deviation)|\bno (adequate |post.?)*baseline"
)
# A reason is harmless only if each of its words is one of these, and one names the data cut.
_DATA_CUT = re.compile(
    r"ongoing|cut.?off|data.?cut|\bdco\b|administrativ|\bdeath\b|\bdied\b|still (in|on)\b"
    r"|(end|clos\w+|terminat\w+|complet\w+) (of )?(the )?(study|trial)|database lock|\bon study"
    r"|(study|trial) (end|clos|terminat|complet|discontinu|stop)|^completed$"
)
_PLAIN_WORD = re.compile(
    "the|a|an|at|of|on|in|and|or|with|without|by|to|for|as|is|was|has|had|no|not|any|time|date|day"
    "|patients?|subjects?|participants?|alive|known|events?|progress(ion|ed|ive)?|pd|disease|free"
    "|relapse|recurrence|documented|observed|censor(ed|ing)?|last|adequate|evaluable|valid"
    "|tumou?r|radiologic(al)?|radiographic|assessments?|scan|visit|contact|during|study|trial"
    "|randomi[sz](ation|ed)|follow|up|followup|analysis|data|clinical|ongoing|cut|off|cutoff"
    "|datacut|dco|administrative(ly)?|death|died|still|end(ed)?|clos(ed|ure)|terminat(ed|ion)"
    "|complet(ed|ion)|sponsor|treatment|reason|given|pfs|ttp|database|lock|final|interim|reached"
    "|remains?|remaining|being|followed|active|evidence|nor|yet"
)


def proposed_meaning(text: str) -> str | None:
    """`BY_TIME` for words that give no cause, such as "Last tumour assessment"."""
    spaced = text.lower().replace("_", " ")
    rest = _NO_CAUSE.sub(" ", spaced)
    if _LEAVING.search(rest):
        return DROPOUT
    if not all(map(_PLAIN_WORD.fullmatch, re.findall(r"\w+", rest))):
        return None
    return NO_DROPOUT if _DATA_CUT.search(spaced) else BY_TIME


def reasons_in_use(trial: Trial, column: str) -> Meanings:
    codes = np.concatenate([np.asarray(arm.censoring_reason) for arm in trial.arms])
    counts = {one.text: int((codes == place).sum()) for place, one in enumerate(trial.reasons)}
    words = {dropout: meaning for meaning, dropout in MEANINGS.items()}
    return _table(column, counts, {one.text: words[one.dropout] for one in trial.reasons})


def _table(column: str, counts: dict[str, int], meant: dict[str, str | None]) -> Meanings:
    return Meanings(column, counts, meant, dict.fromkeys(MEANINGS, PAIRED_CHOICE))


def with_reasons(roster: Roster, patients: pd.DataFrame) -> tuple[pd.DataFrame, tuple[Reason, ...]]:
    """Add each patient's position among the reasons, if the file has any."""
    mapping, review = roster.mapping, roster.review
    column = _column(roster, patients)
    if column is None:
        if (mapping.dropout or mapping.reason_meanings) and not mapping.censoring_reason:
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
    review.see(column, seen)
    if not seen:
        return patients, ()
    said = _said(roster, column, texts)
    meant = {text: said.get(text) or _unsaid(text, mapping.dropout is not None) for text in seen}
    _ask_about_the_rest(roster, column, texts, meant, said)
    is_proposed = mapping.dropout is None and said.keys() != set(seen)
    source = " Which reasons are dropouts is proposed from their words" + hint(PAIRED_CHOICE) + "."
    review.words.append(
        f"The reason for censoring is in {column}." + (source if is_proposed else "")
    )
    reasons = tuple(Reason(text, MEANINGS[meant[text] or BY_TIME]) for text in seen)
    codes = texts.map({text: place for place, text in enumerate(seen)})
    return patients.assign(reason=codes.reindex(patients.index, fill_value=NOT_CENSORED)), reasons


def _unsaid(text: str, has_list: bool) -> str | None:
    """A list of the dropouts' reasons overrules the words of the others, but not the rule."""
    proposed = proposed_meaning(text)
    if not has_list:
        return proposed
    return NO_DROPOUT if proposed == DROPOUT else proposed or BY_TIME


def _ask_about_the_rest(
    roster: Roster,
    column: str,
    texts: pd.Series,
    meant: dict[str, str | None],
    said: dict[str, str],
) -> None:
    """About the reasons that a saved mapping has not met, or else those that no word explains."""
    mapping, earlier = roster.mapping, roster.mapping.earlier
    unsaid = [text for text in meant if text not in said and text != NO_REASON]
    new = [text for text in unsaid if earlier and earlier.is_new(column, text)]
    is_unrecorded = earlier and not earlier.is_settled and column not in earlier.values
    if is_unrecorded and mapping.dropout is not None:
        # It does not say which reasons it has met, so any that is not plainly harmless may be new.
        new = [text for text in unsaid if proposed_meaning(text) in (DROPOUT, None)]
    if not (unsettled := new or [text for text in unsaid if meant[text] is None]):
        return
    key, fault = "reasons", "is not plainly the data cut"
    if new:
        key, fault = f"new-values:{column}", "the saved mapping gives no meaning"
    message = (
        f"{quoted(column)} has a reason for censoring {'to which' if new else 'that'} {fault}: "
        f"{listed_values(unsettled, MOST_REASONS)}. Did those patients drop out?"
    )
    counts = {text: int((texts == text).sum()) for text in meant}
    proposed = meant | {text: proposed_meaning(text) for text in unsettled}
    answers = {
        "They dropped out": dict.fromkeys(unsettled, DROPOUT),
        "They did not drop out": dict.fromkeys(unsettled, NO_DROPOUT),
    }
    own = {text: proposed[text] for text in unsettled}
    if None not in own.values() and own != answers["They dropped out"]:
        answers = {"Read them as proposed": {text: str(own[text]) for text in own}} | answers
    pairs = {
        (*(mapping.reason_meanings or ()), *map("=".join, answer.items())): label
        for label, answer in answers.items()
    }
    remedies = [Remedy(label, PAIRED_CHOICE, value) for value, label in pairs.items()]
    hits, table = sum(counts[text] for text in unsettled), _table(column, counts, proposed)
    roster.ask(Question(key, message, hits, remedies, column, meanings=table))


def _column(roster: Roster, patients: pd.DataFrame) -> str | None:
    """ADTTE has two descriptions, and sponsors differ in which of them holds the reason."""
    table, wanted = roster.table, roster.mapping.censoring_reason
    if wanted is not None:
        return find_column(table, wanted, "censoring_reason", roster.review) if wanted else None
    told = {}
    for column in (c for name in _NAMES for c in table.columns if re.fullmatch(name, name_key(c))):
        texts = _texts(roster, patients, column)
        if 0 < len(seen := levels(texts)) < MOST_REASONS:
            meanings = texts[texts != ""].map({text: proposed_meaning(text) for text in seen})
            told[column] = (meanings.eq(DROPOUT).sum(), meanings.ne(BY_TIME).sum())
    return max(told, key=told.__getitem__, default=None)


def _texts(roster: Roster, patients: pd.DataFrame, column: str) -> pd.Series:
    """Of the patients who are censored for progression. A death that ends PFS is an event."""
    cells = labels(roster.table, column, roster.mapping)
    texts = patients["progression_row"].map(cells).fillna("")
    if roster.mapping.shape not in PAIRED_SHAPES:  # There, the other row is about survival.
        latest = cells[cells != ""].groupby(roster.patient).last()
        texts = texts.mask(texts == "", latest.reindex(patients.index).fillna(""))
    at_death = (patients["died"] == 1) & (patients["progression_time"] == patients["death_time"])
    left = texts.isin([text for text in texts.unique() if proposed_meaning(text) == DROPOUT])
    return texts[(patients["progressed"] == 0) & ~(at_death & ~left)].astype("str")


def _said(roster: Roster, column: str, texts: pd.Series) -> dict[str, str]:
    """The meanings that the user has given, by reason as the file spells it."""
    mapping, given = roster.mapping, dict.fromkeys(roster.mapping.dropout or (), DROPOUT)
    for item in mapping.reason_meanings or ():
        reason, _, meaning = (part.strip() for part in item.rpartition("="))
        given[reason] = meaning.lower().replace("-", " ")
        if not reason or given[reason] not in MEANINGS:
            fault = f"{quoted(item)} is not a reason, then = and {listed([*MEANINGS], last='or')}"
            roster.review.refuse(fault + hint(PAIRED_CHOICE) + ".")
            del given[reason]
    found = {word: find_label(roster.table, column, texts, word) for word in given}
    absent = [word for word, label in found.items() if label is None]
    # A later data cut may well lack a reason, but one that is typed now may be misspelt.
    if absent and mapping.earlier is None:
        message = (
            f"No censored patient has {listed_values(absent, last='or')} in {quoted(column)}"
            + hint("dropout")
            + f". Their reasons are {listed_values(levels(texts), MOST_REASONS)}."
        )
        unnamed = [text for text in levels(texts) if text not in found.values()]
        demoted = texts.isin([text for text in unnamed if proposed_meaning(text) == DROPOUT])
        if mapping.dropout and len(absent) == len(found):
            roster.review.refuse(message, asks="dropout")
        elif mapping.dropout and demoted.any():
            roster.ask(Question("reasons:absent", message, int(demoted.sum())))
        else:
            roster.review.notes.append(message)
    return {label: given[word] for word, label in found.items() if label}
