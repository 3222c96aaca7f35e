"""The form that says when each patient was last known to be free of progression."""

from functools import partial

import streamlit as st

from pages.parts import session
from pages.parts.data.mapping_form import pick_many, pick_one, values_of
from pages.parts.data.source import take_second_file
from semicomp_core.reading.mapping import COLUMN_TITLES, Mapping
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.reading.scans.schedule import schedule_of
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.audience import SCANS
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.tabs import Host

_WAYS = {
    "none": "Not given: take the recorded times as exact",
    "column": "A column of this file",
    "visits": "The states at this file's visits",
    "file": "A file of assessments, such as ADRS",
    "schedule": "The schedule of each arm",
}
_EMPTY = {"baseline": "None after the baseline", "recorded": "Take the recorded time"}
_MOST_RESULTS = 50


def show_scan_choices(source: Source, table: Table) -> None:
    reading = source.reading
    offered = [name for name in _WAYS if name != "visits" or reading.mapping.shape == "events"]
    way = source.scan_way or session.tab().drafts.get("scan_way")
    heaped = reading.trial is not None and find_heaps(reading.trial) is not None
    # Once a way is chosen it stays open, or it would shut as the warning goes.
    opened, way = heaped or way is not None, way if way in offered else "none"
    with st.expander(SCANS, expanded=opened):
        st.caption(
            "With each patient's last clear assessment, the answer is about when progression "
            "began. Without it, the answer is about when it was detected."
        )
        more = {"options": offered, "format_func": _WAYS.__getitem__}
        session.show(
            st.radio, "Where is the last clear assessment?", "scan_way", way, _choose_way, **more
        )
        match way:
            case "column":
                _pick_column(source, table)
            case "visits":
                _pick_clear_codes(source, values_of(source, reading.mapping.status), "Choose")
            case "file":
                _pick_file(source, table)
            case "schedule":
                _enter_schedules(source, reading.mapping)


def _choose_way(host: Host, way: str) -> None:
    host.draft("scan_way", way)
    host.reread(Source.scanning, way)


def _remove_file(host: Host) -> None:
    host.draft("scan_way", "file")
    host.reread(Source.without_scans)


def _pick_column(source: Source, table: Table) -> None:
    title, tip = COLUMN_TITLES["last_clear_time"], "Times or dates. 0 is the baseline."
    pick_one(source, "last_clear_time", title, table.columns, tip=tip)
    _pick_start(source, table)
    for choice, whom in (("progressed", "before a progression"), ("censored", "with none")):
        pick_one(source, f"empty_clear_{choice}", f"An empty cell, {whom}", _EMPTY, empty="Ask me")


def _pick_start(source: Source, table: Table) -> None:
    reading = source.reading
    asked = any(problem.asks == "clear_start_date" for problem in reading.review.problems)
    if asked or reading.mapping.clear_start_date:
        pick_one(source, "clear_start_date", "Date that the times count from", table.columns)


def _pick_clear_codes(source: Source, values: list[str], placeholder: str) -> None:
    pick_many(source, "clear_code", "Values that mean no progression", values, placeholder)
    late = {"ignore": "Use only the earlier ones"}
    pick_one(source, "late_assessments", "A clear one after progression", late, empty="Ask me")


def _pick_file(source: Source, table: Table) -> None:
    take_second_file("A file with one row an assessment", "assessments", Source.assessed_in)
    if source.upload.assessments:
        label = f"Remove {for_markdown(source.upload.assessments[0])}"
        st.button(label, key="data_remove_assessments", on_click=session.on(_remove_file))
    if (visits := source.assessments) is None:
        return
    pick_one(source, "assessment_time", "Its time or date", visits.columns)
    _pick_start(source, table)
    pick_one(source, "assessment_result", "What it found", visits.columns)
    mapping = source.reading.mapping
    column = visits.find(mapping.assessment_result or "")
    values = levels(labels(visits, column, mapping))[:_MOST_RESULTS] if column else []
    _pick_clear_codes(source, values, "By convention, such as CR, PR and SD")
    hint = "Type one such as PARAMCD=OVR or ADY>0"
    pick_many(source, "assessment_where", "Read only rows where", (), hint, typed=True)


def _enter_schedules(source: Source, mapping: Mapping) -> None:
    arms = [arm for arm in (mapping.control, mapping.treatment) if arm]
    if len(arms) < 2:
        st.caption("Choose both arms first.")
        return

    def choose(arm: str, host: Host, text: str) -> None:
        now = host.source.reading.mapping if host.source else mapping
        typed = {one: text.strip() if one == arm else schedule_of(now, one) for one in arms}
        scans = [f"{one}={given}" for one, given in typed.items() if given]
        host.reread(Source.choosing, "scans", scans or None)

    for place, arm in enumerate(arms):
        label, given = f"Scans on {for_markdown(arm)}", schedule_of(mapping, arm)
        more = {"placeholder": "6 weeks", "max_chars": 200}
        session.show(st.text_input, label, f"scans_{place}", given, partial(choose, arm), **more)
    st.caption(
        "Give the gap, such as *6 weeks*, or the first scans, such as *6, 12, 24 weeks*: the last "
        "gap repeats. Every scan is taken to have been done."
    )
