"""Answers that depend on covariates: for one kind of patient, and for a subgroup.

A guest has only broad choices, since free ones would reveal single patients' values.
"""

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import meeting
from pages.parts.answers.kappa import labelled
from pages.parts.answers.tau import for_display
from pages.parts.display import show_answer, show_figure, show_table, stacked
from pages.parts.focus import choose_reported_time, choose_rho
from pages.parts.memoization import remembered
from pages.parts.navigation import link_to
from semicomp_core import Result, Trial
from semicomp_core.arrays import Floats
from semicomp_core.estimands.disclosure import all_values, broad_groups, common_values
from semicomp_core.estimands.subgroups import Condition, Value
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.curves import prediction_figure
from semicomp_core.figures.overlay import tau_overlay
from semicomp_core.number_formats import counted, percent, with_interval
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.estimates import (
    conditions_in_words,
    prediction_sentence,
    tau_row_sentence,
    value_in_words,
)
from semicomp_core.sentences.names import state_names
from semicomp_core.trial import Covariate, time_in_words

# The full warning gives a covariate's extremes, which are single patients' values.
_GUESTS_WARNING = "Few patients in the trial are like this, so the prediction rests on the model."

_OWN = "Another subgroup…"


def show_subgroup(result: Result) -> None:
    trial = result.trial
    if not trial.covariates:
        explain_no_covariates("give τ in a subgroup")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        where = choose_subgroup(trial)
        time, rho = choose_reported_time(result), choose_rho()
    if not where:
        st.info("No subgroup has been chosen.")
        return
    with st.spinner("Working it out…"):
        inside = result.subgroup_tau(where, rho)
    name = conditions_in_words(where)
    row = inside[inside["time"] == time].to_dict("records")[0]
    size = counted(row["patients"], "patient")
    show_answer(result, f"Subgroup with {name}, {size}. {tau_row_sentence(result, row, rho)}")
    everyone = result.tau(rho).assign(patients=len(trial.covariate_values))
    tables = {f"With {name}": inside, "All patients": everyone}
    show_figure(with_notes(result, tau_overlay(trial, tables, time)), "subgroup")
    st.caption(
        "The band is the subgroup's 95% interval, and the thin lines are that of all patients. "
        "A subgroup chosen after seeing the results suggests a question; it does not answer one. "
        "A gap between the curves is no test of whether the effect differs."
    )
    both = labelled(result, stacked(tables, "group"))
    show_table(both, "subgroup_tau", shown=for_display(trial, both[both["time"] == time]))


def show_prediction(result: Result) -> None:
    trial = result.trial
    if not trial.covariates:
        explain_no_covariates("tell one kind of patient from another")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        profile = choose_profile(trial)
        time = choose_reported_time(result)
    if profile is None:
        st.info("This trial is too small to offer predictions in a shared view.")
        return
    with st.spinner("Predicting…"):
        table, warnings = remembered(result, Result.predict, profile)
    with st.container(key="extrapolation"):
        for warning in [_GUESTS_WARNING] if warnings and meeting.is_guest() else warnings:
            st.warning(for_markdown(warning))
    show_answer(result, prediction_sentence(trial, table, time))
    show_figure(prediction_figure(trial, table, time), "prediction")
    heading, names = f"At {time_in_words(trial, time)}, with 95% intervals", state_names(trial)
    shown = [
        {heading: names[str(state)]}
        | {
            f"{row['arm']} ({row['role']})": with_interval(
                percent, row["mean"], row["lower"], row["upper"]
            )
            for row in rows.to_dict("records")
        }
        for state, rows in table[table["time"] == time].groupby("state", sort=False)
    ]
    described = table.assign(profile=conditions_in_words(profile))
    show_table(described, "prediction", shown=pd.DataFrame(shown))


def explain_no_covariates(purpose: str) -> None:
    st.info(f"This fit has no covariates, so it cannot {purpose}.")
    if not meeting.is_guest():
        link_to("data", "Choose baseline covariates")


def choose_profile(trial: Trial) -> dict[str, Value] | None:
    """It starts at a typical patient. None if the trial is too small to offer a guest any."""
    profile: dict[str, Value] = {}
    for covariate, column in zip(trial.covariates, trial.covariate_values.T, strict=True):
        label, key = for_markdown(covariate.name), _key("profile", trial, covariate)
        options, every = common_values(covariate, column), all_values(covariate, column)
        if not meeting.is_guest() and every is None:
            start = float(options[0] if options else np.median(column))
            profile[covariate.name] = st.number_input(
                label, value=start, step=1.0, format="%.10g", key=f"{key}_free", width=150
            )
            continue
        if not meeting.is_guest():
            options = list(dict.fromkeys([*options, *(every or [])]))
        if not options:
            return None
        profile[covariate.name] = st.selectbox(
            label, options, format_func=value_in_words, key=key, width=150
        )
    return profile


def choose_subgroup(trial: Trial) -> dict[str, Condition]:
    """Empty until a subgroup has been described."""
    groups = {conditions_in_words(where): where for where in broad_groups(trial)}
    options = [*groups, *[_OWN] * (not meeting.is_guest())]
    name = st.selectbox("Subgroup", options, key=f"subgroup_{trial.digest}", width=280)
    if name != _OWN or meeting.is_guest():
        return groups.get(name, {})
    columns = dict(zip(trial.covariates, trial.covariate_values.T, strict=True))
    by_name = {covariate.name: covariate for covariate in trial.covariates}
    names = st.multiselect("Defined by", list(by_name), key=f"defined_by_{trial.digest}", width=280)
    conditions = {name: _condition(trial, by_name[name], columns[by_name[name]]) for name in names}
    return {name: given for name, given in conditions.items() if given not in ([], (None, None))}


def _condition(trial: Trial, covariate: Covariate, column: Floats) -> Condition:
    label, key = for_markdown(covariate.name), _key("subgroup", trial, covariate)
    if (values := all_values(covariate, column)) is not None:
        return st.multiselect(label, values, format_func=value_in_words, key=key, width=220)
    lowest, highest = (
        st.number_input(
            f"{label}, {end}",
            value=None,
            step=1.0,
            format="%.10g",
            placeholder="No limit",
            key=f"{end}_{key}",
            width=150,
        )
        for end in ("from", "to")
    )
    return lowest, highest


def _key(purpose: str, trial: Trial, covariate: Covariate) -> str:
    return f"{purpose}_{trial.covariates.index(covariate)}_{trial.digest}"
