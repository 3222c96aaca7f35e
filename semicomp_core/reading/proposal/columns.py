"""Settle the shape of a table and which column holds what."""

import dataclasses
import difflib
from typing import Any

from semicomp_core.reading.mapping import (
    COLUMN_TITLES,
    REQUIRED_COLUMNS,
    SHAPES,
    Mapping,
    columns_of,
    foreign_choices,
)
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.problems import Findings, Remedy, flag_name
from semicomp_core.reading.proposal.names import outcome_named, preferred_columns
from semicomp_core.reading.table import Table, is_blank
from semicomp_core.reading.values.dates import is_date
from semicomp_core.reading.values.labels import as_text, find_label, labels, missing_numbers

_SAMPLE_ROWS = 500
_MOST_FLAG_VALUES = 6
_MAY_SHARE = (
    {"last_contact_date", "last_assessment_date"},
    {"progression_time", "progression_event"},
)


def settle_columns(table: Table, mapping: Mapping, findings: Findings) -> Mapping:
    """The mapping with its shape, and each column under the name that the table has for it."""
    shape = mapping.shape or _proposed_shape(table, mapping)
    if foreign := [name for name in foreign_choices(shape) if getattr(mapping, name)]:
        findings.refuse(
            f"The file is read as {quoted(SHAPES[shape])}, a shape that has no use for "
            f"{listed([flag_name(name) for name in foreign])}.",
            asks="shape",
        )
    columns: dict[str, Any] = {}
    for choice in columns_of(shape):
        if wanted := getattr(mapping, choice):
            columns[choice] = find_column(table, wanted, choice, findings)
    for choice in columns_of(shape):
        wanted, required = getattr(mapping, choice), choice in REQUIRED_COLUMNS[shape]
        if wanted is None or (required and not wanted):
            taken = [name for other, name in columns.items() if {other, choice} not in _MAY_SHARE]
            free = [column for column in table.columns if column not in taken]
            found = _candidates(table, free, choice, shape, mapping)
            columns[choice] = found[0] if len(found) == 1 else None
            if required and len(found) != 1:
                _ask(table, choice, found, columns, findings)
    _refuse_double_use(columns, findings)
    return dataclasses.replace(mapping, shape=shape, **columns)


def find_column(table: Table, wanted: str, choice: str, findings: Findings) -> str | None:
    if (column := table.find(wanted)) is None:
        close = difflib.get_close_matches(wanted, table.columns, n=3)
        hint = f"Did you mean {listed_values(close, last='or')}?"
        findings.refuse(
            f"There is no column {quoted(wanted)} ({flag_name(choice)}). "
            + (hint if close else f"The file has {listed_values(table.columns, 20)}."),
            wanted,
        )
    return column


def holds_dates(table: Table, column: str) -> bool:
    cells = table.cells[column]
    cells = cells[~is_blank(cells)].head(_SAMPLE_ROWS)
    values = as_text(cells[~missing_numbers(cells, Mapping())]).unique().tolist()[:20]
    return sum(map(is_date, values)) > len(values) / 2


def _proposed_shape(table: Table, mapping: Mapping) -> str:
    def found(choice: str, shape: str) -> list[str]:
        if wanted := getattr(mapping, choice):
            return [column] if (column := table.find(wanted)) else []
        return _candidates(table, table.columns, choice, shape, mapping)

    def share_found(shape: str) -> float:
        needed = [choice for choice in REQUIRED_COLUMNS[shape] if choice != "arm"]
        columns = {columns[0] for choice in needed if (columns := found(choice, shape))}
        return len(columns) / len(needed)

    shapes = ["wide", "dates"]
    ids = found("id", "long")
    if ids and table.cells[ids[0]].duplicated().mean() > 0.05:
        shapes += ["long", "events"]
    if table.find("PARAMCD"):
        shapes.insert(0, "adtte")
    fitting = [s for s in SHAPES if not any(getattr(mapping, name) for name in foreign_choices(s))]
    shapes = [shape for shape in shapes if shape in fitting] or fitting or shapes
    best = max(shapes, key=share_found)
    return best if share_found(best) >= 0.5 else shapes[0]


def _candidates(
    table: Table, free: list[str], choice: str, shape: str, mapping: Mapping
) -> list[str]:
    if choice == "population":
        return []
    if (exact := table.find(choice)) in free and choice not in ("arm", "id", "time", "status"):
        return [str(exact)]
    subject, _, kind = choice.partition("_")
    if subject in ("progression", "death"):
        named = [column for column in free if (outcome_named(column) or "?")[0] == subject]
        return [column for column in named if _kind(table, column) == kind]
    if choice == "arm":
        return _arm_candidates(table, free, mapping)
    if choice.endswith("_date"):
        return preferred_columns(table, choice, free)
    if choice == "endpoint" and shape == "long":
        statuses = [mapping.status] if mapping.status else preferred_columns(table, "status")
        free = [column for column in free if column not in statuses]
    return preferred_columns(table, choice, free)


def _arm_candidates(table: Table, free: list[str], mapping: Mapping) -> list[str]:
    """A named arm picks its column: "Pbo" is in ARMCD, and "Placebo" in ARM."""
    best = preferred_columns(table, "arm", free)
    wanted = mapping.control or mapping.treatment
    while wanted and (found := preferred_columns(table, "arm", free)):
        if holding := [c for c in found if find_label(table, c, labels(table, c, mapping), wanted)]:
            return holding
        free = [column for column in free if column not in found]
    return best


def _kind(table: Table, column: str) -> str:
    if holds_dates(table, column):
        return "date"
    named = outcome_named(column)
    if named and named[1]:
        return named[1]
    cells = table.cells[column]
    if cells.nunique() > _MOST_FLAG_VALUES:
        return "time"
    return "time" if as_text(cells).str.fullmatch(r"[0-9]{2,}([.,][0-9]*)?").any() else "event"


def _ask(
    table: Table, choice: str, found: list[str], columns: dict[str, Any], findings: Findings
) -> None:
    title = COLUMN_TITLES[choice].lower()
    reason = f"It could be {listed_values(found, last='or')}." if found else "No name says so."
    if not found and not any(problem.asks for problem in findings.problems):
        reason = f"The file has {listed_values(table.columns, 20)}."
    remedies = [Remedy(f"Use {column}", choice, column) for column in found]
    time = columns.get("progression_time") if choice == "progression_event" else None
    if time and missing_numbers(table.cells[time], Mapping()).any():
        remedies.append(Remedy(f"There is none: a time in {time} means progression", choice, time))
    findings.refuse(f"Which column holds the {title}? {reason}", remedies=remedies, asks=choice)


def _refuse_double_use(columns: dict[str, Any], findings: Findings) -> None:
    first_use: dict[str, str] = {}
    for choice, column in columns.items():
        first = first_use.setdefault(column, choice) if column else choice
        if first != choice and {first, choice} not in _MAY_SHARE:
            findings.refuse(
                f"{quoted(column)} is chosen twice, as the {COLUMN_TITLES[first].lower()} and as "
                f"the {COLUMN_TITLES[choice].lower()}. Each needs a column of its own.",
                column,
            )
