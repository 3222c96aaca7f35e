"""The dashboard. Start it with `semicomp app`, or with `streamlit run app.py`."""

import streamlit as st

from pages.parts.frame import show_frame, shown_errors
from pages.parts.navigation import is_leaving, pages, show_bar
from pages.parts.presenting import show_switch
from pages.parts.sharing.admission import enter
from pages.parts.sharing.server import prepare_streamlit_run
from semicomp_core.meetings.gate import REFUSAL


def show_page() -> None:
    show_frame()
    with shown_errors():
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


if __name__ == "__main__":
    show_page()
elif __name__ == "app":
    # `streamlit run` finds this assignment in the text, and imports the file once to serve `app`.
    # The app then runs the file as `__main__` for each page.
    app = st.App(__file__, **prepare_streamlit_run())
