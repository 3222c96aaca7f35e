"""Widgets for the time, ρ, κ and δ in view. They are the meeting's, so guests can follow."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import session
from semicomp_core import Trial
from semicomp_core.analysis.estimates import Estimates, starting_time
from semicomp_core.estimands.grids import (
    DELTAS,
    MAP_RHOS,
    MOST_KAPPA,
    default_times,
    follow_up,
    landmark,
)
from semicomp_core.meetings.meeting import Focus
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.dropout import delta_label
from semicomp_core.sentences.names import arm_name, rho_in_words
from semicomp_core.trial import ROLES, rounded_time, time_in_words
from semicomp_core.workspace.tabs import Tab
from semicomp_core.workspace.workspace import Workspace

RHOS: list[float] = MAP_RHOS.tolist()
_WIDTH, _TIME_WIDTH = 170, 230


def focus() -> Focus:
    return session.workspace().meeting.focus


def choose_any_time(trial: Trial) -> float:
    """Any time within follow-up."""
    default, time = landmark(trial), focus().time
    earliest = 10.0 ** math.floor(math.log10(default) - 3)
    return session.show(
        st.number_input,
        f"Time, in {trial.time_unit}" if trial.time_unit else "Time",
        "any_time",
        float(time if time is not None and earliest <= time <= follow_up(trial) else default),
        _set_time,
        min_value=earliest,
        max_value=follow_up(trial),
        step=default,
        format="%.10g",
        width=_WIDTH,
    )


def plan_time(trial: Trial) -> None:
    """Among the times at which τ will be reported, so that the pages can show it."""
    meeting = session.workspace().meeting
    planned, too_late = meeting.minutes.planned_time, meeting.results_seen
    session.show(
        st.selectbox,
        "Time of main interest",
        "planned_time",
        planned,
        lambda tab, time: tab.apply(Workspace.planning, time),
        options=sorted({*default_times(trial).tolist(), *filter(None, [planned])}),
        format_func=partial(time_in_words, trial),
        placeholder="None fixed" if too_late else "Optional",
        help="Fix it before you see any τ, and the report will say that you did.",
        disabled=too_late,
        width=_TIME_WIDTH,
    )


def time_in_view(result: Estimates) -> float:
    """The nearest of the times at which τ is ready. Any other would take seconds."""
    return _nearest(result.times.tolist(), focus().time or starting_time(result))


def choose_reported_time(result: Estimates) -> float:
    times, label = sorted(set(result.times.tolist())), partial(time_in_words, result.trial)
    more = {"options": times, "format_func": label, "width": _TIME_WIDTH}
    return session.show(st.selectbox, "Time", "time_list", time_in_view(result), _set_time, **more)


def slide_time(result: Estimates) -> None:
    times, label = sorted(set(result.times.tolist())), partial(rounded_time, result.trial)
    # Streamlit tells options apart by their labels.
    if len(set(map(label, times))) < len(times):
        label = partial(time_in_words, result.trial)
    more = {"options": times, "format_func": label}
    session.show(st.select_slider, "Time", "time_slider", time_in_view(result), _set_time, **more)


def rho_in_view() -> float:
    return _nearest(RHOS, focus().rho)


def choose_rho() -> float:
    more = {"options": RHOS, "format_func": rho_in_words, "width": _WIDTH}
    return session.show(st.selectbox, "ρ", "one_rho", rho_in_view(), set_rho, **more)


def slide_kappa(trial: Trial) -> None:
    scale = {"min_value": -MOST_KAPPA, "max_value": MOST_KAPPA, "step": 0.05, "format": "%.2f"}
    _slide_departure(trial, "kappa", "κ", "slider", scale, apart=False)


def slide_delta(trial: Trial) -> None:
    """Apart at first, since the doubt is mostly about one arm's dropouts."""
    options = sorted({*DELTAS.tolist(), *focus().assumptions.delta})
    scale = {"options": options, "format_func": delta_label}
    _slide_departure(trial, "delta", "δ", "select_slider", scale, apart=True)


def _slide_departure(
    trial: Trial, name: str, symbol: str, widget: str, scale: dict[str, Any], apart: bool
) -> None:
    """One slider, or one for each arm."""
    pair = focus().assumptions.departures()[name]
    sliders = st.container(horizontal=True, wrap=False, gap="small")
    apart = pair[0] != pair[1] or session.tab().drafts.get(f"{name}s_apart", apart)
    switch = partial(_set_apart, name)
    session.show(st.toggle, f"Each arm has its own {symbol}", f"{name}_switch", apart, switch)
    shown = {name: (symbol, [0, 1])}
    if apart:
        labels = [for_markdown(f"{symbol} on {arm_name(arm)}") for arm in trial.arms]
        shown = {f"{name}_{role}": (labels[arm], [arm]) for arm, role in enumerate(ROLES)}
    for key, (label, arms) in shown.items():
        move = partial(_set_departure, name, arms)
        session.show(getattr(sliders, widget), label, key, pair[arms[0]], move, **scale)


def _set_time(tab: Tab, time: float) -> None:
    tab.look(time=float(time))


def set_rho(tab: Tab, rho: float) -> None:
    tab.look(rho=float(rho))


def _set_departure(name: str, arms: list[int], tab: Tab, value: float) -> None:
    before = tab.workspace.meeting.focus.assumptions
    pair = [value if arm in arms else own for arm, own in enumerate(before.departures()[name])]
    tab.draft(f"{name}s_apart", len(arms) == 1)
    tab.look(assumptions=before.moving(name, pair))


def _set_apart(name: str, tab: Tab, apart: bool) -> None:
    control = tab.workspace.meeting.focus.assumptions.departures()[name][0]
    _set_departure(name, [0] if apart else [0, 1], tab, control)


def _nearest(values: Iterable[float], target: float) -> float:
    return min(values, key=lambda value: abs(value - target))
