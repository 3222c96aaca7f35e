"""Keep the trial's results off the screen, so that they cannot sway an expert's answer."""

import streamlit as st

from pages.parts import meeting
from pages.parts.navigation import link_to

# The host hides them from everybody. A guest can also hide them from their own tab.
_KEY = "results_hidden"


def results_hidden() -> bool:
    return meeting.is_blinded() or meeting.awaits_own_range() or bool(st.session_state.get(_KEY))


def show_hiding_switch() -> None:
    st.session_state["hiding_switch"] = results_hidden()
    st.toggle(
        "Hide the trial's results",
        key="hiding_switch",
        disabled=_hidden_by_host(),
        on_change=lambda: _hide(st.session_state["hiding_switch"]),
        help="On every page, so that they cannot sway the answers.",
    )


def stop_if_hidden() -> None:
    if meeting.awaits_own_range():
        st.info("The results are hidden until you have given your own range, so as not to sway it.")
        link_to("meeting", "Answer the question")
        st.stop()
    if results_hidden():
        st.info(
            "The trial's results are hidden while experts choose ρ.",
            icon=":material/visibility_off:",
        )
        if not _hidden_by_host():
            st.button("Show the results", on_click=_hide, args=(False,))
        st.stop()


def withheld() -> bool:
    """Whether to leave out a figure or table of results. If so, this says why in its place."""
    if results_hidden():
        st.caption("Hidden while experts choose ρ.")
    return results_hidden()


def _hidden_by_host() -> bool:
    return meeting.is_guest() and (meeting.is_blinded() or meeting.awaits_own_range())


def _hide(hidden: bool) -> None:
    if meeting.is_guest():
        st.session_state[_KEY] = hidden
    else:
        meeting.set_blinded(hidden)
