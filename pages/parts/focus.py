"""Widgets for the time, ρ, κ and δ in view. They are the meeting's, so guests can follow."""

from functools import partial
from typing import Any

import streamlit as st

from pages.parts import session
from semicomp_core import Trial
from semicomp_core.analysis.estimates import Estimates, starting_time
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.estimands.grids import MAP_RHOS
from semicomp_core.estimands.round_times import round_times, typed_time
from semicomp_core.meetings.meeting import Focus
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import ROLES, arm_name, rounded_time, time_in_words
from semicomp_core.workspace.tabs import Tab
from semicomp_core.workspace.workspace import Workspace

RHOS: list[float] = MAP_RHOS.tolist()
_WIDTH, _TIME_WIDTH = 170, 230


def focus() -> Focus:
    return session.workspace().meeting.focus


def time_in_view(result: Estimates) -> float:
    return focus().time or starting_time(result)


def choose_time(result: Estimates, name: str = "time_list") -> float:
    time = time_in_view(result)
    _offer_times(result.trial, "Time", name, time, _set_time)
    return time


def plan_time(trial: Trial) -> None:
    meeting = session.workspace().meeting
    _offer_times(
        trial,
        "Time of main interest",
        "planned_time",
        meeting.minutes.planned_time,
        lambda tab, time: tab.apply(Workspace.planning, time),
        placeholder="None fixed" if meeting.results_seen else "Pick or type one",
        help="Fix it before you see any τ, and the report will say that you did.",
        disabled=meeting.results_seen,
    )


def _offer_times(
    trial: Trial, label: str, name: str, time: float | None, action: session.Action, **more: Any
) -> None:
    """A list of round times, into which any other can be typed."""
    times = {time_in_words(trial, one): one for one in _times_with(trial, time)}

    def choose(tab: Tab, text: str | None) -> None:
        action(tab, times.get(text) or typed_time(trial, text) if text else None)

    shown = time_in_words(trial, time) if time else None
    more |= {"accept_new_options": True, "filter_mode": "prefix", "width": _TIME_WIDTH}
    session.show(st.selectbox, label, name, shown, choose, options=list(times), **more)


def slide_time(result: Estimates) -> None:
    trial, time = result.trial, time_in_view(result)
    times, label = _times_with(trial, time), partial(rounded_time, trial)
    # Streamlit tells options apart by their labels.
    if len(set(map(label, times))) < len(times):
        label = partial(time_in_words, trial)

    def type_in(tab: Tab, text: str) -> None:
        _set_time(tab, typed_time(trial, text))

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="times"):
        more: dict[str, Any] = {"options": times, "format_func": label}
        session.show(st.select_slider, "Time", "time_slider", time, _set_time, **more)
        more = {"placeholder": "Or type it", "label_visibility": "collapsed", "max_chars": 40}
        session.show(st.text_input, "Any other time", "typed_time", "", type_in, **more)


def _times_with(trial: Trial, time: float | None) -> list[float]:
    """A planned time stays on offer, so that there is a way back to it."""
    planned = session.workspace().minutes.declared_time
    return sorted({*remembered(trial, round_times), *filter(None, [time, planned])})


def rho_in_view() -> float:
    return min(RHOS, key=lambda rho: abs(rho - focus().rho))


def choose_rho() -> float:
    more = {"options": RHOS, "format_func": rho_in_words, "width": _WIDTH}
    return session.show(st.selectbox, "ρ", "one_rho", rho_in_view(), set_rho, **more)


def slide_departure(kind: type[Departure], trial: Trial) -> None:
    """One slider, or one for each arm."""
    slider, pair = kind.slider(trial.progression_name), focus().assumptions.of(kind).pair
    sliders, name = st.container(horizontal=True, wrap=False, gap="small"), kind.name
    apart = pair[0] != pair[1] or session.tab().drafts.get(f"{name}s_apart", slider.apart)
    switch = partial(_set_apart, kind)
    session.show(st.toggle, f"Each arm has its own {kind.symbol}", f"{name}_switch", apart, switch)
    shown = {name: (f"{slider.label} ({kind.symbol})", [0, 1])}
    if apart:
        labels = [f"{slider.label} ({kind.symbol} on {arm_name(arm)})" for arm in trial.arms]
        shown = {f"{name}_{role}": (labels[arm], [arm]) for arm, role in enumerate(ROLES)}
    values = sorted({*kind.scale.tolist(), *pair})
    scale: dict[str, Any] = {"options": values, "format_func": kind.label}
    if slider.step:
        scale = {
            "min_value": values[0],
            "max_value": values[-1],
            "step": slider.step,
            "format": "%.2f",
        }
    widget = sliders.slider if slider.step else sliders.select_slider
    for key, (text, arms) in shown.items():
        move = partial(_set_departure, kind, arms)
        session.show(widget, for_markdown(text), key, pair[arms[0]], move, **scale)


def _set_time(tab: Tab, time: float | None) -> None:
    tab.look(time=time)


def set_rho(tab: Tab, rho: float) -> None:
    tab.look(rho=float(rho))


def _set_departure(kind: type[Departure], arms: list[int], tab: Tab, value: float) -> None:
    before = tab.workspace.meeting.focus.assumptions
    pair = [value if arm in arms else own for arm, own in enumerate(before.of(kind).pair)]
    tab.draft(f"{kind.name}s_apart", len(arms) == 1)
    tab.look(assumptions=before.changing(kind.checked(pair)))


def _set_apart(kind: type[Departure], tab: Tab, apart: bool) -> None:
    control = tab.workspace.meeting.focus.assumptions.of(kind).control
    _set_departure(kind, [0] if apart else [0, 1], tab, control)
