"""The pages, in the order of an analysis, and links between them."""

import streamlit as st

from pages.parts.sharing.visitor import is_guest
from semicomp_core.locations import resource_root

_TITLES = {
    "data": "Data",
    "fit": "Fit",
    "conclusion": "Conclusion",
    "survival": "Survival",
    "sensitivity": "Sensitivity",
    "choose_rho": "Choose ρ",
    "other_answers": "Other answers",
    "compare": "Compare",
    "checks": "Checks",
    "explained": "Explained",
    "study": "Study",
    "keep": "Take away",
}
_HOSTS_ONLY = ("data", "fit", "compare", "study")


def pages() -> list[st.Page]:
    """Streamlit runs no page but these, whatever address a visitor asks for."""
    return [_page(name) for name in _permitted()]


def link_to(name: str, label: str) -> None:
    """Nothing, if the visitor may not go there."""
    if name in _permitted():
        arrow = ":material/arrow_forward:"
        st.page_link(_page(name), label=label, icon=arrow, icon_position="right")


def _permitted() -> list[str]:
    return [name for name in _TITLES if not (is_guest() and name in _HOSTS_ONLY)]


def _page(name: str) -> st.Page:
    script = resource_root() / "pages" / "views" / f"{name}.py"
    return st.Page(script, title=_TITLES[name], default=name == _permitted()[0])
