"""This tab's meeting, as it stood when the page was last drawn."""

from collections.abc import Callable

import streamlit as st

from pages.parts.sharing.visitor import browser, is_guest, link_token
from semicomp_core import InputError
from semicomp_core.meetings.access import LINK
from semicomp_core.meetings.gate import REFUSAL
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import shared_store

# The part of the host's address that brings the meeting back after a refresh.
# Its name is in released addresses, and stays.
ANALYSIS = "analysis"


def current() -> Meeting:
    if "meeting" not in st.session_state:
        st.session_state["meeting"] = Meeting(browser=browser())
    meeting: Meeting = st.session_state["meeting"]
    return meeting


def is_stored() -> bool:
    """A visit leaves nothing on disk until there is something to keep."""
    return current().changed > 0


def latest() -> Meeting | None:
    """As it stands now. None if it has been deleted, or this guest's link revoked."""
    if is_guest():
        store = shared_store()
        meeting_id = store.keys.meeting_of(link_token())
        return None if meeting_id is None else store.meetings.find(meeting_id)
    return shared_store().meetings.find(current().id) if is_stored() else current()


def stored() -> Meeting:
    if not is_stored():
        join(shared_store().meetings.add(current()))
    return current()


def amend(change: Callable[[Meeting], Meeting]) -> None:
    # A callback runs before the page does, so the link must be checked here too.
    if is_guest() and latest() is None:
        raise InputError(REFUSAL)
    join(shared_store().meetings.amend(stored().id, change))


def join(meeting: Meeting) -> None:
    st.session_state["meeting"] = meeting
    if (keys := address_keys()) != st.query_params.to_dict():
        st.query_params.from_dict(keys)


def address_keys() -> dict[str, str]:
    """What an address must hold for a refresh to find this tab's work again."""
    if is_guest():
        return {LINK: token} if (token := link_token()) else {}
    return {ANALYSIS: current().id} if is_stored() or "data_draft" in st.session_state else {}
