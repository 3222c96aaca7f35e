"""One row a patient, with a time and a flag for each endpoint."""

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.candidates import last_contact_times
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import (
    checked_flag,
    checked_times,
    follow_to_the_end,
    has_value,
    merged_times,
    observed,
    refuse_late_entry,
)
from semicomp_core.reading.shapes.endpoints import Endpoint, Endpoints
from semicomp_core.reading.shapes.several import (
    Columns,
    Reported,
    event_columns,
    first_of,
    timed_by,
)
from semicomp_core.reading.values.labels import Parsed


def read_wide(roster: Roster) -> Endpoints:
    mapping = roster.mapping
    sources = {event: event_columns(roster, event) for event in ("progression", "death")}
    first_column, last_column = map(timed_by, sources.values())
    (first, progressed, progression_words), (last, died, death_words) = (
        first_of([_reported(roster, event, columns) for columns in own])
        for event, own in sources.items()
    )
    if mapping.start_time:
        refuse_late_entry(roster, checked_times(roster, mapping.start_time).values)
    end = _end_of_follow_up(roster, last, died)
    if mapping.mismatched_times == "add":
        # Survival after progression is empty for those who had none.
        values = end.values.mask(last.missing & (progressed == 0), 0)
        end = Parsed(values, end.missing & (progressed != 0), end.unreadable)
    _reject_untimed(roster, end.missing, died)
    if contact := roster.mapping.last_contact_time:
        last_column = f"{last_column} or {contact}"
    time = follow_to_the_end(roster, first, progressed, end.values, first_column)
    rows = time.index.to_series()
    return (
        Endpoint(time, progressed, rows, first_column, progression_words, ~first.missing),
        Endpoint(end.values, died, rows, last_column, death_words),
    )


def _reported(roster: Roster, event: str, columns: Columns) -> Reported:
    """A file may have no flag, and leave the time empty for those who had no event."""
    column, flag_column = columns
    times = checked_times(roster, column, "" if flag_column else event)
    if flag_column:
        flag = checked_flag(roster, flag_column, event)
        times = observed(roster, column, times, roster.patient.map(flag.parsed.values))
        times = merged_times(roster, event, column, flag_column, times)
        return Reported(times, flag.parsed.values, flag.in_words(flag_column))
    no_event = (times.values <= 0) if not times.missing.any() else times.missing
    times = observed(roster, column, times, (~no_event).astype("float64"))
    times = merged_times(roster, event, column, None, times)
    if times.values.notna().all():
        roster.review.refuse(
            f"{quoted(column)} is chosen as both the {event} time and its flag, but it is never "
            f"empty, so it cannot say who {'died' if event == 'death' else 'progressed'}.",
            column,
            asks=f"{event}_event",
        )
    return Reported(times, has_value(times), f"a time in {column}")


def _end_of_follow_up(roster: Roster, last: Parsed, died: pd.Series) -> Parsed:
    """Survivors may have their time in a column of its own."""
    alive = died == 0
    untimed = (last.missing & alive).sum() > alive.sum() / 2
    if roster.mapping.last_contact_time is None and untimed:
        named = last_contact_times(roster.table, roster.mapping)
        if len(named) == 1:
            roster.settle(last_contact_time=named[0])
    if not (column := roster.mapping.last_contact_time):
        return last
    contact = roster.merged(column, checked_times(roster, column), "max").at(alive.index[alive])
    contact = observed(roster, column, contact)
    values = last.values.mask(alive, np.fmax(last.values[alive], contact.values))
    missing = last.missing & contact.missing.reindex(alive.index, fill_value=True)
    return Parsed(values, missing, last.unreadable)


def _reject_untimed(roster: Roster, missing: pd.Series, died: pd.Series) -> None:
    mapping, column = roster.mapping, str(roster.mapping.death_time)
    untimed = missing & (died == 0)
    if mapping.last_contact_time or untimed.sum() <= max((died == 0).sum() / 2, 1):
        roster.reject_missing(column, missing)
        return
    roster.reject(
        f"{quoted(column)} has no value.",
        column,
        missing.index[missing],
        "Survivors need the time of their last contact: put it in this column, or name the column "
        "that has it" + hint("last_contact_time") + ".",
        remedies=[
            Remedy(f"{name} is the last contact", "last_contact_time", name)
            for name in last_contact_times(roster.table, mapping, untimed.index[untimed])
        ],
    )
