"""Ask experts about ρ in clinical terms, and agree on a prior. It needs no fit."""

import streamlit as st

from pages.parts import meeting
from pages.parts.blinding import results_hidden, show_hiding_switch
from pages.parts.elicitation.agreement import show_agreement
from pages.parts.elicitation.experts import show_experts
from pages.parts.elicitation.question import ask_expert
from pages.parts.fitting.notices import show_outdated
from pages.parts.fitting.request import find_shown
from semicomp_core import Trial

trial: Trial | None = st.session_state.get("trial")

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Choose ρ")
    with st.container(width="content"):
        if results_hidden():
            st.badge("Results are hidden on every page", icon=":material/visibility_off:")
    show_hiding_switch()

ask_expert(trial)

shown = find_shown(trial) if trial and not results_hidden() else None
result = shown.results[0] if shown else None
with st.container(key="notices"):
    if shown and not meeting.is_guest():
        show_outdated(shown, offer_fit=False)
with st.container(key="experts"):
    if meeting.minutes().experts:
        show_experts(result)
show_agreement(result)
