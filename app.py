"""The dashboard. Start it with `semicomp app`."""

import streamlit as st

from pages.parts.frame import show_frame, shown_errors
from pages.parts.navigation import pages, show_bar
from pages.parts.sharing.admission import enter, is_admitted, show_guests_switch
from semicomp_core.meetings.gate import REFUSAL

show_frame()
with shown_errors():
    admitted = is_admitted()
    page = st.navigation(pages(), position="hidden")
    if admitted:
        # The bar's links name the meeting, so it is filled once that is known.
        bar = st.container(key="bar", horizontal=True, vertical_alignment="center", gap="xxsmall")
        enter(page.url_path)
        with bar:
            show_bar(page.url_path)
            show_guests_switch()
        page.run()
    else:
        st.info(REFUSAL)
