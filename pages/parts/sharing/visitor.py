"""Whether this browser tab is the host's or a guest's. A guest's stays one."""

import hashlib

import streamlit as st

from pages.parts.sharing.compatibility import is_app_test, presence
from semicomp_core import InputError
from semicomp_core.meetings import access
from semicomp_core.meetings.store import shared_store
from semicomp_core.workspace.desks import shared_desks
from semicomp_core.workspace.tabs import Guest, Host, Tab

_NO_GATE = (
    "This server has no check on who visits, so it shows nothing. Start it as semicomp app, or as "
    "streamlit run app.py."
)


def new_tab() -> Tab:
    serving = access.serving
    # Visitors who present no identity must not share one.
    browser = _key(access.BROWSER_KEY) or access.new_token()
    if serving:
        has_pass = serving.is_pass(_key(access.PASS_KEY))
    elif is_app_test():
        has_pass = True  # It runs in the user's own program, which can read the data folder.
    else:
        raise InputError(_NO_GATE)
    token = st.query_params.get(access.LINK)
    if token is None and serving and serving.guarded and not has_pass:
        token = _key(access.LINK_KEY)
    if token is None:
        return Host(shared_desks(), browser, presence(), has_pass=has_pass)
    return Guest(shared_store(), token, hashlib.sha256(browser.encode()).hexdigest())


def _key(name: str) -> str:
    """As the browser presented it to the gate."""
    return st.context.headers.get(name, "")
