"""The top of a page: its title, the trial, and whatever stands between reader and results."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts.blinding import results_hidden, stop_if_hidden
from pages.parts.fitting import notices
from pages.parts.fitting.request import find_shown
from pages.parts.frame import link_to
from pages.parts.sharing.visitor import is_guest
from semicomp_core import Result, Trial
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import arm_name


def begin_with_trial(title: str) -> Trial:
    """Ends the page, with the way forward, if no trial has been chosen."""
    return _title_row(title)[0]


def begin_with_results(title: str, *, in_full: bool = False) -> Sequence[Result]:
    """The chosen model's result, then those to compare with it. Ends the page if there is none.

    `in_full` spells out the warnings, and the verdict on fits that have converged too.
    """
    trial, title_row = _title_row(title)
    # One container whatever it holds: if what follows moved, the browser would rebuild it.
    with st.container(key="notices"):
        waiting = notices.waiting_for()
        shown = find_shown(trial)
        notices.show_progress(trial, waiting)
        if shown:
            notices.show_outdated(shown, offer_fit=not waiting)
            notices.show_convergence(shown, busy=bool(waiting), reassure=in_full)
            with nullcontext() if in_full else title_row:
                notices.show_warnings(shown, folded=not in_full)
    if shown:
        return shown.results
    if waiting:
        st.caption("The results will appear here.")
        st.stop()
    _send_back("fit", "This trial has not been fitted yet.", "Fit the model")


def begin_with_any_results(title: str) -> Sequence[Result]:
    """For a page that is of use with no results too."""
    trial: Trial | None = st.session_state.get("trial")
    if trial is not None and not results_hidden() and find_shown(trial):
        return begin_with_results(title)
    st.title(title)
    hidden = "The results are hidden while experts choose ρ, and so is the report."
    st.caption(hidden if results_hidden() else "Once a trial is fitted, its report is here.")
    return ()


def _title_row(title: str) -> tuple[Trial, DeltaGenerator]:
    row = st.container(horizontal=True, vertical_alignment="center", key="title_row")
    row.title(title, width="content")
    stop_if_hidden()
    trial: Trial | None = st.session_state.get("trial")
    if trial is None:
        _send_back("data", "No trial has been chosen yet.", "Choose a sample or upload a file")
    facts = [
        trial.name,
        f"{arm_name(trial.treatment)} against {arm_name(trial.control)}",
        counted(sum(arm.patients for arm in trial.arms), "patient"),
        counted(len(trial.covariates), "covariate"),
    ]
    row.caption(for_markdown(" · ".join(facts)), width="stretch")
    if trial.notes:
        notes = row.popover(f"{counted(len(trial.notes), 'note')} on the data", type="tertiary")
        notes.markdown("\n".join(f"- {for_markdown(note)}" for note in trial.notes))
    return trial, row


def _send_back(page: str, message: str, label: str) -> NoReturn:
    if is_guest():
        st.info("The host has no results to show yet.")
        link_to("choose_rho", "Give your range of ρ meanwhile")
    else:
        st.info(message)
        link_to(page, label)
    st.stop()
