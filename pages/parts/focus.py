"""Widgets for the time, ρ and κ in view. They are the meeting's, so guests can follow them."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import meeting
from semicomp_core import Result, Trial
from semicomp_core.analysis.record import starting_time
from semicomp_core.estimands.grids import (
    MAP_RHOS,
    MOST_KAPPA,
    check_kappa,
    default_times,
    follow_up,
    landmark,
)
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import arm_name, rho_in_words
from semicomp_core.trial import rounded_time, time_in_words

RHOS: list[float] = MAP_RHOS.tolist()
_WIDTH, _TIME_WIDTH = 170, 230


def choose_any_time(trial: Trial) -> float:
    """Any time within follow-up."""
    default, time = landmark(trial), meeting.focus().time
    earliest = 10.0 ** math.floor(math.log10(default) - 3)
    value = time if time is not None and earliest <= time <= follow_up(trial) else default
    chosen = st.number_input(
        f"Time, in {trial.time_unit}" if trial.time_unit else "Time",
        earliest,
        follow_up(trial),
        value,
        step=default,
        format="%.10g",
        width=_WIDTH,
        **_following("any_time", value, _set_time),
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
    times, time = sorted(set(result.times.tolist())), time_in_view(result)
    label, following = (
        partial(time_in_words, result.trial),
        _following("time_list", time, _set_time),
    )
    return float(
        st.selectbox("Time", times, times.index(time), label, width=_TIME_WIDTH, **following)
    )


def slide_time(result: Result) -> None:
    times, time = sorted(set(result.times.tolist())), time_in_view(result)
    label = partial(rounded_time, result.trial)
    # Streamlit tells options apart by their labels.
    if len(set(map(label, times))) < len(times):
        label = partial(time_in_words, result.trial)
    st.select_slider("Time", times, time, label, **_following("time_slider", time, _set_time))


def rho_in_view() -> float:
    return _nearest(RHOS, meeting.focus().rho)


def choose_rho() -> float:
    rho = rho_in_view()
    following = _following("one_rho", rho, set_rho)
    return float(st.selectbox("ρ", RHOS, RHOS.index(rho), rho_in_words, width=_WIDTH, **following))


def slide_kappa(trial: Trial) -> None:
    """One slider, or one for each arm."""
    control, treatment = meeting.focus().kappa
    sliders = st.container(horizontal=True, wrap=False, gap="small")
    apart = control != treatment or st.session_state.get("kappas_apart", False)
    st.session_state["kappas_apart"] = apart
    st.toggle("Each arm has its own κ", apart, **_following("kappa_switch", apart, _set_apart))
    shown: dict[str, tuple[str, list[int]]] = {"kappa": ("κ", [0, 1])}
    if apart:
        labels = [for_markdown(f"κ on {arm_name(arm)}") for arm in trial.arms]
        shown = {"kappa_control": (labels[0], [0]), "kappa_treatment": (labels[1], [1])}
    for name, (label, arms) in shown.items():
        value = (control, treatment)[arms[0]]
        following = _following(name, value, partial(_set_kappa, arms))
        sliders.slider(label, -MOST_KAPPA, MOST_KAPPA, value, 0.05, "%.2f", **following)


def _set_time(time: float) -> None:
    meeting.set_focus(time=float(time))


def set_rho(rho: float) -> None:
    meeting.set_focus(rho=float(rho))


def _set_kappa(arms: list[int], value: float) -> None:
    before = meeting.focus().kappa
    moved = tuple(value if arm in arms else own for arm, own in enumerate(before))
    if moved != before:
        meeting.set_focus(kappa=check_kappa(moved))


def _set_apart(apart: float) -> None:
    st.session_state["kappas_apart"] = apart
    if not apart:
        _set_kappa([1], meeting.focus().kappa[0])


def moves_from_elsewhere(name: str, value: float) -> int:
    """How often `value` has changed other than by the widget `name`, which must then jump to it."""
    known, moves = st.session_state.get(f"{name}_knows", (value, 0))
    moves += value != known
    st.session_state[f"{name}_knows"] = (value, moves)
    return int(moves)


def move_focus(name: str, value: float, move: Callable[[float], None]) -> None:
    """The widget `name` makes this `move` of the focus, and so already stands at `value`."""
    st.session_state[f"{name}_knows"] = (value, st.session_state[f"{name}_knows"][1])
    move(value)


def _following(name: str, value: float, move: Callable[[float], None]) -> dict[str, Any]:
    """The key and callback of a widget that starts at `value`, and whose changes go to `move`.

    A move made elsewhere gives a new widget. Setting the old one would race with the browser,
    whose late report of the value before would pass for the user's own move.
    """
    moves = moves_from_elsewhere(name, value)
    key = f"{name}_{moves}"

    def keep() -> None:
        known, latest = st.session_state[f"{name}_knows"]
        if latest == moves and (chosen := st.session_state[key]) != known:
            move_focus(name, chosen, move)

    return {"key": key, "on_change": keep}


def _nearest(values: Iterable[float], target: float) -> float:
    return min(values, key=lambda value: abs(value - target))
