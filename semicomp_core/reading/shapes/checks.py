"""The columns of times and flags as every shape reads them, with their faults refused."""

import pandas as pd

from semicomp_core.notices import Remedy, hint
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spoiled import why_spoiled
from semicomp_core.reading.values.flags import Flag, read_flag
from semicomp_core.reading.values.labels import Parsed, as_text, label_key, says_unknown
from semicomp_core.reading.values.numbers import read_numbers
from semicomp_core.reading.values.placeholders import placeholder_times

LATE_ENTRY = (
    "That is late entry (left truncation), which semicomp does not support: every patient must be "
    "followed from randomization, and the times must count from it."
)


def checked_times(roster: Roster, column: str, event: str = "") -> Parsed:
    """Give the `event` if an empty cell means that there was none."""
    if holds_dates(roster.table, column):
        dated = hint("start_date", "progression_date", "death_date", "last_contact_date") + "."
        if spoiled := why_spoiled(roster.table.cells[column], column):
            roster.review.refuse(spoiled, column)
        else:
            message = f"{quoted(column)} holds dates, not durations. Choose the shape with dates"
            roster.review.refuse(message + dated, column, asks="shape")
        nothing = pd.Series(False, index=roster.patient.index)
        return Parsed(pd.Series(float("nan"), index=nothing.index), nothing, nothing)
    times = read_numbers(roster.table, column, roster.mapping, roster.review)
    times = without_unknowns(roster, column, times, event)
    roster.reject_unreadable(column, times, "a duration")
    return times


def without_unknowns(roster: Roster, column: str, parsed: Parsed, event: str) -> Parsed:
    """Where an empty cell means no `event`, "not known" does not. Elsewhere it is counted."""
    review, cells = roster.review, roster.table.cells[column]
    text = as_text(cells[parsed.missing.index[parsed.missing]])
    unknown = says_unknown(text, roster.mapping).reindex(parsed.missing.index, fill_value=False)
    if not event:
        if len(rows := unknown.index[unknown]):
            count = counted(len(rows), "cell")
            review.note(f"{quoted(column)} says that its value is not known: {count}.", rows)
        return parsed
    stated = [label_key(value) for value in roster.mapping.missing or ()]
    if len(rows := text.index[text.map(label_key).isin(stated)]):
        count = counted(len(rows), "cell")
        told = f"In {quoted(column)}, a value given as missing is read as no {event}: {count}."
        if (text == "").any() or says_unknown(text, Mapping()).any():
            told += f" If it means not known, those {event}s are lost."
            roster.ask(Question(f"unknown-as-none:{column}", told, len(rows), (), column, rows))
        else:
            review.note(told, rows)
    return Parsed(parsed.values, parsed.missing & ~unknown, parsed.unreadable | unknown)


def observed(roster: Roster, column: str, times: Parsed, event: pd.Series | None = None) -> Parsed:
    """The times without placeholders."""
    found = placeholder_times(times.values, event, roster.mapping)
    if roster.mapping.mismatched_times == "add":
        # Survival after progression is rightly 0 for those who had none.
        found &= times.values != 0
    return without_placeholders(roster, column, times, found)


def without_placeholders(
    roster: Roster, column: str, parsed: Parsed, found: pd.Series, cause: str = ""
) -> Parsed:
    choice = roster.mapping.placeholder_times
    if not found.any():
        return parsed
    rows, empty = found.index[found], choice == "empty"
    fault = f"{quoted(column)} seems to hold a placeholder in place of a time."
    if choice:
        roster.review.apply("placeholder_times", rows)
    if choice == "keep":
        roster.review.note(f"{fault} It is taken as written.", rows)
        return parsed
    if empty:
        roster.review.note(f"{fault} Read as empty: {counted(len(rows), 'cell')}.", rows)
    else:
        cells = listed_values(as_text(roster.table.cells.loc[rows, column]).unique().tolist(), 3)
        cause = f"It is {cells}, {cause or 'likely a code for none or unknown'}."
        empty_means = "Read such cells as empty"
        if column in (roster.mapping.progression_time, roster.mapping.progression_date):
            empty_means += ": without progression, censor at death or last contact"
        remedies = [
            Remedy(empty_means, "placeholder_times", "empty"),
            Remedy("Take them as written", "placeholder_times", "keep"),
        ]
        roster.reject(fault, column, rows, cause, "placeholder_times", remedies)
    missing = parsed.missing | (found & empty)
    return Parsed(parsed.values.mask(found), missing, parsed.unreadable & ~found)


