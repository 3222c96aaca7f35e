"""What happens before every page: admit the visitor, and catch up with the meeting."""

from dataclasses import replace

import streamlit as st

from pages.parts import session
from pages.parts.frame import shown_errors
from pages.parts.navigation import ANALYSIS, update_address
from semicomp_core import InputError
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.workspace.tabs import Guest, Host


def enter(address: str) -> bool:
    """Whether the visitor may see anything at all."""
    tab = session.tab()
    # One container whatever it holds: if the page below moved, the browser would rebuild it.
    with st.container(key="meeting_bar"):
        if isinstance(tab, Host) and "has_entered" not in st.session_state:
            _reopen(tab, address)
        with st.spinner("One moment…"):
            session.catch_up()
        if isinstance(tab, Guest) and not tab.is_admitted:
            return False
        update_address()
        session.show_refusal()
        if isinstance(tab, Host) and tab.notice:
            st.info(tab.notice)
            tab.notice = None
        if tab.failure:
            st.warning(
                for_markdown(f"{tab.failure} Download the analysis from the Report page."),
                title="Not all of this could be stored, so a restart would lose it",
            )
    with st.container(key="watching"):
        _watch(_in_view())
    st.session_state["has_entered"] = True
    return True


def _reopen(host: Host, address: str) -> None:
    # An address such as /explore, typed by hand, is about the trial that was chosen last.
    recent = [desk.id for desk in host.other_files if address]
    try:
        if meeting_id := st.query_params.get(ANALYSIS, next(iter(recent), None)):
            host.open(meeting_id)
    except InputError as error:
        st.error(for_markdown(str(error)))


@st.fragment(run_every=1)
def _watch(drawn: tuple[object, ...]) -> None:
    """Guests, other tabs and the disk can all change what this page should show."""
    with shown_errors():
        session.tab().catch_up()
    if _in_view() != drawn:
        st.rerun()


def _in_view() -> tuple[object, ...]:
    tab = session.tab()
    now = tab.workspace
    meeting = replace(now.meeting, title="", fits=(), earlier=(), refits={}, marks=())
    meeting = replace(meeting, results_seen=False, shown_to=())
    # The host's fits are left to the progress bar, on the pages that show them.
    own = tab.keeps_file if isinstance(tab, Host) else (now.results, now.refits)
    return meeting, now.source, own, now.reference, now.setbacks, tab.failure
