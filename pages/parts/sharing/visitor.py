"""Whether this browser tab is the host's or a guest's. A guest's stays one."""

import hashlib

import streamlit as st

from semicomp_core.meetings import access
from semicomp_core.meetings.meeting import Meeting

_LOOPBACK = (None, "127.0.0.1", "localhost", "::1")


def link_token() -> str | None:
    """A guest's key, which may not be valid. None for the host."""
    if "link_token" not in st.session_state:
        token = st.query_params.get(access.LINK)
        if token is None and not _may_host():
            token = _key(access.LINK_KEY)
        st.session_state["link_token"] = token
    known: str | None = st.session_state["link_token"]
    return known


def is_guest() -> bool:
    return link_token() is not None


def browser() -> str:
    return _key(access.BROWSER_KEY)


def guest_key() -> str | None:
    """What tells one guest from another, since many may scan one link. None for the host."""
    if not is_guest():
        return None
    own = browser() or st.session_state.setdefault("tab_key", access.new_token())
    return hashlib.sha256(own.encode()).hexdigest()


def may_list(meeting: Meeting) -> bool:
    """Every user of a computer can reach its loopback, and must not find the others' trials."""
    if access.serving is None or access.serving.is_pass(_key(access.PASS_KEY)):
        return True
    return meeting.browser == browser() != ""


def _may_host() -> bool:
    if access.serving is None:
        return st.get_option("server.address") in _LOOPBACK
    return not access.serving.guarded or access.serving.is_pass(_key(access.PASS_KEY))


def _key(name: str) -> str:
    """As the browser presented it to the gate."""
    return "" if access.serving is None else st.context.headers.get(name, "")
