"""The list of earlier fits, to bring one back or to make it the reference."""

import streamlit as st

from pages.parts import session
from semicomp_core import Result, Trial
from semicomp_core.jobs.job import key_of
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import incomparable
from semicomp_core.workspace.fits import LIMITS
from semicomp_core.workspace.workspace import Workspace


def offer_earlier_fits(trial: Trial, on_show: Result | None) -> None:
    workspace = session.workspace()
    fits = workspace.earlier
    with st.popover("Earlier fits", icon=":material/history:", disabled=not fits, key="earlier"):
        for name, fit in fits.items():
            key = key_of(fit)
            is_reference = key == workspace.reference
            with st.container(horizontal=True, vertical_alignment="center", width=620):
                st.markdown(for_markdown(name), width="stretch")
                st.button(
                    "On show" if fit is on_show else "Bring back",
                    key=f"bring_back_{hash(key)}",
                    disabled=fit is on_show,
                    on_click=session.act(Workspace.bringing_back, key),
                )
                st.button(
                    "Release the reference" if is_reference else "Make the reference",
                    key=f"make_reference_{hash(key)}_{is_reference}",
                    disabled=incomparable(trial, fit.trial) is not None,
                    on_click=session.act(Workspace.comparing_with, None if is_reference else key),
                )
        st.caption(f"{LIMITS} Until you choose a reference, it is the fit that was on show before.")
