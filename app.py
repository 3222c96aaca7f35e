"""The dashboard. Start it with `semicomp app`, or with `streamlit run app.py`."""

import streamlit as st

from pages.parts.frame import show_frame, shown_errors
from pages.parts.navigation import is_leaving, pages, show_bar
from pages.parts.presenting import show_switch
from pages.parts.sharing.admission import enter
from pages.parts.sharing.compatibility import keep_uploads_in_memory
from semicomp_core.meetings.gate import REFUSAL

show_frame()
with shown_errors():
    st.cache_resource(show_spinner=False)(keep_uploads_in_memory)()
    page = st.navigation(pages(), position="hidden")
    # The bar's links name the meeting, so it is filled once that is known.
    bar = st.container(key="bar", horizontal=True, vertical_alignment="center", gap="xxsmall")
    if enter(page.url_path):
        with bar:
            show_bar(page.url_path)
            show_switch()
        if not is_leaving(page.url_path):
            page.run()
    else:
        st.info(REFUSAL)
