"""What every shape gives: two times and two flags for each patient, and where they came from."""

from dataclasses import dataclass

import pandas as pd

from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Remedy
from semicomp_core.reading.proposal.columns import holds_dates
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.values.flags import Flag, read_flag
from semicomp_core.reading.values.labels import Parsed
from semicomp_core.reading.values.numbers import read_numbers


@dataclass(frozen=True)
class Endpoint:
    """One endpoint. Each series is indexed by patient, and is NaN where a problem stands.

    Attributes:
        time: Of the event, or of the end of follow-up for it.
        event: 1 or 0.
        row: The row that gave the time.
        column: The column that gave the time.
        words: What means the event, such as "CNSR = 0".
    """

    time: pd.Series
    event: pd.Series
    row: pd.Series
    column: str
    words: str


Outcomes = tuple[Endpoint, Endpoint]


def checked_times(roster: Roster, column: str) -> Parsed:
    if holds_dates(roster.table, column):
        roster.findings.refuse(
            f"{quoted(column)} holds dates, not durations. Choose the shape with dates "
            "(--start-date, --progression-date, --death-date, --last-contact-date).",
            column,
            asks="shape",
        )
        nothing = pd.Series(False, index=roster.patient.index)
        return Parsed(pd.Series(float("nan"), index=nothing.index), nothing, nothing)
    times = read_numbers(roster.table, column, roster.mapping, roster.findings)
    roster.reject_unreadable(column, times, "a duration")
    return times


def checked_flag(roster: Roster, column: str, event: str, rows: pd.Index | None = None) -> Flag:
    table = roster.table if rows is None else roster.table.at(rows)
    flag = read_flag(table, column, f"{event}_event_value", roster.mapping, roster.findings)
    roster.reject_unreadable(column, flag.parsed, "an event flag")
    values, missing = flag.parsed.values, flag.parsed.missing
    # CDISC's DTHFL, like many a hand-kept sheet, is either Y or empty.
    if not (missing.any() and (values == 1).any() and (values != 0).all()):
        roster.reject_missing(column, missing)
    elif roster.mapping.empty_flags:
        roster.findings.note(
            f"{quoted(column)} is empty, which is read as no {event}: "
            f"{counted(int(missing.sum()), 'row')}.",
            missing.index[missing],
        )
        filled = Parsed(values.mask(missing, 0), missing & False, flag.parsed.unreadable)
        return Flag(filled, flag.event_labels)
    else:
        roster.reject(
            f"{quoted(column)} has no value.",
            column,
            missing.index[missing],
            f"Its other cells all mean {event}, so an empty one may mean that there was none.",
            remedies=[Remedy(f"Empty means no {event}", "empty_flags", "censored")],
        )
    return flag


def follow_to_the_end(
    roster: Roster, times: Parsed, event: pd.Series, end: pd.Series, column: str
) -> pd.Series:
    """Censor progression at death or last contact where it has no time and was not seen."""
    empty = times.missing & (event == 0)
    roster.reject_missing(column, times.missing & (event == 1))
    if empty.any():
        roster.findings.note(
            "No progression and no time for it, so it is censored at death or last contact: "
            f"{counted(int(empty.sum()), 'patient')}.",
            empty.index[empty],
        )
    return times.values.mask(empty, end)
