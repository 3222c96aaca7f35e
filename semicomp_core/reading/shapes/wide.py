"""One row a patient, with a time and a flag for each endpoint."""

import pandas as pd

from semicomp_core.reading.messages import quoted
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.outcomes import (
    Endpoint,
    Outcomes,
    checked_flag,
    checked_times,
    follow_to_the_end,
)
from semicomp_core.reading.values.labels import Parsed


def read_wide(roster: Roster) -> Outcomes:
    mapping, rows = roster.mapping, roster.patient
    first_column, last_column = str(mapping.progression_time), str(mapping.death_time)
    first, last = checked_times(roster, first_column), checked_times(roster, last_column)
    roster.reject_missing(last_column, last.missing)
    progressed, words = _progressed(roster, first)
    death_flag = str(mapping.death_event)
    died = checked_flag(roster, death_flag, "death")
    time = follow_to_the_end(roster, first, progressed, last.values, first_column)
    return (
        Endpoint(time, progressed, rows, first_column, words),
        Endpoint(last.values, died.parsed.values, rows, last_column, died.in_words(death_flag)),
    )


def _progressed(roster: Roster, times: Parsed) -> tuple[pd.Series, str]:
    """A file may have no flag, and leave the time empty for those who did not progress."""
    column = str(roster.mapping.progression_event)
    if column != roster.mapping.progression_time:
        flag = checked_flag(roster, column, "progression")
        return flag.parsed.values, flag.in_words(column)
    if not times.missing.any():
        roster.findings.refuse(
            f"{quoted(column)} is chosen as both the progression time and its flag, but it is "
            "never empty, so it cannot say who progressed.",
            column,
            asks="progression_event",
        )
    return (~times.missing).astype("float64"), f"a time in {column}"
