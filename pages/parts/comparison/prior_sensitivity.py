"""Refit under other priors in one click, through the server's queue."""

import streamlit as st

from pages.parts import session
from pages.parts.comparison.overlay import show_overlay
from semicomp_core import Result
from semicomp_core.jobs.job import key_of
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.workspace.workspace import Workspace


def show_variants(base: Result) -> None:
    workspace = session.workspace()
    ready = {name: fit for name, fit in workspace.variants.items() if fit}
    missing = [name for name in workspace.variants if name not in ready]
    with st.container(key="refit_notices"):
        if missing and not workspace.lacking:
            _offer(base, missing)
    if ready:
        controls = st.container(horizontal=True, vertical_alignment="bottom")
        show_overlay({"The fit shown": base} | ready, controls)


def _offer(base: Result, missing: list[str]) -> None:
    st.markdown(
        "The prior is what the model believes before it sees the data. Each of these fits "
        "changes one part of it, and keeps the rest:\n"
        + "".join(f"\n- {for_markdown(name)}" for name in missing)
    )
    st.button(
        f"Refit under {counted(len(missing), 'other prior')}",
        type="primary",
        icon=":material/play_arrow:",
        on_click=session.act(Workspace.varying, key_of(base)),
    )
    st.caption("Each takes about as long as the first fit. The other pages keep their results.")
