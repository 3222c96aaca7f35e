"""Where the trial's file and its ADSL both have a fact, they must agree."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from semicomp_core.notices import Remedy, row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.conditions import split_condition
from semicomp_core.reading.flow import by_arm
from semicomp_core.reading.mapping import COLUMN_TITLES, GROUP_CHOICES, PAIRED_SHAPES, Mapping
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.proposal.names import is_planned_arm, preferred_columns
from semicomp_core.reading.proposal.rivals import unpaired
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.selection import population_flags, select_population
from semicomp_core.reading.subjects import differing, twin_of
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.dates import read_dates
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.trial import LeftOut

_ADVICE = "Use files from one data cut."


def agreement_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    staying = roster.rows_of(patients.index.difference(list(roster.out)))
    table = roster.table.at(staying)
    yield from _start_questions(roster, table, patients)
    if table.subject_rows is None:
        return
    if len(rows := staying[table.subject_rows[staying] < 0]):
        count = len(roster.patients_of(rows))
        message = f"The ADSL file lacks {counted(count, 'patient')} of the trial's file. {_ADVICE}"
        yield Question("missing-patients:adsl", message, count, rows=rows)
    for column, other, differs in _shared_facts(table, roster.mapping):
        if differs.any():
            count = len(roster.patients_of(staying[differs]))
            message = (
                f"The two files disagree for {counted(count, 'patient')}: {quoted(column)} is "
                f"read, but {quoted(other)} says otherwise. {_ADVICE}"
            )
            remedies = _in_its_place(column, other, roster.mapping)
            key = f"files-disagree:{column}"
            yield Question(key, message, count, remedies, column, staying[differs])


def only_in_adsl(roster: Roster, patients: pd.DataFrame) -> list[LeftOut]:
    """Account for them, and ask if any was randomized to one of the two arms."""
    table, mapping = roster.table, roster.mapping
    subjects, joined = table.subjects, table.subject_rows
    if subjects is None or joined is None or subjects.cells.index.isin(joined).all():
        return []
    absent = subjects.cells.index.difference(pd.Index(joined))
    arms = _arms_in_adsl(subjects, joined[patients.index], patients["arm"], mapping)
    due = absent.intersection(_population(subjects, mapping).cells.index)
    if arms is not None:
        due = due[arms[due].notna()]
    where = row_list(absent, "In that file: ")
    count = counted(len(absent), "patient")
    roster.review.notes.append(f"Left out, as they are only in the ADSL file: {count}." + where)
    if len(due):
        sizes = pd.Series() if arms is None else arms[due].value_counts()
        split = listed([f"{size:,} of arm {label}" for label, size in sizes.items()])
        message = (
            f"The trial's file lacks {counted(len(due), 'patient')} whom the ADSL file has as "
            f"randomized{split and f': {split}'}. To leave them out can bias the result. {_ADVICE}"
        )
        roster.ask(Question("missing-patients", message + row_list(due, "In ADSL: "), len(due)))
    known = pd.Series(None, index=absent) if arms is None else arms[absent]
    return [by_arm("Only in the ADSL file", known, mapping.control, mapping.treatment)]


def _arms_in_adsl(
    subjects: Table, rows: pd.Series, arms: pd.Series, mapping: Mapping
) -> pd.Series | None:
    """Each subject's arm, if it is one of the two. ADSL may spell them in its own way."""
    named = [subjects.find(str(mapping.arm)), *preferred_columns(subjects, "arm")]
    if not (column := next(filter(None, named), None)):
        return None
    own = labels(subjects, column, mapping)
    pairs = pd.DataFrame({"own": rows.map(own), "arm": arms})
    usual = pairs[pairs["own"] != ""].value_counts().reset_index().drop_duplicates("arm")
    return own.map(dict(zip(usual["own"], usual["arm"], strict=True)))


def _population(subjects: Table, mapping: Mapping) -> Table:
    """A choice that ADSL has no column for leaves nobody out."""
    flag = subjects.find(mapping.population or "") or next(iter(population_flags(subjects)), "")
    return select_population(
        subjects, replace(mapping, shape=None, id=None, population=flag), Review()
    )


def _shared_facts(table: Table, mapping: Mapping) -> Iterator[tuple[str, str, pd.Series]]:
    """Each column that is read, another that holds the same fact, and where the two differ."""
    read = [getattr(mapping, choice) for choice in COLUMN_TITLES]
    read += [split_condition(text, table.columns).column for text in mapping.where or ()]
    for choice in ("covariates", "factors", *GROUP_CHOICES):
        read += map(table.find, getattr(mapping, choice) or ())
    for column in filter(None, dict.fromkeys(read)):
        if (twin := twin_of(column)) in table.cells:
            own, other = (labels(table, name, mapping) for name in (column, twin))
            is_arm = column == mapping.arm
            yield column, twin, _other_arms(own, other) if is_arm else differing(own, other)
    arm = str(mapping.arm)
    if is_planned_arm(arm) and twin_of(arm) not in table.cells and table.subjects:
        # ADTTE calls the arm TRTP, and ADSL calls it TRT01P.
        in_adsl = table.subjects.columns
        for name in filter(is_planned_arm, table.columns):
            if (name in in_adsl) != (arm in in_adsl):
                yield arm, name, _other_arms(*(labels(table, one, mapping) for one in (arm, name)))
                return


def _other_arms(own: pd.Series, other: pd.Series) -> pd.Series:
    """One may hold the codes of the other's labels."""
    return differing(own, other) if set(levels(own)) <= set(levels(other)) else unpaired(own, other)


def _in_its_place(column: str, other: str, mapping: Mapping) -> Iterator[Remedy]:
    if other != twin_of(column):
        return
    for choice, chosen in mapping.choices().items():
        if choice in COLUMN_TITLES and chosen == column:
            yield Remedy("The ADSL file is right", choice, other)
        elif choice in ("covariates", *GROUP_CHOICES) and column in chosen:
            names = tuple(other if name == column else name for name in chosen)
            yield Remedy("The ADSL file is right", choice, names)


def _start_questions(roster: Roster, table: Table, patients: pd.DataFrame) -> Iterator[Question]:
    """ADTTE says where its times start, which must be the randomization."""
    mapping, start = roster.mapping, table.find("STARTDT")
    if mapping.shape not in PAIRED_SHAPES or start is None:
        return
    starts = labels(roster.table, start, mapping)
    rows = roster.per_patient(starts.mask(starts == ""))[1].intersection(table.cells.index)
    message = f"The two endpoints do not count from the same {quoted(start)}"
    named = preferred_columns(table, "randomization_date")
    if rows.empty and named and holds_dates(table, named[0]) == holds_dates(table, start):
        dates = read_dates(table, [start, named[0]], mapping, Review())
        days = (dates[start].values - dates[named[0]].values).abs()
        rows = days.index[days > 0]
        message = (
            f"The times count from {quoted(start)}, which lies up to {days.max():g} days from the "
            f"randomization in {quoted(named[0])}"
        )
    if len(rows):
        sizes = patients.loc[list(roster.patients_of(rows)), "arm"].value_counts()
        split = listed([f"{counted(size, 'patient')} of arm {arm}" for arm, size in sizes.items()])
        advice = "Time that starts later leaves early events out. Derive both from randomization."
        message = f"{message}, for {split}. {advice}"
        yield Question("start-dates", message, int(sizes.sum()), column=start, rows=rows)
