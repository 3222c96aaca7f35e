"""Invite experts, ask about ρ and κ in clinical terms, and agree on a prior. It needs no fit."""

import streamlit as st

from pages.parts import meeting
from pages.parts.answers.kappa import relaxed
from pages.parts.blinding import results_hidden, show_hiding_switch
from pages.parts.elicitation.agreement import show_agreement
from pages.parts.elicitation.experts import show_experts
from pages.parts.elicitation.question import ask_expert
from pages.parts.fitting.notices import show_outdated, show_progress
from pages.parts.fitting.shown import catch_up
from pages.parts.heading import name_place
from pages.parts.sharing.invitations import show_invitations
from semicomp_core import Trial

name_place("Meeting")
trial: Trial | None = st.session_state.get("trial")
# Even while the results are hidden, so that guests have them as soon as they are shown.
fitting = catch_up(trial) if trial else None

if not meeting.awaits_own_range():
    with st.container(horizontal=True, vertical_alignment="center"):
        if not meeting.is_guest():
            inviting = st.toggle("Invite colleagues", key="inviting")
        show_hiding_switch()
        if results_hidden():
            st.badge("Results are hidden on every page", icon=":material/visibility_off:")
with st.container(key="invitations"):
    if not meeting.is_guest() and inviting:
        show_invitations()

ask_expert()
if meeting.awaits_own_range():
    st.caption("You will see the results, and the others' ranges, once you have given your own.")
    st.stop()

shown = fitting.shown if fitting and not results_hidden() else None
with st.container(key="notices"):
    if fitting:
        show_progress(fitting)
    if shown:
        show_outdated(shown)
result = next(iter(relaxed(shown.results[:1] if shown else ())), None)
with st.container(key="experts"):
    if meeting.minutes().experts:
        show_experts(result)
show_agreement(result)
