"""The fits that this visitor last asked for, and those on show, which are of the same trial."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.runtime import get_instance
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.parts.fitting.controls import choice, choose, chosen_settings, differences
from pages.parts.sharing.autosave import autosave
from pages.parts.sharing.current import current
from pages.parts.sharing.visitor import is_guest
from semicomp_core import InputError, Result, Settings, Trial
from semicomp_core.jobs.cache import fit_key
from semicomp_core.jobs.fit_queue import Presence, Ticket, shared_queue
from semicomp_core.models.registry import MODELS
from semicomp_core.models.settings import for_model


@dataclass
class Request:
    """One press of Fit or Run on.

    Attributes:
        digest: The trial's.
        settings: Where the controls stood.
        tickets: One for each model, the chosen model's first.
        refusal: Why the queue did not take them all.
        cancelled: Whether the visitor pressed Cancel.
        received: Whether the chosen model's result has been put on show.
    """

    digest: str
    settings: Settings
    tickets: dict[str, Ticket] = field(default_factory=dict)
    refusal: str | None = None
    cancelled: bool = False
    received: bool = False

    def ask(self, asks: Mapping[str, Callable[..., Ticket]], previous: "Request | None") -> None:
        try:
            for model, ask in asks.items():
                self.tickets[model] = ask(presence())
        except InputError as error:
            self.refusal = str(error)
        # Only now, so that a fit which both requests want does not start again.
        if previous:
            previous.cancel()

    def cancel(self) -> None:
        self.cancelled = bool(self.waiting()) or self.cancelled
        for ticket in reversed(self.tickets.values()):
            shared_queue().withdraw(ticket)

    def waiting(self) -> dict[str, Ticket]:
        return {
            model: ticket
            for model, ticket in self.tickets.items()
            if not (self.cancelled or ticket.job.finished.is_set())
        }

    def results(self) -> dict[str, Result]:
        jobs = {model: ticket.job for model, ticket in self.tickets.items()}
        return {model: job.result for model, job in jobs.items() if job.result is not None}

    def settings_reached(self) -> Settings | None:
        """The controls that describe the result. Running on changes three of them."""
        result = self.results().get(self.settings.model)
        if result is None:
            return None
        if result.requested.iterations == self.settings.iterations:
            return self.settings
        return replace(result.settings, prior=self.settings.prior)


def last_request() -> Request | None:
    request: Request | None = st.session_state.get("request")
    return request


def request_fit(trial: Trial) -> None:
    # Read now: a click can arrive together with a change to a control.
    try:
        settings = chosen_settings()
    except InputError:
        return  # The page says what is wrong.
    models = dict.fromkeys([settings.model, *(MODELS if choice("with_others") else ())])
    submit = shared_queue().submit
    asks = {model: partial(submit, trial, for_model(settings, model)) for model in models}
    _replace_request(Request(trial.digest, settings), asks)


def request_run_on(results: Iterable[Result], settings: Settings, iterations: int) -> None:
    """All models run on together, so that they are still compared on equal terms."""
    run_on, results = shared_queue().run_on, list(results)
    asks = {result.settings.model: partial(run_on, result, iterations) for result in results}
    _replace_request(Request(results[0].trial.digest, settings), asks)


def _replace_request(request: Request, asks: Mapping[str, Callable[..., Ticket]]) -> None:
    previous = last_request()
    st.session_state["request"] = request
    request.ask(asks, previous)


def presence() -> Presence:
    context = get_script_run_ctx()
    assert context is not None
    return partial(get_instance().is_active_session, context.session_id)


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
            autosave(results)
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
    rivals = [model for model in MODELS if model != lead.settings.model and choice("with_others")]
    found = (_find(trial, for_model(settings, model), own) for model in rivals)
    return (lead, *filter(None, found))


def _find(trial: Trial, settings: Settings, own: list[Result]) -> Result | None:
    key = fit_key(trial, settings)
    for result in own:
        if fit_key(result.trial, for_model(result.requested, result.requested.model)) == key:
            return result.for_trial(trial)
    return shared_queue().cached(trial, settings)
