"""τ in full: several values of ρ together (the paper's Figure 4), and its tables."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import labelled
from pages.parts.display import by_model, show_figure, show_table
from pages.parts.fitting.controls import offer_other_models
from pages.parts.focus import RHOS, choose_rho, choose_time
from semicomp_core import Result
from semicomp_core.document.sections.tau import tau_rows
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos
from semicomp_core.figures import tau_figure
from semicomp_core.figures.style import SERIES_COLOURS
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import departure_clause
from semicomp_core.sentences.verdicts import rule_in_words
from semicomp_core.trial import REGARDLESS, arm_name, time_in_words, timing_label


def show_tau(results: Sequence[Result]) -> None:
    lead, trial = results[0], results[0].trial
    risk = f"{trial.progression_name} on {arm_name(trial.treatment)}"
    st.markdown(
        f"**τ** is the risk of {for_markdown(f'{risk} relative to {arm_name(trial.control)}')}, "
        f"among patients who would be alive at that time {REGARDLESS}. A line is its "
        "posterior median."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rhos, time = _choose_overlaid_rhos(), choose_time(lead)
        offer_other_models()
    show_figure(tau_figure(*results, rho=rhos), "tau_by_rho")
    st.subheader(f"τ at {time_in_words(trial, time)}")
    _show_rows(f"tau_at_{time:.10g}", lead, by_model(results, lambda fit: fit.tau(rhos, time)))
    st.caption(for_markdown(rule_in_words(session.workspace().analysis)))
    with st.expander("The whole curve at one ρ", key="whole_curve"):
        rho = choose_rho()
        _show_rows(f"tau_rho_{rho:g}", lead, by_model([lead], lambda fit: fit.tau(rho)))


def _show_rows(name: str, lead: Result, data: pd.DataFrame) -> None:
    words = f"For {timing_label(lead.trial)}{departure_clause(lead)}"
    show_table(tau_rows(name, lead.trial, labelled(lead, data), words))


def _choose_overlaid_rhos() -> list[float]:
    """The paper's three unless others are chosen. A typed value that is no ρ is named."""
    start = [f"{rho:g}" for rho in DEFAULT_RHOS]
    own = session.tab().drafts.get("overlaid_rhos", [])
    typed = session.drafted(
        st.multiselect,
        "Values of ρ to overlay (any from −1 to 1 can be typed)",
        "overlaid_rhos",
        start,
        options=list(dict.fromkeys([*(f"{rho:g}" for rho in RHOS[::2]), *own])),
        max_selections=len(SERIES_COLOURS),
        accept_new_options=True,
        placeholder="The paper's three",
        width=520,
    )
    rhos = set()
    for text in typed:
        try:
            rhos.add(check_rhos(float(text.replace("−", "-").replace(",", "."))).item())
        except ValueError:
            st.error(for_markdown(f"{text} is left out: ρ must be a number from −1 to 1."))
    return sorted(rhos or DEFAULT_RHOS)
