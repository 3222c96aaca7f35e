"""The outcome of a reading: its problems with their remedies, or the trial before any fit."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.hazards import show_hazards
from pages.parts.blinding import withheld
from pages.parts.data.source import rereading
from pages.parts.display import show_figure, show_table
from semicomp_core import Trial, censoring_reasons, model_free_tau
from semicomp_core.estimands.grids import DEFAULT_RHOS, default_times, landmark
from semicomp_core.estimands.round_times import table_times
from semicomp_core.figures import kaplan_meier_figure
from semicomp_core.number_formats import counted
from semicomp_core.reading.dropout import dropout_rule
from semicomp_core.reading.mapping import COLUMN_TITLES
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.reading.problems import Problem
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import as_text
from semicomp_core.runtime.escaping import csv_bytes, for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.dropout import censoring_rows
from semicomp_core.sentences.model_free import model_free_cautions, model_free_rows
from semicomp_core.sentences.names import REGARDLESS, arm_name
from semicomp_core.trial import as_recorded
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.tabs import Tab

_MOST_ROWS = 200
_MOST_COLUMNS = 100
_FAULTY, _POPOVER = "background-color: #fff5d6", 640


def show_words(words: Sequence[str]) -> None:
    if words:
        with st.container(border=True, key="reading_in_words", gap="xsmall"):
            st.markdown("**How the file is read**")
            st.markdown(_bullets(words))


def show_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        st.warning(session.worded(with_fewer_rows(warning)))


def show_trial(trial: Trial, baseline: pd.DataFrame | None) -> None:
    st.subheader("Patients and events")
    with st.container(key="counts"):
        show_table(_counts(trial), "patients_and_events")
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
            show_table(baseline, "baseline")


def _show_censoring(trial: Trial) -> None:
    st.subheader(f"Why follow-up for {for_markdown(trial.progression_name)} ended")
    headings, *rows = censoring_rows(trial)
    with st.container(key="censoring"):
        if rows:
            shown = pd.DataFrame(rows, columns=headings)
            show_table(censoring_reasons(trial), "censoring_by_reason", shown=shown)
        st.caption(session.worded(dropout_rule(trial)))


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
    table = remembered(trial, model_free_tau, DEFAULT_RHOS[1], None)
    if not table["supported"].any():
        st.caption("There are too few patients or events to estimate it at any time.")
        return
    st.caption(
        f"τ is the risk on {for_markdown(arm_name(trial.treatment))} over that on "
        f"{for_markdown(arm_name(trial.control))}, among patients who would be alive at that time "
        f"{REGARDLESS}. ρ is the assumed correlation between a patient's two lifespans."
    )
    headings, *rows = model_free_rows(trial, remembered(trial, _at_round_times))
    with st.container(key="model_free_tau"):
        show_table(table, "model_free_tau", shown=pd.DataFrame(rows, columns=headings))
    for caution in model_free_cautions(trial, table):
        st.caption(for_markdown(caution))


def _at_round_times(trial: Trial) -> pd.DataFrame:
    times = table_times(trial, default_times(trial), landmark(trial))
    return model_free_tau(trial, DEFAULT_RHOS[1], times)


def _counts(trial: Trial) -> pd.DataFrame:
    patterns = trial.censoring_patterns()
    rows = []
    for arm, (role, own) in zip(trial.arms, patterns.groupby("role", sort=False), strict=True):
        counts = {"Patients": arm.patients, "Progressions": arm.progressions, "Deaths": arm.deaths}
        for pattern, patients in zip(own["pattern"], own["patients"], strict=True):
            counts[pattern[0].upper() + pattern[1:]] = patients
        rows.append({"Arm": f"{arm.label} ({role})"} | counts)
    return pd.DataFrame(rows)


def _show_notes(notes: Sequence[str]) -> None:
    st.subheader("Rows changed or left out")
    with st.container(key="notes"):
        st.markdown(_bullets([with_fewer_rows(note) for note in notes]))
    st.download_button(
        "Download the notes, with every row",
        csv_bytes(pd.DataFrame({"note": notes})),
        file_name="notes.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {session.worded(line)}" for line in lines)


def show_problems(source: Source, problems: list[Problem]) -> None:
    st.subheader(f"{counted(len(problems), 'thing')} to settle")
    for number, problem in enumerate(problems):
        with st.container(key=f"problem_{number}", gap="xsmall"):
            (st.info if problem.asks else st.error)(session.worded(problem.description))
            with st.container(horizontal=True):
                for position, remedy in enumerate(problem.remedies):
                    st.button(
                        for_markdown(remedy.label),
                        key=f"remedy_{number}_{position}_{remedy.flag}",
                        wrap=True,
                        on_click=rereading(Source.choosing, remedy.name, remedy.value),
                    )
                if problem.rows and source.table is not None:
                    with st.popover("Show the rows", type="tertiary", key=f"rows_{number}"):
                        _show_faults(source, source.table, problem)


def _show_faults(source: Source, table: Table, problem: Problem) -> None:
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
