"""The last clear assessment from a row for each: CDISC's ADRS, or a state at each visit."""

import re
from dataclasses import replace

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy, hint, joined, row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.formats import Source, load_table
from semicomp_core.reading.identity import within_site
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.proposal.names import preferred_columns
from semicomp_core.reading.questions import Question, ask
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import with_ties_as_deaths
from semicomp_core.reading.scans.assessors import Selection, assessors_named
from semicomp_core.reading.scans.clock import Clock, read_clock, start_columns
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.subjects import patient_keys
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import find_label, labels, levels
from semicomp_core.reading.values.numbers import read_numbers

# RECIST 1.1's overall responses, and the plain words for them.
_CLEAR = (
    "cr|pr|sd|ned|noncrnonpd|(complete|partial)response|stable(disease)?|clear|noprogression"
    "|noevidenceofdisease"
)
_PROGRESSED = "pd|progress(ivedisease|ion|ed)"
_NEITHER = "ne|nd|notevaluable|notdone|notassessed|unknown|dead|died|death"
_FEW_WITHOUT_SCAN = 0.05
_MOST_RESULTS = 20


def load_assessments(source: Source, mapping: Mapping) -> Table:
    try:
        return load_table(source, Mapping(encoding=mapping.encoding))
    except InputError as error:
        raise InputError("The file of assessments cannot be read. " + error.notice) from None


def from_visits(roster: Roster, patients: pd.DataFrame) -> pd.Series | None:
    """The trial's own rows are the visits."""
    table, mapping, review = roster.table, roster.mapping, roster.review
    column = str(mapping.status)
    states = labels(table, column, mapping)
    codes = _stated_codes(table, column, states, mapping, review)
    if events := [code for code in codes if code not in (mapping.censored_code or ())]:
        review.refuse(
            f"{listed_values(events)} in {quoted(column)} is read as progression or death, so it "
            "cannot mean a clear assessment" + hint("clear_code") + "."
        )
    if events or not codes:
        return None
    review.words.append(f"A clear assessment is a row with {column} = {listed(codes, last='or')}.")
    times = read_numbers(table, str(mapping.time), mapping, Review())
    return _latest(roster, patients, Clock(times), roster.patient, states.isin(codes), review)


def from_table(roster: Roster, patients: pd.DataFrame, table: Table) -> pd.Series | None:
    """The assessments are in a second file, so whatever names a row says that it is of that one."""
    found = Review(notes=list(table.notes), warnings=list(table.warnings))
    clear = _read_table(roster, patients, table, found)
    lead = "In the assessments: "
    for problem in found.problems:
        told = replace(problem, message=lead + problem.description, column=None, rows=())
        roster.review.problems.append(told)
    roster.review.confirmed += [lead + words for words in found.confirmed]
    roster.review.hits |= found.hits
    roster.review.applied |= found.applied
    roster.review.notes += [lead + note for note in found.notes]
    roster.review.warnings += [lead + warning for warning in found.warnings]
    return None if any(problem.kind is None for problem in found.problems) else clear


