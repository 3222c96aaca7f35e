"""Survival against Kaplan–Meier (the paper's Figure 3), and its restricted mean and median."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from pages.parts.display import show_answer, show_blocks, show_figure, show_table
from pages.parts.fitting.controls import offer_other_models
from pages.parts.focus import choose_time
from semicomp_core import Result, Trial, figures
from semicomp_core.analysis.estimates import cached
from semicomp_core.arrays import Floats
from semicomp_core.document.sections.further import contrast_rows_of
from semicomp_core.document.sections.hazards import hazard_blocks
from semicomp_core.document.sections.kaplan_meier import survival_rows
from semicomp_core.document.sections.survival import state_rows, survival_sentence
from semicomp_core.figures import survival_difference_figure, survival_figure
from semicomp_core.sentences.intervals import duration_sentence, thin_data
from semicomp_core.sentences.names import model_name
from semicomp_core.trial import timing_label


def show_survival(results: Sequence[Result]) -> None:
    lead = results[0]
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time = choose_time(lead)
        offer_other_models()
    with answer:
        show_answer(lead, survival_sentence(lead, time) + thin_data(lead.trial, time))
    show_figure(survival_figure(*results, time=time), "survival")
    st.caption(
        "Thick lines are posterior means, averaged over the patients of both arms, and bands are "
        "pointwise 95% intervals. Thin steps are Kaplan–Meier. The legend hides and shows curves."
    )
    st.subheader("Survival, with 95% intervals")
    _show_survival_table(f"survival_at_{time:.10g}", results, np.array([time]))
    st.subheader("The difference over time")
    show_figure(survival_difference_figure(*results, time=time), "survival_difference")
    details = st.expander("Survival at all times", key="all_survival", on_change="rerun")
    if details.open:
        with details:
            _show_survival_table("survival", results, lead.times)
    st.subheader("What becomes of all the patients")
    show_figure(figures.states_figure(lead, time), "states")
    states = lead.states(np.union1d(lead.times, time))
    words = f"For {timing_label(lead.trial)}, and δ = 1"
    show_table(state_rows("states", lead.trial, states, time, words))
    show_hazards(lead.trial)


def show_hazards(trial: Trial) -> None:
    with st.container(key="hazard_ratios"), st.spinner("Fitting Cox's model…"):
        show_blocks(hazard_blocks(trial))


def _show_survival_table(name: str, results: Sequence[Result], times: Floats) -> None:
    models = {model_name(one): cached(one, Result.survival, tuple(times)) for one in results}
    show_table(survival_rows(name, results[0].trial, times, models))


def show_survival_contrasts(result: Result) -> None:
    trial = result.trial
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        answer = st.container()
        time = choose_time(result)
    table = cached(result, Result.survival_contrasts, time)
    with answer:
        means = table[table["measure"] == "restricted mean survival"]
        show_answer(result, duration_sentence(trial, means, "time alive"))
    rows = contrast_rows_of(f"survival_contrasts_at_{time:.10g}", trial, table)
    unit = f"Durations are in {trial.time_unit or 'the unit of the file'}."
    show_table(replace(rows, scope=unit))
    st.caption(
        f"{unit} The model's estimates adjust for any covariates; Kaplan–Meier's, with no model, "
        "do not. Restricted mean survival is the area under the survival curve. None of these "
        "depends on ρ."
    )
