"""What happens before every page: admit the visitor, and catch up with the meeting."""

import streamlit as st

from pages.parts import meeting
from pages.parts.data.draft import current_draft, publish
from pages.parts.data.retention import retain
from pages.parts.sharing.autosave import follow_trial, show_autosave_failure
from pages.parts.sharing.current import ANALYSIS, current, is_stored, join, latest
from pages.parts.sharing.stored_meetings import close, open_for_guest, open_stored
from pages.parts.sharing.visitor import browser, is_guest
from semicomp_core import InputError
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.escaping import for_markdown


def is_admitted() -> bool:
    """Whether the visitor may see anything at all."""
    if not is_guest():
        return True
    if (now := latest()) is None:
        for key in ("trial", "shown", "guest_fits", "prepared"):
            st.session_state.pop(key, None)
        return False
    join(now)
    return True


def enter(address: str) -> None:
    # One container whatever it holds: if the page below moved, the browser would rebuild it.
    with st.container(key="meeting_bar"):
        if is_guest():
            open_for_guest(current())
        else:
            _enter_as_host(address)
    with st.container(key="watching"):
        if is_guest() or (is_stored() and shared_store().keys.links_to(current().id)):
            _watch()


def show_guests_switch() -> None:
    if not is_guest():
        return
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        st.badge("You are a guest", icon=":material/group:", color="violet")
        st.session_state["following_switch"] = meeting.is_following()
        st.toggle(
            "Follow the host",
            key="following_switch",
            help="See the ρ, the κ and the time that the host has in view.",
            on_change=lambda: meeting.set_following(st.session_state["following_switch"]),
        )


def _enter_as_host(address: str) -> None:
    if "meeting" not in st.session_state:
        # An address such as /explore, typed by hand, is about the trial that was chosen last.
        recent = shared_store().uploads.latest_of(browser()) if address else None
        try:
            if meeting_id := st.query_params.get(ANALYSIS, recent):
                open_stored(meeting_id)
        except InputError as error:
            st.error(for_markdown(str(error)))
    if (now := latest()) is None:
        close()
        st.info("The meeting that was open here has been deleted.")
    join(now or current())
    if draft := current_draft():
        with st.spinner("Reading the file"):
            publish(draft)
    if trial := st.session_state.get("trial"):
        follow_trial(trial)
        meeting.put_question(trial)
    if draft:
        retain(draft)
    show_autosave_failure()


@st.fragment(run_every=1)
def _watch() -> None:
    now = latest()
    if now is None or _in_view(now) != _in_view(current()):
        st.rerun()


def _in_view(state: Meeting) -> tuple[object, ...]:
    focus = state.focus if meeting.is_following() else None
    shown = (state.fits, state.question) if is_guest() else None
    return state.minutes, state.blinded, state.open_to_guests, focus, shown
