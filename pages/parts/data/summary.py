"""The outcome of a reading: its problems with their remedies, or the trial before any fit."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.survival import show_hazards
from pages.parts.blinding import withheld
from pages.parts.data.meanings import ask_meanings
from pages.parts.data.source import rereading
from pages.parts.display import show_blocks, show_figure, show_table
from semicomp_core import Trial, model_free_tau
from semicomp_core.document.blocks import Items, Text
from semicomp_core.document.sections.model_free import model_free_cautions, model_free_rows
from semicomp_core.document.sections.patients import censoring_blocks, flow_blocks, pattern_rows
from semicomp_core.document.table import Table
from semicomp_core.estimands.grids import DEFAULT_RHOS, default_times, landmark
from semicomp_core.estimands.round_times import table_times
from semicomp_core.figures import kaplan_meier_figure
from semicomp_core.number_formats import counted
from semicomp_core.reading import table as tables
from semicomp_core.reading.mapping import COLUMN_TITLES
from semicomp_core.reading.problems import Problem
from semicomp_core.reading.values.labels import as_text
from semicomp_core.runtime.escaping import csv_bytes, for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import REGARDLESS, arm_name, as_recorded
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.tabs import Tab

_MOST_ROWS = 200
_MOST_COLUMNS = 100
_FAULTY, _POPOVER = "background-color: #fff5d6", 640


def show_words(words: Sequence[str]) -> None:
    if words:
        with st.container(border=True, key="reading_in_words", gap="xsmall"):
            st.markdown("**How the file is read**")
            _show_items(words)


def show_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        st.warning(session.worded(warning))


def show_flow(trial: Trial) -> None:
    with st.container(key="counts", gap="xsmall"):
        st.markdown("**Patients and events**")
        show_blocks(flow_blocks(trial))


def show_trial(trial: Trial, baseline: pd.DataFrame | None) -> None:
    st.subheader("Patterns of events")
    with st.container(key="patterns"):
        show_table(pattern_rows(trial))
    _show_censoring(trial)
    st.subheader("Kaplan–Meier survival")
    show_figure(kaplan_meier_figure(trial), "kaplan_meier")
    _show_model_free_tau(trial)
    if session.workspace().meeting.results_seen and not session.tab().results_hidden:
        show_hazards(trial)
    if trial.notes:
        _show_notes(trial.notes)
    if trial.covariates and baseline is not None:
        st.subheader("Baseline covariates")
        with st.container(key="baseline"):
            show_table(Table.plain("baseline", baseline))


def _show_censoring(trial: Trial) -> None:
    st.subheader(f"Why follow-up for {for_markdown(trial.progression_name)} ended")
    with st.container(key="censoring"):
        show_blocks(censoring_blocks(trial))


def _show_model_free_tau(trial: Trial) -> None:
    st.subheader(f"Risk of {for_markdown(as_recorded(trial))}, with no model")
    if withheld():
        return
    if not session.workspace().meeting.results_seen:
        st.button("Show τ with no model", on_click=session.on(Tab.see_results))
        st.caption(
            "This is a result, as are the hazard ratios that come with it. If there is a time of "
            "main interest, fix it above first."
        )
        return
    session.tab().see_results()
    table = remembered(trial, model_free_tau, DEFAULT_RHOS[1], None)
    if not table["supported"].any():
        st.caption("There are too few patients or events to estimate it at any time.")
        return
    st.caption(
        f"τ is the risk on {for_markdown(arm_name(trial.treatment))} over that on "
        f"{for_markdown(arm_name(trial.control))}, among patients who would be alive at that time "
        f"{REGARDLESS}. ρ is the assumed correlation between a patient's two lifespans."
    )
    with st.container(key="model_free_tau"):
        show_table(model_free_rows(trial, table, remembered(trial, _at_round_times)))
    for caution in model_free_cautions(trial, table):
        st.caption(for_markdown(caution))


def _at_round_times(trial: Trial) -> pd.DataFrame:
    times = table_times(trial, default_times(trial), landmark(trial))
    return model_free_tau(trial, DEFAULT_RHOS[1], times)


def _show_notes(notes: Sequence[str]) -> None:
    st.subheader("Rows changed or left out")
    with st.container(key="notes"):
        _show_items(notes)
    st.download_button(
        "Download the notes, with every row",
        csv_bytes(pd.DataFrame({"note": notes})),
        file_name="notes.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _show_items(lines: Sequence[str]) -> None:
    show_blocks([Items(list(map(Text, lines)))])


def show_problems(source: Source, problems: list[Problem]) -> None:
    st.subheader(f"{counted(len(problems), 'thing')} to settle")
    for number, problem in enumerate(problems):
        with st.container(key=f"problem_{number}", gap="xsmall"):
            show = st.warning if problem.kind else st.info if problem.asks else st.error
            show(session.worded(problem.description), icon=problem.kind and ":material/help:")
            remedies = problem.remedies
            if problem.meanings:
                ask_meanings(problem.meanings)
                remedies = tuple(remedy for remedy in remedies if remedy.name == "confirm")
            with st.container(horizontal=True):
                for position, remedy in enumerate(remedies):
                    st.button(
                        for_markdown(remedy.label),
                        key=f"remedy_{number}_{position}_{remedy.flag}",
                        wrap=True,
                        on_click=rereading(Source.choosing, remedy.name, remedy.value),
                    )
                if problem.rows and source.table is not None:
                    with st.popover("Show the rows", type="tertiary", key=f"rows_{number}"):
                        _show_faults(source, source.table, problem)


def _show_faults(source: Source, table: tables.Table, problem: Problem) -> None:
    """The column at fault comes first, then the others that are read."""
    read = [getattr(source.reading.mapping, choice) for choice in COLUMN_TITLES]
    first = [name for name in (problem.column, *read) if name in table.cells]
    columns = list(dict.fromkeys([*first, *table.columns]))
    show_rows(table.cells.loc[table.cells.index.isin(problem.rows), columns], problem.column)


def show_rows(cells: pd.DataFrame, faulty: str | None = None) -> None:
    """Cells as the file has them, beside the spreadsheet's row numbers."""
    shown = cells.iloc[:_MOST_ROWS, :_MOST_COLUMNS].apply(as_text).rename_axis("Row")
    if faulty in shown:
        st.dataframe(shown.style.map(lambda _: _FAULTY, subset=[str(faulty)]), width=_POPOVER)
    else:
        st.dataframe(shown)
    if shown.shape != cells.shape:
        st.caption(f"The first {len(shown)} rows and {shown.shape[1]} columns.")
