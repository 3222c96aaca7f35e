"""An event that stands in several columns, such as local and distant recurrence."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from semicomp_core.reading.proposal.candidates import column_kind
from semicomp_core.reading.proposal.names import qualifiers
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.values.labels import Parsed


class Columns(NamedTuple):
    """With no flag, a time or a date means the event."""

    time: str
    flag: str | None


class Reported(NamedTuple):
    """What one pair of columns says of each patient, and what means the event there."""

    times: Parsed
    event: pd.Series
    words: str


def event_columns(roster: Roster, event: str) -> list[Columns]:
    """A further flag with no time of its own shares the first time."""
    mapping, kind = roster.mapping, "date" if roster.mapping.shape == "dates" else "time"
    time, flag = getattr(mapping, f"{event}_{kind}"), getattr(mapping, f"{event}_event")
    further = getattr(mapping, f"also_{event}") or ()
    flags = [name for name in further if column_kind(roster.table, name) == "event"]
    times = [name for name in further if name not in flags]
    found = [Columns(time, None if flag in ("", time) else flag)]
    if len(times) == len(flags):
        return found + list(map(Columns, times, flags))
    for name in times:
        own = next((one for one in flags if qualifiers(one) == qualifiers(name)), None)
        found.append(Columns(name, own))
    return found + [Columns(time, one) for one in flags if one not in dict(found).values()]


def first_of(reports: Sequence[Reported]) -> Reported:
    """Any of them makes the event, at the earliest time. With none, the earliest end counts."""
    if len(reports) == 1:
        return reports[0]

    def beside(columns: Sequence[pd.Series]) -> pd.DataFrame:
        return pd.DataFrame(dict(enumerate(columns)))

    events = beside([one.event for one in reports])
    event = events.max(axis="columns", skipna=False).mask((events == 1).any(axis="columns"), 1)
    counts = events.ne(0) | events.eq(0).all(axis="columns").to_numpy()[:, None]
    times = Parsed(
        beside([one.times.values for one in reports]).where(counts).min(axis="columns"),
        (beside([one.times.missing for one in reports]) | ~counts).all(axis="columns"),
        beside([one.times.unreadable for one in reports]).any(axis="columns"),
    )
    return Reported(times, event, " or ".join(one.words for one in reports))


def timed_by(sources: Sequence[Columns]) -> str:
    return " or ".join(dict.fromkeys(one.time for one in sources))
