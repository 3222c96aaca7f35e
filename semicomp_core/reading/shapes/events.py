"""Any number of rows a patient, each with its time since randomization.

A row is an event, a visit, a (start, stop] interval or a possible transition. The first progression
counts, and follow-up ends at death or else at the latest row.
"""

from dataclasses import dataclass

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import CODED_COLUMN
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import (
    LATE_ENTRY,
    checked_flag,
    checked_times,
    observed,
    refuse_late_entry,
)
from semicomp_core.reading.shapes.endpoints import Endpoint, Endpoints
from semicomp_core.reading.values.labels import labels

_FEWEST_TO_JUDGE = 3


@dataclass(frozen=True, repr=False)
class _Marks:
    """By row: 1 where it records the event, 0 where not, and NaN where that is in doubt."""

    rows: pd.Series
    words: str
    from_the_start: tuple[int, ...] = ()


def read_events(roster: Roster) -> Endpoints:
    mapping, patient = roster.mapping, roster.patient
    column = str(mapping.time)
    times = observed(roster, column, checked_times(roster, column))
    roster.reject_missing(column, times.missing)
    time = times.values
    marks = _flagged(roster, time) if mapping.shape == "intervals" else _coded(roster)
    progressions, deaths = (each.rows == 1 for each in marks)
    if mapping.start_time:
        _check_starts(roster, mapping.start_time, time)
    elif mapping.start_time is None and mapping.shape == "events":
        _check_first_visits(roster, time, progressions | deaths)
    # Rows without a time come first, so that they never end follow-up.
    ordered = time.sort_values(kind="stable", na_position="first").index

    def row_of(chosen: pd.Series, keep: str) -> pd.Series:
        """For each patient, their first or last of these rows."""
        owners = patient.loc[ordered[chosen.loc[ordered]]]
        owners = owners.drop_duplicates(keep="first" if keep == "first" else "last")
        return pd.Series(owners.index, index=owners.to_numpy(), dtype="int64")

    progression, death = row_of(progressions, "first"), row_of(deaths, "first")
    end = death.combine_first(row_of(patient.notna(), "last")).astype("int64")
    first = progression.combine_first(end).astype("int64")
    uncounted = ~time.index.isin([*first, *end])
    _check_other_rows(roster, time[uncounted], _times_at(time, end), progressions)
    if mapping.shape == "events":
        closing = death.combine_first(row_of(~progressions, "last")).astype("int64")
        _note_open_ends(roster, _times_at(time, closing), _times_at(time, end), end)

    def built(rows: pd.Series, mark: _Marks) -> Endpoint:
        known = mark.rows.notna().groupby(patient).all()
        event = mark.rows.groupby(patient).max().where(known)
        times = _times_at(time, rows).mask(rows.isin(mark.from_the_start), 0)
        return Endpoint(times, event, rows, column, mark.words)

    return built(first, marks[0]), built(end, marks[1])


def _coded(roster: Roster) -> list[_Marks]:
    mapping = roster.mapping
    column = getattr(mapping, CODED_COLUMN[str(mapping.shape)])
    status = labels(roster.table, column, mapping)
    roster.reject_missing(column, status == "")
    happened, condition = pd.Series(1.0, index=status.index), ""
    if mapping.shape == "transitions":
        flag = checked_flag(roster, str(mapping.status), "death")
        happened, condition = flag.parsed.values, f"{flag.in_words(str(mapping.status))} where "
    return [
        _Marks(
            happened.where(status.isin(codes), 0.0).where(status != ""),
            f"{condition}{column} = {listed(codes, last='or')}",
        )
        for codes in (mapping.progression_code or (), mapping.death_code or ())
    ]


def _flagged(roster: Roster, time: pd.Series) -> list[_Marks]:
    marks = []
    for event in ("progression", "death"):
        column = getattr(roster.mapping, f"{event}_event")
        flag = checked_flag(roster, column, event)
        marks.append(_Marks(flag.parsed.values, flag.in_words(column)))
    return [_at_onset(roster, marks[0], time), marks[1]]