def _read_table(
    roster: Roster, patients: pd.DataFrame, table: Table, found: Review
) -> pd.Series | None:
    kept = Selection(table, roster.mapping, found)
    kept.keep(*roster.mapping.assessment_where or ())
    owner = _owners(roster, kept.table, found)
    dated = len(start_columns(roster)) == 1
    time, result = (
        _column(table, choice, roster.mapping, found, dated)
        for choice in ("assessment_time", "assessment_result")
    )
    if found.problems or not (time and result):
        return None
    results = labels(table, result, roster.mapping)
    kept.one_parameter(owner, results.isin(_named(levels(results), f"{_CLEAR}|{_PROGRESSED}")))
    if found.problems:
        return None
    owner = owner[owner.index.isin(kept.table.cells.index)]
    clock = read_clock(
        roster, table.at(owner.index), time, owner, patients["progression_time"], found
    )
    kept.one_assessor(owner, clock.times.values, result)
    if len(strangers := kept.table.cells.index.difference(owner.index)):
        found.note(
            f"Left out, as the patient is not read: {counted(len(strangers), 'row')}.", strangers
        )
    owner, conditions = owner[owner.index.isin(kept.table.cells.index)], kept.conditions
    roster.settle(
        assessment_time=time, assessment_result=result, assessment_where=conditions or None
    )
    table, results = table.at(owner.index), results[owner.index]
    clock = clock._replace(times=clock.times.at(owner.index))
    codes = _clear_codes(table, result, results, roster.mapping, found)
    is_clear = results.isin(codes)
    if (unreadable := clock.times.unreadable & is_clear).any():
        cells = table.cells.loc[unreadable, time].astype("str").unique().tolist()
        empty = Remedy("Do without them", "missing", (*(roster.mapping.missing or ()), *cells))
        message = f"{quoted(time)} holds {listed_values(cells, 3)}, which cannot be read as a time."
        found.refuse(
            message, time, owner.index[unreadable], [empty] * (len(cells) <= _MOST_RESULTS)
        )
    if (untimed := clock.times.missing & is_clear).any():
        count = counted(int(untimed.sum()), "clear assessment")
        found.note(f"Left out, as {quoted(time)} is empty: {count}.", owner.index[untimed])
    if clock.times.missing.all():
        found.refuse(f"{quoted(time)} is empty.", asks="assessment_time")
    if found.problems or clock.times.values.isna().all():
        return None
    where = f" where {listed(conditions)}" if conditions else ""
    others = [label for label in levels(results) if label not in codes]
    not_these = f" (not {listed(others, last='or')})" if others else ""
    roster.review.words.append(
        f"In the assessments{where}, a clear one has {result} = {listed(codes, last='or')}"
        f"{not_these}, and is timed by {time}."
    )
    own = assessors_named(roster.table, pd.Index(patients["progression_row"].dropna()))
    if len(own) == len(theirs := assessors_named(table, owner.index)) == 1 and own != theirs:
        message = f"These rows are by {theirs.pop()}, but the trial's endpoint is by {own.pop()}."
        ask(Question("scans-disagree:assessor", message, owner.nunique()), roster.mapping, found)
    # Where the clear results were named, any other word may be that for progression.
    shown = _named(others, _PROGRESSED) or list(
        {*others} - {*_named(others, f"{_CLEAR}|{_NEITHER}")}
    )
    _compare(roster, with_ties_as_deaths(patients), clock, owner, results.isin(shown), found)
    return _latest(roster, patients, clock, owner, is_clear, found)


def _owners(roster: Roster, table: Table, found: Review) -> pd.Series:
    """For each row about a patient who is being read, that patient."""
    own = roster.mapping.id
    named = (table.find(own), *preferred_columns(table, "id")) if own else ()
    if not own or (column := next(filter(None, named), None)) is None:
        found.refuse("Both files need a patient identifier, of the same name.", asks="id")
        return roster.patient[:0]
    if site := table.find(roster.mapping.site or ""):
        table = within_site(table, column, site)
    known = roster.patient.set_axis(patient_keys(roster.table.cells[own])).drop("", errors="ignore")
    known = known[~known.isin(roster.out)].drop_duplicates()
    if not known.index.is_unique:
        found.refuse(f"Several patients have the same {quoted(own)}, so rows cannot be matched.")
        return roster.patient[:0]
    owner = patient_keys(table.cells[column]).map(known).dropna().astype("int64")
    if owner.empty:
        found.refuse(f"No value of {quoted(own)} is in this file. Is it of another study?")
    return owner


def _column(table: Table, choice: str, mapping: Mapping, found: Review, dated: bool) -> str | None:
    if wanted := getattr(mapping, choice):
        return find_column(table, wanted, choice, found)
    named = preferred_columns(table, choice)
    if choice == "assessment_time":
        # Study days count from the first dose, which need not be where the trial's times start.
        dates = preferred_columns(table, "assessment_date")
        named = (dates or named) if dated else (named or dates)
    if len(named) == 1:
        return named[0]
    found.refuse(
        f"Which column holds each assessment's {choice.partition('_')[2]}?",
        remedies=[Remedy(f"Use {column}", choice, column) for column in named or table.columns],
        asks=choice,
    )
    return None


def _clear_codes(
    table: Table, column: str, results: pd.Series, mapping: Mapping, found: Review
) -> list[str]:
    """A proposal is not kept in the mapping, since the next cut may have more kinds of response."""
    if mapping.clear_code:
        return _stated_codes(table, column, results, mapping, found)
    seen = levels(results)
    codes, unknown = _named(seen, _CLEAR), set(seen) - {*_named(seen, f"{_PROGRESSED}|{_NEITHER}")}
    if not codes or unknown - set(codes):
        found.refuse(
            f"Which values of {quoted(column)} mean that an assessment found no progression? It "
            f"holds {listed_values(seen, _MOST_RESULTS) or 'nothing'}.",
            asks="clear_code",
        )
    return codes


def _named(values: list[str], pattern: str) -> list[str]:
    return [value for value in values if re.fullmatch(pattern, name_key(value))]


