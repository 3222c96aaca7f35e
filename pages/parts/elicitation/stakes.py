"""For the host, before the experts are asked: how much their answer could change."""

import streamlit as st

from pages.parts import session
from pages.parts.blinding import withheld
from pages.parts.display import show_sentence
from pages.parts.focus import choose_time
from semicomp_core.analysis.estimates import assuming, cached
from semicomp_core.document.sections.tipping import rho_stakes


def offer_stakes() -> None:
    """Folded, since it gives results that could sway the experts."""
    label = "How much does ρ matter?"
    fold = st.popover(label, key="stakes", on_change="rerun", type="tertiary")
    with fold:
        if not fold.open or withheld():
            return
        if not (results := session.results()):
            st.caption("That can be told once the trial is fitted.")
            return
        result = assuming(results[0], session.workspace().assumptions)
        time = choose_time(result, "time_at_stake")
        with st.spinner("Working it out…"):
            show_sentence(
                result, cached(result, rho_stakes, time, session.workspace().minutes.declared_time)
            )
