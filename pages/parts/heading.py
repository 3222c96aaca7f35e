"""The top of a page: its views, the trial, and whatever stands between reader and results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import streamlit as st

from pages.parts import session
from pages.parts.blinding import no_results_yet, stop_if_hidden
from pages.parts.data.questions import ask_questions, open_questions
from pages.parts.data.source import offer_way_back
from pages.parts.fitting import notices
from pages.parts.frame import end_page
from pages.parts.navigation import link_to, pick_view
from semicomp_core import Result, Trial
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.trial import arm_name, timing_label

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


class Heading(NamedTuple):
    """`row` has room left for the fit's warnings."""

    trial: Trial
    view: str
    row: DeltaGenerator


def name_place(title: str) -> None:
    with st.container(key="place_heading"):
        st.title(title)


def begin_with_trial(place: str, views: dict[str, str]) -> Heading:
    """Ends the page, with the way forward, if no trial has been chosen."""
    name_place(place.capitalize())
    row = st.container(horizontal=True, vertical_alignment="center", key="title_row")
    stop_if_hidden()
    if (trial := session.workspace().trial) is None:
        _send_back()
    with row:
        view = pick_view(place, views)
        _show_trial(trial)
    return Heading(trial, view, row)


def finished_results(heading: Heading, *, in_full: bool = False) -> Sequence[Result]:
    """The chosen model's result, then any others. Ends the page if there is none yet.

    `in_full` spells out the warnings, and the verdict on fits that have converged too.
    """
    results = _results(None if in_full else heading.row)
    if not results:
        st.caption("The results will appear here.")
        end_page()
    return results


def any_results() -> Sequence[Result]:
    """For a page that is of use with no results too."""
    if session.tab().results_hidden:
        st.caption("The results are hidden while experts choose ρ, and so is the report.")
    elif trial := session.workspace().trial:
        row = st.container(horizontal=True, vertical_alignment="center", key="title_row")
        with row:
            _show_trial(trial)
        return _results(row)
    elif session.is_guest():
        st.caption(f"{no_results_yet()} The report will then be here.")
    else:
        st.caption("Once a trial is fitted, its report is here.")
    return ()


def _results(row: DeltaGenerator | None) -> Sequence[Result]:
    """The warnings are folded into `row`, if there is one."""
    # One container whatever it holds: if what follows moved, the browser would rebuild it.
    with st.container(key="notices"):
        notices.show_progress()
        if results := session.results():
            notices.show_outdated()
            notices.show_convergence(results, reassure=row is None)
            with row or st.container():
                notices.show_warnings(results, folded=row is not None)
    return results


def _show_trial(trial: Trial) -> None:
    facts = [
        trial.name,
        f"{arm_name(trial.treatment)} against {arm_name(trial.control)}",
        counted(sum(arm.patients for arm in trial.arms), "patient"),
        *([counted(len(trial.covariates), "covariate")] if trial.covariates else []),
        timing_label(trial),
    ]
    st.caption(for_markdown(" · ".join(facts)), width="stretch")
    if told := [*("Confirmed as right: " + words for words in trial.confirmed), *trial.notes]:
        notes = st.popover(f"{counted(len(told), 'note')} on the data", type="tertiary")
        notes.markdown("\n".join(f"- {session.worded(note)}" for note in told))
    if (source := session.tab().source) and (questions := open_questions(trial)):
        with st.popover(counted(len(questions), "question"), key="questions"):
            ask_questions(trial)
    if source and source.upload.sample:
        offer_way_back(most=1)


def _send_back() -> NoReturn:
    if session.is_guest():
        st.info(no_results_yet())
        if not session.tab().own_range:
            link_to("meeting", "Give your range of ρ meanwhile")
    elif source := session.tab().source:
        things = counted(len(source.reading.review.problems), "thing")
        st.info(for_markdown(f"{source.upload.name} has {things} to settle before it is fitted."))
        link_to("data", "Settle the file")
    else:
        st.info("No trial has been chosen yet.")
        link_to("data", "Choose a sample or upload a file")
    end_page()
