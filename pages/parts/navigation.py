"""The five places and the help.

To add a view, put it in the `VIEWS` of its place. `finished_results(heading)` shows progress and
notices and returns the fits, and `focus` has the time and ρ. If the view shows τ, pass the fits
through `answers.departures.relaxed`, which applies the κ or δ in view and says so. Draw with
`show_figure`, which fits a phone, a projector or a download, and speak of a fit with
`show_sentence`. Write a message once, as a `Notice`, for `session.worded` to adapt.
"""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from pages.parts.session import host, is_guest, tab
from semicomp_core.meetings.access import LINK
from semicomp_core.runtime.files import resource_root
from semicomp_core.workspace.tabs import Guest

# The part of the host's address that brings the meeting back. It is in released addresses.
ANALYSIS = "analysis"
# The parts of any address that bring back the view of a page, and the tab of that view.
VIEW, TAB = "view", "tab"
_PLACES = {
    "data": "Data",
    "explore": "Explore",
    "meeting": "Meeting",
    "checks": "Checks",
    "report": "Report",
}
_HELP = {"explained": "The method, explained", "study": "Simulation study"}
_HOSTS_ONLY = ("data", "study")


def pages() -> list[st.Page]:
    """Streamlit runs no page but these, whatever address a visitor asks for."""
    # The first page answers at the bare address. Its own name must lead there too.
    first = st.Page(_script(_first()), title=_PLACES[_first()], url_path=_first())
    return [*map(_page, _permitted()), first]


def show_bar(address: str) -> None:
    """Links of our own, since Streamlit's drop the meeting from the address and hide on a phone."""
    here = address or _first()
    with st.container(key="logo", width="content"):
        st.image(Path(__file__).with_name("logo.svg"), width=130)
    for name in filter(_permitted().__contains__, _PLACES):
        with st.container(key=f"place_{name}{'_here' if name == here else ''}", width="content"):
            st.page_link(_page(name), label=_PLACES[name], query_params=address_keys())
    # A new key on each page closes it.
    with st.popover("Help", type="tertiary", key=f"help_from_{address}"):
        for name in filter(_permitted().__contains__, _HELP):
            st.page_link(_page(name), label=_HELP[name], query_params=address_keys())


def address_keys() -> dict[str, str]:
    """What an address must hold for a refresh to find this tab's work again."""
    if isinstance(guest := tab(), Guest):
        return {LINK: guest.token} if guest.token else {}
    desk = host().desk
    return {ANALYSIS: desk.id} if desk.row or desk.workspace.trial or desk.workspace.source else {}


def update_address() -> None:
    address = st.query_params.to_dict()
    keys = address_keys() | {part: address[part] for part in (VIEW, TAB) if part in address}
    if keys != address:
        st.query_params.from_dict(keys)


def keep_in_address(part: str, key: str, choices: Sequence[str]) -> None:
    """Have a refresh find the widget under `key` as it was left. Call it before that is drawn."""
    chosen = st.session_state.get(key, st.query_params.get(part))
    chosen = chosen if chosen in choices else choices[0]
    if st.session_state.get(key) != chosen:
        st.session_state[key] = chosen
    if chosen == choices[0]:
        st.query_params.pop(part, None)
    elif st.query_params.get(part) != chosen:
        st.query_params[part] = chosen


def link_to(name: str, label: str) -> None:
    """Nothing, if the visitor may not go there."""
    if name in _permitted():
        arrow = ":material/arrow_forward:"
        st.page_link(
            _page(name), label=label, icon=arrow, icon_position="right", query_params=address_keys()
        )


def go_to(name: str) -> None:
    st.session_state["destination"] = name


def is_leaving(address: str) -> bool:
    """Have the browser follow its link to where `go_to` said.

    After `st.switch_page`, a poll that the page before had sent can blank the tab for good.
    """
    if (name := st.session_state.get("destination")) in (None, address or _first()):
        st.session_state.pop("destination", None)
        return False
    link = f".st-key-place_{name} a[href*='{host().desk.id}']"
    st.html(f'<script>followLink("{link}")</script>', unsafe_allow_javascript=True)
    return True


def pick_view(place: str, views: dict[str, str]) -> str:
    """The row of a place's views. Only the chosen one is worked out."""
    keep_in_address(VIEW, f"view_{place}", list(views))
    view = st.segmented_control(
        "View",
        list(views),
        format_func=views.__getitem__,
        required=True,
        label_visibility="collapsed",
        key=f"view_{place}",
        wrap=True,
    )
    return str(view)


def choose_view(place: str, view: str) -> None:
    st.session_state[f"view_{place}"] = view


def _first() -> str:
    """A guest lands on the question."""
    return "meeting" if is_guest() else "data"


def _permitted() -> list[str]:
    return [name for name in _PLACES | _HELP if not (is_guest() and name in _HOSTS_ONLY)]


def _script(name: str) -> Path:
    return resource_root() / "pages" / "views" / f"{name}.py"


def _page(name: str) -> st.Page:
    is_first = name == _first()
    title = (_PLACES | _HELP)[name]
    return st.Page(
        _script(name), title=title, default=is_first, url_path="start" if is_first else name
    )
