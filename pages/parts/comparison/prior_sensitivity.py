"""Refit under other priors in one click, through the server's queue."""

from dataclasses import dataclass, field, replace

import streamlit as st

from pages.parts.comparison.overlay import show_overlay
from pages.parts.fitting.history import earlier_fits, position
from pages.parts.sharing.compatibility import presence
from semicomp_core import InputError, Result
from semicomp_core.analysis.result import own_settings
from semicomp_core.jobs.cache import FitKey, fit_key
from semicomp_core.jobs.fit_queue import Ticket, shared_queue
from semicomp_core.models.settings import prior_variants
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown


@dataclass
class Refits:
    """They hold their results, which the queue's cache may drop.

    Attributes:
        base: The fit whose prior they vary.
        tickets: By the variant's name.
        finished: By the variant's name.
        refusal: Why the queue did not take them all.
    """

    base: FitKey
    tickets: dict[str, Ticket] = field(default_factory=dict)
    finished: dict[str, Result] = field(default_factory=dict)
    refusal: str | None = None

    def waiting(self) -> list[str]:
        return [name for name, ticket in self.tickets.items() if not ticket.job.finished.is_set()]

    def failures(self) -> dict[str, str]:
        return {name: t.job.failure for name, t in self.tickets.items() if t.job.failure}

    def collect(self, base: Result) -> dict[str, Result]:
        """Those that are ready, whoever asked for them, under `base`'s names."""
        ready = {}
        for name, settings in prior_variants(own_settings(base)).items():
            own = self.tickets[name].job.result if name in self.tickets else None
            found = self.finished.get(name) or own or shared_queue().cached(base.trial, settings)
            if found:
                ready[name] = found.for_trial(base.trial)
        self.finished = ready
        return ready

    def request(self, base: Result) -> None:
        self.refusal = None
        try:
            for name, settings in prior_variants(own_settings(base)).items():
                if name not in self.finished and name not in self.waiting():
                    self.tickets[name] = shared_queue().submit(base.trial, settings, presence())
        except InputError as error:
            self.refusal = str(error)

    def cancel(self) -> None:
        for name in reversed(self.waiting()):
            shared_queue().withdraw(self.tickets.pop(name))


def refits_of(base: Result) -> Refits:
    """Those of an earlier fit are given up, since they would answer another question."""
    key = position(base)
    refits: Refits = st.session_state.setdefault("refits", Refits(key))
    if refits.base != key:
        refits.cancel()
        refits = st.session_state["refits"] = Refits(key)
    return refits


def other_priors(base: Result) -> list[Result]:
    """The refits, and the fits that the sliders gave: all that differ in the prior alone."""
    fits = [*refits_of(base).collect(base).values(), *(one.result for one in earlier_fits())]
    by_prior = {
        fit.settings.prior: fit
        for fit in fits
        if fit_key(fit.trial, replace(own_settings(fit), prior=own_settings(base).prior))
        == position(base)
    }
    return [fit for prior, fit in by_prior.items() if prior != base.settings.prior]


def show_variants(base: Result) -> None:
    refits = refits_of(base)
    # Read before the results, so that a fit which ends in between is not missed.
    waiting = refits.waiting()
    ready = refits.collect(base)
    missing = [name for name in prior_variants(own_settings(base)) if name not in ready]
    with st.container(key="refit_notices"):
        if waiting:
            _follow(refits, waiting)
        elif missing:
            _offer(refits, base, missing)
        if refits.refusal:
            st.error(for_markdown(refits.refusal), title="The server is busy")
        for name, failure in refits.failures().items():
            st.error(for_markdown(failure), title=f"{name} could not be fitted")
    if ready:
        controls = st.container(horizontal=True, vertical_alignment="bottom")
        show_overlay({"The fit shown": base} | ready, controls)


def _offer(refits: Refits, base: Result, missing: list[str]) -> None:
    st.markdown(
        "The prior is what the model believes before it sees the data. Each of these fits "
        "changes one part of it, and keeps the rest:\n"
        + "".join(f"\n- {for_markdown(name)}" for name in missing)
    )
    st.button(
        f"Refit under {counted(len(missing), 'other prior')}",
        type="primary",
        icon=":material/play_arrow:",
        on_click=refits.request,
        args=(base,),
    )
    st.caption("Each takes about as long as the first fit. The other pages keep their results.")


@st.fragment(run_every=0.5)
def _follow(refits: Refits, waiting: list[str]) -> None:
    if refits.waiting() != waiting:
        st.rerun()
    ticket, total = refits.tickets[waiting[0]], len(refits.tickets)
    ahead, done = shared_queue().ahead_of(ticket), total - len(waiting)
    stage = f"Waiting for {counted(ahead, 'other fit')}" if ahead else waiting[0]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        text = for_markdown(f"Fit {done + 1} of {total} · {stage}")
        st.progress(min(1.0, (done + ticket.job.fraction) / total), text)
        st.button("Cancel", key="cancel_refits", icon=":material/close:", on_click=refits.cancel)
