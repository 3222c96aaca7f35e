"""The report and the saved analysis, each made only when it is asked for.

That takes two clicks. A file that Streamlit makes on the click itself is dropped once any two
page runs have ended, which guests' polling can do before the browser has fetched it.
"""

import re
from collections.abc import Callable

import streamlit as st

from pages.parts import meeting
from semicomp_core import Analysis, Result
from semicomp_core.meetings.store import SUFFIX
from semicomp_core.report import report_html
from semicomp_core.saving.api import analysis_to_bytes


def show_downloads(result: Result) -> None:
    analysis = meeting.analysis_of(result)
    stem = re.sub(r"[^\w-]+", "_", result.trial.name).strip("_")[:60] or "trial"
    report, saved = st.columns(2)
    with report.container(border=True, height="stretch"):
        st.markdown(
            "**The report** is one page to read offline or print, with the figures, the ranges "
            "of ρ and the notes. It holds no patient's row."
        )
        _offer("report", analysis, _report_bytes, f"{stem}_report.html", "text/html")
    if meeting.is_guest():
        return
    with saved.container(border=True, height="stretch"):
        st.markdown(
            "**The saved analysis** reopens with the same numbers and no refit. **It contains "
            "patient data**: keep it as you keep the trial's file."
        )
        _offer("analysis", analysis, analysis_to_bytes, stem + SUFFIX, "application/octet-stream")


def _offer(
    name: str, analysis: Analysis, make: Callable[[Analysis], bytes], file_name: str, mime: str
) -> None:
    """A file is on offer only while it matches the meeting."""
    prepared: dict[str, tuple[object, bytes]] = st.session_state.setdefault("prepared", {})
    place, content = st.empty(), vars(analysis)
    if name not in prepared or prepared[name][0] != content:
        prepared.pop(name, None)
        if not place.button(f"Prepare the {name}", icon=":material/description:"):
            return
        with place, st.spinner(f"Preparing the {name}"):
            prepared[name] = (content, make(analysis))
    place.download_button(
        f"Download the {name}",
        prepared[name][1],
        file_name=file_name,
        mime=mime,
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _report_bytes(analysis: Analysis) -> bytes:
    return report_html(analysis).encode(errors="replace")
