"""The prediction for one kind of patient.

A guest has only broad choices, since free ones would reveal single patients' values.
"""

import numpy as np
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import show_unreached
from pages.parts.display import show_answer, show_figure, show_table
from pages.parts.focus import choose_time
from pages.parts.navigation import link_to
from pages.parts.session import drafted
from semicomp_core import Result, Trial
from semicomp_core.analysis.conditions import conditions_in_words, value_in_words
from semicomp_core.analysis.estimates import cached
from semicomp_core.document.sections.further import extrapolation
from semicomp_core.document.sections.survival import state_rows
from semicomp_core.estimands.disclosure import all_values, common_values
from semicomp_core.estimands.prediction import Prediction
from semicomp_core.estimands.subgroups import Value
from semicomp_core.estimands.support import with_support
from semicomp_core.figures.curves import prediction_figure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.intervals import prediction_sentence

_NUMBER = {"step": 1.0, "format": "%.10g", "width": 150}


def show_prediction(result: Result) -> None:
    trial = result.trial
    if not trial.covariates:
        st.info("This fit has no covariates, so it cannot tell one kind of patient from another.")
        if not session.is_guest():
            link_to("data", "Choose baseline covariates")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        profile = choose_profile(trial)
        time = choose_time(result)
    if profile is None:
        st.info("This trial is too small to offer predictions in a shared view.")
        return
    with st.spinner("Predicting…"):
        table, warnings = cached(result, _predict, tuple(profile.items()), time)
    with st.container(key="extrapolation"):
        for warning in extrapolation(warnings):
            st.warning(session.worded(warning))
    show_answer(result, prediction_sentence(trial, table, time))
    show_unreached(result)
    table, name = with_support(trial, table), conditions_in_words(profile)
    show_figure(prediction_figure(trial, table, time, name), "prediction")
    show_table(state_rows("prediction", trial, table.assign(profile=name), time, f"For {name}"))


def _predict(result: Result, profile: tuple[tuple[str, Value], ...], time: float) -> Prediction:
    return result.predict(dict(profile), np.union1d(result.times, time))


def choose_profile(trial: Trial) -> dict[str, Value] | None:
    """It starts at a typical patient. None if the trial is too small to offer a guest any."""
    profile: dict[str, Value] = {}
    for covariate, column in zip(trial.covariates, trial.covariate_values.T, strict=True):
        label, name = for_markdown(covariate.name), f"profile_{hash(covariate)}"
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
