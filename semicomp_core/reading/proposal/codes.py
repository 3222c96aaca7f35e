"""In a file with several rows a patient: which value stands for which event."""

import dataclasses
import re
from typing import Any

import pandas as pd

from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.mapping import CODED_COLUMN, PAIRED_SHAPES, Mapping
from semicomp_core.reading.meanings import Meanings
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.names import is_doubtful, outcome_named, preferred_columns
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.flags import named_event
from semicomp_core.reading.values.labels import find_label, labels, levels
from semicomp_core.reading.values.numbers import read_numbers

Codes = dict[str, tuple[str, ...]]
_MOST_CODES, _MOST_IN_TABLE = 1000, 30
_MEANINGS = {"progression": "progression", "death": "death", "censored": "only a sign of life"}
_PLAIN_ENDPOINTS = {"progression": "pfs", "death": "os"}
_TITLE_COLUMNS = ("PARAM", "parameter", "endpoint_label", "label", "description")
# The responses of RECIST short of progression are among them.
_SIGN_OF_LIFE = "0|cens|baseline|well|healthy|stable(disease)?|sd|cr|pr|(complete|partial)response"


def settle_codes(table: Table, mapping: Mapping, review: Review) -> Mapping:
    """The mapping with the labels of progression, death and, for event rows, censoring."""
    per_event = mapping.shape not in PAIRED_SHAPES
    column = getattr(mapping, CODED_COLUMN[str(mapping.shape)])
    values = labels(table, column, mapping)
    events = ["progression", "death", "censored"][: 3 if per_event else 2]
    stated = _stated(table, column, values, events, mapping, review)
    if not stated and (count := values.nunique()) > _MOST_CODES:
        message = f"{quoted(column)} has {count:,} different values. It is likely the wrong column."
        review.refuse(message, column)
    if review.problems:
        return mapping
    taken = [label for codes in stated.values() for label in codes]
    free = [label for label in levels(values) if label not in taken]
    titles = _titles(table, values, mapping)
    sure = [c for c in free if not is_doubtful(c, titles.get(c, ""), (r for r in free if r != c))]
    proposed = _by_name(sure, per_event)
    if mapping.shape == "transitions":
        proposed = _by_paths(table, values, mapping) | proposed
    elif any(event not in proposed | stated for event in events):
        proposed = _by_order(table, values, mapping) | proposed
    proposed = {event: codes for event, codes in proposed.items() if set(codes) <= set(free)}
    codes = proposed | stated
    unused = [label for label in free if not any(label in codes.get(e, ()) for e in events)]
    open_events = [event for event in events if event not in codes]
    one_left = len(open_events) == len(unused) == 1 and len(stated) == len(events) - 1
    # A transition that is left over may well be a second way to die.
    if one_left and unused[0] in sure and mapping.shape != "transitions":
        codes[open_events.pop()] = (unused.pop(),)
    lacking = [event for event in open_events if event != "censored"]
    if per_event and (lacking or unused):
        _ask_meanings(column, values, codes, lacking, review)
    elif not per_event:
        for event in lacking:
            _ask(column, event, unused or levels(values), review, titles=titles)
    _refuse_overlap(column, [codes.get(event, ()) for event in events], per_event, review)
    settled: dict[str, Any] = {f"{event}_code": codes.get(event) for event in events}
    return dataclasses.replace(mapping, **settled)


def _stated(
    table: Table,
    column: str,
    values: pd.Series,
    events: list[str],
    mapping: Mapping,
    review: Review,
) -> Codes:
    stated: Codes = {}
    for event in events:
        for wanted in getattr(mapping, f"{event}_code") or ():
            if label := find_label(table, column, values, wanted):
                stated[event] = (*stated.get(event, ()), label)
            else:
                lead = f"No cell of {quoted(column)} is {quoted(wanted)}. "
                _ask(column, event, levels(values), review, lead)
    return stated


def _by_name(found: list[str], per_event: bool) -> Codes:
    named: Codes = {}
    for label in found:
        event = named_event(label) or (outcome_named(label) or [None])[0]
        if per_event and re.fullmatch(_SIGN_OF_LIFE, name_key(label)):
            event = "censored"
        if event:
            named[event] = (*named.get(event, ()), label)
    for event, plain in _PLAIN_ENDPOINTS.items():
        if exact := [label for label in named.get(event, ()) if name_key(label) == plain]:
            named[event] = (exact[0],)
    return {
        event: codes for event, codes in named.items() if len(codes) == 1 or event == "censored"
    }


def _titles(table: Table, values: pd.Series, mapping: Mapping) -> dict[str, str]:
    """What CDISC's PARAM, or a column like it, calls each endpoint."""
    column = next(filter(None, map(table.find, _TITLE_COLUMNS)), None)
    if column is None or mapping.shape not in PAIRED_SHAPES or column == mapping.endpoint:
        return {}
    firsts = values.drop_duplicates()
    return dict(zip(firsts, labels(table, column, mapping).loc[firsts.index], strict=True))


