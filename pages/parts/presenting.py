"""The view for a projector, which guests have too: no statistician's controls, and larger type."""

import streamlit as st

from pages.parts import session
from semicomp_core.workspace.tabs import PRESENTING, Guest

# The largest type at which Explore still fits the window.
_LARGER = """<style>@media (min-width: 64rem) {
  html:root { font-size: clamp(16px, min(1.38vw, 2.45vh), 40px) !important; }
}</style>"""


def show_switch() -> None:
    """The host's is for presenting, and a guest's for following the host."""
    tab = session.tab()
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center", width="content", key="switch"):
        if isinstance(tab, Guest):
            st.badge("You are a guest", icon=":material/group:", color="violet")
            tip, follows = "See the assumptions and the time that the host has.", not tab.own_focus
            session.show(st.toggle, "Follow the host", "following", follows, Guest.follow, help=tip)
        else:
            session.drafted(st.toggle, "Present", PRESENTING, False)
    if tab.presents:
        st.html(_LARGER)
