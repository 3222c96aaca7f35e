"""Keep the rows of the population, and of the two endpoints, that the user has chosen."""

import re

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy, gist, hint
from semicomp_core.number_formats import counted
from semicomp_core.reading.comparisons import compare
from semicomp_core.reading.conditions import split_condition
from semicomp_core.reading.mapping import PAIRED_SHAPES, Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels

ANY = "*"
# By operator: its sign in the reading's words, and what is so of a row that fails it.
_WORDS = {
    "=": ("=", "is not"),
    "!=": ("≠", "is"),
    "<": ("<", "is not below"),
    "<=": ("≤", "is above"),
    ">": (">", "is not above"),
    ">=": ("≥", "is below"),
}
_MEMBER = {"y", "yes", "1", "true", "t"}
_NOT_MEMBER = {"n", "no", "0", "false", "f", ""}
_RANDOMIZED_POPULATION = re.compile(
    "(in|is)?(itt|fas|intent(ion)?totreat|fullanalysisset|randomi[sz]ed)(pop(ulation)?|set)?"
    "(fl|fn|flag|yn)?|rand(fl|fn|flag)"
)
_ANALYSED_ROWS = re.compile(r"anl\d*(fl|fn)|analysisflag")


def select_population(table: Table, mapping: Mapping, review: Review) -> Table:
    kept = pd.Series(True, index=table.cells.index)
    for condition in mapping.where or ():
        kept &= _meeting(table, condition, mapping, review)
    if mapping.population:
        kept &= _members(table, mapping.population, mapping, review)
    if not kept.any():
        review.refuse("No row is left in the chosen population.")
    return table.at(kept.index[kept])


def select_endpoints(table: Table, mapping: Mapping, review: Review) -> Table:
    column = str(mapping.endpoint)
    values = labels(table, column, mapping)
    chosen = [*(mapping.progression_code or ()), *(mapping.death_code or ()), ""]
    other = ~values.isin(chosen)
    if other.any():
        review.note(
            f"Left out, as other endpoints ({listed_values(levels(values[other]))}): "
            f"{counted(int(other.sum()), 'row')}."
            + gist("The rows of other endpoints are left out."),
            values.index[other],
        )
        review.leave_out("Only rows of other endpoints", values.index[other])
    return table.at(values.index[~other])


def _meeting(table: Table, condition: str, mapping: Mapping, review: Review) -> pd.Series:
    everything = pd.Series(True, index=table.cells.index)
    try:
        comparison = split_condition(condition, table.columns)
    except InputError as error:
        review.refuse(error.notice + hint("where"))
        return everything
    if (comparison.operator, comparison.value) == ("=", ANY):
        return everything
    matches = compare(table, comparison, mapping, review)
    if matches is None:
        return everything
    column, rows = comparison.column, _shared(matches.rows, table, mapping)
    # A qualifier such as the assessor is filled in for PFS and empty for OS.
    if mapping.endpoint and mapping.shape in PAIRED_SHAPES:
        endpoints = labels(table, mapping.endpoint, mapping)
        rows = rows.mask(rows.isna().groupby(endpoints).transform("all"), 1)
    sign, unmet = _WORDS[comparison.operator]
    value = quoted(matches.value) if comparison.operator in ("=", "!=") else matches.value
    _note_left_out(rows != 0, f"{quoted(column)} {unmet} {value}", review)
    _note_left_out(rows.notna(), f"{quoted(column)} has no value to compare", review)
    review.words.append(f"Only rows with {column} {sign} {matches.value} are read.")
    return rows == 1


def _members(table: Table, column: str, mapping: Mapping, review: Review) -> pd.Series:
    values = _by_patient(table, column, mapping)
    member = values.str.lower().isin(_MEMBER)
    if (other := ~member & ~values.str.lower().isin(_NOT_MEMBER)).any():
        review.refuse(
            f"{quoted(column)} is not a yes/no population flag: it holds "
            f"{listed_values(levels(values[other]))}. A condition can keep one value"
            + hint("where")
            + ".",
            column,
        )
        return member | True
    _note_left_out(member, f"the population {quoted(column)} does not include them", review)
    review.words.append(f"Only the population {column} is read.")
    return member


def _by_patient(table: Table, column: str, mapping: Mapping) -> pd.Series:
    values = labels(table, column, mapping)
    return _shared(values.mask(values == ""), table, mapping).fillna("")


def _shared(values: pd.Series, table: Table, mapping: Mapping) -> pd.Series:
    """Where rows are merged, a value on one of a patient's forms holds for the others."""
    if mapping.repeated_ids != "merge" or not mapping.id:
        return values
    return values.fillna(values.groupby(labels(table, mapping.id, mapping)).transform("first"))


def _note_left_out(kept: pd.Series, reason: str, review: Review) -> None:
    if not kept.all():
        count = counted(int((~kept).sum()), "row")
        review.note(f"Left out, as {reason}: {count}.", kept.index[~kept])
        review.leave_out(reason[0].upper() + reason[1:], kept.index[~kept])


def population_flags(table: Table) -> list[str]:
    """The columns that say by their names who was randomized."""
    return [name for name in table.columns if _RANDOMIZED_POPULATION.fullmatch(name_key(name))]


def ask_about_flags(roster: Roster) -> None:
    """No flag is applied unasked, but none that leaves rows out is passed over."""
    table, mapping = roster.table, roster.mapping
    flags = population_flags(table) if mapping.population is None else []
    # Any after the first are for other analyses.
    of_rows = sorted(name for name in table.columns if _ANALYSED_ROWS.fullmatch(name_key(name)))[:1]
    compared = {split_condition(text, table.columns).column for text in mapping.where or ()}
    for column in (name for name in (*flags, *of_rows) if name not in (*compared, mapping.arm)):
        values = _by_patient(table, column, mapping)
        member = values.str.lower().isin(_MEMBER)
        outside = values.str.lower().isin(_NOT_MEMBER) & ~roster.patient.isin(roster.left_out)
        if column in of_rows and mapping.endpoint and mapping.shape in PAIRED_SHAPES:
            outside &= (values != "").groupby(table.cells[mapping.endpoint]).transform("any")
        if not (member.any() and outside.any()):
            continue
        count = len(roster.patients_of(outside.index[outside]))
        label = f"Read only those with {column} = {values[member].iloc[0]}"
        remedy = Remedy(label, "population", column)
        if column in of_rows:
            condition = f"{column}={values[member].iloc[0]}"
            remedy = Remedy(label, "where", (*(mapping.where or ()), condition))
        message = (
            f"{quoted(column)} leaves rows of {counted(count, 'patient')} out of the trial's "
            "analysis, but they are read here."
        )
        rows = outside.index[outside]
        roster.ask(Question(f"population:{column}", message, count, [remedy], column, rows))
