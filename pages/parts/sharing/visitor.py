"""Whether this browser tab is the host's or a guest's. A guest's stays one."""

import hashlib

import streamlit as st

from pages.parts.sharing.compatibility import presence
from semicomp_core import InputError
from semicomp_core.meetings import access
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import shared_store
from semicomp_core.workspace.desks import shared_desks
from semicomp_core.workspace.tabs import Guest, Host, Tab

# With no address, Streamlit listens on every interface.
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_OPEN = (
    "This server listens to the whole network with no check on who visits, so it shows nothing. "
    "Start it as semicomp app, or with the hidden .streamlit folder beside app.py."
)


def new_tab() -> Tab:
    serving, browser = access.serving, _key(access.BROWSER_KEY)
    if serving is None and st.get_option("server.address") not in _LOOPBACK:
        raise InputError(_OPEN)
    token = st.query_params.get(access.LINK)
    if token is None and serving and serving.guarded and not _has_pass():
        token = _key(access.LINK_KEY)
    if token is None:
        return Host(shared_desks(), browser, presence())
    key = hashlib.sha256((browser or access.new_token()).encode()).hexdigest()
    return Guest(shared_store(), token, key)


def may_list(meeting: Meeting) -> bool:
    """Every user of a computer can reach its loopback, and must not find the others' trials."""
    return not access.serving or _has_pass() or meeting.browser == _key(access.BROWSER_KEY) != ""


def _has_pass() -> bool:
    return bool(access.serving and access.serving.is_pass(_key(access.PASS_KEY)))


def _key(name: str) -> str:
    """As the browser presented it to the gate."""
    return "" if access.serving is None else st.context.headers.get(name, "")
