"""List, open and delete stored meetings. A saved analysis opens as a new meeting."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

import streamlit as st

from pages.parts.data.retention import restore
from pages.parts.data.source import taken_upload, upload_key
from pages.parts.fitting.controls import choose, choose_settings
from pages.parts.fitting.request import last_request
from pages.parts.fitting.shown import Shown
from pages.parts.sharing.autosave import Autosave
from pages.parts.sharing.current import current, join
from pages.parts.sharing.visitor import browser, may_list
from semicomp_core import Analysis, InputError
from semicomp_core.analysis.result import on_default_grid
from semicomp_core.meetings.meeting import Focus, Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.store import shared_store
from semicomp_core.models.registry import on_offer
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import without_patients
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.saving.api import analysis_from_bytes

_OF_THE_ANALYSIS = (
    "trial",
    "meeting_trial",
    "shown",
    "autosave",
    "request",
    "data_draft",
    "prepared",
)

_LISTED_AT_FIRST = 6


def open_stored(meeting_id: str) -> None:
    store = shared_store()
    store.settle()
    if (meeting := store.meetings.find(meeting_id)) is None:
        if store.uploads.held(meeting_id, browser()) is None:
            raise InputError("That meeting is no longer stored here.")
        meeting = Meeting(meeting_id, browser())
    fits = [_on_grid(store.fits.get(name)) for name in meeting.fits]
    close()
    st.session_state["meeting"] = meeting
    if fits:
        _put_on_show(fits)
    restore(meeting_id)
    join(meeting)


def open_saved(content: bytes) -> None:
    """It never enters the cache of fits, where a file could pass for somebody else's fit."""
    store, saved = shared_store(), _on_grid(analysis_from_bytes(content))
    planned = saved.time if saved.time_fixed else None
    minutes = Minutes(
        *(saved.experts, saved.agreed, saved.notes),
        planned_time=planned,
        agreed_covariates=saved.agreed_covariates,
        title=saved.title,
    )
    focus = Focus(time=saved.time, kappa=saved.result.kappa)
    meeting = Meeting(browser=browser(), minutes=minutes, focus=focus)
    fit = replace(saved, result=saved.result.with_kappa(0))
    store.show(store.meetings.add(meeting).id, [fit]).result()
    open_stored(meeting.id)


def close() -> None:
    if request := last_request():
        request.cancel()
    for key in _OF_THE_ANALYSIS:
        st.session_state.pop(key, None)
    st.session_state["meeting"] = Meeting(browser=browser())


def open_for_guest(meeting: Meeting) -> None:
    if meeting.fits and st.session_state.get("guest_fits", ((), ()))[0] != meeting.fits:
        # The stored fits are held too, so that the next guest shares them.
        fits = [shared_store().fits.get(name) for name in meeting.fits]
        trial = without_patients(fits[0].result.trial)
        results = tuple(on_default_grid(fit.result).for_trial(trial) for fit in fits)
        st.session_state["guest_fits"] = (meeting.fits, fits)
        st.session_state["trial"] = trial
        st.session_state["shown"] = Shown(results[0].requested, results)


def _on_grid(fit: Analysis) -> Analysis:
    result = on_default_grid(fit.result)
    return fit if result is fit.result else replace(fit, result=result)


def _put_on_show(fits: Sequence[Analysis]) -> None:
    results = tuple(fit.result for fit in fits)
    # A fit does not record the parts of the prior that it ignores.
    asked = [result.requested for result in results]
    fullest = max(asked, key=lambda settings: len(on_offer()[settings.model].controls))
    settings = choose_settings(replace(asked[0], prior=fullest.prior))
    choose(with_others=len(results) > 1)
    st.session_state["trial"] = st.session_state["meeting_trial"] = results[0].trial
    st.session_state["shown"] = Shown(settings, results)
    st.session_state["autosave"] = Autosave(fits)


def show_stored() -> None:
    st.subheader("Open another analysis" if current().fits else "Open an analysis")
    st.file_uploader("A saved analysis", key=upload_key("analysis"), on_change=_take_upload)
    if complaint := st.session_state.pop("stored_complaint", None):
        st.error(for_markdown(complaint))
    store = shared_store()
    store.settle()
    worth_listing = [
        meeting
        for meeting in store.meetings.all()
        if meeting.fits
        or meeting.minutes != Minutes()
        or store.keys.links_to(meeting.id)
        or store.uploads.is_on_disk(meeting.id)
    ]
    listed = [one for one in worth_listing if may_list(one) or one.id == current().id]
    st.subheader("Stored meetings")
    st.caption(
        "A meeting is the fit on show, with its ranges, notes and links. Each is stored on the "
        "computer that runs semicomp, with its patient data, until you delete it. Only the user "
        "who runs semicomp can read the files."
    )
    in_full = st.session_state.get("list_in_full")
    for meeting in listed if in_full else listed[:_LISTED_AT_FIRST]:
        _show_row(meeting)
    if len(listed) > _LISTED_AT_FIRST:
        st.toggle(f"List all {len(listed)}", key="list_in_full")
    if len(listed) < len(worth_listing):
        st.caption(
            "To list those from other browsers or ports, open the address that the terminal shows."
        )


def _show_row(meeting: Meeting) -> None:
    store = shared_store()
    facts = [
        f"{datetime.fromtimestamp(meeting.changed):%Y-%m-%d %H:%M}",
        counted(len(meeting.minutes.experts), "range"),
        counted(len(store.keys.links_to(meeting.id)), "link"),
        f"{sum(map(store.fits.size, meeting.fits)) / 1e6:,.1f} MB",
        *["with its file"] * store.uploads.is_on_disk(meeting.id),
    ]
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.text(meeting.title)
            st.caption(" · ".join(facts))
        if meeting.id == current().id:
            st.badge("Open now", color="violet")
        else:
            st.button(
                "Open", key=f"open_{meeting.id}", on_click=_try, args=(open_stored, meeting.id)
            )
        with st.popover("Delete", key=f"deleting_{meeting.id}"):
            st.markdown("Its data, file, fits, ranges, notes and links go for good.")
            st.button(
                "Delete for good",
                key=f"delete_{meeting.id}",
                type="primary",
                on_click=_try,
                args=(_delete, meeting.id),
            )


def _take_upload() -> None:
    if upload := taken_upload("analysis"):
        _try(open_saved, upload[1])


def _delete(meeting_id: str) -> None:
    shared_store().delete(meeting_id)
    if meeting_id == current().id:
        close()
    # Fits of the deleted patients must not be on offer to bring back.
    for key in ("earlier_fits", "reference", "unfinished", "refits"):
        st.session_state.pop(key, None)


def _try(action: Callable[..., None], subject: object) -> None:
    try:
        action(subject)
    except InputError as error:
        st.session_state["stored_complaint"] = str(error)
