"""Survival against Kaplan–Meier (the paper's Figure 3), and its restricted mean and median."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.answers.hazards import show_hazards
from pages.parts.answers.states import show_states
from pages.parts.display import show_answer, show_figure, show_table
from pages.parts.fitting.controls import offer_other_models
from pages.parts.focus import choose_time
from semicomp_core import Result, Trial, kaplan_meier
from semicomp_core.estimands.tables import DIFFERENCE, stacked
from semicomp_core.figures import survival_difference_figure, survival_figure
from semicomp_core.number_formats import percent, points, with_interval
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.estimates import duration_sentence, survival_sentence, thin_data
from semicomp_core.sentences.names import model_name
from semicomp_core.sentences.sections import contrast_cells
from semicomp_core.trial import time_in_words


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
    rows = survival_by_method(results, [time])
    show_table(rows, f"survival_at_{time:.10g}", shown=for_display(lead.trial, rows))
    st.subheader("The difference over time")
    show_figure(survival_difference_figure(*results, time=time), "survival_difference")
    details = st.expander("Survival at all times", key="all_survival", on_change="rerun")
    if details.open:
        with details:
            curves = survival_by_method(results, lead.times.tolist())
            show_table(curves, "survival", shown=for_display(lead.trial, curves))
    show_states(lead, time)
    show_hazards(lead.trial)


def show_survival_contrasts(result: Result) -> None:
    trial = result.trial
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        answer = st.container()
        time = choose_time(result)
    table = remembered(result, Result.survival_contrasts, time)
    with answer:
        means = table[table["measure"] == "restricted mean survival"]
        show_answer(result, duration_sentence(trial, means, "time alive"))
    when, unit = time_in_words(trial, time), f", in {trial.time_unit}" if trial.time_unit else ""
    labels = {
        "survival": f"Survival at {when}",
        "restricted mean survival": f"Restricted mean survival up to {when}{unit}",
        "median survival": f"Median survival{unit}",
    }
    shown = []
    for measure, rows in table.groupby("measure", sort=False):
        cells = {_heading(row): contrast_cells(row) for row in rows.to_dict("records")}
        methods = {model_name(result): labels[str(measure)], "Kaplan–Meier": ""}
        for place, (method, label) in enumerate(methods.items()):
            row = {heading: pair[place] for heading, pair in cells.items()}
            shown.append({"Measure": label, "Method": method} | row)
    show_table(table, f"survival_contrasts_at_{time:.10g}", shown=pd.DataFrame(shown))
    st.caption(
        "The model's estimates have 95% intervals and adjust for any covariates; Kaplan–Meier's do "
        "not. The difference and the ratio are treatment against control. Restricted mean survival "
        "is the area under the survival curve. None of these depends on ρ."
    )


def _heading(row: Mapping[Hashable, Any]) -> str:
    role = str(row["role"])
    return role.capitalize() if role in ("difference", "ratio") else f"{row['arm']} ({role})"


def survival_by_method(results: Sequence[Result], times: Sequence[float]) -> pd.DataFrame:
    """Columns method, role, arm, time, estimate, lower, upper and, for Kaplan–Meier, at_risk."""
    tables = {
        model_name(result): remembered(result, Result.survival, times).rename(
            columns={"mean": "estimate"}
        )
        for result in results
    }
    tables["Kaplan–Meier"] = kaplan_meier(results[0].trial, times).astype({"at_risk": "Int64"})
    return stacked(tables, "method")


def for_display(trial: Trial, table: pd.DataFrame) -> pd.DataFrame:
    """A row for each method and time, and a column for each arm and the difference."""
    rows: dict[tuple[str, float], dict[str, object]] = {}
    for row in table.to_dict("records"):
        is_gap = row["role"] == DIFFERENCE
        form = points if is_gap else percent
        heading = "Difference, in points" if is_gap else f"{row['arm']} ({row['role']})"
        cells = rows.setdefault(
            (row["method"], row["time"]),
            {"Method": row["method"], "Time": time_in_words(trial, row["time"])},
        )
        cells[heading] = with_interval(form, row["estimate"], row["lower"], row["upper"])
    return pd.DataFrame(list(rows.values()))
