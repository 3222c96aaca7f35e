"""Event flags: which value means that the event happened."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.meanings import Meanings
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.questions import Question, ask
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import (
    Parsed,
    as_text,
    find_label,
    label_key,
    labels,
    levels,
    missing_numbers,
)

# An answer takes its sense from the column's name; a state has its own.
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui"}
_NO = {"0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"}
_DEAD = "dead|died|death|deceased"
_DEATH = f"({_DEAD})((without|before)(progression|pd|relapse|recurrence))?"
# A registry's codes, such as dead of disease (DOD) and no evidence of disease (NED).
_CODED_DEAD, _CODED_ALIVE = "do[dc]|dooc|do?uc|dwo?d|dnd|dned|dead.*|died.*", "ned|aned|awo?d|afd"
_PROGRESSION = (
    "progressed|progression|diseaseprogression|progressivedisease|pd|relapsed?|recurred"
    "|recurrence|hospitali[sz](ed|ation)"
)
_EVENTS = f"event|{_DEATH}|{_PROGRESSION}"
_EVENT_STATE = re.compile(f"({_EVENTS})((or)?({_EVENTS}))?")
_CENSORED_STATE = re.compile(
    f"alive|living|censor(ed|ing)?|lost(tofollowup)?|not?({_EVENTS})|({_EVENTS}|disease)free"
)
_REVERSED_NAME = re.compile(r"cnsr|censored|alive|survived|free$")
# Some data sets have 1 for censored under these names, and others 1 for the event.
_DOUBTFUL_NAME = re.compile(
    r"cens|cnsr|(alive.*(dead|death))|((dead|death).*alive)|^(surv|survival)$"
)
_MOST_VALUES = 12
_STRAY_SHARE = 0.05


@dataclass(frozen=True)
class Flag:
    """A flag as 1 for the event and 0 for none, and the labels that mean the event."""

    parsed: Parsed
    event_labels: tuple[str, ...]

    def in_words(self, column: str) -> str:
        return f"{column} = {listed(self.event_labels, last='or') or '(no such row)'}"


def named_event(label: str) -> str | None:
    """One of "progression", "death" and "censored", where a label says so in plain words."""
    word = _word(label)
    if _CENSORED_STATE.fullmatch(word):
        return "censored"
    if re.fullmatch(_DEATH, word):
        return "death"
    return "progression" if re.fullmatch(_PROGRESSION, word) else None


def says_death(label: str) -> bool:
    """Death of any cause, but not "death or progression", nor one after progression."""
    return bool(re.match(rf"(\d+\W+)?({_DEAD})\b(?!.*(\bor\b|/|\bafter\b))", label, re.IGNORECASE))


def says_no_event(label: str) -> bool:
    return _state(label) is False or _answer(label) is False or "alive" in label.lower()


def read_flag(table: Table, column: str, choice: str, mapping: Mapping, review: Review) -> Flag:
    """Read a flag. `choice` names the choice by which the user can say what means the event."""
    cells = table.cells[column]
    text = labels(table, column, mapping)
    # Under a flag, "None" may well mean "no event", so it is asked about and not taken as missing.
    missing = (text == "") | (missing_numbers(cells, mapping) & (text.str.lower() != "none"))
    text = text.mask(missing, "")
    found = levels(text)
    meaning: dict[str, bool] | None
    review.see(column, found[: _MOST_VALUES + 1])
    if getattr(mapping, choice):
        meaning = _stated_meaning(table, column, text, choice, mapping, review)
    else:
        meaning = _usual_meaning(column, found)
        if column in table.codes and len(meaning or ()) < len(found):
            meaning = _meaning_of_codes(column, text, as_text(table.codes[column]))
        if meaning and _names_other_event(found, choice, mapping):
            meaning = None
        strays = ~missing & ~text.isin(list(meaning or ()))
        cause = any(map(says_death, text[strays].unique()[:_MOST_VALUES]))
        if meaning is None or cause or strays.sum() > max(_STRAY_SHARE * len(text), 1):
            ask_event_value(column, text, choice, review)
            meaning = None
    if meaning is None:
        unknown = pd.Series(np.nan, index=text.index)
        return Flag(Parsed(unknown, missing, missing & False), ())
    values = text.map({label: float(event) for label, event in meaning.items()}).astype("float64")
    events = tuple(label for label in found if meaning.get(label))
    return Flag(Parsed(values, missing, values.isna() & ~missing), events)


def _names_other_event(found: list[str], choice: str, mapping: Mapping) -> bool:
    """A "Relapsed" in a death flag is no death. A "Died" is an event of PFS, but not of TTP."""
    named = {named_event(label) for label in found}
    if choice == "death_event_value":
        return "progression" in named
    return "death" in named and not mapping.pfs


def _word(label: str) -> str:
    return name_key(re.sub(r"^\d+ ?[:=-] ?(?=\D)", "", label))


def _state(label: str) -> bool | None:
    word = _word(label)
    if _CENSORED_STATE.fullmatch(word):
        return False
    return True if _EVENT_STATE.fullmatch(word) else None


def _answer(label: str) -> bool | None:
    word = re.sub(r"^(\d)([.,]0+| ?[:=] ?\D.*)$", r"\1", label_key(label))
    return True if word in _YES else False if word in _NO else None


def _usual_meaning(column: str, found: list[str]) -> dict[str, bool] | None:
    """What each known label means, or None where convention does not settle it."""
    name = name_key(column)
    doubtful = _DOUBTFUL_NAME.search(name)
    reverse = bool(_REVERSED_NAME.search(name)) and not (doubtful and doubtful.lastindex)
    if re.search("(un|not|non)cens", name):
        reverse = False
    meaning = {}
    for label in found:
        state, answer = _state(label), _answer(label)
        if state is not None:
            meaning[label] = state
        elif answer is not None:
            if doubtful and not reverse:
                return None
            meaning[label] = answer != reverse
        elif reverse and doubtful and label.isdigit():
            meaning[label] = False
    # CDISC gives each reason for censoring a number, but 1 and 2 alone are also R's coding.
    if {"1", "2"} <= set(found) and "0" not in found and "cnsr" not in name:
        return None
    return meaning


def _meaning_of_codes(column: str, text: pd.Series, codes: pd.Series) -> dict[str, bool] | None:
    """Fall back on the numbers behind value labels, unless a label says otherwise."""
    pairs = dict(zip(text[text != ""], codes[text != ""], strict=True))
    by_code = _usual_meaning(column, list(pairs.values())) or {}
    meaning = {label: by_code[code] for label, code in pairs.items() if code in by_code}
    by_label = _usual_meaning(column, list(pairs)) or {}
    return meaning if by_label.items() <= meaning.items() else None


def _stated_meaning(
    table: Table, column: str, text: pd.Series, choice: str, mapping: Mapping, review: Review
) -> dict[str, bool] | None:
    stated: tuple[str, ...] = getattr(mapping, choice)
    events = [find_label(table, column, text, value) for value in stated]
    if None in events:
        absent = listed_values([stated[events.index(None)]])
        ask_event_value(column, text, choice, review, f"No cell of {quoted(column)} is {absent}. ")
        return None
    others = [label for label in levels(text) if label not in events]
    if len(others) > _MOST_VALUES:
        ask_event_value(column, text, choice, review)
        return None
    _ask_about_others(column, text, choice, [*filter(None, events)], mapping, review)
    return {label: label in events for label in levels(text)}


def _ask_about_others(
    column: str, text: pd.Series, choice: str, events: list[str], mapping: Mapping, review: Review
) -> None:
    """A value that is not listed means no event, which a new one or a death may not."""
    event, others = choice.removesuffix("_event_value"), text[~text.isin([*events, ""])]
    new = [one for one in levels(others) if mapping.earlier and mapping.earlier.is_new(column, one)]
    dead = [one for one in levels(others) if event == "death" and _proposed(one, event) == event]
    if not (doubtful := new or dead):
        return
    key, why = f"other-values:{column}", "which seems to be a death"
    if new:
        key, why = f"new-values:{column}", "which the saved mapping has not met"
    proposed: dict[str, str | None] = {
        one: event if one in events else _proposed(one, event) if one in doubtful else f"no {event}"
        for one in levels(text)
    }
    message = f"{quoted(column)} holds {listed_values(doubtful)}, {why}, but is read as no {event}."
    label = f"{listed(doubtful, last='or')} means {event} too"
    remedies = [Remedy(label, choice, (*events, *doubtful))]
    if all(proposed[one] == f"no {event}" for one in doubtful):
        remedies = []
    table, hits = _table(column, text, choice, proposed), int(others.isin(doubtful).sum())
    ask(Question(key, message, hits, remedies, column, meanings=table), mapping, review)


def ask_event_value(
    column: str, text: pd.Series, choice: str, review: Review, lead: str = ""
) -> None:
    found = levels(text)
    event = choice.removesuffix("_event_value")
    if len(found) > _MOST_VALUES:
        message = (
            f"{lead}{quoted(column)} has {len(found):,} different values, too many for a {event} "
            "flag. It is likely the wrong column."
        )
        review.refuse(message, column)
        return
    table = _table(column, text, choice, {label: _proposed(label, event) for label in found})
    events = table.as_choices(table.proposed)[choice]
    remedies = []
    if len(found) > 2 and "0" in found and all(map(str.isdigit, found)):
        # As for competing risks, where each cause has its number.
        causes = tuple(label for label in found if label != "0")
        remedies = [Remedy(f"{listed(causes, last='or')} means {event}", choice, causes)]
    elif table.is_complete and 0 < len(events) < len(found):
        remedies = [Remedy(f"{listed(events, last='or')} means {event}", choice, events)]
    elif len(found) <= 2:
        remedies = [Remedy(f"{label} means {event}", choice, (label,)) for label in found]
    review.refuse(
        f"{lead}Which values of {quoted(column)} mean {event}? It holds {listed_values(found)}, "
        "and conventions differ.",
        column,
        remedies=remedies,
        asks=choice,
        meanings=table if len(found) > 2 else None,
    )


def _table(column: str, text: pd.Series, choice: str, proposed: dict[str, str | None]) -> Meanings:
    event, counts = choice.removesuffix("_event_value"), text.value_counts()
    sizes = {label: int(counts[label]) for label in proposed}
    return Meanings(column, sizes, proposed, {event: choice, f"no {event}": None})


def _proposed(label: str, event: str) -> str | None:
    """What its words say. A number or a yes says nothing without a convention."""
    word = _word(label)
    is_death = says_death(label) or bool(re.fullmatch(_CODED_DEAD, word))
    is_alive = re.search(rf"(?<!not)alive|^({_CODED_ALIVE})$", word)
    if _state(label) is False or (event == "death" and is_alive):
        return f"no {event}"
    if event == "death":
        return event if is_death or re.search(r"\bdeath$", label.lower()) else None
    if is_death:
        return None
    is_denied = re.search(r"\b(no|not|without|free)\b", label.lower())
    return event if re.search("progress|relaps|recurr", word) and not is_denied else None
