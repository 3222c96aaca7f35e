"""Dates that lack their day, and events that lack their date: ask, and fill in by a stated rule."""

import re

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.recoding import recoding
from semicomp_core.reading.roster import Fault, Roster
from semicomp_core.reading.values.dates import partial_dates
from semicomp_core.reading.values.flags import says_no_event
from semicomp_core.reading.values.labels import Parsed, as_text, says_unknown

_PARTIAL = "the middle of the month or year, as far as the patient's other dates allow"
_UNDATED = {
    "progression": "halfway between randomization and death or last contact",
    "death": "the day after the patient was last known alive",
}


def completed(
    roster: Roster, dates: dict[str, Parsed], column: str, event: str, flag: pd.Series | None
) -> Parsed:
    """`dates` are in the order of a patient's course. `flag` is that of `event`, by patient.

    The gaps are filled while the question is open too, so that each remedy's counts are true.
    """
    own, text = dates[column], as_text(roster.table.cells[column])
    whole = (cell for name in dates for cell in as_text(roster.table.cells[name]).unique())
    spans = partial_dates(text[own.unreadable].unique().tolist(), whole)
    partial = own.unreadable & text.isin(list(spans))
    words = [cell for cell in text[own.unreadable].unique() if not re.search(r"\d", cell)]
    undated = text.isin([word for word in words if event and not says_no_event(word)])
    if flag is not None:
        dated = (own.values.notna() | partial).groupby(roster.patient).transform("any")
        undated = (undated | own.missing) & (roster.patient.map(flag) == 1) & ~dated
    elif not own.missing.any():
        # With no empty cell, some word must stand for no event.
        undated &= says_unknown(text, roster.mapping)
    if not (partial.any() or undated.any()):
        return own
    days = pd.DataFrame({name: parsed.values for name, parsed in dates.items()})
    days, place = days.groupby(roster.patient).transform("max"), list(dates).index(column)
    earliest, later = days.iloc[:, :place].max(axis=1) + 1, days.iloc[:, place + 1 :]
    latest = (later.max(axis=1) if place else later.min(axis=1)) - 1
    first, last = (text.map({cell: span[end] for cell, span in spans.items()}) for end in (0, 1))
    middle = np.fmax(np.fmin(((first + last) // 2).astype(float), latest), earliest)
    guess = earliest if event == "death" else (earliest + latest) // 2
    values = own.values.mask(partial, np.clip(middle, first, last)).mask(undated, guess)
    filled = (partial | undated) & values.notna()
    _settle(roster, column, text[partial & filled], "partial_dates")
    _settle(roster, column, text[undated & filled], "undated_events", event)
    return Parsed(values.astype(float), own.missing & ~filled, own.unreadable & ~filled)


def _settle(roster: Roster, column: str, cells: pd.Series, choice: str, event: str = "") -> None:
    if cells.empty:
        return
    mapping, held = roster.mapping, [cell for cell in cells.unique().tolist() if cell]
    rule, others = _UNDATED.get(event, _PARTIAL), []
    if not event:
        fault, label = f"{quoted(column)} holds partial dates.", f"Take {rule}"
        cause = f"They lack the day or the month: {listed_values(held, 3)}."
    else:
        fault = f"{quoted(column)} has no date for a {event} that happened, or may have."
        label, cause = f"The {event} happened: take {rule}", "Its flag says that it did."
        if not getattr(mapping, f"{event}_event"):
            cause = f"It holds {listed_values(held, 3)}, which does not say that there was none."
            others = [recoding(f"There was no {event}", column, dict.fromkeys(held, ""), mapping)]
    if getattr(mapping, choice):
        roster.review.note(f"{fault} Set to {rule}: {counted(len(cells), 'date')}.", cells.index)
        roster.review.apply(choice, roster.patients_of(cells.index))
        if event:
            roster.faults.append(Fault(fault, roster.patients_of(cells.index), choice))
    else:
        remedies = [Remedy(label, choice, "impute"), *others]
        roster.reject(fault, column, cells.index, cause, remedies=remedies)
