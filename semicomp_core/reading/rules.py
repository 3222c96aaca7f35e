"""The rules that every shape shares: negative and zero times, late progression, and ties."""

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy, gist
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import says_free_of
from semicomp_core.reading.roster import Fault, Roster
from semicomp_core.reading.shapes.endpoints import Endpoints
from semicomp_core.reading.timing.mismatch import settle_mismatch
from semicomp_core.reading.values.flags import ask_event_value
from semicomp_core.reading.values.labels import labels

# Stata and SAS can store one time in single precision and the other in double.
SAME_TIME = 2e-7
_LATE = "late_progression"
EVENT_FLAGS = {"progression": "progressed", "death": "died"}


def as_patients(outcomes: Endpoints) -> pd.DataFrame:
    """One row a patient: both times, both flags, and the rows that the times came from."""
    columns: dict[str, pd.Series] = {}
    for (event, flag), own in zip(EVENT_FLAGS.items(), outcomes, strict=True):
        columns |= {f"{event}_time": own.time, flag: own.event, f"{event}_row": own.row}
    return pd.DataFrame(columns).sort_index()


def apply_rules(roster: Roster, outcomes: Endpoints) -> pd.DataFrame:
    patients, (progression, death) = as_patients(outcomes), outcomes
    columns = {"progression": progression.column, "death": death.column}
    first, last = patients["progression_time"], patients["death_time"]
    patients["progression_time"] = first.mask(np.isclose(first, last, SAME_TIME, 0), last)
    for event, column in columns.items():
        negative = _rows(patients, patients[f"{event}_time"] < 0, event)
        slip = (
            "The likely cause is a date before randomization, a code for a missing value, or times "
            "that count from a landmark or a second randomization."
        )
        roster.reject(f"The time from {quoted(column)} is negative.", column, negative, slip=slip)
    _ask_if_reversed(roster, patients)
    if settle_mismatch(roster, patients, outcomes):
        _settle_late_progression(roster, patients, columns)
    else:
        roster.in_doubt = True
    _settle_zeros(roster, patients, columns)
    return patients


def note_conventions(roster: Roster, patients: pd.DataFrame) -> pd.DataFrame:
    """Read ties as deaths, and count what the conventions did to the patients who stay."""
    first, last = patients["progression_time"], patients["death_time"]
    tied = _tied(patients)
    early = (first < last) & (patients["progressed"] == 0)
    conventions = {
        "Progression and death at the same time are read as death without progression": tied,
        "No progression, and follow-up for it ends before that for death, so it is censored at "
        "its own time": early,
    }
    for convention, applies in conventions.items():
        if applies.any():
            message = f"{convention}: {counted(int(applies.sum()), 'patient')}."
            message += gist(f"{convention}.")
            roster.review.note(message, _rows(patients, applies, "progression"))
    return with_ties_as_deaths(patients)


def with_ties_as_deaths(patients: pd.DataFrame) -> pd.DataFrame:
    return patients.assign(progressed=patients["progressed"].mask(_tied(patients), 0))


def _tied(patients: pd.DataFrame) -> pd.Series:
    both = (patients["progressed"] == 1) & (patients["died"] == 1)
    return both & (patients["progression_time"] == patients["death_time"])


def _ask_if_reversed(roster: Roster, patients: pd.DataFrame) -> None:
    """A flag named "disease-free" can run either way. Its events must go with the earlier times."""
    table, mapping = roster.table, roster.mapping
    column = mapping.progression_event
    if not column or column == mapping.progression_time or mapping.progression_event_value:
        return
    if not (says_free_of(column) or says_free_of(table.titles.get(column, ""))):
        return
    event, died = patients["progressed"], patients["died"] == 1
    earlier = patients["progression_time"] < patients["death_time"]
    likely = earlier & died if (earlier & died).any() else earlier
    unlikely = ~died & ~earlier if (~died & ~earlier).any() else ~died
    if event[likely].mean() < 0.5 and not event[unlikely].mean() < event[likely].mean():
        lead = (
            f"{quoted(column)} may mark the patients who are free of the event: as it would "
            "usually be read, it does not fit their times. "
        )
        values = labels(table, column, mapping)
        ask_event_value(column, values, "progression_event_value", roster.review, lead)
        patients["progressed"] = np.nan


def _rows(patients: pd.DataFrame, chosen: pd.Series, event: str) -> list[int]:
    return [int(row) for row in patients.loc[chosen, f"{event}_row"].dropna()]


