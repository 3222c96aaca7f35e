"""What has been said in the meeting, and the ρ and time in view. Every page reads it here.

Another browser can change any of it between two runs of a page. So set a widget's state from
these functions before drawing it, and write back only in the widget's callback.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from pages.parts.sharing import visitor
from pages.parts.sharing.autosave import mapping_of
from pages.parts.sharing.current import amend, current
from semicomp_core import Analysis, Expert, InputError, Result, RhoPrior
from semicomp_core.meetings.meeting import Focus, Minutes, Remark

Item = TypeVar("Item")


def is_guest() -> bool:
    """A guest may add a range or a note, and change nothing else."""
    return visitor.is_guest()


def analysis_of(result: Result) -> Analysis:
    return Analysis(
        result=result,
        mapping=mapping_of(result.trial),
        experts=minutes().experts,
        agreed=minutes().agreed,
        time=focus().time,
        time_fixed=focus().time is not None and focus().time == minutes().planned_time,
        notes=minutes().all_notes,
    )


def minutes() -> Minutes:
    return current().minutes


def add_expert(expert: Expert) -> None:
    """Raises `InputError` if the meeting holds as many ranges as it can."""
    _record(lambda now: replace(now, experts=(*now.experts, expert)))


def remove_expert(expert: Expert) -> None:
    """By value, since another browser may have changed the list since it was drawn."""
    _record_as_host(lambda now: replace(now, experts=_without(now.experts, expert)))


def set_agreed(prior: RhoPrior | None) -> None:
    _record_as_host(lambda now: replace(now, agreed=prior))


def set_notes(text: str) -> None:
    _record_as_host(lambda now: replace(now, notes=text))


def plan_time(time: float | None) -> None:
    """It becomes the time in view. Once the meeting has a fit, it is too late."""
    _require_host()
    amend(
        lambda now: (
            now
            if now.fits
            else replace(
                now,
                minutes=replace(now.minutes, planned_time=time),
                focus=now.focus._replace(time=time),
            )
        )
    )


def add_remark(remark: Remark) -> None:
    _record(lambda now: replace(now, remarks=(*now.remarks, remark)))


def remove_remark(remark: Remark) -> None:
    _record_as_host(lambda now: replace(now, remarks=_without(now.remarks, remark)))


def is_blinded() -> bool:
    """Whether the host has hidden the results, from guests too."""
    return current().blinded


def set_blinded(blinded: bool) -> None:
    _require_host()
    amend(lambda now: replace(now, blinded=blinded))


def focus() -> Focus:
    in_view: Focus = st.session_state.get("own_focus", current().focus)
    return in_view


def set_focus(*, rho: float | None = None, time: float | None = None) -> None:
    """What is left out stays. A guest who calls this stops following the host."""
    before = focus()
    moved = Focus(
        before.rho if rho is None else float(rho), before.time if time is None else float(time)
    )
    if is_guest():
        st.session_state["own_focus"] = moved
    else:
        with suppress(InputError):  # The meeting has been deleted, which the page will say.
            amend(lambda now: replace(now, focus=moved))


def is_following() -> bool:
    return "own_focus" not in st.session_state


def set_following(following: bool) -> None:
    if following:
        st.session_state.pop("own_focus", None)
    else:
        set_focus()


def _record(change: Callable[[Minutes], Minutes]) -> None:
    amend(lambda now: replace(now, minutes=change(now.minutes)))


def _record_as_host(change: Callable[[Minutes], Minutes]) -> None:
    _require_host()
    _record(change)


def _require_host() -> None:
    if is_guest():
        raise InputError("Only the host can change this.")


def _without(items: tuple[Item, ...], item: Item) -> tuple[Item, ...]:
    place = items.index(item) if item in items else len(items)
    return items[:place] + items[place + 1 :]
