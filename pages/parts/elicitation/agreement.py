"""The prior on ρ that the meeting settles on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from pages.parts import session
from pages.parts.display import show_figure
from pages.parts.navigation import link_to
from semicomp_core import Result, RhoPrior
from semicomp_core.assumptions.beliefs import MEETING, Agreement
from semicomp_core.assumptions.pairs import pairs_in_words
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.sections.blind import blind_answer
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.figures.beliefs import rho_prior_figure
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.beliefs import belief_source, blindness, pool_weights
from semicomp_core.workspace.tabs import Host, Tab

_POOL, _UNIFORM, _BETA = "The experts' pool", "Uniform", "Scaled beta"


class _Draft(NamedTuple):
    """Once the host has touched any part of it, no part follows the experts' ranges."""

    kind: str
    ends: tuple[float, float]
    a: float
    b: float

    def prior(self, minutes: Minutes) -> RhoPrior:
        if self.kind == _POOL:
            return RhoPrior.pool(minutes.experts)
        return RhoPrior.beta(*self.ends, *((self.a, self.b) if self.kind == _BETA else (1.0, 1.0)))


def show_agreement(result: Result | None) -> None:
    """It shows no result for a prior until that is agreed, so that nobody shops for one."""
    st.subheader("The agreed prior on ρ")
    minutes = session.workspace().minutes
    with st.container(key="agreed"):
        if minutes.agreed:
            _show_agreed(minutes, minutes.agreed)
        else:
            st.caption(
                "Nothing is agreed yet. Until then the results use the experts' pool or, with "
                "no experts, the paper's range."
            )
        for caution in session.workspace().cautions:
            st.warning(for_markdown(caution))
        if minutes.agreed and result:
            st.markdown(for_markdown(conclusion(session.workspace().analysis)))
            link_to("explore", "See the answer")
        if result and minutes.replaced_blind:
            st.warning(for_markdown(blind_answer(session.workspace().analysis)))
        if record := blindness(minutes):
            st.caption(for_markdown(f"The report will say: {record}"))
    if not session.is_guest():
        _offer_priors(minutes)
    elif minutes.agreed:
        show_figure(rho_prior_figure(minutes.agreed), "rho_prior", of_results=False)


def _show_agreed(minutes: Minutes, agreed: RhoPrior) -> None:
    pairs = f"{pairs_in_words(agreed.lower, agreed.upper)} in 100"
    if minutes.is_agreed(_agreement(minutes, agreed)):
        st.success(f"Agreed: {belief_in_words(agreed)}, or {pairs}.", icon=":material/done:")
    else:
        st.info(f"{belief_source(minutes)} That is {pairs}.")


def _offer_priors(minutes: Minutes) -> None:
    controls, picture = st.columns(2, gap="large")
    with controls:
        prior = _choose_prior(minutes)
        shown = _agreement(minutes, prior)
        with st.container(horizontal=True):
            agree, stands = session.on(_agree, minutes, shown), minutes.is_agreed(shown)
            st.button("Agree on this prior", type="primary", disabled=stands, on_click=agree)
            if minutes.agreed:
                st.button("Withdraw the agreement", on_click=session.on(Host.agree, None))
    with picture:
        show_figure(rho_prior_figure(prior), "rho_prior", of_results=False)


def _agreement(minutes: Minutes, prior: RhoPrior) -> Agreement:
    asked = session.workspace().meeting.question
    arms, covariates = (asked[:2], asked.covariates) if asked else (None, None)
    return Agreement(prior, MEETING, minutes.experts, arms, covariates)


def _agree(host: Host, seen: Minutes, shown: Agreement) -> None:
    """On the ranges that were `seen`. The click may come with a change to the draft."""
    host.agree(replace(shown, prior=_draft(host, seen).prior(seen)))


def _draft_name(tab: Tab) -> str:
    """Each comparison has its own."""
    asked = tab.workspace.meeting.question
    return f"prior {asked and sorted(asked[:2])}"


def _draft(tab: Tab, minutes: Minutes) -> _Draft:
    start = minutes.rho_prior
    shapes, ends = start.parts[0][2:], (round(float(start.lower), 2), round(float(start.upper), 2))
    ranges = minutes.agreement.ranges if minutes.agreement else minutes.experts
    is_pool = len(start.parts) > 1 or (ranges and start == RhoPrior.pool(ranges))
    kind = _POOL if is_pool else _UNIFORM if shapes == (1, 1) else _BETA
    a, b = map(float, shapes if kind == _BETA else (2, 2))
    draft: _Draft = tab.drafts.get(_draft_name(tab), _Draft(kind, ends, a, b))
    return draft._replace(kind=_UNIFORM) if draft.kind == _POOL and not minutes.experts else draft


def _choose_prior(minutes: Minutes) -> RhoPrior:
    draft = _draft(session.tab(), minutes)

    def show(widget: Callable[..., Any], label: str, part: str, **more: Any) -> None:
        def keep(tab: Tab, value: Any) -> None:
            tab.draft(_draft_name(tab), _draft(tab, minutes)._replace(**{part: value}))

        session.show(widget, label, f"prior_{part}", getattr(draft, part), keep, **more)

    kinds = [_POOL, _UNIFORM, _BETA] if minutes.experts else [_UNIFORM, _BETA]
    show(st.segmented_control, "Shape", "kind", options=kinds, required=True)
    if draft.kind == _POOL:
        weights = pool_weights(minutes.experts)
        st.caption(for_markdown(f"{weights} Each weight is spread evenly over its range."))
    else:
        show(st.slider, "Range of ρ", "ends", min_value=-1.0, max_value=1.0, step=0.01)
        st.caption(f"That is {pairs_in_words(*draft.ends)} in 100.")
    if draft.kind == _BETA:
        scale = {"min_value": 0.1, "max_value": 1000.0, "step": 0.5, "format": "%g"}
        with st.container(horizontal=True):
            show(st.number_input, "Shape a (pulls ρ up)", "a", **scale)
            show(st.number_input, "Shape b (pulls ρ down)", "b", **scale)
    return draft.prior(minutes)
