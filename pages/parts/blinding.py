"""Keep the trial's results off the screen, so that they cannot sway an expert's answer."""

import streamlit as st

from pages.parts import session
from pages.parts.frame import end_page
from pages.parts.navigation import link_to
from semicomp_core.workspace.tabs import Tab


def show_hiding_switch() -> None:
    session.show(
        st.toggle,
        "Hide the trial's results",
        "hiding",
        session.tab().results_hidden,
        _hide,
        disabled=_hidden_by_host(),
        help="On every page, so that they cannot sway the answers.",
    )


def stop_if_hidden() -> None:
    if session.tab().awaits_own_range:
        st.info("The results are hidden until you have given your own range, so as not to sway it.")
        link_to("meeting", "Answer the question")
        end_page()
    if session.tab().results_hidden:
        st.info(
            "The trial's results are hidden while experts choose ρ.",
            icon=":material/visibility_off:",
        )
        if not _hidden_by_host():
            st.button("Show the results", on_click=session.on(_hide, False))
        end_page()


def no_results_yet() -> str:
    """Why a guest has none, where they are not hidden."""
    if session.workspace().meeting.question is None:
        return "The host has no results to show yet. They will come once a trial is chosen."
    return "The host has chosen or changed the analysis. Its results will come once it is fitted."


def withheld() -> bool:
    """Whether to leave out what may give the results away. If so, this says why in its place."""
    if hidden := session.tab().results_hidden:
        st.caption("Hidden while experts choose ρ.")
    return hidden


def _hidden_by_host() -> bool:
    return session.is_guest() and session.workspace().meeting.blinded


def _hide(tab: Tab, hidden: bool) -> None:
    tab.hide(hidden)
