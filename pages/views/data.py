"""Choose a trial, say what its columns mean, and see it with no model."""

import streamlit as st

from pages.parts import session
from pages.parts.data import mapping_form
from pages.parts.data.questions import ask_questions
from pages.parts.data.scans_form import show_scan_choices
from pages.parts.data.source import choose_source, offer_keeping
from pages.parts.data.summary import (
    show_flow,
    show_problems,
    show_rows,
    show_trial,
    show_warnings,
    show_words,
)
from pages.parts.data.welcome import show_welcome
from pages.parts.focus import plan_time
from pages.parts.frame import end_page
from pages.parts.heading import name_place
from pages.parts.navigation import link_to
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.escaping import for_markdown

name_place("Data")
if (source := session.host().source) is None:
    if opened := session.workspace().trial:
        st.info(
            f"The saved analysis of {for_markdown(opened.name)} is open. It holds the patients as "
            "they were read, but not the file. To change covariates, choose the file again."
        )
        link_to("explore", "See its answer")
    show_welcome()
    end_page()

reading = source.reading
choose_source(side_by_side=True)
choices, outcome = st.columns([2, 3], gap="large")
with choices:
    st.subheader(for_markdown(source.upload.name), anchor=False)
    with st.container(key="mapping"):
        if source.upload.sample:
            st.caption(SAMPLES[source.upload.sample].description)
        else:
            offer_keeping()
        if source.table is not None:
            mapping_form.show_mapping_form(source, source.table)
    with st.container(key="more_choices", gap="xsmall"):
        if source.table is not None:
            show_scan_choices(source, source.table)
            mapping_form.show_censoring_choices(source, source.table)
            mapping_form.show_event_choices(source, source.table)
            mapping_form.show_population_choices(source, source.table)
            mapping_form.show_rule_choices(source)
        mapping_form.show_file_choices(source)
        mapping_form.show_saved_mapping(source)

with outcome:
    with st.container(key="verdict"):
        if reading.trial is None:
            show_problems(source, reading.review.problems)
        else:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.subheader("Ready to analyse")
                plan_time(reading.trial)
                with st.container(key="onward", width="content"):
                    link_to("explore", "See the answer")
            show_flow(reading.trial)
            ask_questions(reading.trial)
        show_warnings(reading.review.warnings)
        show_words(reading.review.words)
    with st.container(key="trial_summary"):
        if reading.trial is not None:
            show_trial(reading.trial, reading.baseline)
    if source.table is not None:
        with st.expander("The file's cells", expanded=reading.trial is None):
            show_rows(source.table.cells)
