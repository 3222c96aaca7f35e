"""The fits on show, which are all of one trial, and what is on its way."""

from typing import NamedTuple

import streamlit as st

from pages.parts.fitting import history
from pages.parts.fitting.controls import choose, choose_settings, differences, valid_settings
from pages.parts.fitting.request import (
    LEAD,
    REFERENCE,
    Request,
    find_fit,
    follow_run_on,
    keep_fitting,
    last_request,
    rivals,
    wanted_fits,
)
from pages.parts.sharing.autosave import autosave
from pages.parts.sharing.current import current
from pages.parts.sharing.visitor import is_guest
from semicomp_core import Result, Settings, Trial
from semicomp_core.models.settings import for_model


class Shown(NamedTuple):
    """The results on the pages.

    Attributes:
        settings: The controls that gave these results.
        results: The chosen model's, then those of other models under the same controls.
    """

    settings: Settings
    results: tuple[Result, ...]

    def outdated_by(self) -> list[str]:
        """How the controls have moved since. A guest has none."""
        if is_guest():
            return []
        chosen = valid_settings()
        return differences(self.settings, chosen) if chosen else ["other settings"]


class Fitting(NamedTuple):
    """How things stood as a page began. `waiting` names the request's unfinished tickets."""

    shown: Shown | None
    request: Request
    waiting: list[str]
    preview: Result | None = None


def catch_up(trial: Trial, patience: float = 0.0) -> Fitting:
    """Start what is missing and collect what is ready. Call it before the controls are drawn.

    A fit that it starts gets `patience` seconds to give its first curves.
    """
    if is_guest():
        return Fitting(None if current().blinded else st.session_state.get("shown"), Request(), [])
    follow_run_on(trial)
    _find_shown(trial)
    if started := keep_fitting(trial):
        started.wait_for_curves(patience)
    request = last_request() or Request()
    # Read before the results, so that a fit which ends in between is not missed.
    waiting, preview = list(request.waiting()), request.preview()
    if shown := _find_shown(trial):
        autosave(shown.results)
    return Fitting(shown, request, waiting, preview)


def stop(trial: Trial) -> None:
    """Cancel all that is on its way, and put the controls back where the results are."""
    history.forget_unfinished()
    choose(with_others=False)
    if shown := _find_shown(trial):
        choose_settings(shown.settings)
    keep_fitting(trial)
    if request := last_request():
        request.cancel()


def _find_shown(trial: Trial) -> Shown | None:
    """The fit that matches the controls if there is one, else the one that was on show."""
    before: Shown | None = st.session_state.get("shown")
    wanted = wanted_fits(trial)
    if REFERENCE in wanted and (reference := find_fit(trial, wanted[REFERENCE])):
        history.remember(reference)
        history.forget_unfinished()
    for settings in filter(None, (valid_settings(), before and before.settings)):
        if lead := find_fit(trial, asked := for_model(settings, settings.model)):
            if REFERENCE not in wanted and asked == wanted.get(LEAD):
                history.forget_unfinished()
            history.remember(lead)
            found = (find_fit(trial, other) for other in rivals(settings).values())
            others = [one for one in found if one and one.settings.model != lead.settings.model]
            shown = st.session_state["shown"] = Shown(settings, (lead, *others))
            return shown
    return None
