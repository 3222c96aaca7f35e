"""The prior on ρ that the meeting settles on."""

import streamlit as st

from pages.parts import meeting
from pages.parts.display import show_figure, show_sentence
from pages.parts.navigation import link_to
from semicomp_core import Result, RhoPrior
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.figures.beliefs import rho_prior_figure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.beliefs import outdated_agreement, pool_weights
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.explanation import pairs_in_words
from semicomp_core.sentences.names import belief_in_words

_POOL, _UNIFORM, _BETA = "The experts' pool", "Uniform", "Scaled beta"


def show_agreement(result: Result | None) -> None:
    """It shows no result for a prior until that is agreed, so that nobody shops for one."""
    st.subheader("The agreed prior on ρ")
    agreed = meeting.minutes().agreed
    with st.container(key="agreed"):
        if agreed:
            _show_agreed(agreed, result)
        else:
            st.caption(
                "Nothing is agreed yet. Until then the results use the experts' pool or, with "
                "no experts, the paper's range."
            )
    if not meeting.is_guest():
        _offer_priors(agreed)
    elif agreed:
        show_figure(rho_prior_figure(agreed), "rho_prior", of_results=False)


def _show_agreed(agreed: RhoPrior, result: Result | None) -> None:
    pairs = pairs_in_words(agreed.lower, agreed.upper)
    words = f"{belief_in_words(agreed)}, or {pairs} in 100."
    if outdated := _outdated():
        st.warning(for_markdown(f"No longer agreed: {words} {outdated} Agree on it again."))
    else:
        st.success(f"Agreed: {words}", icon=":material/done:")
    if meeting.minutes().agreed_covariates is None:
        st.caption("It is not recorded for which covariates this was agreed.")
    experts = meeting.minutes().experts
    if len(agreed.parts) > 1 and not (experts and agreed == RhoPrior.pool(experts)):
        st.warning("The experts' ranges have changed since this pool was agreed.")
    if result:
        show_sentence(result, conclusion(result, agreed.lower, agreed.upper))
        link_to("explore", "See the answer")


def _outdated() -> str | None:
    return outdated_agreement(meeting.minutes().agreed_covariates, meeting.covariates())


def _offer_priors(agreed: RhoPrior | None) -> None:
    minutes = meeting.minutes()
    controls, picture = st.columns(2, gap="large")
    with controls:
        prior = _choose_prior(agreed)
        with st.container(horizontal=True):
            st.button(
                "Agree on this prior",
                type="primary",
                disabled=(prior, meeting.covariates()) == (agreed, minutes.agreed_covariates),
                on_click=st.session_state.update,
                kwargs={"agreeing": True},
            )
            if agreed:
                st.button("Withdraw the agreement", on_click=meeting.set_agreed, args=(None,))
    # Not in the callback: a click can arrive together with a change to the controls.
    if st.session_state.pop("agreeing", False):
        meeting.set_agreed(prior)
        st.rerun()
    with picture:
        show_figure(rho_prior_figure(prior), "rho_prior", of_results=False)


def _choose_prior(agreed: RhoPrior | None) -> RhoPrior:
    """The controls have no keys, so they start afresh whenever their starting point changes."""
    pool = RhoPrior.pool(meeting.minutes().experts) if meeting.minutes().experts else None
    start = agreed or pool or RhoPrior.uniform(min(DEFAULT_RHOS), max(DEFAULT_RHOS))
    is_beta = start.parts[0][2:] != (1, 1)
    kind = st.segmented_control(
        "Shape",
        [_POOL, _UNIFORM, _BETA] if pool else [_UNIFORM, _BETA],
        default=_POOL if start == pool else _BETA if is_beta else _UNIFORM,
        required=True,
    )
    if pool and kind == _POOL:
        weights = pool_weights(meeting.minutes().experts)
        st.caption(for_markdown(f"{weights} Each weight is spread evenly over its range."))
        return pool
    ends = (round(float(start.lower), 2), round(float(start.upper), 2))
    lower, upper = st.slider("Range of ρ", -1.0, 1.0, ends, 0.01)
    st.caption(f"That is {pairs_in_words(lower, upper)} in 100.")
    if kind == _UNIFORM:
        return RhoPrior.uniform(lower, upper)
    with st.container(horizontal=True):
        a, b = (
            st.number_input(label, 0.1, 1000.0, float(shape), 0.5, "%g")
            for label, shape in zip(
                ("Shape a (pulls ρ up)", "Shape b (pulls ρ down)"),
                start.parts[0][2:] if is_beta else (2, 2),
                strict=True,
            )
        )
    return RhoPrior.beta(lower, upper, a, b)
