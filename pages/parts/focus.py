"""Widgets for the time and the ρ in view. They are the meeting's, so guests can follow them."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import meeting
from semicomp_core import Result, Trial
from semicomp_core.analysis.record import starting_time
from semicomp_core.estimands.grids import default_times, follow_up, landmark
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import rounded_time, time_in_words

RHOS = [step / 20 for step in range(-20, 21)]
_WIDTH, _TIME_WIDTH = 170, 230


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
        help="Fix it before you see the answer, and the report will say that the results did "
        "not suggest it.",
        disabled=too_late,
        key="planned_time",
        on_change=lambda: meeting.plan_time(st.session_state["planned_time"]),
        width=_TIME_WIDTH,
    )


def time_in_view(result: Result) -> float:
    """The nearest of the times at which τ is ready. Any other would take seconds.

    It starts at one year, or at the nearest time that the data support.
    """
    time = meeting.focus().time
    return _nearest(result.times.tolist(), starting_time(result) if time is None else time)


def choose_reported_time(result: Result) -> float:
    label = partial(time_in_words, result.trial)
    return float(
        st.selectbox("Time", width=_TIME_WIDTH, **_time_choice(result, "time_list", label))
    )


def slide_time(result: Result) -> None:
    label = partial(rounded_time, result.trial)
    st.select_slider("Time", **_time_choice(result, "time_slider", label))


def _time_choice(result: Result, key: str, label: Callable[[float], str]) -> dict[str, Any]:
    times = sorted(set(result.times.tolist()))
    # Streamlit tells options apart by their labels.
    if len(set(map(label, times))) < len(times):
        label = partial(time_in_words, result.trial)
    # Sending back a value that the widget has would undo a drag that is under way.
    if st.session_state.get(key) != (time := time_in_view(result)):
        st.session_state[key] = time
    keep = {"key": key, "on_change": _keep_time, "args": (key,)}
    return {"options": times, "format_func": label, **keep}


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
