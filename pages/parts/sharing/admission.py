"""What happens before every page: admit the visitor, and catch up with the meeting."""

import streamlit as st

from pages.parts import meeting
from pages.parts.sharing.autosave import follow_trial, show_autosave_failure
from pages.parts.sharing.current import ANALYSIS, current, is_stored, join, latest
from pages.parts.sharing.stored_meetings import close, open_for_guest, open_stored
from pages.parts.sharing.visitor import is_guest, link_token
from semicomp_core import InputError
from semicomp_core.meetings.access import LINK
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.escaping import for_markdown


def is_admitted() -> bool:
    """Whether the visitor may see anything at all."""
    if not is_guest():
        return True
    # A change of page empties the address, and a refresh needs the key.
    if (token := link_token()) and st.query_params.get(LINK) != token:
        st.query_params[LINK] = token
    if (now := latest()) is None:
        for key in ("trial", "shown", "guest_fits", "prepared"):
            st.session_state.pop(key, None)
        return False
    join(now)
    return True


def enter() -> None:
    # One container whatever it holds: if the page below moved, the browser would rebuild it.
    with st.container(key="meeting_bar"):
        if is_guest():
            _enter_as_guest()
        else:
            _enter_as_host()


def _enter_as_guest() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.badge("You are a guest", icon=":material/group:", color="violet")
        st.session_state["following_switch"] = meeting.is_following()
        st.toggle(
            "Follow the host's ρ and time",
            key="following_switch",
            on_change=lambda: meeting.set_following(st.session_state["following_switch"]),
        )
    _watch()
    open_for_guest(current())


def _enter_as_host() -> None:
    if "meeting" not in st.session_state and (meeting_id := st.query_params.get(ANALYSIS)):
        try:
            open_stored(meeting_id)
        except InputError as error:
            st.error(for_markdown(str(error)))
    if (now := latest()) is None:
        close()
        st.info("The meeting that was open here has been deleted.")
    else:
        join(now)
    if trial := st.session_state.get("trial"):
        follow_trial(trial)
    show_autosave_failure()
    if is_stored() and shared_store().keys.links_to(current().id):
        _watch()


@st.fragment(run_every=1)
def _watch() -> None:
    now = latest()
    if now is None or _in_view(now) != _in_view(current()):
        st.rerun()


def _in_view(state: Meeting) -> tuple[object, ...]:
    focus = state.focus if meeting.is_following() else None
    return state.minutes, state.blinded, focus, state.fits if is_guest() else None
