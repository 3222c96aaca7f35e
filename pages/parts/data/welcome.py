"""The first screen: what semicomp answers, an example, and how to begin."""

import streamlit as st

from pages.parts.data.source import choose_source
from pages.parts.display import show_figure
from pages.parts.navigation import link_to
from pages.parts.sharing.stored_meetings import offer_latest
from semicomp_core.figures.strata import Crowd, crowds_figure
from semicomp_core.figures.style import ARM_COLOURS
from semicomp_core.reading.samples import template_csv
from semicomp_core.trial import REGARDLESS

# Of 100, at one year in the colon sample, for ρ from 0.2 to 0.8. A test holds them to a real fit.
ALIVE, EXAMPLE = 86, {"control": 19, "treatment": 9}


def show_welcome() -> None:
    start, example = st.columns(2, gap="large")
    with start:
        st.header("Does the treatment hold off progression, when death can come first?")
        st.markdown(
            "A patient who dies early can never be seen to progress, so the arm with more deaths "
            "can look the better one. semicomp compares like with like: the patients of a "
            f"randomized trial who would be alive {REGARDLESS}."
        )
        choose_source(side_by_side=False)
        st.caption(
            "Your file stays on this computer. It can have one row a patient (with times or dates; "
            "PFS will do), two rows a patient or one row an event, or be a CDISC ADTTE."
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.download_button(
                "Download a template",
                template_csv(),
                file_name="semicomp_template.csv",
                mime="text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
            link_to("report", "Open a saved analysis or a plan")
    with example:
        offer_latest()
        _show_example()


def _show_example() -> None:
    control, treatment = EXAMPLE.values()
    st.subheader("An example, from the colon cancer trial")
    with st.container(key="answer"):
        st.markdown(
            f"About {ALIVE} in 100 would be alive at one year {REGARDLESS}. Of 100 such, {control} "
            f"would have had a recurrence on observation and {treatment} on chemotherapy."
        )
    crowds = [
        Crowd(heading, EXAMPLE[role] / 100, "would have had a recurrence", ARM_COLOURS[role])
        for role, heading in zip(EXAMPLE, ("On observation", "On chemotherapy"), strict=True)
    ]
    show_figure(crowds_figure(crowds), "example", of_results=False)
    link_to("explained", "How it works, and what it assumes")
