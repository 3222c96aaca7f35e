"""One row for each patient and endpoint: R's long form, and CDISC's ADTTE."""

import dataclasses

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import columns_of
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import (
    checked_flag,
    checked_times,
    follow_to_the_end,
    observed,
)
from semicomp_core.reading.shapes.endpoints import Endpoint, Endpoints
from semicomp_core.reading.values.flags import Flag
from semicomp_core.reading.values.labels import labels, levels

_MOST_QUALIFIERS = 4


def read_paired(roster: Roster) -> Endpoints:
    mapping = roster.mapping
    kind, time, status = str(mapping.endpoint), str(mapping.time), str(mapping.status)
    endpoint = labels(roster.table, kind, mapping)
    roster.reject_missing(kind, endpoint == "")
    (first_code,), (last_code,) = mapping.progression_code or (), mapping.death_code or ()
    first, last = (_rows_of(roster, endpoint, code) for code in (first_code, last_code))
    times = checked_times(roster, time)
    progressed, died = _flag(roster, first, "progression"), _flag(roster, last, "death")
    first_times = observed(roster, time, times.at(first), progressed.parsed.values[first])
    last_times = observed(roster, time, times.at(last), died.parsed.values[last])
    roster.reject_missing(time, last_times.missing)

    def by_patient(values: pd.Series, rows: pd.Index) -> pd.Series:
        return values.loc[rows].set_axis(roster.patient.loc[rows])

    def built(values: pd.Series, flag: Flag, rows: pd.Index, code: str) -> Endpoint:
        return Endpoint(
            by_patient(values, rows),
            by_patient(flag.parsed.values, rows),
            by_patient(rows.to_series(), rows),
            time,
            f"{flag.in_words(status)} where {kind} = {code}",
        )

    death = built(last_times.values, died, last, last_code)
    end = roster.patient.loc[first].map(death.time)
    filled = follow_to_the_end(roster, first_times, progressed.parsed.values[first], end, time)
    progression = built(filled, progressed, first, first_code)
    return dataclasses.replace(progression, own_time=by_patient(~first_times.missing, first)), death


def _flag(roster: Roster, rows: pd.Index, event: str) -> Flag:
    """Numbers are judged over both endpoints, since 1/2 coding may show in only one of them."""
    column = str(roster.mapping.status)
    numeric = all(map(str.isdigit, levels(labels(roster.table, column, roster.mapping))))
    return checked_flag(roster, column, event, None if numeric else rows)


def _rows_of(roster: Roster, endpoint: pd.Series, code: str) -> pd.Index:
    """One row for each patient who has this endpoint exactly once."""
    column = str(roster.mapping.endpoint)
    patients = roster.patient[endpoint == code]
    repeated = patients.duplicated(keep=False)
    roster.reject(
        f"A patient has several rows with {column} = {code}.",
        column,
        patients.index[repeated],
        "They may be copies, or come from several assessors or analyses, which are never pooled.",
        remedies=_qualifiers(roster, patients) if repeated.any() else (),
    )
    lacking = ~roster.patient.isin(patients) & ~roster.patient.isin(roster.out)
    roster.reject(
        f"A patient has no row with {column} = {code}.",
        column,
        roster.patient.index[lacking],
        f"Each patient needs both endpoints, under the same {quoted(str(roster.mapping.id))}.",
    )
    return patients.index[~repeated]


def _qualifiers(roster: Roster, patients: pd.Series) -> list[Remedy]:
    """The conditions that would leave one row for each of these patients."""
    mapping, table = roster.mapping, roster.table.at(patients.index)
    used = {getattr(mapping, choice) for choice in columns_of("adtte")}
    remedies = []
    for column in table.columns:
        if column in used or not 1 < table.cells[column].nunique() <= _MOST_QUALIFIERS:
            continue
        values = labels(table, column, mapping)
        for label in levels(values):
            kept = patients[values == label]
            if kept.is_unique and len(kept) > 0.9 * patients.nunique():
                where = (*(mapping.where or ()), f"{column}={label}")
                remedies.append(Remedy(f"Read the rows with {column} = {label}", "where", where))
    return remedies[:_MOST_QUALIFIERS]
