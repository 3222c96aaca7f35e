"""Invite experts, ask about ρ and κ in clinical terms, and agree on a prior. It needs no fit."""

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import relaxed
from pages.parts.blinding import show_hiding_switch
from pages.parts.elicitation.agreement import show_agreement
from pages.parts.elicitation.experts import show_experts, show_other_comparisons
from pages.parts.elicitation.question import ask_expert
from pages.parts.elicitation.stakes import offer_stakes
from pages.parts.fitting.notices import show_outdated, show_progress
from pages.parts.frame import end_page
from pages.parts.heading import name_place
from pages.parts.sharing.invitations import show_invitations

name_place("Meeting")
tab = session.tab()
# It is there even when empty: if the form moved, the browser would lose what is being typed.
with st.container(horizontal=True, vertical_alignment="center"):
    if not tab.awaits_own_range:
        if not tab.guest:
            inviting = st.toggle("Invite colleagues", key="inviting")
        show_hiding_switch()
        if not tab.presents:
            offer_stakes()
        if tab.results_hidden:
            st.badge("Results are hidden on every page", icon=":material/visibility_off:")
with st.container(key="invitations"):
    if not session.is_guest() and inviting:
        show_invitations()

ask_expert()
if tab.awaits_own_range:
    st.caption("You will see the results, and the others' ranges, once you have given your own.")
    show_other_comparisons()
    end_page()

# With no range or agreement the page has no result to show, so none goes on record as shown.
shown = session.results()[:1] if tab.workspace.minutes.has_beliefs else []
with st.container(key="notices"):
    show_progress()
    if shown:
        show_outdated()
result = next(iter(relaxed(shown)), None)
with st.container(key="experts"):
    if tab.workspace.minutes.experts:
        show_experts(result)
    show_other_comparisons()
show_agreement(result)
