"""How close the models come to a truth that is known. It needs no trial."""

import streamlit as st

from pages.parts.display import show_figure, show_table
from pages.parts.study.one_trial import show_one_trial
from semicomp_core.document.table import Table
from semicomp_core.models.registry import PAPER_MODEL, on_offer
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.study.figures import CAPTIONS, study_survival_figure, study_tau_figure
from semicomp_core.study.results import StudyResults, shipped_results
from semicomp_core.study.tables import about, study_tables, summary_table

_FIGURES = {"median": "τ, by medians", "mean": "τ, by means", "survival": "Survival"}


def show_results() -> None:
    results = shipped_results()
    summary = summary_table(results)
    st.markdown(for_markdown(summary.note))
    show_table(Table.plain("study_summary", summary.cells), of_results=False)
    st.subheader("The fits against the truth")
    _show_figure(results)
    st.subheader("All the tables")
    st.caption(for_markdown(about(results)))
    for number, table in enumerate(study_tables(results)):
        with st.expander(for_markdown(table.title)):
            st.caption(for_markdown(table.note))
            tidy, name = results.tables[table.source], f"study_{number + 1}_{table.source}"
            show_table(Table.plain(name, tidy, table.cells), of_results=False)


def _show_figure(results: StudyResults) -> None:
    with st.container(horizontal=True, gap="large"):
        model = st.segmented_control(
            "Model",
            results.models,
            format_func=lambda model: on_offer()[model].label,
            default=PAPER_MODEL,
            required=True,
        )
        kind = st.segmented_control(
            "Curve", _FIGURES, format_func=_FIGURES.__getitem__, default="median", required=True
        )
    st.caption(for_markdown(CAPTIONS[kind]))
    if kind == "survival":
        figure = study_survival_figure(results, model)
    else:
        figure = study_tau_figure(results, model, kind)
    show_figure(figure, "study", of_results=False)


st.title("Simulation study")
many, one = st.tabs(
    ["Results of many trials", "Simulate one trial"], key="study", on_change="rerun"
)
if many.open:
    with many:
        show_results()
if one.open:
    with one:
        show_one_trial()
