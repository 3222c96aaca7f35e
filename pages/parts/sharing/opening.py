"""Put a stored meeting, or a saved analysis, on this tab's pages."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pages.parts.fitting.choices import choose, choose_settings
from pages.parts.fitting.request import last_request
from pages.parts.fitting.shown import Shown
from pages.parts.sharing.current import join
from pages.parts.sharing.keeping import Kept
from pages.parts.sharing.visitor import browser
from semicomp_core import Analysis, InputError
from semicomp_core.saving.api import analysis_from_bytes
from semicomp_core.settings import UNUSED_PRIOR
from semicomp_core.sharing.meetings import Focus, Meeting
from semicomp_core.sharing.minutes import Minutes
from semicomp_core.sharing.store import shared_store
from semicomp_core.sharing.viewing import on_default_grid, without_patients

_OF_THE_ANALYSIS = ("trial", "meeting_trial", "shown", "kept", "request", "data_draft", "prepared")


def open_stored(meeting_id: str) -> None:
    store = shared_store()
    store.settle()
    if (meeting := store.meetings.find(meeting_id)) is None:
        raise InputError("That analysis is no longer stored here.")
    fits = [_on_grid(store.fits.get(name)) for name in meeting.fits]
    close()
    join(meeting)
    if fits:
        _put_on_show(fits)


def open_saved(content: bytes) -> None:
    """It never enters the cache of fits, where a file could pass for somebody else's fit."""
    store, saved = shared_store(), _on_grid(analysis_from_bytes(content))
    minutes = Minutes(saved.experts, saved.agreed, saved.notes)
    meeting = Meeting(browser=browser(), minutes=minutes, focus=Focus(time=saved.time))
    store.show(store.meetings.add(meeting).id, [saved]).result()
    open_stored(meeting.id)


def close() -> None:
    if request := last_request():
        request.cancel()
    for key in _OF_THE_ANALYSIS:
        st.session_state.pop(key, None)
    join(Meeting(browser=browser()))


def open_for_guest(meeting: Meeting) -> None:
    if meeting.fits and st.session_state.get("guest_fits", ((), ()))[0] != meeting.fits:
        # The stored fits are held too, so that the next guest shares them.
        fits = [shared_store().fits.get(name) for name in meeting.fits]
        trial = without_patients(fits[0].result.trial)
        results = tuple(on_default_grid(fit.result).for_trial(trial) for fit in fits)
        st.session_state["guest_fits"] = (meeting.fits, fits)
        st.session_state["trial"] = trial
        st.session_state["shown"] = Shown(results[0].settings, results)


def _on_grid(fit: Analysis) -> Analysis:
    result = on_default_grid(fit.result)
    return fit if result is fit.result else replace(fit, result=result)


def _put_on_show(fits: Sequence[Analysis]) -> None:
    results = tuple(fit.result for fit in fits)
    # A fit does not record the parts of the prior that it ignores.
    fullest = min(results, key=lambda result: len(UNUSED_PRIOR[result.settings.model]))
    settings = choose_settings(replace(fullest.settings, model=results[0].settings.model))
    choose(with_others=True)
    st.session_state["trial"] = st.session_state["meeting_trial"] = results[0].trial
    st.session_state["shown"] = Shown(settings, results)
    st.session_state["kept"] = Kept(fits)
