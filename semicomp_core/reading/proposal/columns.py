"""Settle the shape of a table and which column holds what."""

import dataclasses
import difflib
from itertools import chain
from typing import Any

from semicomp_core.notices import Remedy, hint
from semicomp_core.reading import redcap
from semicomp_core.reading.mapping import (
    COLUMN_TITLES,
    REQUIRED_COLUMNS,
    SHAPES,
    VALUE_CHOICES,
    Mapping,
    columns_of,
    foreign_choices,
)
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import (
    candidates,
    last_contact_times,
    partial_candidates,
)
from semicomp_core.reading.proposal.names import counts_deaths, names_a_part, preferred_columns
from semicomp_core.reading.proposal.rivals import Rivals, rival_columns
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.numbers import read_numbers
from semicomp_core.reading.values.placeholders import placeholder_times

_MAY_SHARE = (
    {"last_contact_date", "last_assessment_date"},
    {"progression_time", "progression_event"},
    {"death_time", "death_event"},
    {"last_clear_time", "last_assessment_date"},
    {"last_clear_time", "last_contact_date"},
)


def settle_columns(table: Table, mapping: Mapping, review: Review) -> Mapping:
    """The mapping with its shape, and each column under the name that the table has for it."""
    shape = mapping.shape or _proposed_shape(table, mapping)
    if foreign := [name for name in foreign_choices(shape) if getattr(mapping, name)]:
        review.refuse(
            f"The file is read as {quoted(SHAPES[shape])}, a shape that has no use for "
            "some of the choices" + hint(*foreign) + ".",
            asks="shape",
        )
    columns: dict[str, Any] = {}
    for choice in columns_of(shape):
        if wanted := getattr(mapping, choice):
            columns[choice] = find_column(table, wanted, choice, review)
    further = {
        choice: [find_column(table, name, choice, review) for name in names]
        for choice in ("also_progression", "also_death")
        if (names := getattr(mapping, choice))
    }
    open_choices = {}
    for choice in columns_of(shape):
        wanted, required = getattr(mapping, choice), choice in REQUIRED_COLUMNS[shape]
        if wanted is None or (required and not wanted):
            taken = [name for other, name in columns.items() if {other, choice} not in _MAY_SHARE]
            taken += chain(*further.values())
            free = [column for column in table.columns if column not in taken]
            so_far = dataclasses.replace(mapping, **columns)
            found = candidates(table, free, choice, shape, so_far)
            only = found[0] if len(found) == 1 else None
            rivals = rival_columns(table, choice, only, free, mapping) if only else None
            columns[choice] = None if rivals else only
            if required and columns[choice] is None:
                parts = [] if found else partial_candidates(table, free, choice)
                also = f"also_{choice.partition('_')[0]}"
                if (
                    len(parts) > 1
                    and all(map(names_a_part, parts))
                    and also in VALUE_CHOICES[shape]
                ):
                    columns[choice] = parts[0]
                    further[also] = [*further.get(also, ()), *parts[1:]]
                else:
                    open_choices[choice] = (found or parts, rivals)
    lists: dict[str, Any] = {name: tuple(filter(None, own)) for name, own in further.items()}
    mapping = dataclasses.replace(mapping, shape=shape, **columns, **lists)
    for choice, (found, rivals) in open_choices.items():
        _ask(table, choice, found, rivals, mapping, review)
    _refuse_double_use(columns, review)
    return _with_merging(table, mapping)


def find_column(table: Table, wanted: str, choice: str, review: Review) -> str | None:
    if (column := table.find(wanted)) is None:
        close = difflib.get_close_matches(wanted, table.columns, n=3)
        advice = f". The file has {listed_values(table.columns, 20)}."
        if close:
            advice = f". Did you mean {listed_values(close, last='or')}?"
        review.refuse(f"There is no column {quoted(wanted)}" + hint(choice) + advice, wanted)
    return column