def checked_flag(roster: Roster, column: str, event: str, rows: pd.Index | None = None) -> Flag:
    table = roster.table if rows is None else roster.table.at(rows)
    flag = read_flag(
        table, column, f"{event}_event_value", _for_flag(roster, column, event), roster.review
    )
    parsed = flag.parsed
    if parsed.values.min() == 1:
        parsed = without_unknowns(roster, column, parsed, event)
    roster.reject_unreadable(column, parsed, "an event flag")
    flag = Flag(roster.merged(column, parsed, "max"), flag.event_labels)
    values, missing = flag.parsed.values, flag.parsed.missing
    # CDISC's DTHFL, like many a hand-kept sheet, is either Y or empty.
    if not (missing.any() and (values == 1).any() and (values != 0).all()):
        roster.reject_missing(column, missing)
    elif roster.mapping.empty_flags:
        roster.review.note(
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


def _for_flag(roster: Roster, column: str, event: str) -> Mapping:
    """The values that were stated are the first flag's. A further one goes by convention first."""
    mapping, choice, trial_run = roster.mapping, f"{event}_event_value", Review()
    if column not in (getattr(mapping, f"also_{event}") or ()):
        return mapping
    usual = mapping.with_choices(**{choice: None})
    read_flag(roster.table, column, choice, usual, trial_run)
    return mapping if trial_run.problems else usual


def has_value(times: Parsed) -> pd.Series:
    """A time as its own flag: 1 if it is there, 0 if its cell is empty, and NaN if in doubt."""
    return (~times.missing).astype("float64").where(times.missing | times.values.notna())


def merged_times(
    roster: Roster, event: str, column: str, flag: str | None, times: Parsed
) -> Parsed:
    """Of a patient's merged rows, the first that marks the event, or else the latest."""
    if not roster.merges:
        return times
    if flag is None:
        return roster.merged(column, times, "only" if event == "death" else "min")
    mapping = _for_flag(roster, flag, event)
    marks = read_flag(roster.table, flag, f"{event}_event_value", mapping, roster.review)
    first = times.values.where(marks.parsed.values == 1).groupby(roster.patient).min()
    latest = roster.merged(column, times, "max")
    return Parsed(first.fillna(latest.values), latest.missing, latest.unreadable)


def follow_to_the_end(
    roster: Roster, times: Parsed, event: pd.Series, end: pd.Series, column: str
) -> pd.Series:
    """Censor progression at death or last contact where it has no time and was not seen."""
    empty = times.missing & (event == 0)
    roster.reject_missing(column, times.missing & (event == 1))
    if empty.any():
        roster.review.note(
            "No progression and no time for it, so it is censored at death or last contact: "
            f"{counted(int(empty.sum()), 'patient')}.",
            empty.index[empty],
        )
    return times.values.mask(empty, end)


def refuse_late_entry(roster: Roster, starts: pd.Series) -> None:
    """`starts` is by row. Day 1 may be the first day, if it is everybody's."""
    entry = starts.groupby(roster.patient).transform("min")
    if (late := (entry > 0) & (starts == entry)).any() and not (entry.dropna() == 1).all():
        column, single_rows = str(roster.mapping.start_time), roster.mapping.shape == "wide"
        roster.review.refuse(
            f"{quoted(column)} starts after 0 for "
            f"{counted(len(roster.patients_of(late.index[late])), 'patient')}. {LATE_ENTRY}",
            column,
            late.index[late],
            [Remedy(f"{column} is something else", "start_time", "")] if single_rows else [],
        )
