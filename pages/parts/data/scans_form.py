"""The form that says when each patient was last known to be free of progression."""

import streamlit as st

from pages.parts.data.draft import Draft
from pages.parts.data.mapping_form import pick_many, pick_one, values_of
from pages.parts.data.source import MOST_UPLOAD_MB, taken_upload, upload_key
from semicomp_core.reading.mapping import ASSESSMENT_CHOICES, COLUMN_TITLES, Mapping
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.reading.scans.schedule import schedule_of
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.runtime.escaping import for_markdown

_SOURCES = {
    "none": "Not given: take the recorded times as exact",
    "column": "A column of this file",
    "visits": "The states at this file's visits",
    "file": "A file of assessments, such as ADRS",
    "schedule": "The schedule of each arm",
}
_EMPTY = {"baseline": "None after the baseline", "recorded": "Take the recorded time"}
_MOST_RESULTS = 50


def show_scan_choices(draft: Draft, table: Table) -> None:
    reading = draft.read()
    source = _source_in_use(draft) or st.session_state.get("data_scan_source", "none")
    offered = [name for name in _SOURCES if name != "visits" or reading.mapping.shape == "events"]
    source = source if source in offered else "none"
    heaped = reading.trial is not None and find_heaps(reading.trial) is not None
    # Once open it stays so, or it would shut under the user's hands as the warning goes.
    if heaped or source != "none":
        st.session_state["data_scans_opened"] = draft.upload.name
    opened = st.session_state.get("data_scans_opened") == draft.upload.name
    with st.expander("Progression that is found at scans", expanded=opened):
        st.caption(
            "With each patient's last clear assessment, the answer is about when progression "
            "began. Without it, the answer is about when it was detected."
        )
        if st.session_state.get("data_scan_source") != source:
            st.session_state["data_scan_source"] = source
        st.radio(
            "Where is the last clear assessment?",
            offered,
            format_func=_SOURCES.__getitem__,
            key="data_scan_source",
            on_change=draft.forget_scans,
        )
        match source:
            case "column":
                _pick_column(draft, table)
            case "visits":
                _pick_clear_codes(draft, values_of(draft, reading.mapping.status), "Choose")
            case "file":
                _pick_file(draft, table)
            case "schedule":
                _enter_schedules(draft, reading.mapping)


def _source_in_use(draft: Draft) -> str | None:
    choices = draft.choices
    described = any(getattr(choices, choice) for choice in ASSESSMENT_CHOICES)
    given = {
        "file": draft.upload.assessments or described,
        "column": choices.last_clear_time,
        "schedule": choices.scans,
        "visits": choices.clear_code,
    }
    return next((source for source, chosen in given.items() if chosen), None)


def _pick_column(draft: Draft, table: Table) -> None:
    title, tip = COLUMN_TITLES["last_clear_time"], "Times or dates. 0 is the baseline."
    pick_one(draft, "last_clear_time", title, table.columns, tip=tip)
    _pick_start(draft, table)
    for choice, whom in (("progressed", "before a progression"), ("censored", "with none")):
        pick_one(draft, f"empty_clear_{choice}", f"An empty cell, {whom}", _EMPTY, empty="Ask me")


def _pick_start(draft: Draft, table: Table) -> None:
    reading = draft.read()
    asked = any(problem.asks == "clear_start_date" for problem in reading.review.problems)
    if asked or reading.mapping.clear_start_date:
        pick_one(draft, "clear_start_date", "Date that the times count from", table.columns)


def _pick_clear_codes(draft: Draft, values: list[str], placeholder: str) -> None:
    pick_many(draft, "clear_code", "Values that mean no progression", values, placeholder)
    late = {"ignore": "Use only the earlier ones"}
    pick_one(draft, "late_assessments", "A clear one after progression", late, empty="Ask me")


def _pick_file(draft: Draft, table: Table) -> None:
    st.file_uploader(
        "A file with one row an assessment",
        key=upload_key("assessments"),
        on_change=lambda: draft.use_assessments(taken_upload("assessments")),
        max_upload_size=MOST_UPLOAD_MB,
    )
    if draft.upload.assessments:
        label = f"Remove {for_markdown(draft.upload.assessments[0])}"
        st.button(label, key="data_remove_assessments", on_click=draft.forget_scans)
    if (visits := draft.assessments) is None:
        return
    pick_one(draft, "assessment_time", "Its time or date", visits.columns)
    _pick_start(draft, table)
    pick_one(draft, "assessment_result", "What it found", visits.columns)
    mapping = draft.read().mapping
    column = visits.find(mapping.assessment_result or "")
    values = levels(labels(visits, column, mapping))[:_MOST_RESULTS] if column else []
    _pick_clear_codes(draft, values, "By convention, such as CR, PR and SD")
    pick_many(
        draft, "assessment_where", "Read only rows where", (), "Type COLUMN=VALUE", typed=True
    )


def _enter_schedules(draft: Draft, mapping: Mapping) -> None:
    arms = [arm for arm in (mapping.control, mapping.treatment) if arm]
    if len(arms) < 2:
        st.caption("Choose both arms first.")
        return
    keys = {arm: f"data_scans_{place}" for place, arm in enumerate(arms)}

    def keep() -> None:
        typed = {arm: st.session_state[key].strip() for arm, key in keys.items()}
        draft.choose("scans", [f"{arm}={text}" for arm, text in typed.items() if text] or None)

    for arm, key in keys.items():
        if st.session_state.get(key) != (text := schedule_of(mapping, arm)):
            st.session_state[key] = text
        label = f"Scans on {for_markdown(arm)}"
        st.text_input(label, placeholder="6 weeks", max_chars=200, key=key, on_change=keep)
    st.caption(
        "Give the gap, such as *6 weeks*, or the first scans, such as *6, 12, 24 weeks*: the last "
        "gap repeats. Every scan is taken to have been done."
    )
