"""One row an event, each with its time since randomization. The first progression counts."""

import pandas as pd

from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.outcomes import Endpoint, Outcomes, checked_times
from semicomp_core.reading.values.labels import labels


def read_events(roster: Roster) -> Outcomes:
    mapping, patient = roster.mapping, roster.patient
    column, status_column = str(mapping.time), str(mapping.status)
    times = checked_times(roster, column)
    status = labels(roster.table, status_column, mapping)
    roster.reject_missing(column, times.missing)
    roster.reject_missing(status_column, status == "")
    time = times.values.dropna().sort_values(kind="stable")
    progression_codes, death_codes = mapping.progression_code or (), mapping.death_code or ()

    def rows_with(codes: tuple[str, ...], keep: str) -> pd.Series:
        """For each patient, their first or last row with one of these codes."""
        owners = patient.loc[time.index[status.loc[time.index].isin(codes)]]
        owners = owners.drop_duplicates(keep="first" if keep == "first" else "last")
        return pd.Series(owners.index, index=owners.to_numpy(), dtype="int64")

    progression, death = rows_with(progression_codes, "first"), rows_with(death_codes, "first")
    closing = death.combine_first(rows_with(mapping.censored_code or (), "last"))
    end = closing.combine_first(rows_with(progression_codes, "last")).astype("int64")
    first = progression.combine_first(end).astype("int64")
    uncounted = ~time.index.isin([*first, *end])
    _check_other_rows(roster, time[uncounted], _times_at(time, end), status.isin(progression_codes))
    if len(unclosed := end.index.difference(closing.index)):
        roster.findings.note(
            "No row of death or censoring, so follow-up ends at the last event: "
            f"{counted(len(unclosed), 'patient')}.",
            end.loc[unclosed],
        )

    def built(rows: pd.Series, seen: pd.Series, codes: tuple[str, ...]) -> Endpoint:
        event = pd.Series(rows.index.isin(seen.index), index=rows.index, dtype="float64")
        words = f"{status_column} = {listed(codes, last='or')}"
        return Endpoint(_times_at(time, rows), event, rows, column, words)

    return built(first, progression, progression_codes), built(end, death, death_codes)


def _times_at(time: pd.Series, rows: pd.Series) -> pd.Series:
    return time.loc[rows.to_numpy()].set_axis(rows.index)


def _check_other_rows(
    roster: Roster, time: pd.Series, end: pd.Series, is_progression: pd.Series
) -> None:
    """Rows that give neither time must still fit in with those that do."""
    column = str(roster.mapping.time)
    after = time > roster.patient.loc[time.index].map(end)
    roster.reject(
        "A row is later than the patient's death or last contact.",
        column,
        time.index[after],
        f"{quoted(column)} must count from randomization, not from the event before.",
    )
    roster.reject(f"{quoted(column)} is negative.", column, time.index[time < 0])
    repeats = time.index[~after & is_progression.loc[time.index]]
    if len(repeats):
        roster.findings.note(
            "Only a patient's first non-terminal event counts. Left out: "
            f"{counted(len(repeats), 'later event')}.",
            repeats,
        )
