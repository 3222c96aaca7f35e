"""The fits that this visitor last asked for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st
from streamlit.runtime import get_instance
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.parts.fitting.choices import choice, chosen_settings, for_model
from semicomp_core import InputError, Result, Settings, Trial
from semicomp_core.jobs.job import Presence, Ticket
from semicomp_core.jobs.shared import shared_queue
from semicomp_core.settings import MODELS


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
        if result.settings.iterations == self.settings.iterations:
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
