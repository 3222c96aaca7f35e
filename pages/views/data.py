"""Choose a trial, say what its columns mean, and see it before any fit."""

import streamlit as st

from pages.parts.data import mapping_form
from pages.parts.data.draft import publish
from pages.parts.data.source import choose_source, show_welcome
from pages.parts.data.summary import show_problems, show_rows, show_trial, show_warnings, show_words
from pages.parts.frame import link_to
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.escaping import for_markdown

st.title("Data")
draft = choose_source()
if draft is None:
    if opened := st.session_state.get("trial"):
        st.info(
            f"The saved analysis of {for_markdown(opened.name)} is open. It holds the patients as "
            "they were read, but not the file. To change covariates, choose the file again."
        )
        link_to("conclusion", "See its conclusion")
    link_to("keep", "Open a saved analysis")
    show_welcome()
    st.stop()

with st.spinner("Reading the file"):
    reading = publish(draft)

choices, outcome = st.columns([2, 3], gap="large")
with choices:
    st.subheader(for_markdown(draft.name), anchor=False)
    with st.container(key="mapping"):
        if draft.sample is not None:
            st.caption(SAMPLES[draft.sample].description)
        if draft.table is not None:
            mapping_form.show_mapping_form(draft, draft.table)
    with st.container(key="more_choices", gap="xsmall"):
        if draft.table is not None:
            mapping_form.show_event_choices(draft)
            mapping_form.show_population_choices(draft, draft.table)
            mapping_form.show_rule_choices(draft)
        mapping_form.show_file_choices(draft)
        mapping_form.show_saved_mapping(draft)

with outcome:
    with st.container(key="verdict"):
        if reading.trial is None:
            show_problems(draft, reading.findings.problems)
        else:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.subheader("Ready to analyse")
                link_to("fit", "Continue")
        show_warnings(reading.findings.warnings)
        show_words(reading.findings.words)
    with st.container(key="trial_summary"):
        if reading.trial is not None:
            show_trial(reading.trial, reading.baseline)
    if draft.table is not None:
        with st.expander("The file's cells", expanded=reading.trial is None):
            show_rows(draft.table)
    if reading.trial is not None:
        link_to("fit", "Fit the model")