def _by_paths(table: Table, targets: pd.Series, mapping: Mapping) -> Codes:
    """Death is the state that nobody leaves, and progression the one between it and the first."""
    if not (columns := preferred_columns(table, "origin_state")):
        return {}
    origins = labels(table, columns[0], mapping)
    time = read_numbers(table, str(mapping.time), mapping, Review()).values
    first_rows = labels(table, str(mapping.id), mapping).loc[time.sort_values(kind="stable").index]
    first = origins.loc[first_rows.drop_duplicates().index].value_counts().index[0]
    left = set(origins.unique())
    codes = {
        "progression": tuple(s for s in levels(targets) if s in left and s != first),
        "death": tuple(s for s in levels(targets) if s not in left),
        "censored": tuple(s for s in levels(targets) if s == first),
    }
    return {event: states for event, states in codes.items() if len(states) == 1}


def _by_order(table: Table, values: pd.Series, mapping: Mapping) -> Codes:
    """Of two numeric codes, death is the one that other rows of the patient do not follow."""
    time = read_numbers(table, str(mapping.time), mapping, Review()).values
    alive = "0"
    # With a state at each visit, everybody starts in the same one.
    if len(states := levels(values[time == 0])) == 1 and "0" not in levels(values):
        patients = table.cells[str(mapping.id)].nunique()
        alive = states[0] if (time == 0).sum() > 0.9 * patients else alive
    found = [label for label in levels(values) if mapping.shape != "events" or label != alive]
    if len(found) != 2 or not all(label.isdigit() for label in found):
        return {}
    followed = time < time.groupby(labels(table, str(mapping.id), mapping)).transform("max")
    counts = {label: int((followed & (values == label)).sum()) for label in found}
    last, first = sorted(found, key=lambda label: counts[label])
    if counts[first] < max(5, 20 * counts[last]):
        return {}
    # Without a 0 for censoring, the code that ends follow-up may as well mean "alive".
    if mapping.shape == "events" and not (values == alive).any():
        return {}
    codes: Codes = {"progression": (first,), "death": (last,)}
    return codes | {"censored": (alive,)} if mapping.shape == "events" else codes


def _ask(
    column: str,
    event: str,
    found: list[str],
    review: Review,
    lead: str = "",
    titles: dict[str, str] | None = None,
) -> None:
    choice = f"{event}_code"
    titled = {
        label: f"{label}, {quoted(title)}," for label, title in (titles or {}).items() if title
    }
    review.refuse(
        f"{lead}Which value of {quoted(column)} stands for {event}? It could be "
        f"{listed_values(found, 20, last='or') or 'none: the column is empty'}.",
        column,
        remedies=[
            Remedy(f"{titled.get(label, label)} is {event}", choice, (label,)) for label in found
        ],
        asks=choice,
    )


def _ask_meanings(
    column: str, values: pd.Series, codes: Codes, lacking: list[str], review: Review
) -> None:
    """One table for all the values. Where few are open, each way to go on is offered too."""
    meant = {label: _MEANINGS[event] for event, own in codes.items() for label in own}
    found, counts = levels(values), values.value_counts()
    unused = [label for label in found if label not in meant]
    if lacking:
        message = f"Which value of {quoted(column)} stands for {' and which for '.join(lacking)}?"
        offers = [(label, lacking[0]) for label in unused if len(unused) <= len(_MEANINGS)]
    else:
        message = f"What does {listed_values(unused, last='or')} in {quoted(column)} stand for?"
        offers = [(unused[0], event) for event in _MEANINGS if len(unused) <= len(_MEANINGS)]
    remedies = [
        Remedy(f"{label} is {_MEANINGS[event]}", f"{event}_code", (*codes.get(event, ()), label))
        for label, event in offers
    ]
    table = Meanings(
        column,
        {label: int(counts[label]) for label in found},
        {label: meant.get(label) for label in found},
        {meaning: f"{event}_code" for event, meaning in _MEANINGS.items()},
    )
    review.refuse(
        message,
        column,
        remedies=remedies,
        asks=f"{lacking[0]}_code" if lacking else "censored_code",
        meanings=table if 0 < len(found) <= _MOST_IN_TABLE else None,
    )


def _refuse_overlap(
    column: str, codes: list[tuple[str, ...]], per_event: bool, review: Review
) -> None:
    used = [label for labels_of_event in codes for label in set(labels_of_event)]
    if len(set(used)) < len(used):
        review.refuse(f"One value of {quoted(column)} is chosen for two events.", column)
    for event, chosen in zip(("progression", "death"), codes, strict=False):
        if len(chosen) > 1 and not per_event:
            review.refuse(
                "Endpoints are never pooled: choose one value" + hint(f"{event}_code") + ".",
                column,
            )
