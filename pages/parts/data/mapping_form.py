"""The form that says what a file's columns mean. Choices that few files need are folded away."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import session
from pages.parts.data.meanings import show_meanings
from pages.parts.data.source import rereading, take_second_file
from semicomp_core.reading import limits
from semicomp_core.reading.api import load_mapping
from semicomp_core.reading.mapping import (
    CODED_COLUMN,
    COLUMN_TITLES,
    DELIMITERS,
    OPTIONAL_COLUMNS,
    PAIRED_SHAPES,
    REQUIRED_COLUMNS,
    SHAPES,
    VALUE_CHOICES,
    Mapping,
)
from semicomp_core.reading.reasons import reasons_in_use
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import audience
from semicomp_core.trial import DAYS_PER_UNIT, EVENT_KINDS, ROLES
from semicomp_core.workspace.source import File, Source
from semicomp_core.workspace.tabs import Host

_DROP = {"drop": "Leave the patient out"}
_KEEP = {"keep": "Take as written"}
_RULES = {
    "zero_times": ("A time of zero", {"shift": "Use half the smallest positive time"} | _DROP),
    "late_progression": (
        "Progression after death or last contact",
        {"extend": "Extend the last contact", "cut": "Cut to that time"} | _DROP,
    ),
    "unusable_rows": ("A missing, negative or unreadable time, flag or arm", _DROP),
    "empty_flags": ("A flag that is empty but for events", {"censored": "Empty means no event"}),
    "repeated_ids": (
        "A repeated identifier",
        {"keep": "Each row is a different patient", "merge": "Merge each patient's rows"} | _DROP,
    ),
    "copied_rows": ("Rows that were pasted twice", {"drop": "Keep one of each"}),
    "mismatched_times": (
        "Two times derived differently",
        {"align": "Bring them into line", "add": "Death is timed from progression"} | _KEEP,
    ),
    "placeholder_times": (
        "A placeholder, such as 9999",
        {"empty": "Read it as empty"} | _KEEP | _DROP,
    ),
    "swapped_dates": ("Days and months that Excel swapped", {"restore": "Swap them back"} | _KEEP),
    "partial_dates": ("A date without its day", {"impute": "Take the middle of the month or year"}),
    "undated_events": ("An event whose date is not known", {"impute": "Date it from the others"}),
    "no_events": ("An arm with no deaths or no progressions", {"keep": "Describe it all the same"}),
}
_NOTATION = {
    "delimiter": ("Delimiter", {name: name.title() for name in DELIMITERS}),
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    "date_order": ("Dates", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
}

_MOST_VALUES = 200


def show_mapping_form(source: Source, table: Table) -> None:
    mapping = source.reading.mapping
    if len(table.sheets) > 1:
        pick_one(source, "sheet", "Sheet", table.sheets)
    shape, places = mapping.shape or "wide", _two_a_row()
    with next(places):
        pick_one(source, "shape", "Shape", SHAPES)
    with next(places):
        pick_one(source, "arm", COLUMN_TITLES["arm"], table.columns)
    for role in ROLES:
        with next(places):
            pick_one(source, role, role.title(), values_of(source, mapping.arm))
    for choice in (*REQUIRED_COLUMNS[shape][1:], *_shown_at_once(mapping)):
        with next(places):
            empty = None if choice in REQUIRED_COLUMNS[shape] else "None"
            pick_one(source, choice, COLUMN_TITLES[choice], table.columns, empty=empty)
    _pick_codes(source, shape)
    for event in ("progression", "death"):
        if getattr(mapping, f"also_{event}"):
            _pick_further(source, table, event)
    units = {unit: unit for unit in DAYS_PER_UNIT}
    with next(places):
        pick_one(source, "time_unit", "Time unit", units, empty="Not given")
    _pick_covariates(source, table)


def _two_a_row() -> Iterator[DeltaGenerator]:
    """Row by row, so that a phone stacks the fields in the order in which they are read."""
    while True:
        yield from st.columns(2)


def _shown_at_once(mapping: Mapping) -> list[str]:
    """The optional columns that give times, and so are not folded away."""
    if mapping.shape == "dates":
        return ["last_contact_date"]
    return ["last_contact_time"] if mapping.shape == "wide" and mapping.last_contact_time else []


def _pick_codes(source: Source, shape: str) -> None:
    mapping = source.reading.mapping
    if shape in PAIRED_SHAPES:
        endpoints = values_of(source, mapping.endpoint)
        for place, event in zip(st.columns(2), ("progression", "death"), strict=True):
            with place:
                pick_one(source, f"{event}_code", f"Endpoint of {event}", endpoints)
    elif shape in CODED_COLUMN:
        statuses = values_of(source, getattr(mapping, CODED_COLUMN[shape]))
        for place, event in zip(st.columns(3), ("progression", "death", "censored"), strict=True):
            with place:
                pick_many(source, f"{event}_code", event.title(), statuses, "Status")


def _pick_further(source: Source, table: Table, event: str) -> None:
    label, tip = f"More columns of {event}", f"The first {event} in any column counts."
    pick_many(source, f"also_{event}", label, baseline_columns(source, table), "None", tip=tip)


def baseline_columns(source: Source, table: Table) -> list[str]:
    mapped = {getattr(source.reading.mapping, choice) for choice in COLUMN_TITLES}
    return [column for column in table.columns if column not in mapped]


def _pick_covariates(source: Source, table: Table) -> None:
    mapping = source.reading.mapping
    pick_many(
        source,
        "covariates",
        "Baseline covariates",
        baseline_columns(source, table),
        "None",
        tip="Only what was measured before randomization. No other column enters the model.",
    )
    if mapping.covariates or mapping.factors:
        pick_many(
            source,
            "factors",
            "Covariates whose numbers are codes",
            mapping.covariates or (),
            "None",
            tip="Each code becomes a level of a factor. A column of text is a factor already.",
        )


def show_event_choices(source: Source, table: Table) -> None:
    mapping = source.reading.mapping
    with st.expander("Events: flags, PFS and names"):
        for event in ("progression", "death"):
            column = getattr(mapping, f"{event}_event") or mapping.status
            if column and f"{event}_event_value" in VALUE_CHOICES[mapping.shape or "wide"]:
                label, values = f"Values that mean {event}", values_of(source, column)
                pick_many(source, f"{event}_event_value", label, values, "By convention")
            choice = f"also_{event}"
            if choice in VALUE_CHOICES[mapping.shape or "wide"] and not getattr(mapping, choice):
                _pick_further(source, table, event)
        label = "The first endpoint is PFS: its events include deaths"
        show_choice(st.checkbox, label, "pfs", bool(mapping.pfs))
        kinds = {kind: f"{kind.capitalize()} for the patient" for kind in EVENT_KINDS}
        pick_one(source, "progression_is", "The first event is", kinds, empty="Not given")
        for place, event in zip(st.columns(2), ("progression", "death"), strict=True):
            name, label = f"{event}_name", f"Your word for {event}"
            value = getattr(mapping, name) or ""
            show_choice(place.text_input, label, name, value, max_chars=40, placeholder=event)


def show_censoring_choices(source: Source, table: Table) -> None:
    mapping, trial = source.reading.mapping, source.reading.trial
    with st.expander(audience.REASONS, expanded=bool(mapping.censoring_reason)):
        pick_one(source, "censoring_reason", "Reason for censoring", table.columns, empty="None")
        if trial and trial.reasons:
            show_meanings(reasons_in_use(trial, str(mapping.censoring_reason)))
            st.caption("*By time* counts only those whose follow-up for death went on much longer.")
        if mapping.dropout is not None or mapping.reason_meanings:
            reopening = rereading(Source.choosing, "censoring_reason", mapping.censoring_reason)
            st.button("Use the proposal", on_click=reopening)


def show_population_choices(source: Source, table: Table) -> None:
    shape = source.reading.mapping.shape or "wide"
    with st.expander(audience.OTHER_COLUMNS):
        for choice in OPTIONAL_COLUMNS[shape]:
            if choice not in _shown_at_once(source.reading.mapping):
                pick_one(source, choice, COLUMN_TITLES[choice], table.columns, empty="None")
        pick_one(source, "site", "Site, if each numbers its patients", table.columns, empty="None")
        hint = "Type one such as SEX=F or AGE>=60"
        pick_many(source, "where", "Keep only rows where", (), hint, typed=True)
        for choice, label in (("strata", audience.STRATA), ("subgroups", audience.SUBGROUPS)):
            pick_many(source, choice, label, baseline_columns(source, table), "None")
        take_second_file("ADSL, or another file with one row a patient", "adsl", Source.joining)
        if table.subjects:
            columns = table.subjects.columns
            pick_one(source, "adsl_id", "ADSL's identifier", columns, empty="From the file")
        if source.upload.adsl:
            label = f"Remove {for_markdown(source.upload.adsl[0])}"
            st.button(label, key="data_remove_adsl", on_click=rereading(Source.joining, None))


def show_rule_choices(source: Source) -> None:
    with st.expander(audience.PROBLEM_ROWS):
        for choice, (label, options) in _RULES.items():
            pick_one(source, choice, label, options, empty="Ask me")
        options = {"drop": "Leave the patient out (complete cases)"}
        fill = "Fill in from both arms"
        pick_one(source, "missing_covariates", "A missing covariate value", options, empty=fill)
        if source.upload.choices.confirm:
            asking = rereading(Source.choosing, "confirm", None)
            st.button("Ask again about what was confirmed", on_click=asking)


def show_file_choices(source: Source) -> None:
    mapping = source.reading.mapping
    with st.expander(audience.NOTATION):
        if source.table is None and mapping.sheet:
            st.button("Choose another sheet", on_click=rereading(Source.choosing, "sheet", None))
        for choice, (label, options) in _NOTATION.items():
            pick_one(source, choice, label, options, empty="From the file")
        rows: dict[str, Any] = {
            "min_value": 1,
            "max_value": limits.ROWS,
            "placeholder": "From the file",
        }
        show_choice(
            st.number_input, "Row of the column names", "header_row", mapping.header_row, **rows
        )
        hint, encoding = "From the file, or a name such as cp1250", mapping.encoding or ""
        show_choice(st.text_input, "Encoding", "encoding", encoding, reopens=True, placeholder=hint)
        pick_many(source, "missing", "Also means missing", (), "Type one, such as 999", typed=True)
        pick_many(source, "not_missing", "Is not missing", (), "Type one, such as NA", typed=True)
        hint = "Type one, such as arm:Plcebo=Placebo"
        pick_many(source, "recode", audience.RECODE, (), hint, typed=True)


def show_saved_mapping(source: Source) -> None:
    reading = source.reading
    with st.expander("Save or reuse this mapping"):
        st.download_button(
            "Save the mapping",
            reading.mapping.to_json(),
            file_name="mapping.json",
            mime="application/json",
            disabled=reading.trial is None,
            on_click="ignore",
            icon=":material/download:",
        )
        st.caption(
            "It holds your choices and no patient's data. Use it on the next data cut, here or "
            "on the command line."
        )
        session.take_file("Use a saved mapping", "mapping", _take, "mapping", max_upload_size=1)
        session.show_refusal("mapping")


def _take(host: Host, file: File) -> None:
    host.reread(Source.using, load_mapping(file[1]))


def pick_one(
    source: Source,
    choice: str,
    label: str,
    options: Sequence[str] | dict[str, str],
    *,
    empty: str | None = None,
    tip: str | None = None,
) -> None:
    """`empty` names the option that leaves the choice open."""
    titles = dict(options) if isinstance(options, dict) else {name: name for name in options}
    value = getattr(source.reading.mapping, choice)
    value = (value[0] if value else None) if isinstance(value, tuple) else value
    if empty is not None:
        titles, value = {"": empty} | titles, value or ""
    if value is not None:
        titles.setdefault(value, value)
    # For a column, an empty text says that there is none. For anything else it reopens.
    show_choice(
        st.selectbox,
        label,
        choice,
        value,
        reopens=isinstance(options, dict),
        options=list(titles),
        format_func=lambda option: titles[option],
        placeholder="Choose",
        help=tip,
    )


def pick_many(
    source: Source,
    choice: str,
    label: str,
    options: Sequence[str],
    placeholder: str,
    *,
    typed: bool = False,
    tip: str | None = None,
) -> None:
    chosen = list(getattr(source.reading.mapping, choice) or ())
    show_choice(
        st.multiselect,
        label,
        choice,
        chosen,
        options=list(dict.fromkeys([*options, *chosen])),
        placeholder=placeholder,
        accept_new_options=typed,
        select_all=False,
        help=tip,
    )


def show_choice(
    widget: Callable[..., Any],
    label: str,
    choice: str,
    value: object,
    reopens: bool = False,
    **more: Any,
) -> None:
    """If it `reopens`, an empty text leaves the choice to be proposed."""

    def choose(host: Host, given: object) -> None:
        host.reread(Source.choosing, choice, (given or None) if reopens else given)

    session.show(widget, label, f"data_{choice}", value, choose, **more)


def values_of(source: Source, column: str | None) -> list[str]:
    if source.table is None or column is None or column not in source.table.cells:
        return []
    return levels(labels(source.table, column, source.reading.mapping))[:_MOST_VALUES]
