"""The columns that could hold each thing, by their names and their cells."""

from weakref import WeakKeyDictionary

import pandas as pd

from semicomp_core.reading import redcap
from semicomp_core.reading.mapping import COLUMN_TITLES, Mapping
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.names import (
    is_named_as,
    kind_named,
    outcome_named,
    outcome_spoken_of,
    preferred_columns,
    qualifiers,
    unit_named,
)
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table, is_blank
from semicomp_core.reading.values.dates import is_date
from semicomp_core.reading.values.labels import as_text, find_label, labels, missing_numbers
from semicomp_core.reading.values.numbers import looks_numeric, read_numbers

_SAMPLE_ROWS = 500
_MOST_FLAG_VALUES = 6
# Each shape, and each remedy that is tried, asks again what a column holds.
_KINDS: WeakKeyDictionary[Table, dict[str, str]] = WeakKeyDictionary()


def candidates(
    table: Table, free: list[str], choice: str, shape: str, mapping: Mapping
) -> list[str]:
    # Whether the survivors need a column of their own shows only once the flags are read.
    # A population and a last clear assessment change the question, so they are never proposed.
    if choice in ("population", "last_contact_time", "last_clear_time"):
        return []
    if choice == "start_time":
        return _start_candidates(table, free, shape, mapping)
    if (exact := table.find(choice)) in free and choice not in ("arm", "id", "time", "status"):
        return [str(exact)]
    subject, _, kind = choice.partition("_")
    if subject in ("progression", "death"):
        named = [column for column in free if (outcome_named(column) or "?")[0] == subject]
        return [column for column in named if column_kind(table, column) == kind]
    if choice == "arm":
        return _arm_candidates(table, free, mapping) or redcap.arm_columns(table)
    if choice == "id" and redcap.is_longitudinal(table):
        return preferred_columns(table, choice, free) or table.columns[:1]
    if choice.endswith("_date"):
        visits = [column for column in free if name_key(column) in ("visitdate", "visitdt")]
        # Only among several rows a patient does a visit show that the patient was alive last.
        fallback = visits if choice == "last_contact_date" and redcap.is_longitudinal(table) else []
        return preferred_columns(table, choice, free) or fallback
    if choice == "endpoint" and shape == "transitions":
        return preferred_columns(table, "target_state", free)
    if choice == "time" and shape in ("intervals", "transitions"):
        return preferred_columns(table, "stop_time", free) or preferred_columns(table, choice, free)
    if choice == "time" and shape == "events" and preferred_columns(table, "start_time", free):
        return preferred_columns(table, choice, free) or preferred_columns(table, "stop_time", free)
    if choice == "endpoint" and shape == "long":
        statuses = [mapping.status] if mapping.status else preferred_columns(table, "status")
        free = [column for column in free if column not in statuses]
    return preferred_columns(table, choice, free)


def partial_candidates(table: Table, free: list[str], choice: str) -> list[str]:
    """Those whose names say more, such as "distant_recurrence_date", in the order of that."""
    subject, _, kind = choice.partition("_")
    named = [column for column in free if outcome_spoken_of(column) == subject]
    found = [
        column for column in named if qualifiers(column) and column_kind(table, column) == kind
    ]
    return sorted(found, key=lambda column: sorted(qualifiers(column)))


def last_contact_times(table: Table, mapping: Mapping, rows: pd.Index | None = None) -> list[str]:
    """The columns whose names say so, and those that are filled in these rows and few others."""
    used = [getattr(mapping, choice) for choice in COLUMN_TITLES]
    free = [column for column in table.columns if column not in used]
    found = preferred_columns(table, "last_contact_time", free)
    if rows is not None and not found and len(rows) > 2:
        here = table.cells.index.isin(rows)
        for column in free:
            numbers = looks_numeric(table.cells[column])
            if numbers[here].mean() > 0.9 and (
                numbers[~here].mean() < 0.1 or unit_named(column) or "time" in name_key(column)
            ):
                found.append(column)
    return [column for column in found if column_kind(table, column) == "time"]


def holds_dates(table: Table, column: str) -> bool:
    cells = table.cells[column]
    cells = cells[~is_blank(cells)].head(_SAMPLE_ROWS)
    values = as_text(cells[~missing_numbers(cells, Mapping())]).unique().tolist()[:20]
    return sum(map(is_date, values)) > len(values) / 2


def _start_candidates(table: Table, free: list[str], shape: str, mapping: Mapping) -> list[str]:
    """Without a stop beside it, an "entry" may be the calendar time of enrolment, or a code."""
    if shape in ("intervals", "transitions") or is_named_as(mapping.time or "", "stop_time"):
        found = preferred_columns(table, "start_time", free)
        found = [column for column in found if not holds_dates(table, column)]
        return found or _previous_stops(table, free, mapping)
    if not (end := mapping.time or mapping.death_time):
        return []

    def precedes_the_end(column: str) -> bool:
        start, stop = (read_numbers(table, c, mapping, Review()).values for c in (column, end))
        return bool((start > 0).any() and not (start > stop).any())

    found = preferred_columns(table, "entry_time", free)
    return [c for c in found if column_kind(table, c) == "time" and precedes_the_end(c)]


def _previous_stops(table: Table, free: list[str], mapping: Mapping) -> list[str]:
    """Whatever its name, the column that repeats the time of the patient's row before."""
    if not (mapping.time and mapping.id):
        return []
    stops = as_text(table.cells[mapping.time])
    order = read_numbers(table, mapping.time, mapping, Review()).values.sort_values().index
    before = stops.loc[order].groupby(table.cells[mapping.id]).shift().dropna().head(_SAMPLE_ROWS)
    cells = table.cells.loc[before.index]
    return [c for c in free if (as_text(cells[c]) == before).mean() > 0.9]


def _arm_candidates(table: Table, free: list[str], mapping: Mapping) -> list[str]:
    """A named arm picks its column: "Pbo" is in ARMCD, and "Placebo" in ARM."""
    best = preferred_columns(table, "arm", free)
    wanted = mapping.control or mapping.treatment
    while wanted and (found := preferred_columns(table, "arm", free)):
        if holding := [c for c in found if find_label(table, c, labels(table, c, mapping), wanted)]:
            return holding
        free = [column for column in free if column not in found]
    return best


def column_kind(table: Table, column: str) -> str:
    """ "date", "time" or "event"."""
    known = _KINDS.setdefault(table, {})
    if column not in known:
        known[column] = _kind_of_cells(table, column)
    return known[column]


def _kind_of_cells(table: Table, column: str) -> str:
    if holds_dates(table, column):
        return "date"
    if named := kind_named(column):
        return named
    cells = table.cells[column]
    if cells.nunique() > _MOST_FLAG_VALUES:
        return "time"
    return "time" if as_text(cells).str.fullmatch(r"[0-9]{2,}([.,][0-9]*)?").any() else "event"
