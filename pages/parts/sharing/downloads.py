"""The report and the saved analysis, each made only when it is asked for.

That takes two clicks. A file that Streamlit makes on the click itself is dropped once any two
page runs have ended, which guests' polling can do before the browser has fetched it.
"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import session
from semicomp_core import Analysis, Result
from semicomp_core.analysis.record import MOST_TITLE_LENGTH
from semicomp_core.figures.browser import file_stem
from semicomp_core.meetings.fits import SUFFIX
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.number_formats import counted
from semicomp_core.report import report_html
from semicomp_core.saving.api import analysis_to_bytes


def show_downloads(analysis: Analysis) -> None:
    name = analysis.result.trial.name
    stem, others = file_stem(name) or "trial", session.workspace().other_priors
    report, saved = st.columns(2)
    with report.container(border=True, height="stretch"):
        st.markdown(
            "**The report** is one page to read offline or print, with the figures, the ranges "
            "of ρ and κ, and the notes. It holds no patient's row."
        )
        if not session.is_guest():
            _ask_title(name)
        if others:
            st.caption(f"It compares the fit with {counted(len(others), 'other prior')}.")
        make, content = partial(_report_bytes, analysis, others), (vars(analysis), others)
        _offer("report", content, make, f"{stem}_report.html", "text/html")
    if session.is_guest():
        return
    with saved.container(border=True, height="stretch"):
        st.markdown(
            "**The saved analysis** reopens with the same numbers and no refit. **It contains "
            "patient data**: keep it as you keep the trial's file."
        )
        make = partial(analysis_to_bytes, analysis)
        _offer("analysis", vars(analysis), make, stem + SUFFIX, "application/octet-stream")


def _ask_title(name: str) -> None:
    session.show(
        st.text_input,
        "Title of the report",
        "title",
        session.workspace().minutes.title,
        lambda tab, title: tab.record(Minutes.with_title, title),
        max_chars=MOST_TITLE_LENGTH,
        placeholder=name,
    )


def _offer(
    name: str, content: object, make: Callable[[], bytes], file_name: str, mime: str
) -> None:
    """A file is on offer only while the `content` that it was made from is the meeting's."""
    place, prepared = st.empty(), session.bind(f"prepared_{name}", content)
    if prepared.file is None:
        if not place.button(f"Prepare the {name}", icon=":material/description:"):
            return
        with place, st.spinner(f"Preparing the {name}"):
            prepared.file = make()
    place.download_button(
        f"Download the {name}",
        prepared.file,
        file_name=file_name,
        mime=mime,
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _report_bytes(analysis: Analysis, others: list[Result]) -> bytes:
    return report_html(analysis, other_priors=others).encode(errors="replace")
