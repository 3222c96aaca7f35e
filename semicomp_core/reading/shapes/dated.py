"""One row a patient, with dates. A duration is the difference of two dates, with no day added."""

import numpy as np
import pandas as pd

from semicomp_core.notices import row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import (
    checked_flag,
    has_value,
    merged_times,
    without_placeholders,
    without_unknowns,
)
from semicomp_core.reading.shapes.endpoints import Endpoint, Endpoints
from semicomp_core.reading.shapes.incomplete import completed
from semicomp_core.reading.values.dates import read_dates
from semicomp_core.reading.values.labels import Parsed, as_text
from semicomp_core.reading.values.placeholders import placeholder_dates, today
from semicomp_core.trial import DAYS_PER_UNIT

# Who had it, and what says so.
_Event = tuple[pd.Series, str]


def read_dated(roster: Roster) -> Endpoints:
    mapping = roster.mapping
    start, first, last = map(
        str, (mapping.start_date, mapping.progression_date, mapping.death_date)
    )
    contact, assessment = mapping.last_contact_date, mapping.last_assessment_date
    columns = list(dict.fromkeys(filter(None, (start, first, last, contact, assessment))))
    dates = read_dates(roster.table, columns, mapping, roster.review)
    texts = {column: as_text(roster.table.cells[column]) for column in columns}
    events = {first: "progression", last: "death"}
    flags = {column: _flag(roster, event) for column, event in events.items()}
    for column, found in placeholder_dates(dates, texts, start).items():
        dates[column] = _observed(roster, column, dates[column], found)
        event = "" if flags.get(column) else events.get(column, "")
        dates[column] = without_unknowns(roster, column, dates[column], event)
    dates = {
        column: dates[column] for column in (start, first, assessment, contact, last) if column
    }
    for column in dates:
        marks = flag[0] if (flag := flags.get(column)) else None
        dates[column] = completed(roster, dates, column, events.get(column, ""), marks)
    if mapping.pfs:
        # One partial date in both columns is one day: that of a death.
        same = (texts[first] == texts[last]) & (texts[first] != "")
        dates[first].values[same] = dates[last].values
    for column in columns:
        roster.reject_unreadable(column, dates[column], "a date")
        dates[column] = _merged(roster, column, dates[column])
    rows = dates[start].values.index.to_series()
    roster.reject_missing(start, dates[start].missing)
    (progressed, progression_words), (died, death_words) = (
        _event(roster, event, column, dates[column], flags[column])
        for column, event in events.items()
    )
    end = _end_of_follow_up(roster, dates, died)
    seen = dates[first].values
    if roster.merges:
        end = end.mask((died == 0) & (seen > end), seen)
    if assessment:
        seen = seen.fillna(dates[assessment].values.where(progressed == 0))
    seen = seen.fillna(end.where(progressed == 0))
    unit = mapping.time_unit or "days"
    roster.review.words.append(
        f"Times run from {start}. Without progression, follow-up for it ends at "
        f"{f'{assessment}, or else at ' if assessment else ''}death or last contact."
    )

    def since_start(day: pd.Series) -> pd.Series:
        return (day - dates[start].values) / DAYS_PER_UNIT[unit]

    return (
        Endpoint(since_start(seen), progressed, rows, first, progression_words),
        Endpoint(
            since_start(end), died, rows, f"{last} or {contact}" if contact else last, death_words
        ),
    )


def _observed(roster: Roster, column: str, dates: Parsed, placeholders: pd.Series) -> Parsed:
    cause = ""
    if (dates.values[placeholders] > today()).any():
        cause = "a date in the future: a mistyped year, or a code for none"
    dates = without_placeholders(roster, column, dates, placeholders, cause)
    if (future := dates.values > today()).any():
        rows = row_list(future.index[future])
        roster.review.warnings.append(f"{quoted(column)} holds dates in the future." + rows)
    return dates


def _merged(roster: Roster, column: str, dates: Parsed) -> Parsed:
    mapping = roster.mapping
    for event in ("progression", "death"):
        if column == getattr(mapping, f"{event}_date"):
            return merged_times(roster, event, column, dates)
    return roster.merged(column, dates, "only" if column == mapping.start_date else "max")


def _flag(roster: Roster, event: str) -> _Event | None:
    if not (column := getattr(roster.mapping, f"{event}_event")):
        return None
    flag = checked_flag(roster, column, event)
    return flag.parsed.values, flag.in_words(column)


def _event(roster: Roster, event: str, column: str, dates: Parsed, flag: _Event | None) -> _Event:
    """The flag if there is one, and otherwise whether the date is filled in."""
    if flag:
        roster.reject_missing(column, dates.missing & (flag[0] == 1))
        return flag
    if dates.values.notna().all():
        roster.review.warnings.append(
            f"Every patient has a date in {quoted(column)}, so every patient counts as having "
            f"{event}. If some are dates of censoring, choose the {event} flag (--{event}-event)."
        )
    return has_value(dates), f"a date in {column}"


def _end_of_follow_up(roster: Roster, dates: dict[str, Parsed], died: pd.Series) -> pd.Series:
    column, contact = str(roster.mapping.death_date), roster.mapping.last_contact_date
    death = dates[column]
    if not contact:
        if (unknown := death.missing & (died == 0)).any():
            roster.review.refuse(
                f"Which column holds the last-contact date? {quoted(column)} is empty for "
                f"{counted(int(unknown.sum()), 'patient')}.",
                asks="last_contact_date",
            )
        return death.values
    last_seen = dates[contact].values
    roster.reject_missing(contact, death.missing & dates[contact].missing & (died == 0))
    alive = died == 0
    if (dated := alive & ~death.missing).sum() < alive.sum() / 2:
        fault = f"{quoted(column)} has a date for a patient whom the death flag calls alive."
        roster.reject(fault, column, dated.index[dated], "One of the two is likely out of date.")
    differences = {"later": death.values > last_seen, "earlier": death.values < last_seen}
    for word, differs in differences.items():
        if (differs := differs & (died == 1)).any():
            roster.review.note(
                f"The death date is {word} than {quoted(contact)}, and it is the death date that "
                f"counts: {counted(int(differs.sum()), 'patient')}.",
                differs.index[differs],
            )
    return death.values.where(died == 1, np.fmax(death.values, last_seen))
