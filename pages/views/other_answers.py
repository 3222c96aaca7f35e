"""What else the same draws can answer. Only the open tab is worked out."""

import streamlit as st

from pages.parts.answers.covariates import show_prediction, show_subgroup
from pages.parts.answers.progression import show_progression
from pages.parts.answers.survival import show_survival_contrasts
from pages.parts.heading import begin_with_results

result = begin_with_results("Other answers")[0]
views = {
    "Survival": show_survival_contrasts,
    "Progression, four ways": show_progression,
    "One kind of patient": show_prediction,
    "A subgroup": show_subgroup,
}
tabs = st.tabs(list(views), key="other_answer", on_change="rerun")
for tab, show in zip(tabs, views.values(), strict=True):
    if tab.open:
        with tab:
            show(result)
