"""Join a second table with one row a patient, such as CDISC's ADSL, to the first."""

import dataclasses

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import hint, row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading import limits
from semicomp_core.reading.formats import Source, load_table
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import preferred_columns
from semicomp_core.reading.spelling import signed_key
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import as_text, label_key


def with_subjects(table: Table, source: Source, mapping: Mapping) -> Table:
    """Add the columns that only the second table has."""
    try:
        subjects = load_table(source, Mapping(encoding=mapping.encoding))
    except InputError as error:
        raise InputError("The ADSL file cannot be read. " + error.notice) from None
    names = [mapping.id] if mapping.id else preferred_columns(table, "id")
    own, other = (each.find(names[0]) if names else None for each in (table, subjects))
    if own is None or other is None:
        raise InputError(
            "The two files need a patient identifier of the same name. Say which" + hint("id") + "."
        )
    wanted, known = patient_keys(table.cells[own]), patient_keys(subjects.cells[other])
    known = known[known != ""]
    if (repeated := known.duplicated(keep=False)).any():
        rows = row_list(known.index[repeated], most=15)
        raise InputError("The ADSL file has several rows for a patient." + rows)
    if not (matched := wanted.isin(known)).any():
        raise InputError(f"No value of {quoted(own)} is in the ADSL file. Is it of another study?")
    present = set(map(signed_key, table.columns))
    added = [name for name in subjects.columns if signed_key(name) not in present]
    limits.require_table_size(len(wanted), len(table.columns) + len(added))
    source_rows = wanted.map(pd.Series(known.index, index=known)).fillna(-1).astype(int)

    def joined(column: pd.Series) -> pd.Series:
        values = column.reindex(source_rows).set_axis(wanted.index)
        return values.fillna("") if is_text(column) else values

    extra = pd.DataFrame({name: joined(subjects.cells[name]) for name in added}, wanted.index)
    codes = {name: joined(code) for name, code in subjects.codes.items() if name in added}
    notes = ["ADSL: " + note for note in subjects.notes]
    warnings = ["ADSL: " + warning for warning in subjects.warnings]
    if not matched.all():
        rows = row_list(wanted.index[~matched])
        warnings.append("Some patients are not in the ADSL file, so its columns are empty." + rows)
    if (absent := ~known.isin(wanted)).any():
        count = counted(int(absent.sum()), "patient")
        rows = row_list(known.index[absent], "In that file: ")
        notes.append(f"Left out, as they are only in the ADSL file: {count}." + rows)
    return dataclasses.replace(
        table,
        cells=pd.concat([table.cells, extra], axis="columns"),
        codes=table.codes | codes,
        titles=subjects.titles | table.titles,
        units={name: unit for name, unit in subjects.units.items() if name in added} | table.units,
        notes=(*table.notes, *notes),
        warnings=(*table.warnings, *warnings),
    )


def patient_keys(column: pd.Series) -> pd.Series:
    return as_text(column).map(label_key).astype("str")