def _at_onset(roster: Roster, mark: _Marks, time: pd.Series) -> _Marks:
    """A time-dependent covariate is 1 in the intervals after the event, not in the one it ends."""
    flag = mark.rows.loc[time.sort_values(kind="stable").index]
    own = flag.groupby(roster.patient)
    # After a progression on day 0, it is 1 from the first interval on.
    at_once = own.first() == 1
    later, stays_on = (own.max() == 1) & ~at_once, (own.diff().fillna(0) >= 0).all()
    if later.sum() < max(_FEWEST_TO_JUDGE, at_once.sum()) or not stays_on:
        return mark
    # Where only progression splits a patient's rows, no other reading is possible.
    if (own.size() == 1 + later).all():
        from_start = roster.rows_of(at_once.index[at_once])
        onset = (
            own.shift(-1).fillna(0).loc[mark.rows.index].mask(mark.rows.index.isin(from_start), 1)
        )
        return _Marks(onset, f"the start of the interval with {mark.words}", tuple(from_start))
    message = (
        f"{quoted(str(roster.mapping.progression_event))} is seldom set in a patient's first "
        "interval and never goes back. Progression is timed at the end of the first interval that "
        "has it. If the column is a time-dependent covariate, that is one interval too late."
    )
    roster.ask(Question("interval-flag", message, int(later.sum())))
    return mark


def _times_at(time: pd.Series, rows: pd.Series) -> pd.Series:
    return time.loc[rows.to_numpy()].set_axis(rows.index)


def _check_starts(roster: Roster, column: str, time: pd.Series) -> None:
    starts = checked_times(roster, column)
    roster.reject_missing(column, starts.missing)
    start = starts.values
    refuse_late_entry(roster, start)
    # Marginal models of recurrent events start every row at 0.
    if roster.mapping.shape == "events" and (start == 0).all():
        return
    # The transitions out of one state share an interval, and a row may have no length.
    spans = pd.DataFrame({"patient": roster.patient, "start": start, "stop": time})
    spans = spans[start != time].drop_duplicates().sort_values(["start", "stop"])
    earlier = spans["stop"].groupby(spans["patient"]).shift()
    wrong = spans.index[(spans["start"] < earlier) | (spans["stop"] < spans["start"])]
    if len(wrong):
        stop = str(roster.mapping.time)
        roster.review.refuse(
            f"A patient's intervals from {quoted(column)} to {quoted(stop)} overlap or run "
            "backwards. Both must count from randomization, not from the event before.",
            stop,
            wrong,
        )


def _check_first_visits(roster: Roster, time: pd.Series, is_event: pd.Series) -> None:
    """On a scale of age or calendar time, the first visits lie many visits away from 0."""
    visits = pd.DataFrame({"time": time, "event": is_event}).sort_values("time", kind="stable")
    own = visits.groupby(roster.patient)
    first, gaps = own.first(), own["time"].diff()
    begins_clear = ~first.loc[own["event"].any(), "event"]
    late = (first["time"] > 0).mean() > 0.95 and first["time"].median() > 4 * gaps[
        gaps > 0
    ].median()
    if late and begins_clear.sum() >= max(_FEWEST_TO_JUDGE, 0.9 * len(begins_clear)):
        column = str(roster.mapping.time)
        roster.review.refuse(
            f"{quoted(column)} seems to be age or calendar time: patients' first visits are far "
            f"from 0, at a median of {first['time'].median():g}. {LATE_ENTRY}",
            column,
            remedies=[Remedy("The times do count from randomization", "start_time", "")],
        )


def _check_other_rows(
    roster: Roster, time: pd.Series, end: pd.Series, is_progression: pd.Series
) -> None:
    """Rows that give neither time must still fit in with those that do."""
    column = str(roster.mapping.time)
    after = time > roster.patient.loc[time.index].map(end)
    roster.reject(
        "A row is later than the patient's death.",
        column,
        time.index[after],
        f"{quoted(column)} must count from randomization, not from the event before.",
    )
    roster.reject(f"{quoted(column)} is negative.", column, time.index[time < 0])
    repeats = time.index[~after & is_progression.loc[time.index]]
    if len(repeats):
        roster.review.note(
            "Only a patient's first non-terminal event counts. Left out: "
            f"{counted(len(repeats), 'later event')}.",
            repeats,
        )


def _note_open_ends(roster: Roster, closing: pd.Series, end: pd.Series, rows: pd.Series) -> None:
    """`closing` is the time of each patient's death, or of their latest other sign of life."""
    closing = closing.reindex(end.index)
    ends = {
        "No row of death or censoring": closing.isna() & end.notna(),
        "No sign of life after progression": closing < end,
    }
    for reason, applies in ends.items():
        if applies.any():
            count = counted(int(applies.sum()), "patient")
            message = f"{reason}, so follow-up ends at the last event: {count}."
            roster.review.note(message, rows[applies])
