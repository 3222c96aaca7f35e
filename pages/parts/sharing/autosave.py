"""Store the fits that the host has on show, each under the meeting about its trial."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace

import streamlit as st

from pages.parts.data.draft import current_draft
from pages.parts.sharing.current import current, join, stored
from pages.parts.sharing.visitor import browser
from semicomp_core import Analysis, InputError, Result, Trial
from semicomp_core.errors import explain_failure
from semicomp_core.meetings.fits import fit_name
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.trial import patients_digest


@dataclass
class Autosave:
    """The fits that this tab last stored or opened. `writing` is None if it opened them."""

    fits: Sequence[Analysis]
    writing: Future[None] | None = None


def last_autosave() -> Autosave | None:
    fits: Autosave | None = st.session_state.get("autosave")
    return fits


def mapping_of(trial: Trial) -> str | None:
    """How the trial's file was read, in this tab or before the analysis was saved."""
    if (draft := current_draft()) and (reading := draft.read()).trial is trial:
        return reading.mapping.to_json()
    before = last_autosave()
    return before.fits[0].mapping if before and before.fits[0].result.trial is trial else None


def autosave(results: Sequence[Result]) -> None:
    trial = results[0].trial
    follow_trial(trial)
    st.session_state["meeting_trial"] = trial
    mapping, before = mapping_of(trial), last_autosave()
    fits = [Analysis(result=result, mapping=mapping) for result in results]
    if before is not None and _names(before.fits) == _names(fits):
        return
    # A fit that this tab did not make may be old, and is not its to throw away.
    foreign = before is None or before.writing is None
    try:
        writing = shared_store().show(stored().id, fits, keep_earlier=foreign)
    except InputError as error:  # A full disk must not hide the results.
        writing = Future()
        writing.set_exception(error)
    st.session_state["autosave"] = Autosave(fits, writing)


def follow_trial(trial: Trial) -> None:
    """Other patients make another meeting: links and ranges must not pass to another trial."""
    earlier: Trial = st.session_state.get("meeting_trial", trial)
    if earlier is trial or patients_digest(earlier) == patients_digest(trial):
        return
    left: dict[str, str] = st.session_state.setdefault("left_meetings", {})
    left[patients_digest(earlier)] = current().id
    meeting = shared_store().meetings.find(left.get(patients_digest(trial), ""))
    if meeting is None:
        meeting = Meeting(browser=browser(), blinded=current().blinded)
        if _identity(earlier) == _identity(trial):  # the same file, read another way
            meeting = replace(meeting, minutes=current().minutes)
    st.session_state["meeting_trial"] = trial
    st.session_state.pop("autosave", None)
    join(meeting)


def show_autosave_failure() -> None:
    writing = before.writing if (before := last_autosave()) else None
    if writing and writing.done() and (error := writing.exception()):
        st.warning(
            for_markdown(f"{explain_failure(error)} Download it from the Report page."),
            title="This fit could not be stored, so a refresh would lose it",
        )


def _names(fits: Sequence[Analysis]) -> list[str]:
    return [fit_name(fit.result, fit.mapping) for fit in fits]


def _identity(trial: Trial) -> tuple[str, set[str]]:
    return trial.name, {arm.label for arm in trial.arms}
