"""Which results this visitor sees. They are always fits of the trial on the Data page."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from pages.parts.fitting.choices import choice, choose, chosen_settings, differences, for_model
from pages.parts.fitting.request import Request, last_request
from pages.parts.sharing.current import current
from pages.parts.sharing.keeping import keep
from pages.parts.sharing.visitor import is_guest
from semicomp_core import InputError, Result, Settings, Trial
from semicomp_core.jobs.keys import fit_key
from semicomp_core.jobs.shared import shared_queue
from semicomp_core.settings import MODELS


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
        try:
            return differences(self.settings, chosen_settings())
        except InputError:
            return ["other settings"]


def find_shown(trial: Trial) -> Shown | None:
    """The fit that matches the controls if there is one, else the latest. Never starts a fit.

    Call it before the controls are drawn: the end of a run-on moves them.
    """
    before: Shown | None = st.session_state.get("shown")
    if is_guest():
        return None if current().blinded else before
    request = last_request()
    # The visitor's own results are looked at first, since the cache may have dropped them.
    own = [*(before.results if before else ()), *(request.results().values() if request else ())]
    arrived = request.settings_reached() if request and not request.received else None
    if request and arrived:
        _follow_run_on(request, arrived)
    for settings in (_valid_choice(), arrived, before and before.settings):
        if settings and (results := _results(trial, settings, own)):
            shown = st.session_state["shown"] = Shown(settings, results)
            if request and arrived:
                request.received = True
            keep(results)
            return shown
    return None


def _follow_run_on(request: Request, reached: Settings) -> None:
    if reached != request.settings and _valid_choice() == request.settings:
        choose(iterations=reached.iterations, burn_in=reached.burn_in, thin=reached.thin)


def _valid_choice() -> Settings | None:
    with suppress(InputError):
        return chosen_settings()
    return None


def _results(trial: Trial, settings: Settings, own: list[Result]) -> tuple[Result, ...]:
    lead = _find(trial, for_model(settings, settings.model), own)
    if lead is None:
        return ()
    rivals = [model for model in MODELS if model != settings.model and choice("with_others")]
    found = (_find(trial, for_model(settings, model), own) for model in rivals)
    return (lead, *filter(None, found))


def _find(trial: Trial, settings: Settings, own: list[Result]) -> Result | None:
    key = fit_key(trial, settings)
    for result in own:
        if fit_key(result.trial, for_model(result.settings, result.settings.model)) == key:
            return result.for_trial(trial)
    return shared_queue().cached(trial, settings)
