"""The question and its assumptions, for a clinician. It needs no trial."""

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import show_explanation
from pages.parts.display import show_figure
from pages.parts.navigation import link_to
from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.figures.strata import strata_figure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.names import trial_names

control, treatment, event = trial_names(session.workspace().trial)

st.title("The method, explained")
with st.container(key="answer"):
    st.markdown(for_markdown(explanation.question_about(control, treatment, event)))

picture, key = st.columns([5, 2], gap="large", vertical_alignment="center")
with picture:
    show_figure(strata_figure(control, treatment, event), "strata", of_results=False)
key.markdown(
    for_markdown(
        "Four imagined patients, each drawn on both treatments. A trial only ever sees one of the "
        f"two lines. The second patient has {event} on {treatment} alone, having died too "
        f"soon for it on {control}. τ leaves such patients out, so read it beside survival."
    )
)
key.markdown(
    for_markdown(
        f"τ = 1 is no difference. τ = 0.5 is half the risk of {event} on {treatment}, and τ = 2 "
        "is twice the risk."
    )
)

st.subheader("The four assumptions")
assumptions = explanation.assumptions(event).items()
for number, (card, (title, meaning)) in enumerate(
    zip(st.columns(4, border=True), assumptions, strict=True), start=1
):
    card.markdown(f"**{number}\\. {for_markdown(title)}**")
    card.markdown(for_markdown(meaning))

for kind in reversed(DEPARTURES):
    st.subheader(for_markdown(f"{kind.title(event)} ({kind.symbol})"))
    show_explanation(kind, event)

with st.container(horizontal=True):
    link_to("meeting", "Choose ranges of ρ and κ")
    link_to("explore", "See the answer for a trial")
st.caption(for_markdown(explanation.CITATION))
