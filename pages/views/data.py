"""Choose a trial, say what its columns mean, and see it with no model."""

import streamlit as st

from pages.parts.data import mapping_form
from pages.parts.data.draft import current_draft
from pages.parts.data.questions import ask_questions
from pages.parts.data.retention import offer_keeping
from pages.parts.data.scans_form import show_scan_choices
from pages.parts.data.source import choose_source
from pages.parts.data.summary import show_problems, show_rows, show_trial, show_warnings, show_words
from pages.parts.data.welcome import show_welcome
from pages.parts.fitting.history import has_been_shown
from pages.parts.fitting.request import keep_fitting
from pages.parts.focus import plan_time
from pages.parts.heading import name_place
from pages.parts.navigation import go_to, link_to
from pages.parts.sharing.current import current
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.escaping import for_markdown

name_place("Data")
if (draft := current_draft()) is None:
    if opened := st.session_state.get("trial"):
        st.info(
            f"The saved analysis of {for_markdown(opened.name)} is open. It holds the patients as "
            "they were read, but not the file. To change covariates, choose the file again."
        )
        link_to("explore", "See its answer")
    show_welcome()
    st.stop()

reading = draft.read()
if reading.trial is not None:
    keep_fitting(reading.trial)
# A sample's reading needs no checking.
if st.session_state.pop("sample_picked", False):
    go_to("explore")

choose_source(side_by_side=True)
choices, outcome = st.columns([2, 3], gap="large")
with choices:
    st.subheader(for_markdown(draft.upload.name), anchor=False)
    with st.container(key="mapping"):
        if draft.upload.sample:
            st.caption(SAMPLES[draft.upload.sample].description)
        else:
            offer_keeping(draft)
        if draft.table is not None:
            mapping_form.show_mapping_form(draft, draft.table)
    with st.container(key="more_choices", gap="xsmall"):
        if draft.table is not None:
            show_scan_choices(draft, draft.table)
            mapping_form.show_event_choices(draft)
            mapping_form.show_population_choices(draft, draft.table)
            mapping_form.show_rule_choices(draft)
        mapping_form.show_file_choices(draft)
        mapping_form.show_saved_mapping(draft)

with outcome:
    with st.container(key="verdict"):
        if reading.trial is None:
            show_problems(draft, reading.review.problems)
        else:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.subheader("Ready to analyse")
                seen = bool(current().fits) or has_been_shown(reading.trial)
                plan_time(reading.trial, too_late=seen)
                with st.container(key="onward", width="content"):
                    link_to("explore", "See the answer")
            ask_questions(draft, reading.trial)
        show_warnings(reading.review.warnings)
        show_words(reading.review.words)
    with st.container(key="trial_summary"):
        if reading.trial is not None:
            show_trial(reading.trial, reading.baseline)
    if draft.table is not None:
        with st.expander("The file's cells", expanded=reading.trial is None):
            show_rows(draft.table)