def _still_in(roster: Roster, patients: pd.DataFrame) -> pd.Series:
    return pd.Series(~patients.index.isin(roster.out), index=patients.index)


def _settle_late_progression(
    roster: Roster, patients: pd.DataFrame, columns: dict[str, str]
) -> None:
    last = patients["death_time"]
    late = (patients["progression_time"] > last) & _still_in(roster, patients)
    if not late.any():
        return
    rows = _rows(patients, late, "progression")
    source = quoted(columns["progression"])
    fault = f"The progression time in {source} is later than death or last contact."
    choice, alive = roster.mapping.late_progression, late & (patients["died"] == 0)
    if choice == "cut":
        patients.loc[late, "progression_time"] = last[late]
        roster.review.note(f"{fault} Cut to that time: {counted(len(rows), 'patient')}.", rows)
        roster.faults.append(Fault(fault, roster.patients_of(rows), _LATE))
        roster.review.apply(_LATE, patients.index[late])
        return
    if choice == "extend":
        _extend_last_contact(roster, patients, alive, fault)
        fault = f"The progression time in {source} is later than death."
        rows = _rows(patients, late & ~alive, "progression")
        roster.reject(fault, columns["progression"], rows, slip="It is likely a typing error.")
        return
    slip = "The likely cause is a typing error, or a last contact that was not brought up to date."
    cause, remedies = "", [Remedy("Cut to the time of death or last contact", _LATE, "cut")]
    if late.sum() > (patients["progression_time"] < last).sum() and len(rows) > 2:
        cause = "The two endpoints look swapped, or their times are in different units."
    elif alive.any():
        remedies.insert(0, Remedy("Extend the last contact to that time", _LATE, "extend"))
    roster.reject(fault, columns["progression"], rows, cause, _LATE, remedies, slip)


def _extend_last_contact(
    roster: Roster, patients: pd.DataFrame, alive: pd.Series, fault: str
) -> None:
    """A patient who was assessed for progression was alive then."""
    if alive.any():
        patients.loc[alive, "death_time"] = patients.loc[alive, "progression_time"]
        count = counted(int(alive.sum()), "patient")
        rows = _rows(patients, alive, "progression")
        roster.review.note(f"{fault} The last contact is extended to it: {count}.", rows)
        roster.review.apply(_LATE, patients.index[alive])


def _settle_zeros(roster: Roster, patients: pd.DataFrame, columns: dict[str, str]) -> None:
    names = ["progression_time", "death_time"]
    still_in = _still_in(roster, patients)
    zero = {event: (patients[f"{event}_time"] == 0) & still_in for event in columns}
    times = patients.loc[still_in, names].to_numpy()
    half = float(times[times > 0].min()) / 2 if (times > 0).any() else 0.0
    # As for a patient with no scan after the baseline. No event is moved, so nothing is asked.
    at_once = zero["progression"] & (patients["progressed"] == 0) & (patients["death_time"] > 0)
    if at_once.any() and roster.mapping.zero_times != "drop":
        patients.loc[at_once, "progression_time"] = half
        zero["progression"] &= ~at_once
        roster.review.note(
            f"Follow-up for progression ends at time 0, so it is censored at once, at {half:g}: "
            f"{counted(int(at_once.sum()), 'patient')}.",
            _rows(patients, at_once, "progression"),
        )
    rows = {row for event in columns for row in _rows(patients, zero[event], event)}
    if not rows:
        return
    column = columns["death" if zero["death"].any() else "progression"]
    fault = "A time is zero, which has no logarithm."
    if roster.mapping.zero_times == "shift" and half > 0:
        for event in columns:
            patients.loc[zero[event], f"{event}_time"] = half
        count = counted(int((zero["progression"] | zero["death"]).sum()), "patient")
        roster.review.note(
            f"{fault} Set to {half:g}, half the smallest positive time: {count}.", rows
        )
        roster.faults.append(Fault(fault, roster.patients_of(rows), "zero_times"))
        roster.review.apply("zero_times", roster.patients_of(rows))
        return
    shift = Remedy(f"Use {half:g}, half the smallest positive time", "zero_times", "shift")
    slip = f"In {quoted(column)}, the event or last contact likely fell on the first day."
    roster.reject(fault, column, rows, "", "zero_times", [shift] if half > 0 else [], slip)
