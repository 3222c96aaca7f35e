"""What surrounds every page: its look, an early end, and errors in place of tracebacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import streamlit as st

from pages.parts.session import is_guest
from semicomp_core.errors import InputError, explain_failure
from semicomp_core.notices import READER, worded
from semicomp_core.runtime.escaping import for_markdown

_HERE = Path(__file__).parent


def show_frame() -> None:
    st.set_page_config(page_title="semicomp", page_icon=str(_HERE / "icon.svg"), layout="wide")
    st.html(_HERE / "frame.css")
    with st.container(key="script"):
        script = (_HERE / "frame.js").read_text(encoding="utf-8")
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


class _PageEnded(Exception):
    pass


def end_page() -> NoReturn:
    """After `st.stop`, Streamlit still answers polls of the page before, which blanks the tab."""
    raise _PageEnded


@contextmanager
def shown_errors() -> Iterator[None]:
    """Streamlit would log an error's message, which may quote a patient's row."""
    try:
        yield
    except _PageEnded:
        pass
    except InputError as error:
        # Not `worded`, which needs a tab: this may be the refusal to make one.
        st.error(for_markdown(worded(error.notice, READER)))
    except Exception as error:
        cause = explain_failure(error)
        shown = "The host's terminal shows where it failed." if is_guest() else cause
        st.error(for_markdown(shown), title="This page could not be finished")
