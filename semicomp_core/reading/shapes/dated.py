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
from semicomp_core.reading.shapes.several import (
    Columns,
    Reported,
    event_columns,
    first_of,
    timed_by,
)
from semicomp_core.reading.values.dates import read_dates
from semicomp_core.reading.values.flags import Flag
from semicomp_core.reading.values.labels import Parsed, as_text
from semicomp_core.reading.values.placeholders import placeholder_dates, today
from semicomp_core.trial import DAYS_PER_UNIT


def read_dated(roster: Roster) -> Endpoints:
    mapping, start = roster.mapping, str(roster.mapping.start_date)
    contact, assessment = mapping.last_contact_date, mapping.last_assessment_date
    sources = {event: event_columns(roster, event) for event in ("progression", "death")}
    first, last = map(timed_by, sources.values())
    flags = {
        one.flag: checked_flag(roster, one.flag, event)
        for event, own in sources.items()
        for one in own
        if one.flag
    }
    dates = _dates(roster, sources, flags)
    rows = dates[start].values.index.to_series()
    roster.reject_missing(start, dates[start].missing)
    (onset, progressed, progression_words), (death, died, death_words) = (
        _event(roster, own, dates, flags) for own in sources.values()
    )
    end = _end_of_follow_up(roster, dates, death, died)
    seen = onset.values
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


def _dates(
    roster: Roster, sources: dict[str, list[Columns]], flags: dict[str, Flag]
) -> dict[str, Parsed]:
    """Every column of dates by patient, in the order of a patient's course."""
    mapping, start = roster.mapping, str(roster.mapping.start_date)
    events = {one.time: event for event, own in sources.items() for one in own}
    flag_of = {one.time: one.flag for own in sources.values() for one in reversed(own)}
    first, last = ([one.time for one in own] for own in sources.values())
    course = (start, *first, mapping.last_assessment_date, mapping.last_contact_date, *last)
    columns = list(dict.fromkeys(filter(None, course)))
    dates = read_dates(roster.table, columns, mapping, roster.review)
    texts = {column: as_text(roster.table.cells[column]) for column in columns}
    for column, found in placeholder_dates(dates, texts, start).items():
        dates[column] = _observed(roster, column, dates[column], found)
        event = "" if flag_of.get(column) else events.get(column, "")
        dates[column] = without_unknowns(roster, column, dates[column], event)
    for column in columns:
        marks = flags[flag].parsed.values if (flag := flag_of.get(column)) else None
        dates[column] = completed(roster, dates, column, events.get(column, ""), marks)
    if mapping.pfs:
        # One partial date in both columns is one day: that of a death.
        same = (texts[first[0]] == texts[last[0]]) & (texts[first[0]] != "")
        dates[first[0]].values[same] = dates[last[0]].values
    for column, own in dates.items():
        roster.reject_unreadable(column, own, "a date")
        if column in events:
            dates[column] = merged_times(roster, events[column], column, flag_of[column], own)
        else:
            dates[column] = roster.merged(column, own, "only" if column == start else "max")
    return dates


def _observed(roster: Roster, column: str, dates: Parsed, placeholders: pd.Series) -> Parsed:
    cause = ""
    if (dates.values[placeholders] > today()).any():
        cause = "a date in the future: a mistyped year, or a code for none"
    dates = without_placeholders(roster, column, dates, placeholders, cause)
    if (future := dates.values > today()).any():
        rows = row_list(future.index[future])
        roster.review.warnings.append(f"{quoted(column)} holds dates in the future." + rows)
    return dates


def _event(
    roster: Roster, sources: list[Columns], dates: dict[str, Parsed], flags: dict[str, Flag]
) -> Reported:
    """The flag if there is one, and otherwise whether the date is filled in."""
    reports = [
        Reported(dates[column], flags[flag].parsed.values, flags[flag].in_words(flag))
        if flag
        else Reported(dates[column], has_value(dates[column]), f"a date in {column}")
        for column, flag in sources
    ]
    found = first_of(reports)
    roster.reject_missing(sources[0].time, found.times.missing & (found.event == 1))
    return found


def _end_of_follow_up(
    roster: Roster, dates: dict[str, Parsed], death: Parsed, died: pd.Series
) -> pd.Series:
    column, contact = str(roster.mapping.death_date), roster.mapping.last_contact_date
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
