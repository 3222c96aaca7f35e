"""Join a second table with one row a patient, such as CDISC's ADSL, to the first."""

import dataclasses

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy, row_list
from semicomp_core.reading import limits
from semicomp_core.reading.formats import Source, load_table
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Problem, TrialRefused
from semicomp_core.reading.proposal.names import is_named_as, preferred_columns
from semicomp_core.reading.spelling import signed_key
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import as_text, label_key, labels


def with_subjects(table: Table, source: Source, mapping: Mapping) -> Table:
    """Add the columns that only the second table has, and a twin of each that it has otherwise."""
    try:
        subjects = load_table(source, Mapping(encoding=mapping.encoding))
    except InputError as error:
        raise InputError("The ADSL file cannot be read. " + error.notice) from None
    own, other = _identifiers(table, subjects, mapping)
    wanted, known = patient_keys(table.cells[own]), patient_keys(subjects.cells[other])
    known = known[known != ""]
    if (repeated := known.duplicated(keep=False)).any():
        rows = row_list(known.index[repeated], most=15)
        raise InputError("The ADSL file has several rows for a patient." + rows)
    subjects = subjects.at(known.index)
    source_rows = wanted.map(pd.Series(known.index, index=known)).fillna(-1).astype(int)

    def joined(column: pd.Series) -> pd.Series:
        values = column.reindex(source_rows).set_axis(wanted.index)
        return values.fillna("") if is_text(column) else values

    present = {signed_key(name): name for name in table.columns}
    added = {name: name for name in subjects.columns if signed_key(name) not in present}
    for name in (name for name in subjects.columns if name not in (*added, other)):
        shared = present[signed_key(name)]
        if differing(table.cells[shared], joined(subjects.cells[name])).any():
            added[name] = twin_of(shared)
    limits.require_table_size(len(wanted), len(table.columns) + len(added))
    extra = {new: joined(subjects.cells[name]) for name, new in added.items()}
    codes = {added[name]: joined(code) for name, code in subjects.codes.items() if name in added}
    units = {added[name]: unit for name, unit in subjects.units.items() if name in added}
    return dataclasses.replace(
        table,
        cells=pd.concat([table.cells, pd.DataFrame(extra, wanted.index)], axis="columns"),
        codes=table.codes | codes,
        titles=subjects.titles | table.titles,
        units=units | table.units,
        notes=(*table.notes, *("ADSL: " + note for note in subjects.notes)),
        warnings=(*table.warnings, *("ADSL: " + warning for warning in subjects.warnings)),
        subjects=subjects,
        subject_rows=source_rows,
    )


def twin_of(column: str) -> str:
    """The name of ADSL's column, where the trial's file has one of its name with other values."""
    return f"{column} (ADSL)"


def differing(own: pd.Series, other: pd.Series) -> pd.Series:
    """Where both have a value, and it is not the same."""
    if own.equals(other):
        return pd.Series(False, index=own.index)
    both = Table(pd.DataFrame({"own": own, "other": other}))
    first, second = (patient_keys(labels(both, name, Mapping())) for name in both.columns)
    # One format may keep fewer digits than another.
    numbers = [pd.to_numeric(keys, errors="coerce") for keys in (first, second)]
    is_close = (numbers[0] - numbers[1]).abs() <= 1e-6 * numbers[0].abs()
    return (first != second) & (first != "") & (second != "") & ~is_close


def patient_keys(column: pd.Series) -> pd.Series:
    text = as_text(column)
    return text.map({cell: label_key(cell) for cell in text.unique().tolist()}).astype("str")


def _identifiers(table: Table, subjects: Table, mapping: Mapping) -> tuple[str, str]:
    """The trial's column and ADSL's. Their names may differ if their values match."""
    named = [name for name in table.columns if is_named_as(name, "id")]
    best = [mapping.id] if mapping.id else preferred_columns(table, "id")
    if not (first := table.find(best[0]) if best else None):
        message = "Which column of the trial's file holds the identifier to join the ADSL by?"
        remedies = tuple(Remedy(f"Use {name}", "id", name) for name in named)
        raise TrialRefused([Problem(message, remedies=remedies, asks="id")])

    def match(own: str, other: str) -> bool:
        keys = patient_keys(table.cells[own])
        return bool(keys[keys != ""].isin(patient_keys(subjects.cells[other])).any())

    if mapping.adsl_id:
        pairs = [(own, subjects.find(mapping.adsl_id)) for own in (first, *named)]
    elif subjects.find(first):
        pairs = [(first, subjects.find(first))]
    else:
        pairs = [(own, subjects.find(own)) for own in named]
        pairs += [(first, other) for other in preferred_columns(subjects, "id")]
    for own, other in pairs:
        if other and match(own, other):
            return own, other
    unique = [name for name in subjects.columns if subjects.cells[name].is_unique]
    fitting = [name for name in unique if match(first, name)]
    message = (
        f"Which column of the ADSL file holds the values of {quoted(first)}? It has "
        f"{listed_values(subjects.columns, 20)}."
    )
    if not fitting:
        message = f"No value of {quoted(first)} is in the ADSL file. Is it of another study?"
    remedies = tuple(Remedy(f"Use {name}", "adsl_id", name) for name in fitting)
    raise TrialRefused([Problem(message, remedies=remedies, asks="adsl_id" if fitting else None)])
