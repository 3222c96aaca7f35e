"""Ask the queue for whichever fits the controls call for. A newer request cancels an older."""

import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from pages.parts.fitting import history
from pages.parts.fitting.controls import choice, choose, valid_settings
from pages.parts.sharing.compatibility import presence
from semicomp_core import InputError, Result, Settings, Trial
from semicomp_core.jobs.cache import fit_key
from semicomp_core.jobs.fit_queue import Ticket, shared_queue
from semicomp_core.models.registry import BEST, MODELS
from semicomp_core.models.settings import for_model

# The names of a request's tickets, besides those of other models.
LEAD, REFERENCE = "lead", "reference"


@dataclass
class Request:
    """The fits that one position of the controls lacked.

    Attributes:
        purpose: That position.
        tickets: By name, in the order asked.
        refusal: Why the queue did not take them all.
        cancelled: Whether it was stopped before it was done.
        runs_on: Whether it lengthens the fits on show, and the controls have yet to follow.
    """

    purpose: Hashable = None
    tickets: dict[str, Ticket] = field(default_factory=dict)
    refusal: str | None = None
    cancelled: bool = False
    runs_on: bool = False

    def ask(self, asks: Mapping[str, Callable[..., Ticket]], previous: "Request | None") -> None:
        try:
            for name, ask in asks.items():
                self.tickets[name] = ask(presence())
                if previous and name == LEAD:
                    previous.cancel()  # No other fit may run on ahead of the one that is watched.
        except InputError as error:
            self.refusal = str(error)
        # Not before, so that a fit which both requests want does not start again.
        if previous:
            previous.cancel()

    def cancel(self) -> None:
        self.cancelled = bool(self.waiting()) or self.cancelled
        for ticket in reversed(self.tickets.values()):
            shared_queue().withdraw(ticket)

    def waiting(self) -> dict[str, Ticket]:
        return {
            name: ticket
            for name, ticket in self.tickets.items()
            if not (self.cancelled or ticket.job.finished.is_set())
        }

    def results(self) -> dict[str, Result]:
        jobs = {name: ticket.job for name, ticket in self.tickets.items()}
        return {name: job.result for name, job in jobs.items() if job.result is not None}

    def preview(self) -> Result | None:
        lead = self.waiting().get(LEAD)
        return lead.job.preview if lead and not self.runs_on else None

    def wait_for_curves(self, seconds: float) -> None:
        """Drawing a page meanwhile would only take the cores from the first preview."""
        deadline = time.monotonic() + seconds
        while LEAD in self.waiting() and not self.preview() and time.monotonic() < deadline:
            time.sleep(0.01)


def last_request() -> Request | None:
    request: Request | None = st.session_state.get("request")
    return request


def keep_fitting(trial: Trial) -> Request | None:
    """The new request, if the controls or the trial have changed since the last."""
    previous, purpose = last_request(), _purpose(trial)
    if previous and previous.purpose == purpose:
        return None
    asks = {
        name: partial(shared_queue().submit, trial, settings)
        for name, settings in wanted_fits(trial).items()
        if find_fit(trial, settings) is None
    }
    if asks and (refits := st.session_state.get("refits")):
        refits.cancel()  # They are about the fit before, and would hold this one up.
    return _replace_request(Request(purpose), asks)


def wanted_fits(trial: Trial) -> dict[str, Settings]:
    """Nothing, while the controls contradict each other."""
    if (settings := valid_settings()) is None:
        return {}
    wanted = {LEAD: for_model(settings, settings.model)}
    if (first := history.unfinished(trial)) and first.asked != wanted[LEAD]:
        own = replace(first.asked, until_converged=first.asked.open_ended)
        wanted[REFERENCE] = for_model(own, first.preview.settings.model)
    return wanted | rivals(settings)


def rivals(settings: Settings) -> dict[str, Settings]:
    """At the set length, since a model that suits the trial badly may never converge."""
    models = [model for model in MODELS if model != settings.model and choice("with_others")]
    return {model: for_model(replace(settings, until_converged=False), model) for model in models}


def find_fit(trial: Trial, settings: Settings) -> Result | None:
    """The visitor's own results are looked at first, since the cache may have dropped them."""
    key, request, shown = fit_key(trial, settings), last_request(), st.session_state.get("shown")
    own = [
        *(shown.results if shown else ()),
        *(one.result for one in history.earlier_fits()),
        *(request.results().values() if request else ()),
    ]
    if settings.until_converged:
        # The model that was chosen for the trial has the draws that naming it would give.
        as_best = replace(settings, model=BEST.name, until_converged=False)
        own += filter(None, [shared_queue().cached(trial, as_best)])
    for result in own:
        asked = fit_key(result.trial, for_model(result.requested, result.requested.model))
        if key in (asked, history.position(result)):
            return result.for_trial(trial)
    return shared_queue().cached(trial, settings)


def request_run_on(results: Iterable[Result], iterations: int) -> None:
    """All models run on together, so that they are still compared on equal terms."""
    lead, *others = results
    named = {LEAD: lead} | {result.settings.model: result for result in others}
    asks = {name: partial(shared_queue().run_on, one, iterations) for name, one in named.items()}
    _replace_request(Request(_purpose(lead.trial), runs_on=True), asks)


def follow_run_on(trial: Trial) -> None:
    """Move the controls to the length that was reached."""
    request = last_request()
    if request and request.runs_on and (result := request.results().get(LEAD)):
        request.runs_on, reached = False, result.settings
        if request.purpose == _purpose(trial):
            choose(iterations=reached.iterations, burn_in=reached.burn_in, thin=reached.thin)
            request.purpose = _purpose(trial)


def ask_again() -> None:
    if request := last_request():
        request.purpose = None


def _purpose(trial: Trial) -> Hashable:
    return tuple(fit_key(trial, settings) for settings in wanted_fits(trial).values())


def _replace_request(request: Request, asks: Mapping[str, Callable[..., Ticket]]) -> Request:
    previous = last_request()
    st.session_state["request"] = request
    request.ask(asks, previous)
    return request
