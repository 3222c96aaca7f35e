"""The report, the saved analysis and the plan. The first two are made only when asked for.

That takes two clicks. A file that Streamlit makes on the click itself is dropped once any two
page runs have ended, which guests' polling can do before the browser has fetched it.
"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import session
from semicomp_core import Analysis
from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.record import MOST_TITLE_LENGTH
from semicomp_core.document.kinds import PAGE, TABLE, WORD
from semicomp_core.document.paragraph import plan_paragraph
from semicomp_core.figures.browser import file_stem
from semicomp_core.meetings.fits import SUFFIX
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.number_formats import counted
from semicomp_core.plans.text import read_plan
from semicomp_core.report import WRITERS
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.saving.api import analysis_to_bytes

_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


def show_downloads(analysis: Analysis) -> None:
    fit, name = analysis.result, analysis.result.trial.name
    # The same fit under the same assumptions is another object at each run of the page.
    content = vars(analysis) | {"result": (fit.curves, fit.trial, fit.assumptions)}
    stem = file_stem(name) or "trial"
    report, saved = st.columns(2)
    with report.container(border=True, height="stretch"):
        st.markdown(
            "**The report** is one page to read offline or print, with the figures, the ranges "
            "of ρ and κ, and the notes. Its text and tables come for Word too, and all its results "
            "as one CSV. None holds a patient's row."
        )
        if not session.is_guest():
            _ask_title(name)
        if missing := len(session.workspace().missing_rows):
            st.caption(f"It will show {counted(missing, 'row')} as not fitted.")
        files = {
            "report": (WRITERS[PAGE], "report.html", "text/html"),
            "Word file": (WRITERS[WORD], "report.docx", _WORD),
            "CSV": (WRITERS[TABLE], "results.csv", "text/csv"),
        }
        with st.container(horizontal=True):
            for kind, (make, ending, mime) in files.items():
                _offer(kind, content, partial(make, analysis), f"{stem}_{ending}", mime)
    if session.is_guest():
        return
    with saved.container(border=True, height="stretch"):
        st.markdown(
            "**The saved analysis** reopens with the same numbers and no refit. **It contains "
            "patient data**: keep it as you keep the trial's file."
        )
        make = partial(analysis_to_bytes, analysis)
        _offer("analysis", content, make, stem + SUFFIX, "application/octet-stream")
        _offer_plan(analysis, stem)


def _offer_plan(analysis: Analysis, stem: str) -> None:
    st.markdown(
        "**The plan** says how this analysis is made, with its rows and subgroups, and holds no "
        "data. Run it on the next data cut, here or with `semicomp run`."
    )
    text = plan_of(analysis)
    st.download_button(
        "Download the plan",
        text,
        file_name=f"{stem}_plan.toml",
        mime="application/toml",
        on_click="ignore",
        icon=":material/download:",
    )
    fold = st.expander("As a paragraph", key="paragraph", on_change="rerun")
    if fold.open:
        paragraph = plan_paragraph(read_plan(text.encode(), "The plan"), lambda _: b"")
        fold.markdown(for_markdown(paragraph))
    if analysis.recipe is None:
        st.caption(
            "The files' names are not on record, so check them in the plan before it is run."
        )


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
