"""The dashboard. Start it with `semicomp app`."""

import streamlit as st

from pages.parts.frame import pages, show_frame, shown_errors
from pages.parts.sharing.admission import enter, is_admitted
from semicomp_core.meetings.gate import REFUSAL

show_frame()
with shown_errors():
    admitted = is_admitted()
    page = st.navigation(pages(), position="top" if admitted else "hidden")
    if admitted:
        enter()
        page.run()
    else:
        st.info(REFUSAL)
