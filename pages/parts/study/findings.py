"""The results of the study that comes with semicomp."""

import streamlit as st

from pages.parts.charts import show_figure
from pages.parts.tables import show_table
from semicomp_core.figures.study import CAPTIONS, study_survival_figure, study_tau_figure
from semicomp_core.settings import MODELS
from semicomp_core.study.findings import Findings, shipped_findings
from semicomp_core.study.tables import about, study_tables, summary_table
from semicomp_core.text import for_markdown

_FIGURES = {"median": "τ, by medians", "mean": "τ, by means", "survival": "Survival"}


def show_findings() -> None:
    findings = shipped_findings()
    summary = summary_table(findings)
    st.markdown(for_markdown(summary.note))
    show_table(summary.cells, "study_summary", of_results=False)
    st.subheader("The fits against the truth")
    _show_figure(findings)
    st.subheader("All the tables")
    st.caption(for_markdown(about(findings)))
    for number, table in enumerate(study_tables(findings)):
        with st.expander(for_markdown(table.title)):
            st.caption(for_markdown(table.note))
            tidy, name = findings.tables[table.source], f"study_{number + 1}_{table.source}"
            show_table(tidy, name, shown=table.cells, of_results=False)


def _show_figure(findings: Findings) -> None:
    with st.container(horizontal=True, gap="large"):
        model = st.segmented_control(
            "Model", findings.models, format_func=MODELS.__getitem__, default="bnp", required=True
        )
        kind = st.segmented_control(
            "Curve", _FIGURES, format_func=_FIGURES.__getitem__, default="median", required=True
        )
    st.caption(for_markdown(CAPTIONS[kind]))
    if kind == "survival":
        figure = study_survival_figure(findings, model)
    else:
        figure = study_tau_figure(findings, model, kind)
    show_figure(figure, "study", of_results=False)
