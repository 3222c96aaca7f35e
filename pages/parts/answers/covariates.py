"""Answers that depend on covariates: for one kind of patient, and for a subgroup.

A guest has only broad choices, since free ones would reveal single patients' values.
"""

from functools import partial

import numpy as np
import streamlit as st

from pages.parts import session
from pages.parts.answers import states
from pages.parts.answers.departures import labelled, scope, show_delta_left_out
from pages.parts.answers.tau import for_display
from pages.parts.display import show_answer, show_figure, show_table
from pages.parts.focus import choose_rho, choose_time
from pages.parts.navigation import link_to
from pages.parts.session import drafted
from semicomp_core import Result, Trial
from semicomp_core.analysis.estimates import along
from semicomp_core.arrays import Floats
from semicomp_core.estimands.disclosure import all_values, broad_groups, common_values
from semicomp_core.estimands.subgroups import Condition, Value
from semicomp_core.estimands.support import with_support
from semicomp_core.estimands.tables import stacked
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.curves import prediction_figure
from semicomp_core.figures.overlay import tau_overlay
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.estimates import (
    conditions_in_words,
    prediction_sentence,
    tau_row_sentence,
    value_in_words,
)
from semicomp_core.sentences.sections import FEW_ALIKE, PICKED_SUBGROUP, PULLED_TOGETHER
from semicomp_core.trial import Covariate

_OWN = "Another subgroup…"
_NUMBER = {"step": 1.0, "format": "%.10g", "width": 150}


def show_subgroup(result: Result) -> None:
    trial = result.trial
    if not trial.covariates:
        explain_no_covariates("give τ in a subgroup")
        st.caption("Under Does it hold?, subgroups of any baseline column are each fitted alone.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        where = choose_subgroup(trial)
        time, rho = choose_time(result), choose_rho()
    if not where:
        st.info("No subgroup has been chosen.")
        return
    with st.spinner("Working it out…"):
        inside = along(result, time, partial(result.subgroup_tau, where, rho))
    name = conditions_in_words(where)
    row = inside[inside["time"] == time].to_dict("records")[0]
    size = counted(row["patients"], "patient")
    show_answer(result, f"Subgroup with {name}, {size}. {tau_row_sentence(result, row, rho)}")
    st.info(f"{PULLED_TOGETHER} That is done under Does it hold?")
    everyone = along(result, time, partial(result.tau, rho))
    everyone["patients"] = len(trial.covariate_values)
    tables = {f"With {name}": inside, "All patients": everyone}
    show_figure(with_notes(result, tau_overlay(trial, tables, time), rho), "subgroup")
    st.caption(
        "The band is the subgroup's 95% interval, and the thin lines are that of all patients. "
        f"{PICKED_SUBGROUP} A gap between the curves is no test of whether the effect differs."
    )
    both = labelled(result, stacked(tables, "group"))
    shown = for_display(trial, both[both["time"] == time])
    show_table(both, "subgroup_tau", shown=shown, scope=scope(result))


def show_prediction(result: Result) -> None:
    trial = result.trial
    if not trial.covariates:
        explain_no_covariates("tell one kind of patient from another")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        profile = choose_profile(trial)
        time = choose_time(result)
    if profile is None:
        st.info("This trial is too small to offer predictions in a shared view.")
        return
    with st.spinner("Predicting…"):
        table, warnings = remembered(
            result, Result.predict, profile, np.union1d(result.times, time).tolist()
        )
    with st.container(key="extrapolation"):
        for warning in [FEW_ALIKE] if warnings and session.is_guest() else warnings:
            st.warning(for_markdown(warning))
    show_answer(result, prediction_sentence(trial, table, time))
    show_delta_left_out(result)
    table, name = with_support(trial, table), conditions_in_words(profile)
    show_figure(prediction_figure(trial, table, time, name), "prediction")
    shown = states.for_display(trial, table, time)
    show_table(table.assign(profile=name), "prediction", shown=shown, scope=f"For {name}")


def explain_no_covariates(purpose: str) -> None:
    st.info(f"This fit has no covariates, so it cannot {purpose}.")
    if not session.is_guest():
        link_to("data", "Choose baseline covariates")


def choose_profile(trial: Trial) -> dict[str, Value] | None:
    """It starts at a typical patient. None if the trial is too small to offer a guest any."""
    profile: dict[str, Value] = {}
    for covariate, column in zip(trial.covariates, trial.covariate_values.T, strict=True):
        label, name = for_markdown(covariate.name), _name("profile", covariate)
        options, every = common_values(covariate, column), all_values(covariate, column)
        if not session.is_guest() and every is None:
            start = float(options[0] if options else np.median(column))
            profile[covariate.name] = drafted(
                st.number_input, label, f"{name}_free", start, **_NUMBER
            )
            continue
        if not session.is_guest():
            options = list(dict.fromkeys([*options, *(every or [])]))
        if not options:
            return None
        more = {"options": options, "format_func": value_in_words, "width": 150}
        profile[covariate.name] = drafted(st.selectbox, label, name, options[0], **more)
    return profile


def choose_subgroup(trial: Trial) -> dict[str, Condition]:
    """Empty until a subgroup has been described."""
    groups = {conditions_in_words(where): where for where in broad_groups(trial)}
    options = [*groups] if session.is_guest() else [*groups, _OWN]
    first = next(iter(options), None)
    if (
        name := drafted(st.selectbox, "Subgroup", "subgroup", first, options=options, width=280)
    ) != _OWN:
        return groups.get(name, {})
    columns = dict(zip(trial.covariates, trial.covariate_values.T, strict=True))
    by_name = {covariate.name: covariate for covariate in trial.covariates}
    names = drafted(st.multiselect, "Defined by", "defined_by", [], options=[*by_name], width=280)
    conditions = {name: _condition(by_name[name], columns[by_name[name]]) for name in names}
    return {name: given for name, given in conditions.items() if given not in ([], (None, None))}


def _condition(covariate: Covariate, column: Floats) -> Condition:
    label, name = for_markdown(covariate.name), _name("subgroup", covariate)
    if (values := all_values(covariate, column)) is not None:
        more = {"options": values, "format_func": value_in_words, "width": 220}
        return list(drafted(st.multiselect, label, name, [], **more))
    lowest, highest = (
        drafted(
            st.number_input,
            f"{label}, {end}",
            f"{end}_{name}",
            None,
            placeholder="No limit",
            **_NUMBER,
        )
        for end in ("from", "to")
    )
    return lowest, highest


def _name(purpose: str, covariate: Covariate) -> str:
    return f"{purpose}_{hash(covariate)}"
