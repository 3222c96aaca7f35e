"""The form that says what a file's columns mean. Choices that few files need are folded away."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.parts.data.draft import Draft
from pages.parts.data.source import MOST_UPLOAD_MB, taken_upload, upload_key
from semicomp_core.errors import InputError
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
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.trial import DAYS_PER_UNIT, EVENT_KINDS

_DROP = {"drop": "Leave the patient out"}
_KEEP = {"keep": "Take as written"}
_RULES = {
    "zero_times": ("A time of zero", {"shift": "Use half the smallest positive time"} | _DROP),
    "late_progression": (
        "Progression after death or last contact",
        {"cut": "Cut to that time"} | _DROP,
    ),
    "unusable_rows": ("A missing, negative or unreadable time, flag or arm", _DROP),
    "empty_flags": ("A flag that is empty but for events", {"censored": "Empty means no event"}),
    "repeated_ids": (
        "A repeated identifier",
        {"keep": "Each row is a different patient", "merge": "Merge each patient's rows"} | _DROP,
    ),
    "mismatched_times": (
        "Two times derived differently",
        {"align": "Bring them into line", "add": "Death is timed from progression"} | _KEEP,
    ),
    "placeholder_times": (
        "A placeholder, such as 9999",
        {"empty": "Read it as empty"} | _KEEP | _DROP,
    ),
    "swapped_dates": ("Days and months that Excel swapped", {"restore": "Swap them back"} | _KEEP),
    "no_events": ("An arm with no deaths or no progressions", {"keep": "Describe it all the same"}),
}
_NOTATION = {
    "delimiter": ("Delimiter", {name: name.title() for name in DELIMITERS}),
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    "date_order": ("Dates", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
}

_MOST_VALUES = 200


def show_mapping_form(draft: Draft, table: Table) -> None:
    mapping = draft.read().mapping
    if len(table.sheets) > 1:
        pick_one(draft, "sheet", "Sheet", table.sheets)
    left, right = st.columns(2)
    with left:
        pick_one(draft, "shape", "Shape", SHAPES)
        pick_one(draft, "control", "Control", values_of(draft, mapping.arm))
    with right:
        pick_one(draft, "arm", COLUMN_TITLES["arm"], table.columns)
        pick_one(draft, "treatment", "Treatment", values_of(draft, mapping.arm))
    shape = mapping.shape or "wide"
    choices = [*REQUIRED_COLUMNS[shape][1:], *_shown_at_once(mapping)]
    for position, choice in enumerate(choices):
        with (left, right)[position % 2]:
            empty = None if choice in REQUIRED_COLUMNS[shape] else "None"
            pick_one(draft, choice, COLUMN_TITLES[choice], table.columns, empty=empty)
    _pick_codes(draft, shape)
    units = {unit: unit for unit in DAYS_PER_UNIT}
    with right if len(choices) % 2 else st.columns(2)[0]:
        pick_one(draft, "time_unit", "Time unit", units, empty="Not given")
    _pick_covariates(draft, table)


def _shown_at_once(mapping: Mapping) -> list[str]:
    """The optional columns that give times, and so are not folded away."""
    if mapping.shape == "dates":
        return ["last_contact_date"]
    return ["last_contact_time"] if mapping.shape == "wide" and mapping.last_contact_time else []


def _pick_codes(draft: Draft, shape: str) -> None:
    mapping = draft.read().mapping
    if shape in PAIRED_SHAPES:
        endpoints = values_of(draft, mapping.endpoint)
        for place, event in zip(st.columns(2), ("progression", "death"), strict=True):
            with place:
                pick_one(draft, f"{event}_code", f"Endpoint of {event}", endpoints)
    elif shape in CODED_COLUMN:
        statuses = values_of(draft, getattr(mapping, CODED_COLUMN[shape]))
        for place, event in zip(st.columns(3), ("progression", "death", "censored"), strict=True):
            with place:
                pick_many(draft, f"{event}_code", event.title(), statuses, "Status")


def _pick_covariates(draft: Draft, table: Table) -> None:
    mapping = draft.read().mapping
    mapped = {getattr(mapping, choice) for choice in COLUMN_TITLES}
    pick_many(
        draft,
        "covariates",
        "Baseline covariates",
        [column for column in table.columns if column not in mapped],
        "None",
        tip="Only what was measured before randomization. No other column is used.",
    )
    if mapping.covariates or mapping.factors:
        pick_many(
            draft,
            "factors",
            "Covariates whose numbers are codes",
            mapping.covariates or (),
            "None",
            tip="Each code becomes a level of a factor. A column of text is a factor already.",
        )


def show_event_choices(draft: Draft) -> None:
    mapping = draft.read().mapping
    with st.expander("Events: flags, PFS and names"):
        for event in ("progression", "death"):
            column = getattr(mapping, f"{event}_event") or mapping.status
            if column and f"{event}_event_value" in VALUE_CHOICES[mapping.shape or "wide"]:
                label, values = f"Values that mean {event}", values_of(draft, column)
                pick_many(draft, f"{event}_event_value", label, values, "By convention")
        st.checkbox(
            "The first endpoint is PFS: its events include deaths",
            **bound(draft, "pfs", bool(mapping.pfs)),
        )
        kinds = {kind: f"{kind.capitalize()} for the patient" for kind in EVENT_KINDS}
        pick_one(draft, "progression_is", "The first event is", kinds, empty="Not given")
        for place, event in zip(st.columns(2), ("progression", "death"), strict=True):
            name = f"{event}_name"
            value = getattr(mapping, name) or ""
            place.text_input(
                f"Your word for {event}",
                max_chars=40,
                placeholder=event,
                **bound(draft, name, value),
            )


def show_population_choices(draft: Draft, table: Table) -> None:
    shape = draft.read().mapping.shape or "wide"
    with st.expander("Population, ADSL and other columns"):
        for choice in OPTIONAL_COLUMNS[shape]:
            if choice not in _shown_at_once(draft.read().mapping):
                pick_one(draft, choice, COLUMN_TITLES[choice], table.columns, empty="None")
        pick_many(draft, "where", "Keep only rows where", (), "Type COLUMN=VALUE", typed=True)
        st.file_uploader(
            "ADSL, or another file with one row a patient",
            key=upload_key("adsl"),
            on_change=lambda: draft.join(taken_upload("adsl")),
            max_upload_size=MOST_UPLOAD_MB,
        )
        if draft.upload.adsl:
            label = f"Remove {for_markdown(draft.upload.adsl[0])}"
            st.button(label, key="data_remove_adsl", on_click=draft.join, args=(None,))


def show_rule_choices(draft: Draft) -> None:
    with st.expander("Rows with a problem"):
        for choice, (label, options) in _RULES.items():
            pick_one(draft, choice, label, options, empty="Ask me")
        options = {"drop": "Leave the patient out (complete cases)"}
        fill = "Fill in from both arms"
        pick_one(draft, "missing_covariates", "A missing covariate value", options, empty=fill)


def show_file_choices(draft: Draft) -> None:
    mapping = draft.read().mapping
    with st.expander("How the file is written"):
        if draft.table is None and mapping.sheet:
            st.button("Choose another sheet", on_click=draft.choose, args=("sheet", None))
        for choice, (label, options) in _NOTATION.items():
            pick_one(draft, choice, label, options, empty="From the file")
        st.number_input(
            "Row of the column names",
            min_value=1,
            max_value=limits.ROWS,
            value=None,
            placeholder="From the file",
            **bound(draft, "header_row", mapping.header_row),
        )
        st.text_input(
            "Encoding",
            placeholder="From the file, or a name such as cp1250",
            **bound(draft, "encoding", mapping.encoding or "", lambda name: name or None),
        )
        pick_many(draft, "missing", "Also means missing", (), "Type one, such as 999", typed=True)
        pick_many(draft, "not_missing", "Is not missing", (), "Type one, such as NA", typed=True)


def show_saved_mapping(draft: Draft) -> None:
    reading = draft.read()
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
            "It holds your choices and no patient's data. Use it here on the next data cut, or "
            "with `semicomp analyze FILE --mapping mapping.json`."
        )
        st.file_uploader(
            "Use a saved mapping",
            key=upload_key("mapping"),
            on_change=_take,
            args=(draft,),
            max_upload_size=1,
        )
        if complaint := st.session_state.pop("data_mapping_complaint", None):
            st.error(for_markdown(complaint))


def _take(draft: Draft) -> None:
    if upload := taken_upload("mapping"):
        try:
            draft.use(load_mapping(upload[1]))
        except InputError as error:
            st.session_state["data_mapping_complaint"] = str(error)


def pick_one(
    draft: Draft,
    choice: str,
    label: str,
    options: Sequence[str] | dict[str, str],
    *,
    empty: str | None = None,
    tip: str | None = None,
) -> None:
    """`empty` names the option that leaves the choice open."""
    titles = dict(options) if isinstance(options, dict) else {name: name for name in options}
    value = getattr(draft.read().mapping, choice)
    value = (value[0] if value else None) if isinstance(value, tuple) else value
    if empty is not None:
        titles, value = {"": empty} | titles, value or ""
    if value is not None:
        titles.setdefault(value, value)
    # For a column, an empty text says that there is none. For anything else it reopens.
    keep = (lambda chosen: chosen or None) if isinstance(options, dict) else (lambda chosen: chosen)
    st.selectbox(
        label,
        list(titles),
        index=None if value is None else 0,
        format_func=lambda option: titles[option],
        placeholder="Choose",
        help=tip,
        **bound(draft, choice, value, keep),
    )


def pick_many(
    draft: Draft,
    choice: str,
    label: str,
    options: Sequence[str],
    placeholder: str,
    *,
    typed: bool = False,
    tip: str | None = None,
) -> None:
    chosen = list(getattr(draft.read().mapping, choice) or ())
    st.multiselect(
        label,
        list(dict.fromkeys([*options, *chosen])),
        placeholder=placeholder,
        accept_new_options=typed,
        select_all=False,
        help=tip,
        **bound(draft, choice, chosen),
    )


def bound(
    draft: Draft, choice: str, value: object, keep: Callable[[Any], object] = lambda given: given
) -> dict[str, Any]:
    """The keywords that tie a widget to a choice."""
    key = f"data_{choice}"
    # Sending back a value that the widget has would undo a click made in the meantime.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: draft.choose(choice, keep(st.session_state[key]))}


def values_of(draft: Draft, column: str | None) -> list[str]:
    if draft.table is None or column is None or column not in draft.table.cells:
        return []
    return levels(labels(draft.table, column, draft.read().mapping))[:_MOST_VALUES]
