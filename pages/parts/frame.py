"""What surrounds every page: its look, the other pages, and errors in place of tracebacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from pages.parts.sharing.visitor import is_guest
from semicomp_core.errors import InputError, explain_failure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.files import resource_root

_HERE = Path(__file__).parent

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


def show_frame() -> None:
    st.set_page_config(page_title="semicomp", page_icon=str(_HERE / "icon.svg"), layout="wide")
    st.logo(str(_HERE / "logo.svg"), size="large")
    st.html(_HERE / "frame.css")


@contextmanager
def shown_errors() -> Iterator[None]:
    """Streamlit would log an error's message, which may quote a patient's row."""
    try:
        yield
    except InputError as error:
        st.error(for_markdown(str(error)))
    except Exception as error:
        cause = explain_failure(error)
        shown = "The host's terminal shows where it failed." if is_guest() else cause
        st.error(for_markdown(shown), title="This page could not be finished")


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
