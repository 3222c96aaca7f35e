"""What needs no fit, for as long as there is none: Kaplan–Meier and the model-free τ."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import session
from pages.parts.display import show_figure
from pages.parts.focus import choose_rho
from semicomp_core import Trial, model_free_tau
from semicomp_core.document.sections.model_free import before_the_fit
from semicomp_core.figures.explorer import model_free_plots
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered


def show_model_free(trial: Trial, card: DeltaGenerator) -> None:
    """`card` is where ρ is chosen."""
    session.tab().see_results()
    with card:
        rho = choose_rho()
    table = remembered(trial, model_free_tau, rho, None)
    with st.container(key="model_free", gap="xsmall"):
        st.markdown(f"**No model yet.** {for_markdown(before_the_fit(trial, table))}")
        stems = ("kaplan_meier", "model_free_tau")
        for column, figure, stem in zip(
            st.columns(2), model_free_plots(trial, table), stems, strict=True
        ):
            with column:
                show_figure(figure, stem)
