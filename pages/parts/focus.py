"""Widgets for the time and the ρ in view. They are the meeting's, so guests can follow them."""

import math
from collections.abc import Iterable

import streamlit as st

from pages.parts import meeting
from semicomp_core import Result, Trial
from semicomp_core.analysis.record import starting_time
from semicomp_core.estimands.grids import default_times, follow_up, landmark
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import time_in_words

RHOS = [step / 20 for step in range(-20, 21)]
_WIDTH = 170


def choose_any_time(trial: Trial) -> float:
    """Any time within follow-up."""
    default, time = landmark(trial), meeting.focus().time
    earliest = 10.0 ** math.floor(math.log10(default) - 3)
    inside = time is not None and earliest <= time <= follow_up(trial)
    st.session_state["any_time"] = time if inside else default
    chosen = st.number_input(
        f"Time, in {trial.time_unit}" if trial.time_unit else "Time",
        earliest,
        follow_up(trial),
        step=default,
        format="%.10g",
        key="any_time",
        on_change=_keep_time,
        args=("any_time",),
        width=_WIDTH,
    )
    return float(chosen)


def plan_time(trial: Trial, *, too_late: bool) -> None:
    """Among the times at which τ will be reported, so that the pages can show it."""
    planned = meeting.minutes().planned_time
    st.session_state["planned_time"] = planned
    st.selectbox(
        "Time of main interest",
        sorted({*default_times(trial).tolist(), *filter(None, [planned])}),
        index=None,
        format_func=lambda time: time_in_words(trial, time),
        placeholder="None fixed" if too_late else "Optional",
        help="Fix it before the first fit, and the report will say that the results did not "
        "suggest it.",
        disabled=too_late,
        key="planned_time",
        on_change=lambda: meeting.plan_time(st.session_state["planned_time"]),
        width=_WIDTH,
    )


def choose_reported_time(result: Result) -> float:
    """The nearest of the times at which τ is ready. Any other would take seconds.

    It starts at one year, or at the nearest time that the data support.
    """
    trial, times, time = result.trial, sorted(set(result.times.tolist())), meeting.focus().time
    if time is None:
        time = starting_time(result)
    st.session_state["reported_time"] = _nearest(times, time)
    return float(
        st.selectbox(
            "Time",
            times,
            format_func=lambda time: time_in_words(trial, time),
            key="reported_time",
            on_change=_keep_time,
            args=("reported_time",),
            width=_WIDTH,
        )
    )


def rho_in_view() -> float:
    return _nearest(RHOS, meeting.focus().rho)


def choose_rho() -> float:
    st.session_state["one_rho"] = rho_in_view()
    return st.selectbox(
        "ρ",
        RHOS,
        format_func=rho_in_words,
        key="one_rho",
        on_change=lambda: meeting.set_focus(rho=st.session_state["one_rho"]),
        width=_WIDTH,
    )


def _keep_time(key: str) -> None:
    meeting.set_focus(time=st.session_state[key])


def _nearest(values: Iterable[float], target: float) -> float:
    return min(values, key=lambda value: abs(value - target))