def _stated_codes(
    table: Table, column: str, values: pd.Series, mapping: Mapping, found: Review
) -> list[str]:
    labelled = {code: find_label(table, column, values, code) for code in mapping.clear_code or ()}
    codes = list(dict.fromkeys(filter(None, labelled.values())))
    if absent := [code for code, label in labelled.items() if label is None]:
        fault = f"No cell of {quoted(column)} is {listed_values(absent, last='or')}"
        held = listed_values(levels(values), _MOST_RESULTS)
        message = fault + hint("clear_code") + f". It holds {held}."
        others = set(levels(values)) - {
            *codes,
            *_named(levels(values), f"{_PROGRESSED}|{_NEITHER}"),
        }
        if codes and others and mapping.earlier is None:
            hits = int(values.isin(others).sum())
            ask(Question(f"other-values:{column}", message, hits), mapping, found)
        elif codes:
            found.notes.append(message)
        else:
            found.refuse(message)
    return codes


def _compare(
    roster: Roster,
    patients: pd.DataFrame,
    clock: Clock,
    owner: pd.Series,
    shows_progression: pd.Series,
    found: Review,
) -> None:
    """The two files should tell one story."""
    own = patients.reindex(owner).set_axis(owner.index)
    by_then = shows_progression & clock.times.values.notna() & ~clock.after(own["progression_time"])
    unrecorded = by_then & (own["progressed"] == 0) & (own["died"] == 0)
    sooner = unrecorded | (by_then & clock.before(own["progression_time"]))
    later = shows_progression & clock.after(own["death_time"])
    staying = patients.index[~patients.index.isin(roster.out)]
    progressed = staying[patients.loc[staying, "progressed"] == 1]
    faults: list[str] = []
    hit: set[int] = set()
    for when, rows in (
        ("earlier than the trial's file says", sooner),
        ("after last contact", later),
    ):
        if rows.any():
            count = counted(owner[rows].nunique(), "patient")
            faults.append(
                f"Progression is found {when}, for {count}." + row_list(owner.index[rows])
            )
            hit.update(owner[rows])
    if len(unseen := progressed[~progressed.isin(owner[by_then])]):
        count = f"{len(unseen):,} of {len(progressed):,} progressions"
        message = f"No assessment shows progression by its time, for {count}."
        roster.review.note(message, roster.rows_of(unseen))
        # A few are found by symptoms, with no scan. And a file may list only the clear ones.
        if len(unseen) > max(_FEW_WITHOUT_SCAN * len(progressed), 1) and shows_progression.any():
            faults.append(message)
            hit.update(unseen)
    if len(absent := staying[~staying.isin(owner)]):
        message = (
            "No row among the assessments, so only the baseline is known to be clear: "
            f"{counted(len(absent), 'patient')}."
        )
        roster.review.note(message, roster.rows_of(absent))
        first_scan = clock.times.values[clock.times.values > 0].groupby(owner).min().median()
        missed = absent[patients.loc[absent, "progression_time"] > 2 * first_scan]
        if len(missed) > len(staying) / 10:
            faults.append(f"{len(missed):,} patients who were followed for long have no row.")
            hit.update(missed)
    if faults:
        advice = "Both files must be from the same data cut and assessor, and on the same clock."
        ask(Question("scans-disagree", joined([*faults, advice]), len(hit)), roster.mapping, found)


def _latest(
    roster: Roster,
    patients: pd.DataFrame,
    clock: Clock,
    owner: pd.Series,
    is_clear: pd.Series,
    found: Review,
) -> pd.Series:
    """Each patient's last clear assessment within their follow-up for progression."""
    own = patients.reindex(owner).set_axis(owner.index)
    is_clear = is_clear & ~owner.isin(roster.out)
    recorded, progressed = own["progression_time"], own["progressed"] == 1
    late = is_clear & clock.after(recorded.where(progressed, own["death_time"]))
    ignore = Remedy("Use only the earlier assessments", "late_assessments", "ignore")
    for than, chosen in (("the progression", progressed), ("death or last contact", ~progressed)):
        if len(rows := owner.index[late & chosen]):
            fault = f"A clear assessment is later than {than}."
            if roster.mapping.late_assessments:
                found.note(f"{fault} Left out: {counted(len(rows), 'assessment')}.", rows)
                found.apply("late_assessments", owner[rows])
            else:
                cause = "Scans may have gone on, or the times may have another unit or origin."
                # So many are no slip, and to leave them out would leave next to nothing.
                few = late.sum() <= is_clear.sum() / 2
                found.refuse(f"{fault} {cause}", rows=rows, remedies=[ignore] * bool(few))
    if len(rows := owner.index[is_clear & clock.after(recorded) & ~late]):
        count = counted(len(rows), "clear assessment")
        found.note(f"Left out, as follow-up for progression had ended: {count}.", rows)
    # A scan on the day of a progression that was found otherwise does not say when it began.
    counts = is_clear & clock.before(recorded).where(progressed, ~clock.after(recorded))
    times = clock.times.values.where(clock.before(recorded), recorded)
    times = times[counts & clock.times.values.notna()]
    return times.groupby(owner).max().reindex(patients.index).fillna(0).clip(lower=0)
