"""The answer with the sliders beside its plots, and each part of it in full."""

import streamlit as st

from pages.parts import session
from pages.parts.answers.conclusion import show_conclusion
from pages.parts.answers.covariates import show_prediction
from pages.parts.answers.departures import relaxed
from pages.parts.answers.progression import show_progression
from pages.parts.answers.survival import show_survival, show_survival_contrasts
from pages.parts.answers.tau import show_tau
from pages.parts.explorer.glance import show_glance
from pages.parts.heading import begin_with_trial, finished_results
from pages.parts.navigation import TAB, keep_in_address
from semicomp_core import Result

VIEWS = {
    "glance": "At a glance",
    "conclusion": "Does it hold?",
    "survival": "Survival",
    "tau": "τ in full",
    "other_answers": "Other answers",
}


def show_other_answers(result: Result) -> None:
    """Only the open tab is worked out."""
    answers = {
        "Mean and median survival": show_survival_contrasts,
        "Progression, four ways": show_progression,
        "One kind of patient": show_prediction,
    }
    keep_in_address(TAB, "other_answer", list(answers))
    tabs = st.tabs(list(answers), key="other_answer", on_change="rerun")
    for tab, show in zip(tabs, answers.values(), strict=True):
        if tab.open:
            with tab:
                show(result)


heading = begin_with_trial("explore", VIEWS)
match heading.view:
    case "glance":
        show_glance(heading)
    case "conclusion":
        relaxed(finished_results(heading)[:1])
        show_conclusion(session.workspace().analysis)
    case "survival":
        show_survival(finished_results(heading))
    case "tau":
        show_tau(relaxed(finished_results(heading)))
    case "other_answers":
        show_other_answers(*relaxed(finished_results(heading)[:1]))
