"""What a file's dates and event descriptions say about the time between a patient's two rows."""

import re

import pandas as pd

from semicomp_core.reading.mapping import PAIRED_SHAPES
from semicomp_core.reading.messages import listed_values
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.proposal.names import outcome_named, outcome_word, preferred_columns
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.timing.units import unit_of
from semicomp_core.reading.values.dates import read_dates
from semicomp_core.reading.values.flags import says_death
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.trial import DAYS_PER_UNIT

_DESCRIPTION = re.compile(
    r"([prde]fs|first)?(event|evnt|evt)(desc(ription)?|type|reason)|[prde]fs(desc|type|reason)"
    r"|firstevent"
)
_ROW_DATES = ("ADT", "date", "event_date")
_UNIX_DAY_0 = 719_163


def described_deaths(roster: Roster, patients: pd.DataFrame) -> tuple[str, pd.Series] | None:
    """The column that describes the first endpoint's events, and which of them are deaths."""
    table, mapping = roster.table, roster.mapping
    if roster.merges or mapping.shape not in (*PAIRED_SHAPES, "wide", "dates"):
        return None
    named = [column for column in table.columns if _DESCRIPTION.fullmatch(name_key(column))]
    for column in filter(None, [mapping.progression_event or mapping.status, *named]):
        words = labels(table, column, mapping)
        if deaths := list(filter(says_death, levels(words))):
            events = patients["progressed"] == 1
            said = patients["progression_row"].map(words).isin(deaths) & events
            # A column that says death for all who died may give the last event, not the first.
            tells_apart = (events & ~said & (patients["died"] == 1)).any()
            if tells_apart or column not in named or mapping.shape in PAIRED_SHAPES:
                return column, said
    return None


def time_between(roster: Roster, patients: pd.DataFrame) -> tuple[str, pd.Series] | None:
    """The columns of dates, and by them the death time less the progression time.

    It is in the death times' unit. If that is unknown, it is 0 for the same date and else NaN.
    """
    first, last, start = _date_columns(roster)
    if not (first and last):
        return None
    review = Review()
    columns = list(dict.fromkeys(filter(None, (first, last, start))))
    dates = read_dates(roster.table, columns, roster.mapping, review)
    end = patients["death_row"].map(dates[last].values)
    days = end - patients["progression_row"].map(dates[first].values)
    # Dates that give only the month, or one cut-off for all, do not show who died first.
    day_of_month = pd.to_datetime(end.dropna() - _UNIX_DAY_0, unit="D").dt.day
    if review.problems or not (days > 0).any() or day_of_month.nunique() < 3:
        return None
    unit = next(iter(roster.units[1]), roster.mapping.time_unit)
    if start:
        followed = end - patients["death_row"].map(dates[start].values)
        unit = unit_of((followed / patients["death_time"]).median()) or unit
    source = listed_values(dict.fromkeys((first, last)))
    return source, days / DAYS_PER_UNIT[unit] if unit else days.where(days == 0)


def _date_columns(roster: Roster) -> tuple[str | None, str | None, str | None]:
    """The dates that go with the progression time, with the death time, and of randomization."""
    table, mapping = roster.table, roster.mapping
    if mapping.shape in PAIRED_SHAPES:
        first = last = [column for column in map(table.find, _ROW_DATES) if column][:1]
    else:
        word = outcome_word(str(mapping.progression_time))
        named = {column: outcome_named(column) for column in table.columns}
        first = [
            c for c in named if named[c] == ("progression", "date") and outcome_word(c) == word
        ]
        last = [column for column in named if named[column] == ("death", "date")]

    def only(columns: list[str]) -> str | None:
        sound = len(columns) == 1 and not roster.merges and holds_dates(table, columns[0])
        return columns[0] if sound else None

    return only(first), only(last), only(preferred_columns(table, "start_date"))