def _proposed_shape(table: Table, mapping: Mapping) -> str:
    def found(choice: str, shape: str) -> list[str]:
        if wanted := getattr(mapping, choice):
            return [column] if (column := table.find(wanted)) else []
        plain = candidates(table, table.columns, choice, shape, mapping)
        return plain or partial_candidates(table, table.columns, choice)

    def share_found(shape: str) -> float:
        needed = [choice for choice in REQUIRED_COLUMNS[shape] if choice != "arm"]
        columns = {columns[0] for choice in needed if (columns := found(choice, shape))}
        return len(columns) / len(needed)

    shapes = ["wide", "dates"]
    ids = found("id", "long")
    if ids and table.cells[ids[0]].duplicated().mean() > 0.05:
        shapes += ["long", "events", "intervals"]
        targets = preferred_columns(table, "target_state")
        if targets and found("status", "events") != targets:
            shapes.insert(0, "transitions")
    if table.find("PARAMCD"):
        shapes.insert(0, "adtte")
    fitting = [s for s in SHAPES if not any(getattr(mapping, name) for name in foreign_choices(s))]
    shapes = [shape for shape in shapes if shape in fitting] or fitting or shapes
    best = max(shapes, key=share_found)
    return best if share_found(best) >= 0.5 else shapes[0]


def _with_merging(table: Table, mapping: Mapping) -> Mapping:
    """REDCap's longitudinal export has a row for each of a patient's visits or forms."""
    if mapping.repeated_ids or mapping.shape not in ("wide", "dates") or not mapping.id:
        return mapping
    if redcap.is_longitudinal(table) and not table.cells[mapping.id].is_unique:
        return dataclasses.replace(mapping, repeated_ids="merge")
    return mapping


def _ask(
    table: Table,
    choice: str,
    found: list[str],
    rivals: Rivals | None,
    mapping: Mapping,
    review: Review,
) -> None:
    title = COLUMN_TITLES[choice].lower()
    reason = f"It could be {listed_values(found, last='or')}." if found else "No name says so."
    if rivals:
        reason, found = rivals.reason, [*rivals.columns, *found]
    if not found and not any(problem.asks for problem in review.problems):
        reason = f"The file has {listed_values(table.columns, 20)}."
    if choice == "arm" and mapping.shape == "adtte" and not found:
        reason += " An ADTTE often leaves it to the ADSL, which can be joined" + hint("adsl") + "."
    remedies = [Remedy(f"Use {column}", choice, column) for column in found]
    event, _, kind = choice.partition("_")
    time = getattr(mapping, f"{event}_time") if kind == "event" else None
    if time and _is_empty_without_event(table, time, mapping):
        remedies.append(Remedy(f"There is none: a time in {time} means {event}", choice, time))
    elif time and not found and event == "progression":
        reason += f" {quoted(time)} cannot stand in: it also times patients who had no {event}."
    review.refuse(f"Which column holds the {title}? " + reason, remedies=remedies, asks=choice)


def _is_empty_without_event(table: Table, column: str, mapping: Mapping) -> bool:
    """A few gaps do not show it: PFS, and any time that is often the death time, censor too."""
    times = read_numbers(table, column, mapping, Review())
    has_event = (~(times.values <= 0)).astype("float64")
    empty = times.missing | placeholder_times(times.values, has_event, mapping)
    if column == mapping.death_time:
        return bool(empty.any() and last_contact_times(table, mapping, empty.index[empty]))
    ends = 0
    if mapping.death_time:
        last = read_numbers(table, mapping.death_time, mapping, Review())
        ends = int((times.values == last.values).sum())
    return not counts_deaths(column) and empty.sum() > ends


def _refuse_double_use(columns: dict[str, Any], review: Review) -> None:
    first_use: dict[str, str] = {}
    for choice, column in columns.items():
        first = first_use.setdefault(column, choice) if column else choice
        if first != choice and {first, choice} not in _MAY_SHARE:
            review.refuse(
                f"{quoted(column)} is chosen twice, as the {COLUMN_TITLES[first].lower()} and as "
                f"the {COLUMN_TITLES[choice].lower()}. Each needs a column of its own.",
                column,
            )
