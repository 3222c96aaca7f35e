"""A column that speaks of an outcome, and says otherwise than the reading, is never passed over."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import COLUMN_TITLES, GROUP_CHOICES, VALUE_CHOICES, Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import column_kind
from semicomp_core.reading.proposal.names import (
    counts_deaths,
    is_named_as,
    outcome_named,
    outcome_spoken_of,
    preferred_columns,
    qualifiers,
    unit_named,
)
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import EVENT_FLAGS
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.values.dates import read_dates
from semicomp_core.reading.values.flags import read_flag
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.reading.values.numbers import read_numbers

# A time with fewer gaps than this, among those with no event, is a time of censoring for them.
_FEWEST_GAPS = 0.2
_ENOUGH_TO_JUDGE, _MOST_CODES = 20, 4


def unused_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    table, mapping = roster.table, roster.mapping
    patients = patients[~patients.index.isin(roster.out)]
    used = {getattr(mapping, choice) for choice in (*COLUMN_TITLES, "censoring_reason")}
    for choice in ("also_progression", "also_death", "covariates", "factors", *GROUP_CHOICES):
        used.update(map(table.find, getattr(mapping, choice) or ()))
    free = [column for column in table.columns if column not in used]
    for event in EVENT_FLAGS:
        named = [column for column in free if outcome_spoken_of(column) == event]
        yield from _about_named(roster, patients, event, named)
        if mapping.shape == "dates" and getattr(mapping, f"{event}_event") is None:
            yield from _about_lacking_flag(roster, patients, event, free)


def _about_named(
    roster: Roster, patients: pd.DataFrame, event: str, named: list[str]
) -> Iterator[Question]:
    """The flag and the time of one endpoint make one question, and the flag speaks for both."""
    endpoints: dict[tuple[frozenset[str], bool], dict[str, str]] = {}
    for column in named:
        own = endpoints.setdefault((qualifiers(column), counts_deaths(column)), {})
        own.setdefault(column_kind(roster.table, column), column)
    for kinds in endpoints.values():
        column = kinds.get("event") or next(iter(kinds.values()))
        more, fewer = _disagreeing(roster, patients, event, column, "event" in kinds)
        if not (count := int((more | fewer).sum())):
            continue
        message = (
            f"{quoted(column)} speaks of {event} too, but is not read. It says otherwise for "
            f"{counted(count, 'patient')}."
        )
        remedies = _using(roster.mapping, event, kinds) if more.any() else []
        rows = patients.loc[more | fewer, f"{event}_row"].dropna()
        yield Question(f"unused-column:{column}", message, count, remedies, column, rows)


def _disagreeing(
    roster: Roster, patients: pd.DataFrame, event: str, column: str, is_flag: bool
) -> tuple[pd.Series, pd.Series]:
    """For whom it has an event that the reading lacks or has later, and for whom the reverse."""
    had = patients[EVENT_FLAGS[event]]
    # Under PFS a death is an event, whatever the column is called.
    lacks = (had == 0) & ((patients["died"] == 0) | (not counts_deaths(column)))
    nobody = pd.Series(False, index=patients.index)

    def by_patient(values: pd.Series) -> pd.Series:
        return values.groupby(roster.patient).max().reindex(patients.index)

    if is_flag:
        usual = replace(roster.mapping, pfs=True, earlier=None, **{f"{event}_event_value": None})
        flag = read_flag(roster.table, column, f"{event}_event_value", usual, Review())
        marks = by_patient(flag.parsed.values)
        if event == "progression":
            # An event at the time of death is a death, however it is flagged.
            at_death = patients["progression_time"] == patients["death_time"]
            marks = marks.mask(at_death & (patients["died"] == 1))
        # A column for one site or cause is rightly 0 for the others.
        is_whole = outcome_named(column) is not None
        return (marks == 1) & lacks, (marks == 0) & (had == 1) & is_whole
    times, lag = _times(roster, column, event)
    filled = by_patient(times).notna()
    if (lacks & ~filled).sum() < max(_FEWEST_GAPS * lacks.sum(), 1):
        return nobody, nobody
    earlier = by_patient(lag) < 0
    return filled & (lacks | (earlier & (had == 1))), nobody


def _times(roster: Roster, column: str, event: str) -> tuple[pd.Series, pd.Series]:
    """By row: its values, and how far they lie after those that are read, where the two compare."""
    table, mapping = roster.table, roster.mapping
    if column_kind(table, column) == "date":
        read = getattr(mapping, f"{event}_date")
        start = mapping.start_date or next(iter(preferred_columns(table, "start_date")), None)
        dates = read_dates(table, [column, *filter(None, [read, start])], mapping, Review())
        # A relapse before randomization is part of the patient's history.
        own = dates[column].values
        own = own.mask(own <= dates[start].values) if start else own
        return own, own - (dates[read].values if read else own)
    own = read_numbers(table, column, mapping, Review()).values
    own, read = own.where(own > 0), getattr(mapping, f"{event}_time")
    if read and qualifiers(column) and unit_named(read) == unit_named(column):
        return own, own - read_numbers(table, read, mapping, Review()).values
    return own, own - own


def _using(mapping: Mapping, event: str, kinds: dict[str, str]) -> list[Remedy]:
    choice, timed_by = f"also_{event}", "date" if mapping.shape == "dates" else "time"
    columns = [kinds[kind] for kind in (timed_by, "event") if kind in kinds]
    if choice not in VALUE_CHOICES[str(mapping.shape)] or not columns:
        return []
    further = (*(getattr(mapping, choice) or ()), *columns)
    return [Remedy(f"Use it too: the first {event} in any column counts", choice, further)]


def _about_lacking_flag(
    roster: Roster, patients: pd.DataFrame, event: str, free: list[str]
) -> Iterator[Question]:
    """With no flag a date means the event, but some of the dates may be those of censoring."""
    table, mapping = roster.table, roster.mapping
    had, column = patients[EVENT_FLAGS[event]], getattr(mapping, f"{event}_date")
    if had.isna().any() or getattr(mapping, f"also_{event}"):
        return
    flags = []
    for name in free:
        if not (is_named_as(name, "status") or "cens" in name_key(name)):
            continue
        values = labels(table, name, mapping).groupby(roster.patient).max()[patients.index]
        # One that follows from the events as they are read says nothing new.
        outcomes = [patients["progressed"], patients["died"]]
        if 2 <= len(levels(values)) <= _MOST_CODES and values.groupby(outcomes).nunique().max() > 1:
            flags.append(name)
    mostly = (had == 1).mean() > 0.9
    may_censor = flags and (mostly or counts_deaths(column))
    if not (may_censor or ((had == 1).all() and len(had) >= _ENOUGH_TO_JUDGE)):
        return
    message = (
        f"{quoted(column)} has a date for {int(had.sum()):,} of {len(had):,} patients, and with no "
        f"flag each counts as {event}. Some may be dates of censoring."
    )
    remedies = [Remedy(f"{name} is its flag", f"{event}_event", name) for name in flags]
    yield Question(f"no-flag:{event}", message, int(had.sum()), remedies, column)
